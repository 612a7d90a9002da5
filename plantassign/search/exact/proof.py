"""Proves the best design: first the throughput, range of sizes by range, then the units and floors.

The *incumbent* is the best design so far. Refuting sizes against a poor one would be wasted work, so the proof
first bisects on the throughput, with little effort, to find a good one. Then it gives each open range a turn, with
more effort in each round, until none could beat the incumbent.
"""

import math
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from plantassign.rules.objective import (
    ANY_COST,
    MOST_THROUGHPUT,
    Objective,
    as_much_as,
    cost_limit,
    exceeds,
    more_than,
)
from plantassign.rules.tolerance import TOLERANCE, at_most
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.negotiation.search import negotiation_for
from plantassign.search.exact.query import OutOfEffort, Query, Solver, is_exact, relaxes_ranges
from plantassign.search.exact.sizes import SizeBounds, SizeRange, halves
from plantassign.search.exact.solvers import solver_for
from plantassign.search.exact.verify import Mismatch, verify_answer, verify_figures

# Effort for each block: for a quick look, and for a range's first real turn. Each later round has more.
_GLANCE = 25
_FIRST_TURN = 150
_GROWTH = 4
# Bisection for a good design stops this close to the incumbent, and gives up on a target after so many open ranges.
_NEAR = 1.1
_VERY_NEAR = 1.01
_TRIES = 4
# A design that is found for a range of sizes may fall this far short of the target, and still count as reaching it.
_SHORTFALL = 1.03
# A round with this much effort for each range is long enough for a user to want a good bound first.
_LONG_ROUND = 30_000


class Proven(NamedTuple):
    """What a finished proof showed. It holds too for the same problem with fewer units, pipes or choices."""

    throughput: float
    cost: int
    upper: dict[float, float]


