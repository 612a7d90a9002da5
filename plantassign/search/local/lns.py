"""Large-neighbourhood search: some blocks are freed and solved again, while the others keep their units.

Where reactors are scarce, a better design needs many blocks to change at once, and no chain of single valid
moves leads there. The exact method's solver finds such changes, here with limited effort.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from random import Random
from typing import Literal

from plantassign.analysis.masks import union
from plantassign.analysis.problem import Problem
from plantassign.rules.objective import ANY_COST, as_much_as, exceeds, more_than
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.negotiation.search import negotiation_for
from plantassign.search.exact.query import OutOfEffort, Query, Search
from plantassign.search.exact.sizes import SizeBounds, SizeRange
from plantassign.search.exact.solvers import solver_for
from plantassign.search.obstacles import obstacles

_FIRST_BLOCKS = 8
_WIDENING = 4
_FIRST_EFFORT = 500
# On a long recipe only the likeliest sizes are looked at: about this many blocks' worth.
_SURVEYED_BLOCKS = 800
# How often a try stays at the best design's own batch size, and how often it aims at units and floors.
_STAY = 0.2
_THRIFT = 0.1


@dataclass
class _Allowance:
    """The blocks and the effort that the next try gets. A refutation widens it, and a time-out deepens it."""

    blocks: int = _FIRST_BLOCKS
    effort: int = _FIRST_EFFORT
    spent: float = 0.0


class LargeNeighbourhoodSearch:
    """`problem` is the evaluator's, or a restriction of it."""

    def __init__(self, evaluator: Evaluator, problem: Problem, rng: Random) -> None:
        self._evaluator, self._rng, self._problem = evaluator, rng, problem
        self._everywhere = problem.superstructure.units
        self._solver = solver_for(problem, evaluator.poll)
        self._negotiation = negotiation_for(evaluator, self._solver, rng)
        self._faster: dict[float, _Allowance] = defaultdict(_Allowance)
        self._cheaper: dict[float, _Allowance] = defaultdict(_Allowance)
        self._difficulty: dict[float, float] = {}
        self._rate = self._surveyed = 0.0
        self._stride = 0.2  # how far above the best to aim
        self._tied: set[float] = set()  # sizes known to make the best throughput
        self._lean: set[float] = set()  # sizes known not to make it more cheaply

    @cached_property
    def _sizes(self) -> SizeBounds:
        return SizeBounds(self._solver, self._everywhere, ANY_COST)

    def negotiate(self) -> None:
        """On a long recipe, that gains far more than freeing blocks does. The evaluator keeps what is found."""
        if self._negotiation:
            for _ in self._negotiation.improvements(lambda: self._evaluator.best, self._sizes):
                pass

    def improve(self, best: Scored) -> bool:
        """One try at a better design. False once there is nothing left to try."""
        objective = self._evaluator.objective
        here = min(self._sizes.upper, key=lambda size: abs(size - best.x), default=best.x)
        if exceeds(rate := min(best.throughput, objective.enough), self._rate):
            self._rate, self._tied, self._lean = rate, {here}, set()
            self._sizes.drop_searches()
            self._survey()
        faster = () if objective.is_met(rate) else self._sizes.above(more_than(self._rate))
        cheaper = [x for x in self._sizes.above(as_much_as(self._rate)) if x not in self._lean]
        if faster and not (here in cheaper and self._rng.random() < _THRIFT):
            self._try_faster(
                best, here if here in faster and self._rng.random() < _STAY else self._choose(faster)
            )
        elif cheaper:
            self._try_cheaper(best, here if here in cheaper else self._rng.choice(cheaper))
        return bool(faster or cheaper)

    def _survey(self) -> None:
        """After a large gain, sees which sizes are still worth trying."""
        if self._rate > self._surveyed * 1.05:
            self._surveyed = self._rate
            target = as_much_as(self._rate)
            self._difficulty.clear()
            count = max(2, _SURVEYED_BLOCKS // len(self._problem.blocks))
            for sizes in islice(self._sizes.open_ranges(target), count):
                self._difficulty.update(dict.fromkeys(sizes, self._sizes.search(sizes, target).difficulty))
            self._sizes.drop_searches()

    def _choose(self, sizes: SizeRange) -> float:
        """Frequency memory: the size that has had the least effort for its promise."""
        return min(
            [x for x in sizes if x in self._difficulty] or sizes,
            key=lambda x: (
                math.log2(self._faster[x].spent + 300) + self._difficulty.get(x, 0) + self._rng.random()
            ),
        )

    def _try_faster(self, best: Scored, x: float) -> None:
        target = self._rate * (1 + self._stride)
        if not self._stride or self._sizes.upper[x] <= target:
            target = more_than(self._rate) if x in self._tied else as_much_as(self._rate)
        outcome = self._resolve(best, x, target, ANY_COST, self._faster[x])
        if outcome == "impossible":
            self._sizes.refute((x,), target)
        elif outcome == "found":
            self._tied.add(x)
        if outcome == "found" and target > self._rate:
            self._stride = max(self._stride * 1.5, 0.005)
        else:
            self._stride = self._stride * 0.75 if self._stride > 0.003 else 0.0

    def _try_cheaper(self, best: Scored, x: float) -> None:
        if self._resolve(best, x, as_much_as(self._rate), best.cost - 1, self._cheaper[x]) == "impossible":
            self._lean.add(x)

    def _resolve(
        self, best: Scored, x: float, target: float, max_cost: int, allowance: _Allowance
    ) -> Literal["found", "impossible", "open"]:
        free = self._free_blocks(best, x, target, allowance.blocks)
        whole = len(free) == len(self._problem.blocks)
        self._sizes.make_room()
        before = self._solver.effort_spent
        try:
            search = (
                self._sizes.search((x,), target) if whole else self._partial_search(best, free, x, target)
            )
            layout = search.find(max_cost, allowance.effort + 10 * len(free) + 2 * len(self._problem.blocks))
        except OutOfEffort:
            allowance.effort *= 2
            return "open"
        finally:
            allowance.spent += self._solver.effort_spent - before + 100
        if layout is None:
            allowance.blocks = len(free) * _WIDENING
            return "impossible" if whole else "open"
        self._evaluator.score_layout(layout)
        allowance.blocks = max(_FIRST_BLOCKS, len(free) if whole else len(free) // 2)
        return "found"

    def _partial_search(self, best: Scored, free: set[int], x: float, target: float) -> Search:
        own = [choice.mask for choice in best.flowsheet.layout]
        kept = 0 if self._problem.recipe.reuse else union(own) & ~union(own[block] for block in free)
        allowed = (
            self._everywhere[block] & ~kept if block in free else units for block, units in enumerate(own)
        )
        return self._solver.open(Query(tuple(allowed), x, x, target))

    def _free_blocks(self, best: Scored, x: float, target: float, size: int) -> set[int]:
        """The blocks that stand in the way at this size, then runs of blocks near them and at random."""
        count = len(self._problem.blocks)
        if size >= count:
            return set(range(count))
        free: set[int] = set()
        for block in obstacles(best.flowsheet, x, target):
            free.update(range(max(0, block - 1), min(count, block + 2)))
        while len(free) < size:
            start = self._rng.randrange(-2, count)
            free.update(range(max(0, start), min(count, start + 4)))
        return free
