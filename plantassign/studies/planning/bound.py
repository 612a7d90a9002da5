"""A finish that no plan can beat, whatever its designs: by the longest chain of campaigns, and by the units' work."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import Linear, pace_of, task_time
from plantassign.rules.fit import fills
from plantassign.rules.modes import SINGLE, arrange
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.search.stopping import Clock
from plantassign.studies.planning.local.designs import DesignSearch
from plantassign.studies.planning.problem import Interval, PlanProblem

# Batches may be larger, and throughputs higher, by the model's tolerance.
_MARGIN = 1 - 1e-8

_Hours = list[dict[int, float]]  # for each block and unit


class _Effort(NamedTuple):
    """What a recipe takes in one plant, at the least.

    `unit_hours` is the work if one unit alone made the amount, and always ran full.
    """

    search: DesignSearch
    first_batch_h: float
    unit_hours: _Hours
    obeys_rate: bool  # a smaller batch never makes more, so the search's bound holds at every size


class FinishBound:
    """It rises as it is prepared, and as the design searches (by recipe and plant) lower their own bounds."""

    def __init__(self, problem: PlanProblem, searches: Sequence[Sequence[DesignSearch]]) -> None:
        self._problem, self._searches = problem, searches
        self._amounts: dict[int, float] = {}
        for recipe in reversed(problem.suppliers_first):
            self._amounts[recipe] = problem.amount_kg(recipe, self._amounts)
        self._efforts: dict[int, list[_Effort]] = {}
        self._work_h = 0.0

    def prepare(self, poll: Callable[[], None]) -> None:
        for recipe, row in enumerate(self._searches):
            poll()
            self._efforts[recipe] = [
                _effort(search, self._amounts[recipe], first)
                for search, first in zip(row, self._problem.first_unit, strict=True)
                if search.may_fit
            ]

    @property
    def hours(self) -> float:
        return max(self._work_h, *(end for _, end in self.earliest().values()))

    def earliest(self) -> dict[int, Interval]:
        """The start and end of each campaign, if all ran at their quickest and never waited for a unit."""
        problem, times = self._problem, dict[int, Interval]()
        for recipe in problem.suppliers_first:
            start = max(
                [problem.release[recipe], *(times[supplier][1] for supplier in problem.needs[recipe])]
            )
            possible = (each for each in self._efforts.get(recipe, ()) if each.search.may_fit)
            durations = (_duration_h(each, self._amounts[recipe]) for each in possible)
            times[recipe] = start, start + min(durations, default=0.0)
        return times

    def share_work(self, clock: Clock) -> None:
        """Each block's work is shared among the units that suit it, as evenly as can be (a linear programme).

        The bound is worked out from the units' prices in its dual, and so holds even if the solver's are a little off.
        """
        hours = [[each.unit_hours for each in own if each.search.may_fit] for own in self._efforts.values()]
        if prices := _prices(hours, len(self._problem.unit_ids), clock):
            costs = (
                min(
                    sum(min(prices[unit] * work for unit, work in block.items()) for block in blocks)
                    for blocks in plants
                )
                for plants in hours
            )
            self._work_h = min(self._problem.release) + sum(costs) / sum(prices)


def _duration_h(effort: _Effort, amount_kg: float) -> float:
    """n batches last for at least n cycles, less a turnaround."""
    cycles_h = _MARGIN * amount_kg / max(effort.search.bound_kg_per_h, 1e-30) if effort.obeys_rate else 0.0
    return max(effort.first_batch_h, cycles_h - max(unit.turnaround for unit in effort.search.problem.units))


def _effort(search: DesignSearch, amount_kg: float, first_unit: int) -> _Effort:
    problem = search.problem
    work = [_work(problem, block) for block in problem.blocks]
    # One batch passes through all blocks of a line, however small it is.
    fixed = [
        min((each.real for each in own.values()), default=block.tasks[0].duration)
        for block, own in zip(problem.blocks, work, strict=True)
    ]
    first_batch_h = max(sum(fixed[block.index] for block in route.blocks) for route in problem.process.routes)
    largest = min(
        problem.x_bounds[1],
        *(
            fills(b, b.max_parallel, max(problem.volume[unit] for unit in work[b.index]))
            for b in problem.blocks
            if b.is_vessel
        ),
    )
    total = _MARGIN * amount_kg / problem.recipe.batch_size
    unit_hours = [
        {
            first_unit + unit: total
            * (time.real / min(largest, fills(block, 1, problem.volume[unit])) + time.imag)
            for unit, time in work[block.index].items()
        }
        for block in problem.blocks
        if not block.store
    ]
    # A side line into a loads step may be held until after the batch has ended.
    overhangs = any(link.kind == "side" and link.target.loads for link in problem.process.links)
    return _Effort(search, first_batch_h, unit_hours, TreeSolver.takes(problem) and not overhangs)


def _work(problem: Problem, block: Block) -> dict[int, Linear]:
    """The block's tasks in each unit. Units in series divide the tasks, so there each goes at its quickest."""
    paces = {
        unit: pace_of(problem, block, (unit,)) for unit in members(problem.superstructure.units[block.index])
    }
    if block.max_series > 1:
        paces = dict.fromkeys(paces, tuple(map(min, zip(*paces.values(), strict=True))))
    single = arrange(SINGLE, 1)
    times = {
        pace: sum(
            (task_time(block, task, single, 0, hours) for task, hours in zip(block.tasks, pace, strict=True)),
            0j,
        )
        for pace in set(paces.values())
    }
    return {unit: times[pace] for unit, pace in paces.items()}


def _prices(hours: list[list[_Hours]], units: int, clock: Clock) -> list[float] | None:
    """The prices, 1 in all, at which the work costs most if each recipe takes its cheapest plant and units."""
    from ortools.linear_solver.pywraplp import Solver

    solver = Solver.CreateSolver("GLOP")
    prices = [solver.NumVar(0, 1, "") for _ in range(units)]
    solver.Add(solver.Sum(prices) == 1)

    def cap(cost: Any, terms: list[tuple[Any, float]]) -> None:
        row = solver.Constraint(0, math.inf)
        for variable, factor in ((cost, -1.0), *terms):
            row.SetCoefficient(variable, factor)

    for plants in hours:
        clock.check()
        solver.Objective().SetCoefficient(of_recipe := solver.NumVar(0, math.inf, ""), 1)
        for blocks in plants:
            of_blocks = [solver.NumVar(0, math.inf, "") for _ in blocks]
            cap(of_recipe, [(each, 1.0) for each in of_blocks])
            for of_block, block in zip(of_blocks, blocks, strict=True):
                for unit, work in block.items():
                    cap(of_block, [(prices[unit], work)])
    solver.Objective().SetMaximization()
    solver.SetTimeLimit(int(1000 * min(max(clock.left_s, 0.001), 1e6)))
    status = solver.Solve()
    clock.check()
    return [max(0.0, each.solution_value()) for each in prices] if status == Solver.OPTIMAL else None
