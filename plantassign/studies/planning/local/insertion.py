"""What it would cost to put a campaign into an order of the others, for every variant and position at once.

A forward pass gives the hour from which each unit is free at each position. A backward pass gives the hour by which
it must be free again, for the later campaigns to keep their deadlines. No trial then needs a schedule of its own.
"""

import math
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from plantassign.studies.planning.local.pool import VariantPool
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import in_order
from plantassign.studies.planning.variants import Floats, Variant

# The objectives are in strict order. To steer a search, an hour late counts as this many hours of the finish.
LATENESS_WEIGHT = 100.0
FORBIDDEN_WEIGHT = 1e9


class Deadlines(NamedTuple):
    """By when the new campaign must give up each unit, at each position, and by when it must end."""

    units: Floats
    end: float


class FreeSlot(NamedTuple):
    """A stretch of time, and the units of one plant that are free in it, by their numbers in that plant."""

    hours: float
    units: list[int]


def open_positions(problem: PlanProblem, order: Sequence[Variant], recipe: int) -> range:
    """After all that it needs, and before all that need it."""
    after = [n + 1 for n, other in enumerate(order) if other.recipe in problem.upstream[recipe]]
    before = [n for n, other in enumerate(order) if recipe in problem.upstream[other.recipe]]
    return range(max(after, default=0), min(before, default=len(order)) + 1)


class Gaps:
    """Arrays have a row for each unit, and one more for the pool's spare rows, and a column for each position."""

    def __init__(
        self,
        problem: PlanProblem,
        order: Sequence[Variant],
        recipe: int,
        positions: list[int],
        target_h: float,
    ) -> None:
        self._problem, self._order, self._recipe, self.positions = problem, order, recipe, positions
        self._shape = len(problem.unit_ids) + 1, len(order) + 1
        placed = in_order(problem, order).placed
        self.ready = max(
            [problem.release[recipe], *(placed[s].end for s in problem.needs[recipe] if s in placed)]
        )
        free = np.zeros(self._shape)
        for n, (variant, start) in enumerate(placed.values()):
            cleaned = start + self._changeover(variant.plant, variant.recipe, recipe)
            free[variant.units, n + 1 :] = [[cleaned + hold.end] for hold in variant.holds]
        self.free = free[:, positions]
        self.finish = self._deadlines(lambda _: target_h)
        self.due = None
        if min(problem.due) < math.inf:
            # A campaign that is late already should get no later.
            self.due = self._deadlines(lambda r: max(problem.due[r], placed[r].end if r in placed else 0.0))

    def _changeover(self, plant: int, first: int, second: int) -> float:
        hours = self._problem.changeover[plant][first][second]
        return hours if hours < math.inf else 0.0

    def _deadlines(self, end_by: Callable[[int], float]) -> Deadlines:
        problem, deadlines = self._problem, np.full(self._shape, math.inf)
        starts: dict[int, float] = {}
        taken: dict[int, tuple[float, int]] = {}

        def last_end(recipe: int) -> float:
            return min([end_by(recipe), *(starts[c] for c in problem.consumers[recipe] if c in starts)])

        for n in reversed(range(len(self._order))):
            variant = self._order[n]
            start, changeovers = (
                last_end(variant.recipe) - variant.duration_h,
                problem.changeover[variant.plant][variant.recipe],
            )
            for unit, _, end in variant.holds:
                if unit in taken:
                    begin, following = taken[unit]
                    begin -= changeovers[following] if changeovers[following] < math.inf else 0.0
                    if begin - end < start:
                        start = begin - end
            for low, high in reversed(variant.blocked):
                start = low if low < start < high - 1e-9 else start
            starts[variant.recipe] = start
            for unit, begin, _ in variant.holds:
                taken[unit] = start + begin, variant.recipe
            dirty = start - self._changeover(variant.plant, self._recipe, variant.recipe)
            deadlines[variant.units, : n + 1] = [[dirty + hold.begin] for hold in variant.holds]
        return Deadlines(deadlines[:, self.positions], last_end(self._recipe))

    def random_window(self, known: Variant, rng: Random) -> FreeSlot:
        """In the plant of the `known` variant, and at least as long as that."""
        position, first = rng.randrange(len(self.positions)), self._problem.first_unit[known.plant]
        own = slice(first, first + len(known.flowsheet.problem.units))
        limits = [each for each in (self.finish, self.due) if each]
        free, until = self.free[own, position], np.min([each.units[own, position] for each in limits], 0)
        begin = max(self.ready, rng.choice(free.tolist()))
        ends = np.minimum(until, min(each.end for each in limits))
        end = rng.choice(ends[ends >= begin + known.duration_h].tolist() or [begin + known.duration_h])
        # A campaign needs its last units later than its first, and gives up its first ones sooner.
        slack = known.timetable.lead_time_h * rng.random()
        units = [
            unit
            for unit in np.flatnonzero((free <= begin + slack) & (until >= end - slack)).tolist()
            if not any(
                out < end - slack and back > begin + slack
                for out, back in self._problem.outages[first + unit]
            )
        ]
        return FreeSlot(end - begin, units)

    def costs(self, pool: VariantPool) -> Floats:
        """By variant and position: the hours beyond the target, and an estimate of what else gets worse."""
        starts = np.maximum((self.free[pool.units] - pool.begins[:, :, None]).max(0), self.ready)
        for blocked in pool.blocked:
            low, high = blocked[:, :1], blocked[:, 1:]
            starts = np.where((low < starts) & (starts < high), high, starts)
        costs = _overrun(pool, starts, self.finish)
        if self.due:
            costs += LATENESS_WEIGHT * _overrun(pool, starts, self.due)
        if self._problem.has_never:
            costs += FORBIDDEN_WEIGHT * self._forbidden()[pool.units].sum(0)
        return costs

    def _forbidden(self) -> Floats:
        """How many more forbidden changeovers each unit would have. Coming between two may also end one."""
        problem, recipe = self._problem, self._recipe
        before, after = np.full(self._shape, -1), np.full(self._shape, -1)
        for n, variant in enumerate(self._order):
            before[variant.units, n + 1 :] = variant.recipe
        for n, variant in reversed(list(enumerate(self._order))):
            after[variant.units, : n + 1] = variant.recipe
        before, after = before[:, self.positions], after[:, self.positions]
        never, plants = problem.never, np.array([*problem.plant_of, 0])[:, None]
        more: Floats = (
            never[plants, before, recipe] + never[plants, recipe, after] - never[plants, before, after]
        )
        return more


def _overrun(pool: VariantPool, starts: Floats, deadlines: Deadlines) -> Floats:
    latest = (deadlines.units[pool.units] - pool.ends[:, :, None]).min(0)
    overrun: Floats = np.maximum(starts - np.minimum(latest, deadlines.end - pool.durations[:, None]), 0.0)
    return overrun
