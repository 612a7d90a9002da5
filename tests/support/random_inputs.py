"""Random recipes and plants that reach every rule of the model."""

import random
from typing import Any

from plantassign.analysis.blocks import Process
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

Row = dict[str, Any]

_VESSEL_OPERATIONS = ["charge", "mix", "mix", "hold", "heat", "react", "crystallize", "distill"]


def random_recipe(rng: random.Random, blocks: int) -> Recipe:
    return Recipe.model_validate(
        {
            "batch_size": rng.choice([100, 250, 500]),
            "transfer_rate": rng.choice([4, 10, 25]),
            "max_parallel": rng.choice([1, 2, 2, 3]),
            "max_series": rng.choice([1, 2, 2, 3, 3]),
            "tasks": _Writer(rng).rows(blocks),
        }
    )


class _Writer:
    """Grows a tree of lines, then lists its rows in an order that the model accepts."""

    def __init__(self, rng: random.Random) -> None:
        self.rng = rng
        self.count = 0
        self.lines: list[list[Row]] = []
        self.sides: dict[str, list[list[Row]]] = {}
        self.splits: list[list[Row]] = []

    def rows(self, blocks: int) -> list[Row]:
        lengths = [1]
        for _ in range(blocks - 1):
            if self.rng.random() < 0.4:
                lengths.append(1)
            else:
                lengths[self.rng.choice([0, self.rng.randrange(len(lengths))])] += 1
        self.lines.append(self._line(lengths[0], needs_vessel=True))
        for length in lengths[1:]:
            self._branch(self._line(length))
        return [row for line in [self.lines[0], *self.splits] for row in self._listed(line)]

    def _listed(self, line: list[Row]) -> list[Row]:
        rows = []
        for row in line:
            for side in self.sides.get(row["id"], []):
                rows += self._listed(side)
            rows.append(row)
        return rows

    def _branch(self, line: list[Row]) -> None:
        parent = self.rng.choice(self.lines)
        working = [row for row in parent if row["operation"] != "transfer"]
        receivers = [row for row in working if row["after"]]
        givers = [row for row in working if row is not parent[-1]]
        if givers and (not receivers or self.rng.random() < 0.45):
            line[0]["after"] = [self.rng.choice(givers)["id"]]
            self.splits.append(line)
        else:
            if self.rng.random() < 0.3:
                self._append(line, self._transfer())
            receiver = self.rng.choice(receivers) if receivers else self._lengthen(parent, working[0])
            receiver["after"].append(line[-1]["id"])
            self.sides.setdefault(receiver["id"], []).append(line)
        self.lines.append(line)

    def _lengthen(self, line: list[Row], first: Row) -> Row:
        """A line's first task cannot receive a side line, so put another before it."""
        line.insert(0, self._task(first["operation"]) | {"after": [], "transfer_after": False})
        first["after"] = [line[0]["id"]]
        return first

    def _line(self, blocks: int, needs_vessel: bool = False) -> list[Row]:
        kinds = self.rng.choices(["vessel", "loads", "filter"], [6, 3, 1], k=blocks)
        if needs_vessel:
            kinds[self.rng.randrange(blocks)] = "vessel"
        line: list[Row] = []
        for kind in kinds:
            if line and self.rng.random() < 0.2:
                self._append(line, self._transfer())
            for operation in self._operations(kind):
                self._append(line, self._task(operation) | {"transfer_after": False})
            line[-1]["transfer_after"] = True
        return line

    @staticmethod
    def _append(line: list[Row], row: Row) -> None:
        line.append(row | {"after": [line[-1]["id"]] if line else []})

    def _operations(self, kind: str) -> list[str]:
        count = self.rng.randint(1, 3)
        if kind == "vessel":
            return self.rng.choices(_VESSEL_OPERATIONS, k=count)
        return (["centrifuge", "wash", "discharge"] if kind == "loads" else ["filter", "wash", "dry"])[:count]

    def _named(self, operation: str) -> Row:
        self.count += 1
        return {"id": f"{operation}{self.count}", "operation": operation}

    def _transfer(self) -> Row:
        scaling = self.rng.choice(["constant", "linear"])
        return self._named("transfer") | {"duration": self.rng.choice([0.25, 0.6, 1.5]), "scaling": scaling}

    def _task(self, operation: str) -> Row:
        rng, row = self.rng, self._named(operation)
        if operation not in _VESSEL_OPERATIONS:
            row |= {"volume": rng.choice([0.4, 0.6, 1.0]), "duration": round(rng.uniform(0.1, 1.5), 2)}
        else:
            row |= {
                "volume": round(rng.uniform(1.5, 4), 1),
                "duration": rng.choice([0.3, 0.5, 1, 2, 3.5, 6, 9]),
            }
            for chance, extra in (
                (0.15, {"scaling": rng.choice(["constant", "linear"])}),
                (0.15, {"series": rng.random() < 0.6}),
                (0.08, {"lining": ["enamel"]}),
                (0.08, {"temperature": [20, 150]}),
            ):
                row |= extra if rng.random() < chance else {}
        if rng.random() < 0.25:
            row["volume_out"] = round(row["volume"] * rng.uniform(0.4, 1), 2)
        if rng.random() < 0.1:
            row["parallel"] = False
        return row


def random_plant(rng: random.Random, recipe: Recipe, spare: int) -> Plant:
    """A unit of the right class for each block, and about `spare` more."""
    classes = [
        "centrifuge" if block.loads else "reactor" if block.tasks[0].operation != "filter" else "filter_dryer"
        for block in Process(recipe).blocks
    ]
    classes += rng.choices([*classes, "reactor", "tank"], k=spare + (len(classes) < 4))
    if classes == ["reactor"] * 5 and recipe.max_parallel + recipe.max_series > 3:
        classes.pop()  # five units that suit every block would make tens of thousands of designs
    units: list[Row] = []
    for number, unit_class in enumerate(classes, 1):
        twins = [unit for unit in units if unit["class"] == unit_class]
        unit = rng.choice(twins) if twins and rng.random() < 0.3 else _unit(rng, unit_class)
        units.append(unit | {"id": f"{unit_class[0].upper()}{number}"})
    ids = [unit["id"] for unit in units]
    density = rng.choice([None, None, 0.6, 0.75, 0.9])
    pipes = density and {a: [b for b in ids if b != a and rng.random() < density] for a in ids}
    condensers = [
        {"id": f"K{unit['id']}", "class": "condenser", "attached_to": unit["id"]}
        for unit in units
        if unit["class"] == "reactor" and rng.random() < 0.8
    ]
    return Plant.model_validate({"units": units + condensers, "connections": pipes})


def _unit(rng: random.Random, unit_class: str) -> Row:
    unit = {"class": unit_class, "floor": rng.randint(0, 3), "turnaround": rng.choice([0, 0, 0.25, 1])}
    if unit_class == "centrifuge":
        return unit | {"volume": rng.choice([0.15, 0.25, 0.4, 0.63])}
    if unit_class == "filter_dryer":
        return unit | {"volume": rng.choice([1, 1.6, 2.5])}
    volume = rng.choice([2.5, 4, 6.3, 10])
    return unit | {
        "volume": volume,
        "min_volume": volume * rng.choice([0, 0.05, 0.1, 0.3]),
        "lining": rng.choice(["enamel", "enamel", "steel"]),
        "t_max": rng.choice([120, 180, 180, 200]),
    }
