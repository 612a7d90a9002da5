"""The large move of the Tabu Search: re-solving a window of blocks while the others keep their units.

Where reactors are scarce, a better design needs many blocks to change at once, and no chain of single valid
moves leads there. The exact method's search finds such changes, here with limited effort.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from random import Random
from typing import Literal

from plantassign.analysis.fit import at_most, window
from plantassign.analysis.masks import union
from plantassign.analysis.problem import TOLERANCE
from plantassign.search.exact.ledger import Ledger, Span
from plantassign.search.exact.paths import NO_BUDGET, OutOfEffort
from plantassign.search.exact.probe import Prober
from plantassign.search.exact.proof import cost_of
from plantassign.search.exact.question import Question
from plantassign.search.judge import Judge, Scored
from plantassign.simulation.shortcut import ShortcutSimulator, held_hours

_FIRST_WINDOW = 8
_WIDENING = 4
_FIRST_EFFORT = 500
# On a long recipe only the likeliest sizes are looked at: about this many blocks' worth.
_SURVEYED_BLOCKS = 800
# How often a try stays at the best design's own batch size, and how often it aims at units and floors.
_STAY = 0.2
_THRIFT = 0.1


@dataclass
class _Reach:
    """The blocks and visits that the next try gets. A refusal widens it, and a time-out deepens it."""

    blocks: int = _FIRST_WINDOW
    effort: int = _FIRST_EFFORT
    spent: float = 0.0


class Windows:
    def __init__(self, judge: Judge, rng: Random) -> None:
        self._judge, self._rng, self._problem = judge, rng, judge.problem
        self._everywhere = judge.problem.superstructure.units
        self._prober = Prober(judge.problem, judge.poll)
        self._ledger = Ledger(self._prober, self._everywhere, NO_BUDGET)
        self._shortcut = ShortcutSimulator()
        self._faster: dict[float, _Reach] = defaultdict(_Reach)
        self._cheaper: dict[float, _Reach] = defaultdict(_Reach)
        self._strain: dict[float, float] = {}
        self._rate = self._surveyed = 0.0
        self._stride = 0.2  # how far above the best to aim
        self._tied: set[float] = set()  # sizes known to make the best throughput
        self._lean: set[float] = set()  # sizes known not to make it more cheaply

    def improve(self, best: Scored) -> bool:
        """One try at a better design. False once there is nothing left to try."""
        x = best.performance.batch_size_kg / self._problem.recipe.batch_size
        here = min(self._ledger.ceilings, key=lambda size: abs(size - x))
        if best.throughput > self._rate * (1 + TOLERANCE):
            self._rate, self._tied, self._lean = best.throughput, {here}, set()
            self._ledger.forget()
            self._survey()
        faster = self._ledger.above(self._rate * (1 + 2 * TOLERANCE))
        cheaper = [x for x in self._ledger.above(self._rate / (1 + TOLERANCE)) if x not in self._lean]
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
            target = self._rate / (1 + TOLERANCE)
            self._strain.clear()
            spans = max(2, _SURVEYED_BLOCKS // len(self._problem.blocks))
            for span in islice(self._ledger.narrow(target), spans):
                self._strain.update(dict.fromkeys(span, self._ledger.question(span, target).strain))
            self._ledger.forget()

    def _choose(self, sizes: Span) -> float:
        """Frequency memory: the size that has had the least effort for its promise."""
        return min(
            [x for x in sizes if x in self._strain] or sizes,
            key=lambda x: (
                math.log2(self._faster[x].spent + 300) + self._strain.get(x, 0) + self._rng.random()
            ),
        )

    def _try_faster(self, best: Scored, x: float) -> None:
        target = self._rate * (1 + self._stride)
        if not self._stride or self._ledger.ceilings[x] <= target:
            target = self._rate * (1 + 2 * TOLERANCE) if x in self._tied else self._rate / (1 + TOLERANCE)
        outcome = self._resolve(best, x, target, NO_BUDGET, self._faster[x])
        if outcome == "impossible":
            self._ledger.close((x,), target)
        elif outcome == "found":
            self._tied.add(x)
        if outcome == "found" and target > self._rate:
            self._stride = max(self._stride * 1.5, 0.005)
        else:
            self._stride = self._stride * 0.75 if self._stride > 0.003 else 0.0

    def _try_cheaper(self, best: Scored, x: float) -> None:
        if (
            self._resolve(best, x, self._rate / (1 + TOLERANCE), cost_of(best) - 1, self._cheaper[x])
            == "impossible"
        ):
            self._lean.add(x)

    def _resolve(
        self, best: Scored, x: float, target: float, budget: int, reach: _Reach
    ) -> Literal["found", "impossible", "open"]:
        free = self._window(best, x, target, reach.blocks)
        whole = len(free) == len(self._problem.blocks)
        self._ledger.make_room()
        before = self._prober.visits
        try:
            question = self._ledger.question((x,), target) if whole else self._question(best, free, x, target)
            layout = question.find(budget, reach.effort + 10 * len(free) + 2 * len(self._problem.blocks))
        except OutOfEffort:
            reach.effort *= 2
            return "open"
        finally:
            reach.spent += self._prober.visits - before + 100
        if layout is None:
            reach.blocks = len(free) * _WIDENING
            return "impossible" if whole else "open"
        self._judge.score_layout(layout)
        reach.blocks = max(_FIRST_WINDOW, len(free) if whole else len(free) // 2)
        return "found"

    def _question(self, best: Scored, free: set[int], x: float, target: float) -> Question:
        own = [union(choice) for choice in best.flowsheet.layout]
        kept = union(own) & ~union(own[block] for block in free)
        allowed = [
            self._everywhere[block] & ~kept if block in free else units for block, units in enumerate(own)
        ]
        return Question(self._prober, allowed, x, x, target)

    def _window(self, best: Scored, x: float, target: float, size: int) -> set[int]:
        """The blocks that stand in the way at this size, then runs of blocks near them and at random."""
        problem, flowsheet = self._problem, best.flowsheet
        count = len(problem.blocks)
        if size >= count:
            return set(range(count))
        cycle = x * problem.recipe.batch_size / target
        held = held_hours(flowsheet, self._shortcut.holds(flowsheet), x)
        slow = union(1 << unit for unit, hours in held.items() if hours > cycle)
        free: set[int] = set()
        for block, choice in zip(problem.blocks, flowsheet.layout, strict=True):
            least, most = window(problem, block, choice)
            if union(choice) & slow or not (block.loads or (at_most(least, x) and at_most(x, most))):
                free.update(range(max(0, block.index - 1), min(count, block.index + 2)))
        while len(free) < size:
            start = self._rng.randrange(-2, count)
            free.update(range(max(0, start), min(count, start + 4)))
        return free
