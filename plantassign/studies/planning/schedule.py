"""A schedule: a variant and a start for each campaign."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from plantassign.rules.tolerance import TOLERANCE
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.variants import PlantDesign, Variant


class Placed(NamedTuple):
    variant: Variant
    start: float

    @property
    def end(self) -> float:
        return self.start + self.variant.duration_h


class Tenure(NamedTuple):
    """The hours between which a recipe's campaign has some unit."""

    begin: float
    end: float
    recipe: int


@dataclass(frozen=True, eq=False)
class Schedule:
    """`placed` is by recipe. Only a schedule with nothing `forbidden` is a valid plan."""

    problem: PlanProblem
    placed: dict[int, Placed]
    forbidden: int = 0  # how often a campaign directly follows one that it never may

    @cached_property
    def finish_h(self) -> float:
        return max(each.end for each in self.placed.values())

    @property
    def tolerance_h(self) -> float:
        """Times that differ by less than this are equal."""
        return TOLERANCE * self.finish_h

    def late_h(self, recipe: int) -> float:
        late = self.placed[recipe].end - self.problem.due[recipe]
        return late if late > self.tolerance_h else 0.0

    @cached_property
    def lateness_h(self) -> float:
        return sum(map(self.late_h, self.placed))

    def beats(self, other: "Schedule | None") -> bool:
        if other is None or self.forbidden != other.forbidden:
            return other is None or self.forbidden < other.forbidden
        if abs(self.lateness_h - other.lateness_h) > other.tolerance_h:
            return self.lateness_h < other.lateness_h
        return self.finish_h < other.finish_h - other.tolerance_h

    @cached_property
    def tenures(self) -> dict[int, list[Tenure]]:
        """For each unit that is used, in order of time."""
        tenures: dict[int, list[Tenure]] = {}
        for recipe, (variant, start) in self.placed.items():
            for unit, begin, end in variant.holds:
                tenures.setdefault(unit, []).append(Tenure(start + begin, start + end, recipe))
        return {unit: sorted(own) for unit, own in sorted(tenures.items())}

    def is_valid(self) -> bool:
        """Checks the rules between campaigns afresh, however the schedule was made."""
        problem, slack = self.problem, self.tolerance_h
        outputs = {recipe: each.variant.output_kg for recipe, each in self.placed.items()}
        for recipe, (variant, start) in self.placed.items():
            ready = max([problem.release[recipe], *(self.placed[s].end for s in problem.needs[recipe])])
            if start < ready - slack or not math.isclose(
                variant.amount_kg, problem.amount_kg(recipe, outputs)
            ):
                return False
        for unit, own in self.tenures.items():
            table = problem.changeovers_in(unit)
            if any(b.begin < a.end + table[a.recipe][b.recipe] - slack for a, b in pairwise(own)):
                return False
            if any(
                t.begin < back - slack and t.end > out + slack
                for t in own
                for out, back in problem.outages[unit]
            ):
                return False
        return True


def clear_of_outages(variant: Variant, start: float) -> float:
    """The first start from this one on."""
    for low, high in variant.blocked:
        if low + TOLERANCE * abs(low) < start < high:
            start = high
    return start


def in_order(problem: PlanProblem, order: Iterable[Variant], alone: bool = False) -> Schedule:
    """Each unit takes its campaigns in this order, and each starts as early as it can (serial schedule generation).

    `alone`: a campaign also waits for the one before it in its plant to end, and for their changeover.
    """
    placed: dict[int, Placed] = {}
    last: dict[int, tuple[float, list[float]]] = {}  # when a unit is given up, and the changeovers from there
    latest: dict[int, Placed] = {}  # by plant
    forbidden = 0
    for variant in order:
        recipe, start = variant.recipe, problem.release[variant.recipe]
        for supplier in problem.needs[recipe]:
            start = max(start, placed[supplier].end) if supplier in placed else start
        if alone and (before := latest.get(variant.plant)):
            cleaning = problem.changeover[variant.plant][before.variant.recipe][recipe]
            start = max(start, before.end + (cleaning if cleaning < math.inf else 0.0))
        for unit, begin, _ in variant.holds:
            if unit in last:
                free, changeovers = last[unit]
                if changeovers[recipe] == math.inf:
                    forbidden += 1
                else:
                    free += changeovers[recipe]
                if free - begin > start:
                    start = free - begin
        start = clear_of_outages(variant, start)
        changeovers = problem.changeover[variant.plant][recipe]
        for unit, _, end in variant.holds:
            last[unit] = start + end, changeovers
        placed[recipe] = latest[variant.plant] = Placed(variant, start)
    return Schedule(problem, placed, forbidden)


def resized(problem: PlanProblem, order: Sequence[Variant]) -> list[Variant] | None:
    """With each supplier's batches made to fit what its consumers now take. None if one then has no timetable."""
    outputs: dict[int, float] = {}
    fitted = []
    for variant in reversed(order):
        amount_kg = problem.amount_kg(variant.recipe, outputs)
        own = variant if amount_kg == variant.amount_kg else PlantDesign.of(variant).quickest(amount_kg)
        if own is None:
            return None
        outputs[own.recipe] = own.output_kg
        fitted.append(own)
    return fitted[::-1]
