"""The variants that are known of one recipe, kept as arrays so that all of them can be tried in a gap at once."""

import numpy as np
from numpy.typing import NDArray

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.variants import Floats, PlantDesign, Variant

# Variants in one pool, and in all together.
_MOST, _FEWEST, _IN_ALL = 400, 60, 12_000
_REMEMBERED = 20_000
# Of two variants with the same units, both are kept if each needs some unit for this share of its time longer.
_OVERHANG = 0.03


class VariantPool:
    """Each array has a column for each variant. Spare rows name a unit beyond the last, which is always free.

    All variants are for the same amount. A full pool drops the one that has gone unused the longest.
    """

    def __init__(self, problem: PlanProblem, recipe: int, amount_kg: float) -> None:
        self.problem, self.recipe, self.amount_kg = problem, recipe, amount_kg
        self.variants: list[Variant] = []
        self.quickest: dict[int, Variant] = {}  # by plant
        self._may_bridge = [problem.may_bridge(recipe, plant) for plant in problem.plants]
        self._seen: set[tuple[int, Layout]] = set()
        self._no_unit, self._clock = len(problem.unit_ids), 0
        self._capacity = capacity = max(_FEWEST, min(_MOST, _IN_ALL // len(problem.recipes)))
        self._used = np.zeros(capacity)
        self._durations = np.zeros(capacity)
        self._units: NDArray[np.intp] = np.zeros((0, capacity), np.intp)
        self._holds = np.zeros((0, capacity, 2))
        self._blocked = np.zeros((0, capacity, 2))

    @property
    def durations(self) -> Floats:
        return self._durations[: len(self.variants)]

    @property
    def units(self) -> NDArray[np.intp]:
        return self._units[:, : len(self.variants)]

    @property
    def begins(self) -> Floats:
        return self._holds[:, : len(self.variants), 0]

    @property
    def ends(self) -> Floats:
        return self._holds[:, : len(self.variants), 1]

    @property
    def blocked(self) -> Floats:
        return self._blocked[:, : len(self.variants)]

    def take(self, column: int) -> Variant:
        self._used[column] = self._clock = self._clock + 1
        return self.variants[column]

    def last_used(self, count: int) -> list[Variant]:
        return [self.variants[column] for column in np.argsort(-self._used[: len(self.variants)])[:count]]

    def add(self, plant: int, flowsheet: Flowsheet) -> None:
        """Unless a known variant is as quick, takes no other units, and needs none of them much sooner or later."""
        if (plant, flowsheet.layout) in self._seen:
            return
        if len(self._seen) > _REMEMBERED:
            self._seen.clear()
        self._seen.add((plant, flowsheet.layout))
        if (new := PlantDesign(self.problem, self.recipe, plant, flowsheet).quickest(self.amount_kg)) is None:
            return
        if plant not in self.quickest or new.duration_h < self.quickest[plant].duration_h:
            self.quickest[plant] = new
        if not any(self._outdoes(known, new) for known in self.variants):
            outdone = (n for n, known in enumerate(self.variants) if self._outdoes(new, known))
            spare = len(self.variants) if len(self.variants) < self._capacity else int(self._used.argmin())
            self._put(next(outdone, spare), new)

    def _outdoes(self, one: Variant, other: Variant) -> bool:
        return (
            one.duration_h <= other.duration_h
            and not one.mask & ~other.mask
            and (one.mask == other.mask or not self._may_bridge[one.plant])
            and _overhang_h(one, other) <= _OVERHANG * other.duration_h
        )

    def _put(self, column: int, variant: Variant) -> None:
        self.variants[column : column + 1] = [variant]
        self.take(column)
        holds, blocked = len(variant.holds), len(variant.blocked)
        if (more := holds - len(self._units)) > 0:
            self._units = np.pad(self._units, ((0, more), (0, 0)), constant_values=self._no_unit)
            self._holds = np.pad(self._holds, ((0, more), (0, 0), (0, 0)))
        if (more := blocked - len(self._blocked)) > 0:
            self._blocked = np.pad(self._blocked, ((0, more), (0, 0), (0, 0)))
        self._durations[column] = variant.duration_h
        self._units[:, column], self._holds[:, column], self._blocked[:, column] = self._no_unit, 0.0, 0.0
        self._units[:holds, column] = variant.units
        self._holds[:holds, column] = [hold[1:] for hold in variant.holds]
        self._blocked[:blocked, column] = np.reshape(variant.blocked, (blocked, 2))


def _overhang_h(one: Variant, other: Variant) -> float:
    """By how much the one's holds reach beyond the other's, when the two are lined up as well as they can be."""
    holds = {hold.unit: hold for hold in other.holds}
    sooner = max(0.0, *(holds[unit].begin - begin for unit, begin, _ in one.holds))
    later = max(one.duration_h - other.duration_h, *(end - holds[unit].end for unit, _, end in one.holds))
    return sooner + later
