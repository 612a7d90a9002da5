"""Solves changed copies of a problem, with limits on work that are the same on every machine."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from plantassign.analysis.problem import Problem
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.query import OutOfEffort, Poll, Query
from plantassign.search.exact.sizes import possible_sizes
from plantassign.search.exact.solvers import quicker_restriction, solver_for
from plantassign.search.methods import Conclusions, Settings, method_for
from plantassign.search.stopping import OutOfWork, work_limit

T = TypeVar("T")
_EFFORT = 20_000


class Trials:
    def __init__(self, poll: Poll) -> None:
        self.poll = poll
        self.all_decided = True

    def fits(self, problem: Problem) -> bool | None:
        """Whether any design exists. None if that is too hard to tell."""
        self.poll()
        pools = tuple(problem.superstructure.units)
        if not (problem.is_served(pools) and (sizes := possible_sizes(problem, pools, loads=False))):
            return False
        if (restricted := quicker_restriction(problem)) and Trials(self.poll).fits(restricted):
            return True
        solver = solver_for(problem, self.poll)
        ranges = [(sizes[0], sizes[-1])] if solver.range_ratio == math.inf else [(x, x) for x in sizes]
        verdict: bool | None = False
        for low, high in ranges:
            try:
                if solver.open(Query(pools, low, high, 0.0)).find(effort=_EFFORT):
                    return True
            except OutOfEffort:
                self.all_decided, verdict = False, None
        return verdict

    def best(self, problem: Problem, work: int) -> tuple[Scored | None, bool]:
        """The best design found with so much work after the first, and whether it is proven to be the best."""
        # A longer recipe takes longer from one poll to the next.
        polls = work // len(problem.blocks)
        evaluator, findings, limit = Evaluator(problem), Conclusions(), work_limit(polls)
        evaluator.checks += [self.poll, lambda: limit() if evaluator.best else None]
        with suppress(OutOfWork):
            method_for("exact", evaluator)(evaluator, Settings("exact"), findings)
        return evaluator.best, findings.is_proven


def relaxed(problem: Problem, pipes: bool = False, stirring: bool = False, bounds: bool = False) -> Problem:
    """The problem with every pipe there, with no stirring minimum, or with no bounds on the batch size."""
    recipe, plant = problem.recipe, problem.plant
    if pipes:
        plant = plant.model_copy(update={"connections": None})
    if stirring:
        units = tuple(unit.model_copy(update={"min_volume": 0.0}) for unit in plant.units)
        plant = plant.model_copy(update={"units": units})
    if bounds:
        recipe = recipe.model_copy(update={"min_batch": None, "max_batch": None})
    return replace(problem, recipe=recipe, plant=plant)


def irreducible(items: Sequence[T], suffice: Callable[[list[T]], object]) -> list[T]:
    """A deletion filter: drops all the items, then halves, and at last single ones, wherever the rest suffice."""
    kept, run = list(items), 2 * len(items)
    while run > 1:
        run = (run + 1) // 2
        for dropped in [kept[start : start + run] for start in range(0, len(kept), run)]:
            if suffice(rest := [item for item in kept if item not in dropped]):
                kept = rest
    return kept
