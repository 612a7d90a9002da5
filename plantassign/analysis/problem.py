"""One recipe and one plant, analysed once for every simulator and search."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from plantassign.analysis.blocks import Process
from plantassign.analysis.eligibility import Eligibility
from plantassign.analysis.masks import mask_of, members
from plantassign.analysis.piping import Piping
from plantassign.analysis.superstructure import Superstructure
from plantassign.errors import InputError, suggest
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

# The relative error allowed in comparing volumes, load counts and throughputs.
TOLERANCE = 1e-9
# Every whole number of loads is a batch size to try. Far more than this means a slip in a unit of measure.
MAX_LOADS = 10_000


class Problem:
    """Units are known by their position in `units`, and sets of them by bit masks."""

    def __init__(
        self,
        recipe: Recipe,
        plant: Plant,
        pin: Mapping[str, Iterable[str]] | None = None,
        exclude: Iterable[str] = (),
    ) -> None:
        self.recipe, self.plant = recipe, plant
        self.process = Process(recipe)
        self.blocks = self.process.blocks
        self.eligibility = Eligibility(recipe, plant)
        self.units = self.eligibility.units
        self.unit_ids = [unit.id for unit in self.units]
        self.number = {name: n for n, name in enumerate(self.unit_ids)}
        self.volume = [unit.volume or 0.0 for unit in self.units]
        # How many times longer than by the model each unit is held. Only stand-ins for a simulator change it.
        self.slowness = [1.0] * len(self.units)
        self.piping = Piping(plant, self.units)
        self.eligible = [self.eligibility.mask(block) for block in self.blocks]
        self.pin = {task: _names(units) for task, units in (pin or {}).items()}
        self.exclude = _names(exclude)
        self.allowed = self._allowed()
        self._check_loads()

    @cached_property
    def superstructure(self) -> Superstructure:
        return Superstructure(self.process, self.piping, self.allowed)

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

    def _allowed(self) -> list[int]:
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

    def _check_loads(self) -> None:
        volumes = [[self.volume[unit] for unit in members(mask)] for mask in self.allowed]
        most_x = min(
            block.max_parallel * max(volumes[block.index], default=0) / block.largest
            for block in self.blocks
            if not block.loads
        )
        for block in self.blocks:
            for unit in members(self.allowed[block.index] if block.loads else 0):
                if (loads := most_x * block.largest / self.volume[unit]) > MAX_LOADS:
                    raise InputError(
                        f"{self.plant.name}, unit {self.unit_ids[unit]}: volume {self.volume[unit]:g} m³ would "
                        f"take {block.label} in up to {loads:,.0f} loads, above the limit of {MAX_LOADS:,}. "
                        "Check the volumes and their units, or exclude this unit."
                    )


def _names(units: Iterable[str]) -> tuple[str, ...]:
    return (units,) if isinstance(units, str) else tuple(units)
