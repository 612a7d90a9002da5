"""A finish that no plan can beat, whatever its designs: by the longest chain of campaigns, and by the units' work."""

import math
from collections.abc import Sequence

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import pace_of, task_time
from plantassign.rules.fit import fills
from plantassign.rules.modes import SINGLE, arrange
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.studies.planning.designs import DesignSearch
from plantassign.studies.planning.problem import PlanProblem

Searches = Sequence[Sequence[DesignSearch]]  # by recipe and plant


def least_amounts(problem: PlanProblem) -> dict[int, float]:
    amounts: dict[int, float] = {}
    for recipe in reversed(problem.suppliers_first):
        amounts[recipe] = problem.amount_kg(recipe, amounts)
    return amounts


def chain_bound_h(problem: PlanProblem, searches: Searches) -> float:
    """Each campaign at its quickest, after its release and after all that it needs."""
    amounts, ends = least_amounts(problem), [0.0] * len(problem.recipes)
    for recipe in problem.suppliers_first:
        start = max([problem.release[recipe], *(ends[supplier] for supplier in problem.needs[recipe])])
        durations = (_least_duration_h(each, amounts[recipe]) for each in searches[recipe] if each.may_fit)
        ends[recipe] = start + min(durations, default=0.0)
    return max(ends)


def _least_duration_h(search: DesignSearch, amount_kg: float) -> float:
    problem = search.problem
    # One batch passes through all blocks of a line, however small it is.
    first_h = max(
        sum(
            min(_work(problem, block, units).real for units in _options(problem, block))
            for block in route.blocks
        )
        for route in problem.process.routes
    )
    # The search's bound holds at every batch size only where a smaller batch cannot make more than a larger.
    if not TreeSolver.takes(problem):
        return first_h
    # n batches last for at least n cycles, less a turnaround.
    return max(
        first_h,
        amount_kg / max(search.bound_kg_per_h, 1e-30) / (1 + 1e-8) - max(u.turnaround for u in problem.units),
    )


def _options(problem: Problem, block: Block) -> list[tuple[int, ...]]:
    return [(unit,) for unit in members(problem.superstructure.units[block.index])] or [()]


def _work(problem: Problem, block: Block, units: tuple[int, ...]) -> complex:
    """The block's tasks in one unit. Units in series may divide the cut task, so it goes at the quickest one's pace."""
    pace = pace_of(problem, block, units)
    if block.max_series > 1:
        pace = tuple(
            map(min, zip(*(pace_of(problem, block, each) for each in _options(problem, block)), strict=True))
        )
    single = arrange(SINGLE, 1)
    return sum(
        (task_time(block, task, single, 0, hours) for task, hours in zip(block.tasks, pace, strict=True)), 0j
    )


def _unit_hours(problem: Problem, amount_kg: float) -> list[dict[int, float]]:
    """For each block and unit, the hours of work if that unit alone made the amount, and always ran full."""
    total, pools = amount_kg / problem.recipe.batch_size, problem.superstructure.units
    vessels = (block for block in problem.blocks if block.is_vessel)
    largest = [
        fills(block, block.max_parallel, max(problem.volume[unit] for unit in members(pools[block.index])))
        for block in vessels
    ]
    most = min(problem.x_bounds[1], *largest)

    def hours(block: Block, unit: int) -> float:
        work, x = _work(problem, block, (unit,)), min(most, fills(block, 1, problem.volume[unit]))
        return (work.real / x + work.imag) * total / (1 + 1e-8)

    return [
        {u: hours(block, u) for u in members(pools[block.index])}
        for block in problem.blocks
        if not block.store
    ]


def work_bound_h(problem: PlanProblem, searches: Searches) -> float:
    """Each block's work is shared out among the units that suit it, as evenly as can be (a linear programme).

    The programme's dual gives each unit a price. The bound is worked out from those, and so holds even if they are off.
    """
    from ortools.linear_solver.pywraplp import Solver

    amounts = least_amounts(problem)
    hours = [
        [
            [
                {problem.first_unit[plant] + u: h for u, h in block.items()}
                for block in _unit_hours(each.problem, amounts[r])
            ]
            for plant, each in enumerate(searches[r])
            if each.may_fit
        ]
        for r in problem.recipes
    ]
    solver = Solver.CreateSolver("GLOP")
    prices = [solver.NumVar(0, 1, "") for _ in problem.unit_ids]
    solver.Add(sum(prices) == 1)

    def constrain(least: object, *terms: tuple[object, float]) -> None:
        row = solver.Constraint(-math.inf, 0)
        for variable, factor in ((least, -1.0), *terms):
            row.SetCoefficient(variable, -factor)

    for plants in hours:
        solver.Objective().SetCoefficient(of_recipe := solver.NumVar(0, math.inf, ""), 1)
        for blocks in plants:
            of_blocks = [solver.NumVar(0, math.inf, "") for _ in blocks]
            constrain(of_recipe, *((each, 1.0) for each in of_blocks))
            for of_block, block in zip(of_blocks, blocks, strict=True):
                for unit, work in block.items():
                    constrain(of_block, (prices[unit], work))
    solver.Objective().SetMaximization()
    if solver.Solve() != Solver.OPTIMAL:
        return 0.0
    price: list[float] = [max(0.0, each.solution_value()) for each in prices]
    costs = (
        min(
            sum(min(price[unit] * work for unit, work in block.items()) for block in blocks)
            for blocks in plants
        )
        for plants in hours
    )
    return min(problem.release) + sum(costs) / sum(price)
