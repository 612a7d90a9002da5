"""One question to the exact method, searched from both ends of the recipe in turn.

The same question can take twenty times longer from one end than from the other, and nothing cheap tells
which. So both get a share of the effort, and the end that settled the last hard question gets more.
"""

import math
from collections.abc import Sequence

from plantassign.rules.flowsheet import Layout
from plantassign.search.exact.paths import NO_BUDGET, UNIT_COST, OutOfEffort, Paths
from plantassign.search.exact.probe import Prober

_FIRST_TURN = 30  # visits for each block
_FAVOUR = 4


class Question:
    """Is there a design that makes `throughput` at some x from `low` to `high`? A throughput of 0 means any.

    "No" is final. With `low` < `high`, a design that is found may fall short, or not fit at any one size.
    """

    def __init__(
        self, prober: Prober, allowed: Sequence[int], low: float, high: float, throughput: float
    ) -> None:
        self._prober = prober
        self._terms = allowed, low, high, throughput
        self._first = prober.backward
        self._relaxation = prober.relax(*self._terms, self._first)
        self._paths: dict[bool, Paths | None] = {}

    @property
    def strain(self) -> float:
        return self._relaxation.strain if self._relaxation else math.inf

    @property
    def stored(self) -> int:
        return sum(paths.stored for paths in self._paths.values() if paths)

    def may_hold(self, budget: int = NO_BUDGET) -> bool:
        """False if counting alone rules it out."""
        return self._relaxation is not None and self._relaxation.fewest_units * UNIT_COST <= budget

    def find(self, budget: int = NO_BUDGET, effort: float = math.inf) -> Layout | None:
        """A design that costs at most `budget`, or None if there is none. Raises `OutOfEffort`."""
        if not self.may_hold(budget):
            return None
        turn = float(_FIRST_TURN * len(self._prober.problem.blocks))
        favourite = self._prober.backward
        while True:
            for backward, share in (favourite, turn), (not favourite, turn / _FAVOUR):
                try:
                    layout = self._find(backward, budget, min(share, effort))
                except OutOfEffort:
                    if (effort := effort - share) <= 0:
                        raise
                else:
                    self._prober.backward = backward
                    return layout
            turn *= 1.5

    def _find(self, backward: bool, budget: int, effort: float) -> Layout | None:
        if backward not in self._paths:
            relaxation = (
                self._relaxation if backward == self._first else self._prober.relax(*self._terms, backward)
            )
            self._paths[backward] = relaxation.paths() if relaxation else None
        paths = self._paths[backward]
        if paths is None:
            return None
        before = paths.visits
        try:
            return paths.find(budget, effort)
        finally:
            self._prober.visits += paths.visits - before
