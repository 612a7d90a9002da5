"""Shapeless random recipes and plants, in which any vessel runs any task, to reach the corners of every rule."""

from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

_OPERATIONS = {
    "stir": {"runs_in": ["vessel"], "series": True},
    "warm": {"runs_in": ["vessel"], "scaling": "linear"},
    "sieve": {"runs_in": ["vessel"], "scaling": "linear", "flow_through": True},
    "spin": {"runs_in": ["vessel"], "scaling": "loads"},
}


def real_inputs(rng, blocks, units):
    reuse = rng.random() < 0.55
    ids = [f"V{n + 1}" for n in range(units + (not reuse and rng.random() < 0.6))]
    while True:
        try:
            return _recipe(rng, blocks, ids, reuse), _plant(rng, ids)
        except ValueError:  # the shape is one that the model refuses
            continue


def _recipe(rng, blocks, ids, reuse):
    settings = {
        "batch_size": 100,
        "transfer_rate": rng.choice([2, 5, 20, "instant"]),
        "reuse": reuse,
        "max_parallel": rng.choice([1, 2, 2, 3]),
        "max_series": rng.choice([1, 1, 2, 3]),
        "max_staggered": rng.choice([1, 2, 2, 3, 4]),
    }
    settings |= rng.choice(
        [{}] * 6 + [{"max_batch": 110}, {"min_batch": 90}, {"min_batch": 80, "max_batch": 80}]
    )
    return Recipe.model_validate(settings | {"operations": _OPERATIONS, "tasks": _rows(rng, blocks, ids)})


def _rows(rng, blocks, ids):
    rows, ends = [], []  # `ends` are the rows that nothing follows yet
    while blocks:
        row = _task(rng, f"t{len(rows) + 1}", ids)
        followed = [each for each in rows if each not in ends and each["operation"] != "transfer"]
        shape = rng.random()
        if ends and shape < 0.62:
            first = ends.pop(rng.choice([-1, -1, rng.randrange(len(ends))]))
            if rng.random() < 0.35:
                first["transfer_after"], blocks = False, blocks + 1
            elif rng.random() < 0.12:
                first = _transfer(rng, rows, first)
            before = [first]
        else:
            before = [rng.choice(followed)] if followed and shape < 0.87 else []
        while before and ends and rng.random() < (0.8 if blocks == 1 else 0.3):
            side = ends.pop(rng.randrange(len(ends)))
            before.append(_transfer(rng, rows, side) if rng.random() < 0.15 else side)
        rows.append(row | {"after": [each["id"] for each in before]})
        ends.append(rows[-1])
        blocks -= 1
    return rows


def _transfer(rng, rows, before):
    scaling, duration = rng.choice(["constant", "linear"]), rng.choice([0.25, 1])
    name = f"move{len(rows) + 1}"
    rows.append(
        {
            "id": name,
            "operation": "transfer",
            "duration": duration,
            "scaling": scaling,
            "after": [before["id"]],
        }
    )
    return rows[-1]


def _task(rng, name, ids):
    (operation,) = rng.choices(["stir", "warm", "sieve", "spin", "store"], [5, 3, 3, 2, 1])
    volume = rng.choice([3, 5, 9] if operation == "spin" else [1, 1.5, 2, 3])
    row = {"id": name, "operation": operation, "volume": volume, "duration": rng.choice([0.5, 1, 2, 3.5, 7])}
    if rng.random() < 0.35:
        row["volume_out"] = rng.choice([0.5, 2, 3.5])
    if operation != "store":
        row |= rng.choice([{}] * 5 + [{"area": 5}, {"area": 5}, {"parallel": False}, {"lining": ["enamel"]}])
        if rng.random() < 0.2:
            row["duration_in"] = {rng.choice(ids): rng.choice([0.3, 4, 9])}
    return row


def _plant(rng, ids):
    units, floors = [], rng.choice([0, 2, 2])
    for name in ids:
        unit = {
            "class": "vessel",
            "volume": rng.choice([2, 3, 4, 4]),
            "min_volume": rng.choice([0, 0, 0.2, 0.9]),
            "turnaround": rng.choice([0, 0.5, 2]),
            "rinse": rng.choice([0, 0.5, 3]),
            "floor": rng.randint(0, floors),
            "lining": rng.choice(["enamel", "enamel", "steel"]),
            "area": rng.choice([None, 3, 3, 5, 5, 8, 8]),
        }
        units.append((rng.choice(units) if units and rng.random() < 0.3 else unit) | {"id": name})
    density = rng.choice([None, None, 0.7, 0.9])
    pipes = density and {a: [b for b in ids if b != a and rng.random() < density] for a in ids}
    return Plant.model_validate({"units": units, "connections": pipes})
