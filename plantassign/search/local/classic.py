"""The Tabu Search of Cavin, Fischer, Glover and Hungerbühler (2004), and their steepest descent."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count, islice
from random import Random
from typing import Protocol

from plantassign.errors import InputError
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.local.moves import Move, Neighbourhood
from plantassign.search.local.start import Starts

# With a budget, restarts go on until it is spent, or until this many in a row meet no new design.
_IDLE_RESTARTS = 20


@dataclass(frozen=True)
class Classic:
    """Settings of the `classic` method. The defaults are the paper's.

    `oscillating` switches the list on only at a local optimum, and empties it `tenure` iterations later.
    `unit_tenures` replaces the list of moves with two lists of these lengths: units just added to a block,
    which may not leave it, and units just removed, which may not return.
    `restarts` left out means 6, or as many as a given budget allows.
    """

    tenure: int = 80
    neighbours: int = 20
    patience: int = 40
    restarts: int | None = None
    oscillating: bool = False
    unit_tenures: tuple[int, int] | None = None

    def __post_init__(self) -> None:
        added, removed = self.unit_tenures or (0, 0)
        for name, value, least in (
            ("tenure", self.tenure, 0),
            ("neighbours", self.neighbours, 1),
            ("patience", self.patience, 1),
            ("restarts", self.restarts or 0, 0),
            ("unit_tenures", min(added, removed), 0),
        ):
            if not isinstance(value, int) or not least <= value <= 10**9:
                raise InputError(f"{name} is {value}. Give a whole number from {least} to 1e9.")


class TabuList(Protocol):
    def forbids(self, move: Move) -> bool: ...

    def note(self, move: Move) -> None: ...


class MoveList:
    """Forbids undoing a recent move."""

    def __init__(self, tenure: int) -> None:
        self._undoings: deque[tuple[int, int, int]] = deque(maxlen=tenure)

    def forbids(self, move: Move) -> bool:
        return (move.block, move.added, move.removed) in self._undoings

    def note(self, move: Move) -> None:
        self._undoings.append((move.block, move.removed, move.added))


class UnitLists:
    def __init__(self, added: int, removed: int) -> None:
        self._added: deque[tuple[int, int]] = deque(maxlen=added)
        self._removed: deque[tuple[int, int]] = deque(maxlen=removed)

    def forbids(self, move: Move) -> bool:
        return (move.block, move.removed) in self._added or (move.block, move.added) in self._removed

    def note(self, move: Move) -> None:
        if move.added:
            self._added.append((move.block, move.added))
        if move.removed:
            self._removed.append((move.block, move.removed))


def classic(evaluator: Evaluator, rng: Random, start: Scored | None, settings: Classic) -> None:
    _restarting(evaluator, rng, start, settings, lambda design: _walk(evaluator, rng, design, settings))


def descent(evaluator: Evaluator, rng: Random, start: Scored | None, settings: Classic) -> None:
    _restarting(evaluator, rng, start, settings, lambda design: _descend(evaluator, rng, design))


def _restarting(
    evaluator: Evaluator,
    rng: Random,
    start: Scored | None,
    settings: Classic,
    search: Callable[[Scored], None],
) -> None:
    starts = Starts(evaluator.problem, evaluator.poll)
    restarts = 6 if settings.restarts is None and not evaluator.has_budget else settings.restarts
    idle = 0
    for _ in count() if restarts is None else range(restarts + 1):
        before = evaluator.asked
        if design := start or evaluator.score_layout(starts.draw(rng)):
            search(design)
        start = None
        idle = idle + 1 if evaluator.asked == before else 0
        if idle == _IDLE_RESTARTS:
            return


def _new_memory(settings: Classic) -> TabuList:
    return UnitLists(*settings.unit_tenures) if settings.unit_tenures else MoveList(settings.tenure)


def _walk(evaluator: Evaluator, rng: Random, current: Scored, settings: Classic) -> None:
    memory, beats = _new_memory(settings), evaluator.objective.beats
    best, stalled, listing = current, 0, 0
    while stalled < settings.patience:
        evaluator.poll()
        sample = list(
            islice(Neighbourhood(evaluator.rules, current.flowsheet.layout).valid(rng), settings.neighbours)
        )
        scores = evaluator.score_all([flowsheet for _, flowsheet in sample])
        # Aspiration: a tabu move is taken all the same if it gives the best design yet.
        allowed = {
            id(scored): (move, scored)
            for (move, _), scored in zip(sample, scores, strict=True)
            if scored and (not memory.forbids(move) or beats(scored, best))
        }
        stalled += 1
        if (chosen := evaluator.objective.best(scored for _, scored in allowed.values())) is None:
            continue
        if settings.oscillating and not listing and not beats(chosen, current):
            listing = settings.tenure
        if listing or not settings.oscillating:
            memory.note(allowed[id(chosen)][0])
        if listing and not (listing := listing - 1):
            memory = _new_memory(settings)
        current = chosen
        if beats(current, best):
            best, stalled = current, 0


def _descend(evaluator: Evaluator, rng: Random, current: Scored) -> None:
    while True:
        evaluator.poll()
        neighbours = [
            flowsheet for _, flowsheet in Neighbourhood(evaluator.rules, current.flowsheet.layout).valid(rng)
        ]
        chosen = evaluator.objective.best(evaluator.score_all(neighbours))
        if chosen is None or not evaluator.objective.beats(chosen, current):
            return
        current = chosen
