"""The `tabu` method: tabu walks, large-neighbourhood search and restarts, in turn."""

from random import Random

from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.solvers import quicker_restriction
from plantassign.search.local.lns import LargeNeighbourhoodSearch
from plantassign.search.local.start import Starts
from plantassign.search.local.walk import Walk

_PATIENCE = 30
_LARGE_MOVES_IN_A_ROUND = 100
# How often a walk starts again from the best design, and not from a random one.
_RETURN = 0.3
# The search ends when this many rounds in a row meet no new design.
_IDLE_ROUNDS = 20


def tabu(evaluator: Evaluator, rng: Random, start: Scored | None) -> None:
    """Runs until a limit stops it, or nothing is left to try. It needs the shortcut as the simulator."""
    problem = evaluator.problem
    starts, walk = Starts(problem, evaluator.poll), Walk(evaluator, rng)
    # On a long recipe a walk finds small gains for minutes, while the large moves find large ones.
    steps = max(10, 1000 // len(problem.blocks))
    large = [
        LargeNeighbourhoodSearch(evaluator, each, rng)
        for each in (quicker_restriction(problem), problem)
        if each
    ]
    idle = 0
    while large and idle < _IDLE_ROUNDS:
        before = evaluator.asked
        returning = evaluator.best if rng.random() < _RETURN else None
        if origin := start or returning or evaluator.score_layout(starts.draw(rng)):
            reached = walk.run(origin, _PATIENCE, steps)
            if reached is evaluator.best:
                walk.run(reached, _PATIENCE // 3, steps, thrifty=True)
        start = None
        large[0].negotiate()
        for _ in range(_LARGE_MOVES_IN_A_ROUND):
            if large and evaluator.best and not large[0].improve(evaluator.best):
                del large[0]
        idle = idle + 1 if evaluator.asked == before else 0
