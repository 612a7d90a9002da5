"""Exact times for a choice of variants and of sequences, as longest paths, and the choices that force those times."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from plantassign.rules.loops import push_later
from plantassign.rules.network import Arc
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Placed, Schedule
from plantassign.studies.planning.variants import WHOLE, Variant


class Lasts(NamedTuple):
    """The recipe's variant has at least this span from one slot to another."""

    recipe: int
    first: int
    last: int
    hours: float


class Follows(NamedTuple):
    unit: int
    first: int
    second: int


class Avoids(NamedTuple):
    """The campaign has the unit after one of its outages, or else before it."""

    recipe: int
    unit: int
    outage: int
    is_after: bool


Decision = Lasts | Follows | Avoids


class Sequencing(NamedTuple):
    """All that a schedule decides but its times. `sequences` has each unit's recipes in order."""

    variants: list[Variant]
    sequences: dict[int, list[int]]
    avoids: list[Avoids]


class Retiming:
    """`conflict` has the decisions that cannot all hold, if there are any. Otherwise there is a `schedule`.

    With `may_wait`, a design that has several timetables may take any of them.
    """

    def __init__(self, problem: PlanProblem, sequencing: Sequencing, may_wait: bool) -> None:
        self._problem, self._variants, self._may_wait = problem, sequencing.variants, may_wait
        slots = [(variant.recipe, slot) for variant in self._variants for slot in variant.slots]
        # Moment 0 is the start of the plan. Each slot's beginning is followed by its end.
        self._begin = {slot: 1 + 2 * n for n, slot in enumerate(slots)}
        self._arcs: dict[Arc, Decision | None] = {}
        self._add_arcs(sequencing)
        self._times = [0.0] + [-math.inf] * 2 * len(slots)
        arcs = list(self._arcs)
        loop = push_later(arcs, [arc.hours for arc in arcs], self._times)
        self.conflict = self._decisions(list(loop.arcs)) if loop else None

    def _add_arcs(self, sequencing: Sequencing) -> None:
        problem, begin = self._problem, self._begin
        for recipe in problem.suppliers_first:
            variant = self._variants[recipe]
            self._add(0, begin[recipe, WHOLE], problem.release[recipe])
            for supplier in problem.needs[recipe]:
                self._add(begin[supplier, WHOLE] + 1, begin[recipe, WHOLE], 0.0)
            for first, last, hours in variant.each_span(self._may_wait):
                if hours > -math.inf:
                    lasts = Lasts(recipe, first, last, hours)
                    self._add(begin[recipe, first], begin[recipe, last] + 1, hours, lasts)
        for unit, recipes in sequencing.sequences.items():
            table = problem.changeovers_in(unit)
            for a, b in pairwise(recipes):
                self._add(begin[a, unit] + 1, begin[b, unit], table[a][b], Follows(unit, a, b))
        for avoids in sequencing.avoids:
            (out, back), taken = (
                problem.outages[avoids.unit][avoids.outage],
                begin[avoids.recipe, avoids.unit],
            )
            self._add(*((0, taken, back) if avoids.is_after else (taken + 1, 0, -out)), avoids)

    def _add(self, early: int, late: int, hours: float, decision: Decision | None = None) -> None:
        self._arcs[Arc(early, late, hours=hours)] = decision

    def _decisions(self, arcs: list[Arc]) -> list[Decision]:
        return [decision for arc in arcs if (decision := self._arcs[arc])]

    def schedule(self) -> Schedule:
        return Schedule(
            self._problem, {r: self._placed(self._variants[r]) for r in self._problem.suppliers_first}
        )

    def _placed(self, variant: Variant) -> Placed:
        free = {slot: self._times[self._begin[variant.recipe, slot]] for slot in variant.slots}
        if self._may_wait and variant.may_wait:
            return Placed(*variant.delayed(free))
        return Placed(variant, max(free[WHOLE], *(free[unit] - begin for unit, begin, _ in variant.holds)))

    def critical_path(self, recipe: int) -> list[Decision]:
        """Decisions, in order of time, that together keep this campaign from ending any sooner."""
        times, leaving = self._times, defaultdict(list)
        slack = 1e-11 * max(times)
        for arc in self._arcs:
            if times[arc.early] + arc.hours >= times[arc.late] - slack:
                leaving[arc.early].append(arc)
        paths: dict[int, list[Arc]] = {0: []}
        reached = [0]
        for moment in reached:
            for arc in leaving[moment]:
                if arc.late not in paths:
                    paths[arc.late] = [*paths[moment], arc]
                    reached.append(arc.late)
        return self._decisions(paths[self._begin[recipe, WHOLE] + 1])


def tidiest(problem: PlanProblem, sequencing: Sequencing, exact: Schedule) -> Schedule:
    """With each design's usual timetable, if that is as good as the `exact` schedule, where batches wait at will."""
    if not any(variant.may_wait for variant in sequencing.variants):
        return exact
    usual = Retiming(problem, sequencing, may_wait=False)
    return exact if usual.conflict or exact.beats(usual.schedule()) else usual.schedule()
