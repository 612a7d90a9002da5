"""The `tabu` method: tabu walks, window re-solves and restarts, in turn."""

from random import Random

from plantassign.search.judge import Judge, Scored
from plantassign.search.start import Starts
from plantassign.search.walk import ALL_TACTICS, Tactics, Walk
from plantassign.search.windows import Windows

_PATIENCE = 30
_WINDOWS_IN_A_ROUND = 100
# How often a walk starts again from the best design, and not from a random one.
_RETURN = 0.3
# The search ends when this many rounds in a row meet no new design.
_IDLE_ROUNDS = 20


def tabu(judge: Judge, rng: Random, start: Scored | None, tactics: Tactics = ALL_TACTICS) -> None:
    """Runs until a limit stops it, or nothing is left to try. Windows need the shortcut as the simulator."""
    starts = Starts(judge.problem, judge.poll)
    walk = Walk(judge.rules, judge.score, rng, tactics)
    windows = None
    idle = 0
    while idle < _IDLE_ROUNDS:
        before = judge.asked
        returning = judge.best if rng.random() < _RETURN else None
        if origin := start or returning or judge.score_layout(starts.draw(rng)):
            reached = walk.run(origin, _PATIENCE, _walk_length(judge, tactics))
            if reached is judge.best:
                walk.run(reached, _PATIENCE // 3, _walk_length(judge, tactics), thrifty=True)
        start = None
        for _ in range(_WINDOWS_IN_A_ROUND if tactics.windows else 0):
            windows = windows or Windows(judge, rng)
            if judge.best and not windows.improve(judge.best):
                return
        idle = idle + 1 if judge.asked == before else 0


def _walk_length(judge: Judge, tactics: Tactics) -> int:
    """On a long recipe a walk finds small gains for minutes, while windows find large ones."""
    return max(10, 4000 // len(judge.problem.blocks)) if tactics.windows else 1_000_000
