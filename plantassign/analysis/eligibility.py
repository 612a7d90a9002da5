"""Which units can run a block, and why the others cannot."""

from collections.abc import Iterator

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import mask_of
from plantassign.model.operations import ANY_CLASS, extended, named_classes
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task

# A limit written in °F or psig must admit the same value written in °C or bar.
_ROUNDING = 1e-9


class Eligibility:
    def __init__(self, recipe: Recipe, plant: Plant) -> None:
        self.library = extended(recipe.operations)
        named = named_classes(self.library)
        equipment = [unit.generalised(named) for unit in plant.units]
        self.units = [unit for unit in equipment if unit.attached_to is None]
        self.attachments: dict[str, set[str]] = {unit.id: set() for unit in self.units}
        for unit in equipment:
            if unit.attached_to is not None:
                self.attachments[unit.attached_to].add(unit.unit_class)
        self._by_demands: dict[object, int] = {}

    def mask(self, block: Block) -> int:
        """The units that are eligible for the block."""
        eligible = -1
        for task in block.tasks:
            demands = task.operation, task.lining, task.temperature, task.pressure, task.area is None
            if demands not in self._by_demands:
                of_class = ((n, unit) for n, unit in enumerate(self.units) if self.has_class(unit, task))
                self._by_demands[demands] = mask_of(
                    n for n, unit in of_class if not any(self.objections(unit, task))
                )
            eligible &= self._by_demands[demands]
        return eligible

    def reason(self, unit: Unit, block: Block) -> str | None:
        """Why the unit cannot run the block, or None if it can. The wrong class is the first thing said."""
        wrong = next((task for task in block.tasks if not self.has_class(unit, task)), None)
        return next(
            (text for task in ([wrong] if wrong else block.tasks) for text in self.objections(unit, task)),
            None,
        )

    def has_class(self, unit: Unit, task: Task) -> bool:
        classes = self.library[task.operation].runs_in or ()
        return unit.unit_class in classes or ANY_CLASS in classes

    def objections(self, unit: Unit, task: Task) -> Iterator[str]:
        operation = self.library[task.operation]
        if not self.has_class(unit, task):
            yield f"class {unit.unit_class}, but {task.id} needs {' or '.join(operation.runs_in or ())}"
            return
        for attachment in operation.needs or ():
            if attachment not in self.attachments[unit.id]:
                yield f"no {attachment}, but {task.id} needs one"
        if task.area and not unit.area:
            yield f"no area, but the duration of {task.id} depends on it"
        if task.lining is not None and unit.lining not in task.lining:
            yield f"{unit.lining or 'no'} lining, but {task.id} needs {' or '.join(task.lining)}"
        for demand, low, high, measure in (
            (task.temperature, unit.t_min, unit.t_max, "°C"),
            (task.pressure, unit.p_min, unit.p_max, "bar"),
        ):
            if demand is not None and low is not None and demand[0] < low - _ROUNDING:
                yield f"goes down to {low:g} {measure}, but {task.id} needs {demand[0]:g} {measure}"
            if demand is not None and high is not None and demand[1] > high + _ROUNDING:
                yield f"goes up to {high:g} {measure}, but {task.id} needs {demand[1]:g} {measure}"
