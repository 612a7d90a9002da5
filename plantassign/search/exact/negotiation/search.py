"""Aims a little above the best design at one batch size, and negotiates until no unit is used twice."""

from collections import Counter
from collections.abc import Callable, Iterator
from random import Random

from plantassign.analysis.masks import members
from plantassign.rules.objective import exceeds
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.negotiation.draft import DesignDraft, families
from plantassign.search.exact.query import Query, Solver
from plantassign.search.exact.sizes import SizeBounds
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.search.obstacles import obstacles

# On a shorter main line, the branch and bound finds good designs by itself.
_LONG = 40

# A unit's price starts at the least, plus the most in proportion to its scarcity.
_LEAST_PRICE, _MOST_PRICE = 10, 1000
# It rises each time that the unit is found contested, and falls now and then while the unit is idle.
_RISE, _FALL, _FALL_EVERY = 20, 2, 10
_CEILING = 20_000  # The kernel adds prices in 32 bits.
# The surcharge for each other user of a unit. It starts low, so that parts pass units on and do not take further ones.
_FIRST_SURCHARGE, _LAST_SURCHARGE = 200, 3000

_FREE_POSITIONS = 2, 5
_EFFORT, _GAP_EFFORT = 80, 800  # nodes for each free position
_AT_RANDOM = 0.2  # the share of repairs that go to any part, which may then give up a scarce unit
_REPAIRS = 8  # in one try, for each position. A try that comes close gets as many again.
_CLOSE = 7  # contested units
# How far above the best design a try aims. It grows with each success, and shrinks with each failure.
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.1, 0.005
_PATIENCE = 3
# A failure at one size counts against all within this ratio.
_NEAR = 1.012


def negotiation_for(evaluator: Evaluator, solver: Solver, rng: Random) -> "Negotiation | None":
    if isinstance(solver, TreeSolver) and len(families(solver.problem)) > _LONG:
        return Negotiation(evaluator, solver, rng)
    return None


class Negotiation:
    def __init__(self, evaluator: Evaluator, solver: TreeSolver, rng: Random) -> None:
        self._evaluator, self._solver, self._rng = evaluator, solver, rng
        self._prices: list[int] = []
        self._stride, self._patience = _LONGEST_STRIDE, _PATIENCE
        self._failures: Counter[float] = Counter()
        self._ranked: list[float] = []
        self._ranked_for = 0.0

    def improvements(self, incumbent: Callable[[], Scored | None], sizes: SizeBounds) -> Iterator[Scored]:
        """Designs that each make more than the incumbent, until several tries in a row have failed.

        The next call has more patience.
        """
        failures, self._patience = 0, 2 * self._patience
        while failures < self._patience and (best := incumbent()):
            if found := self._improve(best, sizes):
                failures, self._stride = 0, min(_LONGEST_STRIDE, self._stride * 1.2)
                yield found
            else:
                failures, self._stride = failures + 1, max(_SHORTEST_STRIDE, self._stride * 0.55)

    def _improve(self, best: Scored, sizes: SizeBounds) -> Scored | None:
        target = min(best.throughput * (1 + self._stride), self._evaluator.objective.enough)
        if not exceeds(target, best.throughput) or (x := self._choose_size(sizes, target)) is None:
            return None
        if (found := self._try(best, Query(sizes.allowed, x, x, target))) is None:
            self._failures.update(size for size in self._ranked if 1 / _NEAR < size / x < _NEAR)
        return found

    def _choose_size(self, sizes: SizeBounds, target: float) -> float | None:
        """The likeliest of those that have failed least."""
        if not 1 / 1.05 < self._ranked_for / target < 1.05 or not sizes.above(target, self._ranked):
            self._ranked_for = target
            difficulty = {
                x: self._solver.open(Query(sizes.allowed, x, x, target)).difficulty
                for x in sizes.above(target)
            }
            self._ranked = sorted(difficulty, key=difficulty.__getitem__)
        for x in sorted(sizes.above(target, self._ranked), key=self._failures.__getitem__):
            if next(sizes.open_ranges(target, (x,)), None):
                sizes.drop_searches()
                return x
        return None

    def _try(self, best: Scored, query: Query) -> Scored | None:
        self._prices = self._prices or self._first_prices(query)
        draft = DesignDraft(
            self._solver.problem,
            best.flowsheet.layout,
            obstacles(best.flowsheet, query.low, query.throughput),
        )
        if not (self._fill_gaps(draft, query) and self._settle(draft, query)):
            return None
        scored = self._evaluator.score_layout(draft.layout)
        return scored if scored and scored.throughput > best.throughput else None

    def _first_prices(self, query: Query) -> list[int]:
        prices = [_LEAST_PRICE] * len(self._solver.problem.units)
        needs = self._solver.engine.relax(query, True, self._solver.poll).needs
        for mask, needed in zip(*needs, strict=True) if needs else ():
            price = _LEAST_PRICE + int(_MOST_PRICE * (needed / mask.bit_count()) ** 4)
            for unit in members(mask):
                prices[unit] = max(prices[unit], price)
        return prices

    def _fill_gaps(self, draft: DesignDraft, query: Query) -> bool:
        """From the first to the last. Where a gap cannot be filled, more of its neighbours are freed."""
        return all(
            any(
                self._repair(draft, query, gap - reach, gap + 2 + reach, _FIRST_SURCHARGE, _GAP_EFFORT)
                for reach in (1, 2, 4, 8)
            )
            for gap in range(len(draft.families))
            if draft.has_gap_at(gap)
        )

    def _settle(self, draft: DesignDraft, query: Query) -> bool:
        rng, prices, repairs = self._rng, self._prices, _REPAIRS * len(draft.families)
        for number in range(2 * repairs):
            if not draft.contested or (number >= repairs and len(draft.contested) > _CLOSE):
                break
            unit = rng.choice(sorted(draft.contested))
            prices[unit] = min(_CEILING, prices[unit] + _RISE)
            if number % _FALL_EVERY == 0:
                for idle in (idle for idle, stays in enumerate(draft.stays) if not stays):
                    prices[idle] = max(_LEAST_PRICE, prices[idle] - _FALL)
            at = (
                rng.randrange(len(draft.families))
                if rng.random() < _AT_RANDOM
                else rng.choice(draft.stays[unit])
            )
            width = rng.randint(*_FREE_POSITIONS)
            first = at - rng.randrange(width)
            surcharge = _FIRST_SURCHARGE * (_LAST_SURCHARGE / _FIRST_SURCHARGE) ** min(1, number / repairs)
            self._repair(draft, query, first, first + width, int(surcharge), _EFFORT)
        return not draft.contested

    def _repair(
        self, draft: DesignDraft, query: Query, first: int, end: int, surcharge: int, effort: int
    ) -> bool:
        """Solves these positions again, at the least price."""
        self._solver.poll()
        free = range(max(0, first), min(end, len(draft.families)))
        positions, part = draft.part(free)
        prices = [
            price + surcharge * len(stays) for price, stays in zip(self._prices, draft.stays, strict=True)
        ]
        for unit, _ in draft.units_at(free):
            prices[unit] -= surcharge
        steps = self._solver.engine.cheapest(
            query, self._rng.random() < 0.5, part, prices, effort * len(free) + 2 * len(part)
        )
        if steps:
            draft.replace(positions, steps)
        return bool(steps)
