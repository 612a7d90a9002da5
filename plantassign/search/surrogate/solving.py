"""Better designs for one sample of the surrogate, by the SAT solver with limited work. No walk would reach most."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random

from plantassign.rules.modes import Layout
from plantassign.rules.objective import ANY_COST, Objective, as_much_as
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.query import OutOfEffort, Poll, Query
from plantassign.search.exact.sat.solver import SatSolver
from plantassign.search.surrogate.model import Sample

_EFFORT = 3000
_FREE_BLOCKS = 16
_GAIN = 1.02


def better_designs(
    sample: Sample, best: Scored | None, objective: Objective, rng: Random, poll: Poll
) -> Iterator[Layout]:
    problem, allowed = sample.problem, sample.allowed
    if not (best and problem.is_served(allowed)):
        return
    first = rng.randint(0, max(0, len(problem.blocks) - _FREE_BLOCKS))
    pin = {
        block.tasks[0].id: tuple(problem.names(pool if 0 <= block.index - first < _FREE_BLOCKS else choice.mask))
        for block, choice, pool in zip(problem.blocks, best.flowsheet.layout, allowed, strict=True)
        if not block.store
    }
    problem = replace(problem, pin=pin)
    solver, shortcut = SatSolver(problem, poll), Evaluator(problem, objective=objective)
    scored = shortcut.score_layout(best.flowsheet.layout)
    with suppress(OutOfEffort):
        while scored:
            target = min(scored.throughput * _GAIN, as_much_as(objective.enough))
            max_cost = scored.cost - 1 if objective.is_met(scored.throughput) else ANY_COST
            search = solver.open(Query(tuple(problem.superstructure.units), 0.0, math.inf, target))
            if (layout := search.find(max_cost, _EFFORT - solver.effort_spent)) is None:
                return
            yield layout
            scored = shortcut.score_layout(layout)
