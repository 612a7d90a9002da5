"""The branch-and-bound solver.

The same query can take twenty times longer from one end of the recipe than from the other, and nothing cheap
tells which. So both ends get a share of the effort, and the end that settled the last query gets more.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from random import Random

from plantassign.analysis.masks import union
from plantassign.analysis.problem import Problem
from plantassign.rules.modes import Layout
from plantassign.rules.objective import ANY_COST, cost
from plantassign.search.exact.query import OutOfEffort, Poll, Prediction, Query
from plantassign.search.exact.symmetry import earlier_twins
from plantassign.search.exact.tree.compiled import CompiledEngine, kernel_for
from plantassign.search.exact.tree.engine import Engine, Steering, TreeSearch
from plantassign.search.exact.tree.layouts import layout_of
from plantassign.search.exact.tree.scope import in_scope

_FIRST_TURN = 30  # visits for each block
_USUAL_SWEEP = 8000.0  # the effort that most subset sweeps need
_FAVOUR = 4  # how many times more effort the favoured end gets
# The sweep makes every node that can be reached, and with more units than this those are far too many.
_SWEPT_UNITS = 64


def _engine_for(problem: Problem) -> Engine:
    if kernel := kernel_for(problem):
        return CompiledEngine(problem, kernel)
    from plantassign.search.exact.tree.interpreted import InterpretedEngine

    return InterpretedEngine(problem)


class TreeSolver:
    def __init__(self, problem: Problem, poll: Poll) -> None:
        self.problem, self.poll, self.effort_spent = problem, poll, 0.0
        self.engine = _engine_for(problem)
        self.may_sweep = union(problem.superstructure.units).bit_count() <= _SWEPT_UNITS
        # Wider ranges let through too many designs that suit none of their sizes. A sweep makes up for some of that.
        self.range_ratio = 1.06 if self.may_sweep else 1.03
        self.least_effort = _USUAL_SWEEP if self.may_sweep else 0.0
        self.backward = True  # the favoured end
        self.usable_units: dict[Query, Mapping[int, int]] = {}  # what each subset sweep has found

    @staticmethod
    def takes(problem: Problem) -> bool:
        return in_scope(problem)

    def open(self, query: Query, rng: Random | None = None) -> "TwoEndedSearch":
        return TwoEndedSearch(self, query, rng)

    def reduced(self, query: Query) -> Query:
        """Domain reduction: a query that asks more than an earlier one needs only the units that were usable there."""
        allowed = query.allowed
        for earlier, usable in self.usable_units.items():
            if query.is_within(earlier):
                allowed = tuple([pool & usable[block] for block, pool in enumerate(allowed)])
        return query._replace(allowed=allowed)

    def predict(self, layout: Layout, x: float) -> Prediction | None:
        return self.engine.replay(layout, x, self.backward)


class _End:
    """One query, as seen from one end of the recipe."""

    def __init__(self, solver: TreeSolver, query: Query, backward: bool, rng: Random | None) -> None:
        solver.poll()
        self._solver, self._query, self._rng = solver, solver.reduced(query), rng
        self._relaxation = solver.engine.relax(self._query, backward, solver.poll)
        self.needs = self._relaxation.needs
        self.search: TreeSearch | None = None

    def start(self) -> TreeSearch | None:
        """None if the counts of units rule out any design."""
        if self.needs and not self.search:
            twins = earlier_twins(self._solver.problem, self._query.allowed)
            core = self.needs.core() if self._solver.may_sweep else 0
            steering = Steering(self.needs.order(twins, self._rng), twins, self.needs.scarce(), core)
            self.search = self._relaxation.search(steering)
        return self.search


class TwoEndedSearch:
    def __init__(self, solver: TreeSolver, query: Query, rng: Random | None) -> None:
        self._solver, self._query, self._rng = solver, query, rng
        self._ends = {solver.backward: _End(solver, query, solver.backward, rng)}
        self._needs = self._ends[solver.backward].needs

    @property
    def least_cost(self) -> float:
        return cost(self._needs.counts[0], 0) if self._needs else math.inf

    @cached_property
    def difficulty(self) -> float:
        return self._needs.difficulty() if self._needs else math.inf

    @property
    def memory(self) -> int:
        return sum(end.search.stored for end in self._ends.values() if end.search)

    def find(self, max_cost: int = ANY_COST, effort: float = math.inf) -> Layout | None:
        if self.least_cost > max_cost:
            return None
        turn = 1.3 * self._solver.least_effort + _FIRST_TURN * len(self._solver.problem.blocks)
        favoured = self._solver.backward
        while True:
            for backward, share in (favoured, turn), (not favoured, turn / _FAVOUR):
                try:
                    layout = self._find_from(backward, max_cost, min(share, effort))
                except OutOfEffort:
                    if (effort := effort - share) <= 0:
                        raise
                else:
                    self._solver.backward = backward
                    return layout
            turn *= 1.5

    def _find_from(self, backward: bool, max_cost: int, effort: float) -> Layout | None:
        solver = self._solver
        if backward not in self._ends:
            self._ends[backward] = _End(solver, self._query, backward, self._rng)
        if (search := self._ends[backward].start()) is None:
            return None
        before = search.visits
        try:
            found = search.find(max_cost, effort, solver.poll)
        finally:
            solver.effort_spent += search.visits - before
            if usable := search.usable:
                solver.usable_units[self._query] = usable
        return None if found is None else layout_of(solver.problem, found)
