"""Random portfolios, written as files."""

import json
from pathlib import Path

import yaml

from tests.support.plan_timing import Recipe
from tests.support.real_inputs import real_inputs


def plain(model):
    return model.model_dump(mode="json", exclude_none=True, by_alias=True)


def write_portfolio(folder, recipes, plants, orders, sites):
    """Each argument is by name: the recipes and plants as data, and their keys in the portfolio."""
    for name, data in (recipes | plants).items():
        (folder / f"{name}.json").write_text(json.dumps(data), encoding="utf-8")
    entries = [
        [{"name": name, "file": f"{name}.json", **own.get(name, {})} for name in names]
        for names, own in ((recipes, orders), (plants, sites))
    ]
    path = folder / "portfolio.json"
    path.write_text(json.dumps({"recipes": entries[0], "plants": entries[1]}), encoding="utf-8")
    return path


def random_portfolio(folder, rng, recipes, blocks, units, plants=1):
    """With every key of planning, and recipes that reach every rule. Each has a design that fits the first plant."""
    made = {f"P{n}": plain(real_inputs(rng, 1, units)[1]) for n in range(plants)}
    for unit in made["P0"]["units"][:2]:
        unit |= {"area": 5, "lining": "enamel"}
    own = {}
    while len(own) < recipes:
        recipe = plain(real_inputs(rng, rng.randint(1, blocks), units)[0])
        if next(
            Recipe(recipe | {"max_parallel": 1, "max_series": 1, "max_staggered": 1}).designs(made["P0"]),
            None,
        ):
            own["ABCDEFGHIJKL"[len(own)]] = recipe
    return write_portfolio(
        folder,
        own,
        made,
        _orders(rng, list(own)),
        {name: _site(rng, list(own), plant) for name, plant in made.items()},
    )


def _orders(rng, names):
    orders = {name: {"demand": rng.choice([60, 100, 170, 330, 700])} for name in names}
    for n, name in enumerate(names):
        if rng.random() < 0.3:
            orders[name]["release"] = rng.choice([2, 7.5, 20])
        if rng.random() < 0.4:
            orders[name]["due"] = rng.choice([10, 25, 40, 80])
        if n and rng.random() < 0.25:
            orders[name]["needs"] = {(supplier := rng.choice(names[:n])): rng.choice([0.5, 1.25])}
            orders[supplier]["demand"] = rng.choice([0, orders[supplier]["demand"]])
    return orders


def _site(rng, names, plant):
    site = {"changeover": rng.choice([0, 1, 4])}
    if rng.random() < 0.5:
        hours = [0, 2, 9, 30, "never"]
        site["changeovers"] = {
            a: {b: rng.choice(hours) for b in names if b != a and rng.random() < 0.6} for a in names
        }
    for _ in range(rng.choice([0, 0, 1, 2])):
        start, which = (
            rng.choice([0, 6, 15, 31]),
            rng.choice([{}, *({"units": [u["id"]]} for u in plant["units"])]),
        )
        site.setdefault("outages", []).append(which | {"from": start, "to": start + rng.choice([1, 5, 24])})
    return site


def shop(folder, routes, orders=None, site=None, **recipe):
    """Each recipe makes 1 kg a batch, in a route of (units, hours) steps, or (None, hours) for a store.

    Transfers take no time.
    """
    names = sorted(
        {unit for route in routes.values() for units, _ in route for unit in (units or "").split()}
    )
    plant = {"units": [{"id": name, "class": name.lower(), "volume": 1} for name in names]}
    recipes = {
        name: {"batch_size": 1, "min_batch": 1, "max_batch": 1, "transfer_rate": "instant", "max_parallel": 1}
        | {
            "operations": {
                f"w{n}": {"runs_in": units.lower().split()} for n, (units, _) in enumerate(route) if units
            }
        }
        | {"tasks": [_step(n, *step) for n, step in enumerate(route)]}
        | recipe
        for name, route in routes.items()
    }
    orders = {name: {"demand": 1} | (orders or {}).get(name, {}) for name in routes}
    return write_portfolio(folder, recipes, {"Shop": plant}, orders, {"Shop": site or {}})


def _step(number, units, hours):
    return {
        "id": f"t{number}",
        "operation": f"w{number}" if units else "store",
        "volume": 1,
        "duration": hours,
    }


def fifty_recipes(folder, rng):
    """The twelve products of a synthetic building, in three such buildings that each lack some of its pipes."""
    case = Path(__file__).parents[1] / "plan-cases" / "building-12"
    plant, *products = (
        yaml.safe_load((case / f"{name}.yaml").read_text())
        for name in ("plant", *(f"product-{n + 1}" for n in range(12)))
    )
    recipes = {f"r{n}": products[n % 12] for n in range(50)}
    pipes = plant["connections"]
    plants = {
        f"P{n}": plant | {"connections": {a: [b for b in pipes[a] if rng.random() < 0.9] for a in pipes}}
        for n in range(3)
    }
    orders = {name: {"demand": rng.randint(5000, 40000)} for name in recipes}
    return write_portfolio(folder, recipes, plants, orders, {name: {"changeover": 24} for name in plants})
