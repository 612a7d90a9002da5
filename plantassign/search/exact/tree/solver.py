"""The branch-and-bound solver.

The same query can take twenty times longer from one end of the recipe than from the other, and nothing cheap
tells which. So both ends get a share of the effort, and the end that settled the last query gets more.
"""

import math
from collections import Counter
from functools import cached_property, lru_cache
from random import Random

from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.modes import MODES, Layout
from plantassign.rules.objective import ANY_COST, cost
from plantassign.search.exact.query import OutOfEffort, Poll, Prediction, Query
from plantassign.search.exact.symmetry import earlier_twins
from plantassign.search.exact.tree.bounds import CompletionBounds
from plantassign.search.exact.tree.counting import MAX_POOLS, Tallies
from plantassign.search.exact.tree.layouts import SetClimbs, layout_of
from plantassign.search.exact.tree.nodes import Nodes
from plantassign.search.exact.tree.options import StepOptions
from plantassign.search.exact.tree.replay import replay
from plantassign.search.exact.tree.scope import in_scope
from plantassign.search.exact.tree.search import DepthFirstSearch
from plantassign.search.exact.tree.subsets import MAX_CORE
from plantassign.search.exact.tree.times import Times

_FIRST_TURN = 30  # visits for each block
_USUAL_SWEEP = 3000.0  # the effort that most subset sweeps need
_FAVOUR = 4  # how many times more effort the favoured end gets
# A set of units of which this share is needed is exclusive from the start.
_SCARCE = 0.6
# The sweep makes every node that can be reached, and with more units than this those are far too many.
_SWEPT_UNITS = 64


class TreeSolver:
    def __init__(self, problem: Problem, poll: Poll) -> None:
        self.problem, self.poll, self.effort_spent = problem, poll, 0.0
        self.times, self.climbs = Times(problem), SetClimbs(problem.piping)
        self.may_sweep = union(problem.superstructure.units).bit_count() <= _SWEPT_UNITS
        # Wider ranges let through too many designs that suit none of their sizes. A sweep makes up for some of that.
        self.range_ratio = 1.06 if self.may_sweep else 1.03
        self.least_effort = _USUAL_SWEEP if self.may_sweep else 0.0
        self.backward = True  # the favoured end
        self.usable_units: dict[Query, dict[int, int]] = {}  # what each subset sweep has found
        most = sum(max(mode.most(block) for mode in MODES.values()) for block in problem.blocks)
        self.tallies = lru_cache(maxsize=64)(lambda everything, pools: Tallies(everything, pools, most))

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
        query = Query(tuple(choice.mask for choice in layout), x, x, 0.0)
        return replay(StepOptions(self.times, query, self.backward, layout), layout, self.climbs)


class Relaxation:
    """The options and the completion bounds for one query, from one end."""

    def __init__(self, solver: TreeSolver, query: Query, backward: bool) -> None:
        solver.poll()
        self._solver = solver
        self._options = StepOptions(solver.times, query, backward)
        # The units needed from each counted set. It is empty if the counts rule out any design.
        self._needs: list[int] = []
        if self._options.start.options:
            pools = Counter(option.pool for option in self._options.every if option.pool)
            self._tallies = solver.tallies(
                union(pools), tuple(sorted(p for p, _ in pools.most_common(MAX_POOLS)))
            )
            self._bounds = CompletionBounds(self._options, self._tallies, solver.poll)
            if self._bounds.need is not None and self._tallies.covers(self._tallies.stock, self._bounds.need):
                self._needs = self._tallies.counts(self._bounds.need)

    @property
    def least_cost(self) -> float:
        return cost(self._needs[0], 0) if self._needs else math.inf

    @cached_property
    def difficulty(self) -> float:
        """Rises with the units needed, and with how much of the tightest sets is needed."""
        if not self._needs:
            return math.inf
        sizes = [mask.bit_count() for mask in self._tallies.sets]
        uses = sorted(needed / size for needed, size in zip(self._needs, sizes, strict=True) if size > 2)
        return self._needs[0] + sum(uses[-10:])

    def search(self, rng: Random | None) -> DepthFirstSearch | None:
        """It tries the least sought-after units first, or random ones."""
        if not self._needs:
            return None
        solver, problem = self._solver, self._solver.problem
        rank = [rng.random() if rng else 0.0 for _ in problem.units]
        scarce = 0
        for mask, needed in zip(self._tallies.sets[:0:-1], self._needs[:0:-1], strict=True):
            use = needed / mask.bit_count()
            # A roomy set is not scarce just because it contains a tight one.
            if (
                use >= _SCARCE
                and needed - (mask & scarce).bit_count() >= _SCARCE * (mask & ~scarce).bit_count()
            ):
                scarce |= mask
            for unit in members(mask) if needed else ():
                rank[unit] += use**4
        nodes = Nodes(self._options, self._tallies, self._bounds)
        twins = earlier_twins(problem, self._options.query.allowed)
        search = DepthFirstSearch(nodes, self._tallies, solver.climbs, rank, twins, self._core(), solver.poll)
        search.picks.make_exclusive(scarce)
        return search

    def _core(self) -> int:
        """The tightest sets of units, as many as a subset sweep can take."""
        counted = zip(self._tallies.sets, self._needs, strict=True)
        tight = sorted((-needed / mask.bit_count(), mask) for mask, needed in counted if needed > 2)
        core = 0
        for use, mask in tight:
            if -use >= _SCARCE and (core | mask).bit_count() <= MAX_CORE:
                core |= mask
        return core if self._solver.may_sweep else 0


class TwoEndedSearch:
    def __init__(self, solver: TreeSolver, query: Query, rng: Random | None) -> None:
        self._solver, self._query, self._rng = solver, query, rng
        self._first_end = solver.backward
        self._relaxation = Relaxation(solver, solver.reduced(query), self._first_end)
        self._searches: dict[bool, DepthFirstSearch | None] = {}

    @property
    def least_cost(self) -> float:
        return self._relaxation.least_cost

    @property
    def difficulty(self) -> float:
        return self._relaxation.difficulty

    @property
    def memory(self) -> int:
        return sum(search.stored for search in self._searches.values() if search)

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
        if backward not in self._searches:
            is_first = backward == self._first_end
            relaxation = (
                self._relaxation
                if is_first
                else Relaxation(self._solver, self._solver.reduced(self._query), backward)
            )
            self._searches[backward] = relaxation.search(self._rng)
        if (search := self._searches[backward]) is None:
            return None
        before = search.visits
        try:
            found = search.find(max_cost, effort)
        finally:
            self._solver.effort_spent += search.visits - before
            if search.sweep.usable:
                self._solver.usable_units[self._query] = search.sweep.usable
        if found is None:
            return None
        return layout_of(self._solver.problem, ((step.option, step.units) for step in found))
