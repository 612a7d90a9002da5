"""Designs from the exact method's solvers, with limited work. No walk would reach most of them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random
from statistics import fmean

from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.rules.modes import Layout, arrangements
from plantassign.rules.objective import ANY_COST, Objective, as_much_as
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.query import OutOfEffort, Poll, Query
from plantassign.search.exact.sat.solver import SatSolver
from plantassign.search.exact.solvers import quicker_restriction
from plantassign.search.stopping import OutOfWork, work_limit
from plantassign.search.surrogate.model import Sample

# The work on the shortcut, in polls, and the effort on one sample: some tenths of a second.
_SHORTCUT_POLLS, _SAMPLE_EFFORT = 4000, 2500
# In a longer recipe, the blocks outside a random run of so many keep their units.
_FREE_BLOCKS = 16
# The gain that each query asks for. The likeliest sample is worth solving more closely than an optimistic one.
_GAIN, _CLOSE_GAIN = 1.02, 1.001
# In a block whose units can form more groups than this, the solver sees only so many paces.
_MANY_GROUPS, _PACES = 1000, 5


def shortcut_designs(problem: Problem, objective: Objective, poll: Poll) -> list[Layout]:
    """The shortcut's own best design, and those met on the way to it."""
    shortcut = Evaluator(quicker_restriction(problem) or problem, objective=objective)
    shortcut.checks += [poll, work_limit(_SHORTCUT_POLLS + len(problem.blocks))]
    with suppress(OutOfWork):
        Proof(shortcut, objective=objective).run()
    return list(shortcut.answers)


def better_designs(
    sample: Sample, best: Scored | None, objective: Objective, rng: Random, poll: Poll, closely: bool
) -> Iterator[Layout]:
    """Designs that beat `best` and each other in turn, by the sample's times and volumes.

    Where every unit has its own durations, the SAT solver is several times faster than the branch and bound in Python.
    """
    if best is None:
        return
    problem = _with_few_paces(_around(sample, best.flowsheet.layout, rng))
    solver, shortcut = SatSolver(problem, poll), Evaluator(problem, objective=objective)
    scored = shortcut.score_layout(best.flowsheet.layout)
    with suppress(OutOfEffort):
        while scored:
            target = min(
                scored.throughput * (_CLOSE_GAIN if closely else _GAIN), as_much_as(objective.enough)
            )
            max_cost = scored.cost - 1 if objective.is_met(scored.throughput) else ANY_COST
            search = solver.open(Query(tuple(problem.superstructure.units), 0.0, math.inf, target))
            if (layout := search.find(max_cost, _SAMPLE_EFFORT - solver.effort_spent)) is None:
                return
            yield layout
            scored = shortcut.score_layout(layout)


def _around(sample: Sample, layout: Layout, rng: Random) -> Problem:
    """The sample's problem without its banned units, and with all but some blocks pinned to the design's units."""
    problem = sample.problem
    first = rng.randint(0, max(0, len(layout) - _FREE_BLOCKS))
    pools = [choice.mask for choice in layout]
    pools[first : first + _FREE_BLOCKS] = sample.allowed[first : first + _FREE_BLOCKS]
    pin = {b.tasks[0].id: tuple(problem.names(pools[b.index])) for b in problem.blocks if not b.store}
    return replace(problem, pin=pin)


def _with_few_paces(problem: Problem) -> Problem:
    """The solver's work grows with the paces that a step can have, so large pools are ranked into a few classes."""
    tasks = {task.id: task for task in problem.recipe.tasks}
    for block, pool in zip(problem.blocks, map(members, problem.superstructure.units), strict=True):
        if (
            sum(math.comb(len(pool), each.step_size) for each in arrangements(block, len(pool)))
            > _MANY_GROUPS
        ):
            ranked = sorted(pool, key=lambda unit: sum(problem.duration(task, unit) for task in block.tasks))
            size = math.ceil(len(pool) / _PACES)
            classes = [ranked[first : first + size] for first in range(0, len(pool), size)]
            for task in block.tasks:
                means = [fmean(problem.duration(task, unit) for unit in own) for own in classes]
                durations = {problem.unit_ids[unit]: means[rank // size] for rank, unit in enumerate(ranked)}
                tasks[task.id] = tasks[task.id].model_copy(update={"duration_in": durations})
    return replace(problem, recipe=problem.recipe.model_copy(update={"tasks": tuple(tasks.values())}))
