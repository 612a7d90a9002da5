"""The one place where a run scores designs, so that it counts them all and never loses the best."""

import math
import time

import numpy as np

from plantassign.sizing.evaluate import Designs, Scores, evaluate
from plantassign.sizing.line import Data, Floats
from plantassign.sizing.outcome import SizingProgress


class BudgetSpent(Exception):
    """The run has used its evaluations or its time."""


class BudgetedEvaluator:
    """`best` is the cheapest design so far that is feasible and within the case's own limits on counts."""

    def __init__(
        self, data: Data, budget: int, seconds: float, progress: SizingProgress | None = None
    ) -> None:
        self.data, self.budget, self.evaluations = data, budget, 0
        self.best: Designs | None = None
        self.investment = math.inf
        self._deadline, self._progress = time.monotonic() + seconds, progress

    @property
    def left(self) -> int:
        return self.budget - self.evaluations

    def score(self, designs: Designs) -> tuple[Floats, Floats]:
        """The investments and the violations."""
        scores = self.evaluate(designs)
        return scores.investment, scores.violation(self.data.case.horizon)

    def evaluate(self, designs: Designs) -> Scores:
        """The first call is served however late it comes."""
        if self.left <= 0 or (self.evaluations and time.monotonic() >= self._deadline):
            raise BudgetSpent
        if len(designs.size) > self.left:
            self.score(designs.take(slice(self.left)))
            raise BudgetSpent
        scores = evaluate(self.data, designs)
        self.evaluations += len(designs.size)
        cost, violation = scores.investment, scores.violation(self.data.case.horizon)
        self._keep_best(designs, np.where(violation == 0, cost, np.inf))
        if self._progress:
            self._progress(None if self.best is None else self.investment, None)
        return scores

    def _keep_best(self, designs: Designs, cost: Floats) -> None:
        over = (designs.out_of_phase > self.data.most_units[0]) | (designs.in_phase > self.data.most_units[1])
        cost = np.where(over.any(axis=1), np.inf, cost)
        row = int(cost.argmin())
        if cost[row] <= self.investment and np.isfinite(cost[row]):  # the later of two equals
            self.best, self.investment = designs.take(slice(row, row + 1)), float(cost[row])
