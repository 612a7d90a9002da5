"""The `ga` method."""

import sys

import numpy as np

from plantassign.sizing.genetic.evaluator import BudgetedEvaluator, BudgetSpent
from plantassign.sizing.genetic.published import PAPERS, run_published
from plantassign.sizing.genetic.tuned import BUDGET, run_tuned
from plantassign.sizing.line import Data
from plantassign.sizing.outcome import MethodOutcome, SizingProgress

PRESETS = ("tuned", "wang", "ponsich")
HANDLINGS = ("elimination", "penalty", "relaxation", "tournament", "two-objectives")


def solve_ga(
    data: Data,
    seed: int,
    seconds: float,
    preset: str = "tuned",
    horizon_handling: str | None = None,
    max_evaluations: int | None = None,
    progress: SizingProgress | None = None,
) -> MethodOutcome:
    """The best feasible design found, also when time runs out or on Ctrl-C.

    `tuned` uses all of `max_evaluations`. A published preset ends after its generations, if that is sooner.
    """
    paper, rng = PAPERS.get(preset), np.random.default_rng(seed % 2**64)
    evaluator = BudgetedEvaluator(
        data, max_evaluations or (sys.maxsize if paper else BUDGET), seconds, progress
    )
    try:
        if paper:
            run_published(evaluator, paper, horizon_handling or paper.way, rng)
        else:
            run_tuned(evaluator, horizon_handling, rng)
    except BudgetSpent:
        pass
    except KeyboardInterrupt:
        return MethodOutcome(evaluator.best, evaluations=evaluator.evaluations, interrupted=True)
    return MethodOutcome(evaluator.best, evaluations=evaluator.evaluations)
