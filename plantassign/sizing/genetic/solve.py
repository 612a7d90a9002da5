"""The `ga` method."""

import sys

import numpy as np

from plantassign.sizing.genetic.judge import Judge, Progress, Spent
from plantassign.sizing.genetic.published import PAPERS, run_published
from plantassign.sizing.genetic.tuned import BUDGET, run_tuned
from plantassign.sizing.line import Data
from plantassign.sizing.outcome import Outcome

PRESETS = ("tuned", "wang", "ponsich")
HANDLINGS = ("elimination", "penalty", "relaxation", "tournament", "two-objectives")


def solve_ga(
    data: Data,
    seed: int,
    seconds: float,
    preset: str = "tuned",
    horizon_handling: str | None = None,
    max_evaluations: int | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """The best feasible design found, also when time runs out or on Ctrl-C.

    `tuned` uses all of `max_evaluations`. A published preset ends after its generations, if that is sooner.
    """
    _check(preset, horizon_handling, max_evaluations)
    paper, rng = PAPERS.get(preset), np.random.default_rng(seed % 2**64)
    judge = Judge(data, max_evaluations or (sys.maxsize if paper else BUDGET), seconds, progress)
    try:
        if paper:
            run_published(judge, paper, horizon_handling or paper.way, rng)
        else:
            run_tuned(judge, horizon_handling, rng)
    except Spent:
        pass
    except KeyboardInterrupt:
        return Outcome(judge.best, evaluations=judge.evaluations, interrupted=True)
    return Outcome(judge.best, evaluations=judge.evaluations)


def _check(preset: str, way: str | None, max_evaluations: int | None) -> None:
    if preset not in PRESETS:
        raise ValueError(f"{preset!r} is not a preset. Use one of {', '.join(PRESETS)}.")
    if way is not None and way not in HANDLINGS:
        raise ValueError(f"{way!r} is not a way of handling the horizon. Use one of {', '.join(HANDLINGS)}.")
    if max_evaluations is not None and max_evaluations < 1:
        raise ValueError(f"max_evaluations is {max_evaluations}. Give at least 1.")
