"""Running the recipes one after another: the plan to compare with, and to be no worse than."""

from collections.abc import Sequence
from typing import Any

from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule, in_order, resized
from plantassign.studies.planning.variants import Variant


def by_urgency(problem: PlanProblem) -> list[int]:
    """The earliest due date first, and then the earliest release."""
    return _ordered(problem, list(zip(problem.due, problem.release, strict=True)))


def _ordered(problem: PlanProblem, keys: Sequence[Any]) -> list[int]:
    """By these keys, but with each supplier before its consumers."""
    own = list(keys)
    for recipe in reversed(problem.suppliers_first):
        own[recipe] = min([own[recipe], *(own[consumer] for consumer in problem.consumers[recipe])])
    return sorted(problem.suppliers_first, key=own.__getitem__)


def one_at_a_time(problem: PlanProblem, quickest: Sequence[Sequence[Variant]]) -> Schedule | None:
    """The best of three orders: by urgency, by release and as listed. None if each has a forbidden changeover.

    `quickest` has, for each recipe, a variant in each plant that can make it.
    """
    best = None
    for order in by_urgency(problem), _ordered(problem, problem.release), _ordered(problem, problem.recipes):
        if chosen := resized(problem, _in_soonest_plants(problem, [quickest[recipe] for recipe in order])):
            schedule = in_order(problem, chosen, alone=True)
            best = schedule if not schedule.forbidden and schedule.beats(best) else best
    return best


def _in_soonest_plants(problem: PlanProblem, choices: list[Sequence[Variant]]) -> list[Variant]:
    free = [0.0] * len(problem.plants)

    def end(variant: Variant) -> float:
        return max(free[variant.plant], problem.release[variant.recipe]) + variant.duration_h

    chosen = []
    for variants in choices:
        chosen.append(best := min(variants, key=end))
        free[best.plant] = end(best) + problem.portfolio.plants[best.plant].changeover
    return chosen