class Proof:
    """`allowed` narrows the units of each block. `known` is from a problem that allows all that this one does."""

    def __init__(
        self,
        evaluator: Evaluator,
        allowed: Sequence[int] | None = None,
        max_cost: int = ANY_COST,
        known: Proven | None = None,
        objective: Objective = MOST_THROUGHPUT,
        solver: Solver | None = None,
    ) -> None:
        self._evaluator, self._problem = evaluator, evaluator.problem
        self._allowed = tuple(self._problem.superstructure.units if allowed is None else allowed)
        self._max_cost, self._known, self._objective = max_cost, known, objective
        self.solver = solver or solver_for(self._problem, evaluator.poll)
        self._negotiation = negotiation_for(evaluator, self.solver, Random(0))
        self._sizes: SizeBounds | None = None
        self.best: Scored | None = None
        self.finished = False
        self._glance = self.solver.least_effort + _GLANCE * len(self._problem.blocks)
        self._first_turn = 2 * self.solver.least_effort + _FIRST_TURN * len(self._problem.blocks)
        self._rate = 0.0  # the incumbent's throughput as far as it counts, unmoved by ties in the last digits
        self._tied: set[float] = set()  # the sizes at which a design is known to make it

    @property
    def bound(self) -> float:
        """No design makes more than this."""
        if self._sizes is None:
            return self._known.throughput if self._known else math.inf
        open_sizes = self._sizes.above(more_than(self._rate))
        return max([self._rate, *(self._sizes.upper[x] for x in open_sizes)])

    @property
    def proven(self) -> Proven | None:
        if not (self.finished and self.best and self._sizes) or self._is_enough:
            return None
        return Proven(self._rate, self.best.cost, self._sizes.upper)

    @property
    def _is_enough(self) -> bool:
        return self._objective.is_met(self._rate)

    @property
    def _rate_to_beat(self) -> float:
        """The least throughput that would beat the incumbent's."""
        return math.inf if self._is_enough else more_than(self._rate)

    def offer(self, scored: Scored | None) -> bool:
        """Takes the design as the incumbent, if it is the best so far. It must keep to `allowed`."""
        if scored is None or scored.cost > self._max_cost or not self._objective.beats(scored, self.best):
            return False
        self.best = scored
        if exceeds(rate := min(scored.throughput, self._objective.enough), self._rate):
            self._rate, self._tied = rate, {scored.x}
            if self._sizes:
                self._sizes.drop_searches()
        return True

    def prepare(self) -> SizeBounds:
        """From here on there is a `bound`."""
        self._sizes = self._sizes or SizeBounds(self.solver, self._allowed, self._max_cost)
        return self._sizes

    def glance_above(self, throughput: float) -> None:
        """Looks with little effort for a design that makes more than this, and then for better ones. Proves nothing."""
        sizes, effort = self.prepare(), self._glance
        self._rate = throughput
        if self._reach(sizes, throughput, effort, _TRIES):
            self._raise_incumbent(sizes, effort, _VERY_NEAR)

    def run(self, warm: bool = False) -> None:
        """`warm`: the design that was offered is likely to be near the best, so there is no need to bisect."""
        sizes = self.prepare()
        warm = warm and self.best is not None
        if self._known:
            for x in list(sizes.upper):
                sizes.refute((x,), self._known.upper.get(x, self._known.throughput * (1 + TOLERANCE)))
            self._reach(sizes, as_much_as(self._known.throughput), self._first_turn, 1)
        self._try_narrow_designs()
        effort = self._glance
        while self.best is None and sizes.above(0.0):
            self._reach(sizes, 0.0, effort, math.inf)
            effort *= _GROWTH
        if not warm:
            self._raise_incumbent(sizes, self._glance, _NEAR)
        self._settle_throughput(sizes, self._first_turn)
        self._settle_cost(sizes)
        sizes.drop_searches()
        if self.best:
            verify_figures(self.solver, self.best)
        if self.best and self._is_enough:
            # Among the cheapest designs that make enough, the one that makes most.
            rest = Proof(self._evaluator, self._allowed, self.best.cost, solver=self.solver)
            rest.offer(self.best)
            rest.run(warm=True)
            self.offer(rest.best)
        self.finished = True

    def _try_narrow_designs(self) -> None:
        """Each further unit in parallel makes every query far slower, so good designs are first sought without."""
        effort = self._glance
        for widest in range(2, max(block.max_parallel for block in self._problem.blocks)):
            narrow = SizeBounds(self.solver, self._allowed, self._max_cost, widest)
            if self.best is None:
                self._reach(narrow, 0.0, effort, _TRIES)
            self._raise_incumbent(narrow, effort, _NEAR)

    def _settle_throughput(self, sizes: SizeBounds, effort: float) -> None:
        if effort >= _LONG_ROUND or self._negotiation:
            self._tighten_bound(sizes, 0)
            self._negotiate(sizes)
            self._raise_incumbent(sizes, effort // _GROWTH, _VERY_NEAR)
        target = as_much_as(self._rate)
        ranges = sizes.likeliest_first(sizes.open_ranges(target, sizes.above(self._rate_to_beat)), target)
        while ranges := [rest for size_range in ranges for rest in self._settle(sizes, size_range, effort)]:
            if effort >= 2 * _LONG_ROUND:
                self._negotiate(sizes)
                self._raise_incumbent(sizes, effort, _VERY_NEAR)
                self._tighten_bound(sizes, effort // _GROWTH)
            effort *= _GROWTH

    def _negotiate(self, sizes: SizeBounds) -> None:
        for design in self._negotiation.improvements(lambda: self.best, sizes) if self._negotiation else ():
            if not self.offer(design):
                return

    def _finds(
        self, sizes: SizeBounds, size_range: SizeRange, target: float, max_cost: int, effort: float
    ) -> bool:
        """Whether the solver finds such a design. If so, it is offered as the incumbent."""
        sizes.make_room()
        if (layout := sizes.search(size_range, target).find(max_cost, effort)) is None:
            return False
        query, scored = (
            Query(self._allowed, size_range[0], size_range[-1], target),
            self._evaluator.score_layout(layout),
        )
        verify_answer(self.solver, query, max_cost, layout, scored)
        must_beat = self.best and (target >= self._rate_to_beat or max_cost < self.best.cost)
        if not self.offer(scored) and must_beat and is_exact(self.solver, query):
            # To go on would take this "yes" for a "no".
            raise Mismatch(self.solver, layout, "the evaluator finds it no better than the best so far")
        return True

    def _raise_incumbent(self, sizes: SizeBounds, effort: float, near: float) -> None:
        """Bisects between the incumbent and the upper bound. A target that proves hard is taken as too high."""
        hope = max(sizes.upper.values(), default=0.0)
        if near < _NEAR:
            hope = min(hope, self._rate * _NEAR**2)  # A coarser bisection has already tried higher targets.
        while self.best and hope > self._rate_to_beat * near:
            target = min(math.sqrt(self._rate * hope), as_much_as(self._objective.enough))
            if not self._reach(sizes, target, effort, _TRIES) or not exceeds(
                self._objective.enough, more_than(target)
            ):
                hope = target
            sizes.drop_searches()

    def _tighten_bound(self, sizes: SizeBounds, effort: float) -> None:
        """Bisects for the lowest upper bound that this effort can prove, in case the time runs out."""
        unproven = self._rate
        while self.best and self.bound > max(unproven, self._rate_to_beat) * _VERY_NEAR:
            target = math.sqrt(max(unproven, self._rate) * self.bound)
            if effort:
                self._reach(sizes, target, effort, 1)
            else:
                next(sizes.open_ranges(target), None)
            unproven = target if sizes.above(target) else unproven
            sizes.drop_searches()

    def _reach(self, sizes: SizeBounds, target: float, effort: float, tries: float) -> bool:
        """Whether a design was found that makes about `target`, before `tries` ranges proved too hard."""
        near_target = max(target / _SHORTFALL, more_than(self._rate))
        for narrow in sizes.open_ranges(target):
            ranges = [narrow]
            while ranges:
                size_range = ranges.pop()
                try:
                    found = self._finds(sizes, size_range, target, self._max_cost, effort)
                except OutOfEffort:
                    if (tries := tries - 1) <= 0:
                        return False
                    continue
                if not found:
                    sizes.refute(size_range, target)
                elif self._rate > near_target or self._is_enough:
                    return True
                elif len(size_range) > 1:
                    ranges += halves(size_range)
        return False

    def _settle(self, sizes: SizeBounds, size_range: SizeRange, effort: float) -> list[SizeRange]:
        """Takes the best design from these sizes and refutes the rest. Returns the ranges that need more effort.

        Where no tie is known it asks for as much as the incumbent, and not more. A "no" then rules the sizes out
        for the later objectives too.
        """
        while size_range := sizes.above(self._rate_to_beat, size_range):
            rate = self._rate
            tied = any(at_most(size_range[0], x) and at_most(x, size_range[-1]) for x in self._tied)
            target = self._rate_to_beat if tied else as_much_as(rate)
            try:
                found = self._finds(sizes, size_range, target, self._max_cost, effort)
            except OutOfEffort:
                return [size_range]
            if self._rate > rate:
                continue
            if found and len(size_range) > 1:
                return [rest for half in halves(size_range) for rest in self._settle(sizes, half, effort)]
            if found and not tied:
                self._tied.add(size_range[0])
            else:
                sizes.refute(size_range, target)
        return []

    def _settle_cost(self, sizes: SizeBounds) -> None:
        """Among the designs that tie in throughput, the fewest units and then the fewest floors."""
        target = as_much_as(self._rate)
        ranges = sorted(sizes.open_ranges(target))
        if relaxes_ranges(self.solver):
            ranges = [(x,) for size_range in ranges for x in size_range]
        if self._is_enough:
            # Many sizes make enough. Floors are only worth settling once the units are as few as can be.
            for size_range in reversed(ranges):
                while self.best and self._finds(
                    sizes, size_range, target, cost_limit(self.best.flowsheet.units - 1), math.inf
                ):
                    pass
                sizes.drop_searches()
        for size_range in reversed(ranges):
            while (
                self.best
                and not self._matches_known()
                and self._finds(sizes, size_range, target, self.best.cost - 1, math.inf)
            ):
                pass
            sizes.drop_searches()

    def _matches_known(self) -> bool:
        known = self._known
        return bool(
            known and self.best and self.best.cost == known.cost and self._rate_to_beat >= known.throughput
        )
