"""One recipe and one plant, analysed once for every simulator and search."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from plantassign.analysis.blocks import Block, Process
from plantassign.analysis.eligibility import Eligibility
from plantassign.analysis.masks import mask_of, members
from plantassign.analysis.piping import Piping
from plantassign.analysis.superstructure import Superstructure
from plantassign.errors import InputError, suggest
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task

# Every whole number of loads is a batch size to try. Far more than this means a slip in a unit of measure.
MAX_LOADS = 10_000


@dataclass(frozen=True, eq=False)
class Problem:
    """Units are known by their position in `units`, and sets of them by bit masks.

    Batch sizes are given as x: the batch size over the recipe's `batch_size`.
    """

    recipe: Recipe
    plant: Plant
    pin: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    exclude: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._check_loads()

    @cached_property
    def process(self) -> Process:
        return Process(self.recipe)

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        return self.process.blocks

    @cached_property
    def eligibility(self) -> Eligibility:
        return Eligibility(self.recipe, self.plant)

    @cached_property
    def units(self) -> list[Unit]:
        """All but the attachments."""
        return self.eligibility.units

    @cached_property
    def unit_ids(self) -> list[str]:
        return [unit.id for unit in self.units]

    @cached_property
    def number(self) -> dict[str, int]:
        return {name: n for n, name in enumerate(self.unit_ids)}

    @cached_property
    def volume(self) -> list[float]:
        return [unit.volume or 0.0 for unit in self.units]

    @cached_property
    def piping(self) -> Piping:
        return Piping(self.plant, self.units)

    @cached_property
    def eligible(self) -> list[int]:
        """For each block, the units that suit it. A store has none, and needs none."""
        return [0 if block.store else self.eligibility.mask(block) for block in self.blocks]

    @cached_property
    def allowed(self) -> list[int]:
        """For each block, the eligible units that the user's pins and exclusions leave."""
        excluded = self.mask(self.exclude, "exclude")
        allowed = [eligible & ~excluded for eligible in self.eligible]
        for task, names in self.pin.items():
            block = self.process.block_of.get(task)
            if block is None:
                remedy = suggest(task, self.process.block_of)
                raise InputError(f"pin: the recipe has no task '{task}' that runs in a unit. {remedy}")
            if not names:
                raise InputError(f"pin {task}: no unit is named. Name at least one.")
            allowed[block.index] &= self.mask(names, f"pin {task}")
        return allowed

    @cached_property
    def superstructure(self) -> Superstructure:
        return Superstructure(self.process, self.piping, self.allowed)

    @cached_property
    def x_bounds(self) -> tuple[float, float]:
        """The recipe's `min_batch` and `max_batch`, as x."""
        recipe = self.recipe
        least, most = recipe.min_batch or 0.0, recipe.max_batch or float("inf")
        return least / recipe.batch_size, most / recipe.batch_size

    @cached_property
    def twins(self) -> list[list[int]]:
        """Groups of units that are alike in all but their ids and their eligibility."""
        piping, timed = self.piping, [task for task in self.recipe.tasks if task.area or task.duration_in]
        alike: dict[object, list[int]] = {}
        for n, unit in enumerate(self.units):
            build = unit.volume, unit.min_volume, unit.turnaround, unit.rinse, unit.floor
            paces = tuple(self.duration(task, n) for task in timed)
            # Twins are either all piped to each other, or not at all.
            for itself in 0, 1 << n:
                pipes = piping.reaches[n] | itself, piping.fed_by[n] | itself
                alike.setdefault((build, paces, pipes), []).append(n)
        return [units for units in alike.values() if len(units) > 1]

    def duration(self, task: Task, unit: int) -> float:
        """The task's hours in this unit, at the recipe's written scale."""
        details = self.units[unit]
        if task.duration_in and details.id in task.duration_in:
            return task.duration_in[details.id]
        return task.duration * task.area / details.area if task.area and details.area else task.duration

    def is_served(self, pools: Iterable[int]) -> bool:
        """Whether these sets of units, one for each block, leave no block without one that it needs."""
        return all(pool or block.store for block, pool in zip(self.blocks, pools, strict=True))

    def names(self, mask: int) -> list[str]:
        return [self.unit_ids[unit] for unit in members(mask)]

    def mask(self, names: Iterable[str], place: str) -> int:
        """The named units. `place` says where the user named them."""
        names = list(names)
        for name in names:
            if name in self.number:
                continue
            if any(unit.id == name for unit in self.plant.units):
                raise InputError(
                    f"{place}: '{name}' only equips another unit. Name the unit it is attached to."
                )
            raise InputError(f"{place}: the plant has no unit '{name}'. {suggest(name, self.unit_ids)}")
        return mask_of(self.number[name] for name in names)

    def _check_loads(self) -> None:
        volumes = [[self.volume[unit] for unit in members(mask)] for mask in self.allowed]
        most_x = min(
            block.max_parallel * max(volumes[block.index], default=0) / block.largest
            for block in self.blocks
            if block.is_vessel
        )
        for block in self.blocks:
            for unit in members(self.allowed[block.index] if block.loads else 0):
                loads = min(most_x, self.x_bounds[1]) * block.largest / self.volume[unit]
                if loads > MAX_LOADS:
                    raise InputError(
                        f"{self.plant.name}, unit {self.unit_ids[unit]}: volume {self.volume[unit]:g} m³ would "
                        f"take {block.label} in up to {loads:,.0f} loads, above the limit of {MAX_LOADS:,}. "
                        "Check the volumes and their units, or exclude this unit."
                    )
