"""Finds recipes whose forbidden changeovers leave no order, whatever their designs.

It is a relaxation without times: each block takes some unit that suits it, and the recipes in each unit form a chain.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar

from plantassign.analysis.masks import members, union
from plantassign.studies.planning.exact.solving import SolverThread
from plantassign.studies.planning.exact.unit_order import add_succession
from plantassign.studies.planning.problem import PlanProblem

_EFFORT = 1.0


class Clash(NamedTuple):
    """These units are enough to leave no order among the recipes that could use them."""

    units: list[int]
    recipes: list[int]


def find_clash(problem: PlanProblem, plants: Sequence[Sequence[int]], thread: SolverThread) -> Clash | None:
    """`plants` has, for each recipe, those that may have a design for it."""

    def is_impossible(units: list[int]) -> bool:
        if thread.is_stopped:
            return False
        answer = thread.solve(_model(problem, plants, units), _EFFORT)
        return answer.is_settled and not answer.has_solution

    units = [unit for unit, plant in enumerate(problem.plant_of) if problem.never[plant].any()]
    if not is_impossible(units):
        return None
    for unit in list(units):
        if is_impossible(rest := [other for other in units if other != unit]):
            units = rest
    return Clash(
        units, [r for r in problem.recipes if _suitable(problem, r, plants[r]) & sum(1 << u for u in units)]
    )


def _suitable(problem: PlanProblem, recipe: int, plants: Sequence[int]) -> int:
    return union(
        union(problem.problems[recipe][p].superstructure.units) << problem.first_unit[p] for p in plants
    )


def _model(problem: PlanProblem, plants: Sequence[Sequence[int]], units: list[int]) -> CpModel:
    model = CpModel()
    users: dict[int, dict[int, IntVar]] = defaultdict(dict)
    for recipe in problem.recipes:
        for unit in members(_suitable(problem, recipe, plants[recipe])):
            users[unit][recipe] = model.new_bool_var("")
        is_in = {plant: model.new_bool_var("") for plant in plants[recipe]}
        model.add_exactly_one(is_in.values())
        for plant, literal in is_in.items():
            first = problem.first_unit[plant]
            for pool in filter(None, problem.problems[recipe][plant].superstructure.units):
                model.add_bool_or([~literal, *(users[unit][recipe] for unit in members(pool << first))])
                for unit in members(pool << first):
                    model.add_implication(users[unit][recipe], literal)
    for unit in units:
        place = {recipe: model.new_int_var(0, len(problem.recipes), "") for recipe in users[unit]}
        table = problem.changeovers_in(unit)
        for (first, second), literal in add_succession(model, users[unit], table).items():
            model.add(place[second] > place[first]).only_enforce_if(literal)
        for recipe in place:
            for supplier in sorted(problem.upstream[recipe] & set(place)):
                model.add(place[recipe] > place[supplier])
    return model
