"""Proves the best design: first the throughput, batch size by batch size, then the units and floors.

Effort is counted in visits and never in seconds, so a proof that ends gives the same design on any machine.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from plantassign.analysis.problem import TOLERANCE
from plantassign.search.exact.ledger import NARROW, Ledger, Span, halves
from plantassign.search.exact.paths import NO_BUDGET, UNIT_COST, OutOfEffort
from plantassign.search.exact.probe import Prober
from plantassign.search.judge import Judge, Scored

# Visits for each block: for a quick look, and for a span's first real turn. Each later round has more.
_GLANCE = 25
_FIRST_TURN = 150
_GROWTH = 4
# Aiming above the best design stops this close to it, and gives up on a target after so many open spans.
_NEAR = 1.06
_VERY_NEAR = 1.01
_AIM_TRIES = 4
# A round with this much effort for each span is long enough for a user to want a good bound first.
_LONG_ROUND = 10_000


def cost_of(scored: Scored) -> int:
    return scored.flowsheet.units * UNIT_COST + scored.flowsheet.floors


class Known(NamedTuple):
    """What a finished proof showed. It holds too for the same problem with fewer units, pipes or choices."""

    rate: float
    cost: int
    ceilings: dict[float, float]


class Proof:
    """`allowed` narrows the units of each block. `known` is from a problem that allows all that this one does."""

    def __init__(
        self,
        judge: Judge,
        allowed: Sequence[int] | None = None,
        max_units: int | None = None,
        known: Known | None = None,
        widest: int | None = None,
    ) -> None:
        self._judge = judge
        self._allowed = judge.problem.superstructure.units if allowed is None else allowed
        self._budget = NO_BUDGET if max_units is None else (max_units + 1) * UNIT_COST - 1
        self._known, self._max_units = known, max_units
        self.prober = Prober(judge.problem, judge.poll, widest)
        self.ledger: Ledger | None = None
        self.best: Scored | None = None
        self.finished = False
        self._rate = 0.0  # the best throughput, unmoved by ties that differ in their last digits
        self._tied: set[float] = set()  # the sizes at which a design is known to make it

    @property
    def bound(self) -> float:
        """No design makes more than this."""
        if self.ledger is None:
            return self._known.rate if self._known else math.inf
        return max([self._rate, *(self.ledger.ceilings[x] for x in self.ledger.above(self._more))])

    @property
    def known(self) -> Known | None:
        if not (self.finished and self.best and self.ledger):
            return None
        return Known(self._rate, cost_of(self.best), self.ledger.ceilings)

    @property
    def _more(self) -> float:
        return self._rate * (1 + 2 * TOLERANCE)

    @property
    def _as_much(self) -> float:
        return self._rate / (1 + TOLERANCE)

    def offer(self, scored: Scored | None) -> bool:
        """Takes the design as the best so far, if it is. It must keep to `allowed`."""
        if scored is None or cost_of(scored) > self._budget or not scored.beats(self.best):
            return False
        self.best = scored
        if scored.throughput > self._rate * (1 + TOLERANCE):
            self._rate = scored.throughput
            self._tied = {scored.performance.batch_size_kg / self._judge.problem.recipe.batch_size}
            if self.ledger:
                self.ledger.forget()
        return True

    def run(self, warm: bool = False) -> None:
        """`warm`: the design that was offered is likely to be near the best, so there is no need to aim high."""
        ledger = self.ledger = self.ledger or Ledger(self.prober, self._allowed, self._budget)
        blocks = len(self._judge.problem.blocks)
        effort = _GLANCE * blocks
        if self._known:
            for x in list(ledger.ceilings):
                ledger.close((x,), self._known.ceilings.get(x, self._known.rate * (1 + TOLERANCE)))
            self._reach(ledger, self._known.rate / (1 + TOLERANCE), _FIRST_TURN * blocks, 1)
        warm = warm and self.best is not None
        self._start_narrow()
        while self.best is None and ledger.above(0.0):
            self._reach(ledger, 0.0, effort, math.inf)
            effort *= _GROWTH
        if not warm:
            self._aim(ledger, _GLANCE * blocks, _NEAR)
        effort = _FIRST_TURN * blocks
        if effort >= _LONG_ROUND:
            self._tighten(ledger, 0)
            self._aim(ledger, effort // _GROWTH, _VERY_NEAR)
        spans = ledger.likeliest_first(ledger.narrow(self._as_much, ledger.above(self._more)), self._as_much)
        while spans := [rest for span in spans for rest in self._settle(ledger, span, effort)]:
            if effort >= 3 * _LONG_ROUND:
                self._aim(ledger, effort, _VERY_NEAR)
                self._tighten(ledger, effort // _GROWTH)
            effort *= _GROWTH
        self._economise(ledger)
        ledger.forget()
        self.finished = True

    def _start_narrow(self) -> None:
        """Each further unit in parallel makes every question far slower, so good designs are first sought without."""
        widest = max(block.max_parallel for block in self._judge.problem.blocks)
        for width in range(2, widest):
            narrow = Proof(self._judge, self._allowed, self._max_units, widest=width)
            narrow.offer(self.best)
            narrow._glance()
            self.offer(narrow.best)

    def _glance(self) -> None:
        """Looks for a good design with little effort, and proves nothing."""
        ledger = Ledger(self.prober, self._allowed, self._budget)
        self.ledger, effort = ledger, _GLANCE * len(self._judge.problem.blocks)
        if self.best is None:
            self._reach(ledger, 0.0, effort, _AIM_TRIES)
        self._aim(ledger, effort, _NEAR)

    def _ask(self, ledger: Ledger, span: Span, throughput: float, budget: int, effort: float) -> bool | None:
        """None if there is no such design. Otherwise whether the one found is the best so far."""
        ledger.make_room()
        layout = ledger.question(span, throughput).find(budget, effort)
        return None if layout is None else self.offer(self._judge.score_layout(layout))

    def _aim(self, ledger: Ledger, effort: float, near: float) -> None:
        """Bisects for a good design with little effort: proofs against a poor one would be wasted."""
        hope = self.bound if near == _NEAR else min(self.bound, self._rate * _NEAR**2)
        while self.best and hope > self._rate * near:
            target = math.sqrt(self._rate * hope)
            if not self._reach(ledger, target, effort, _AIM_TRIES):
                hope = target
            ledger.forget()

    def _tighten(self, ledger: Ledger, effort: float) -> None:
        """Bisects for the lowest bound that this effort can prove, in case the time runs out."""
        doubt = self._rate
        while self.best and self.bound > max(doubt, self._rate) * _VERY_NEAR:
            target = math.sqrt(max(doubt, self._rate) * self.bound)
            if effort:
                self._reach(ledger, target, effort, 1)
            else:
                next(ledger.narrow(target), None)
            doubt = target if ledger.above(target) else doubt
            ledger.forget()

    def _reach(self, ledger: Ledger, target: float, effort: float, tries: float) -> bool:
        """Whether a design was found that makes about `target`, before `tries` spans proved too hard."""
        enough = max(target / NARROW, self._more)
        for narrow in ledger.narrow(target):
            spans = [narrow]
            while spans:
                span = spans.pop()
                try:
                    better = self._ask(ledger, span, target, self._budget, effort)
                except OutOfEffort:
                    if (tries := tries - 1) <= 0:
                        return False
                    continue
                if better is None:
                    ledger.close(span, target)
                elif self.best and self._rate > enough:
                    return True
                elif len(span) > 1:
                    spans += halves(span)
        return False

    def _settle(self, ledger: Ledger, span: Span, effort: float) -> list[Span]:
        """Takes the best from these sizes and closes them. Returns what needs more effort.

        Asking for as much as the best, not more, also rules the sizes out for the later objectives.
        """
        while span := ledger.above(self._more, span):
            rate = self._rate
            tied = any(span[0] / (1 + TOLERANCE) <= x <= span[-1] * (1 + TOLERANCE) for x in self._tied)
            target = self._more if tied else self._as_much
            try:
                found = self._ask(ledger, span, target, self._budget, effort) is not None
            except OutOfEffort:
                return [span]
            if self._rate > rate:
                continue
            if found and len(span) > 1:
                return [rest for half in halves(span) for rest in self._settle(ledger, half, effort)]
            if found and not tied:
                self._tied.add(span[0])
            else:
                ledger.close(span, target)
        return []

    def _matches_known(self) -> bool:
        known = self._known
        return bool(known and self.best and cost_of(self.best) == known.cost and self._more >= known.rate)

    def _economise(self, ledger: Ledger) -> None:
        """Among the designs that tie in throughput, the fewest units and then the fewest floors."""
        for x in reversed([x for span in ledger.narrow(self._as_much) for x in span]):
            while (
                self.best
                and not self._matches_known()
                and self._ask(ledger, (x,), self._as_much, cost_of(self.best) - 1, math.inf)
            ):
                pass
            ledger.forget()
