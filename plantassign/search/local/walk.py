"""The Tabu Search proper: a walk over valid designs. It knows a simulator only by its answers."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from random import Random

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.local.moves import Neighbourhood

_SAMPLE = 18
_BLOCKS = 24
_TENURE = 4, 10
# The guide is a norm of this power, in which a unit at 90% of the limit counts for about 40% of one at it.
_POWER = 8
# A spare unit is worth about this share of the throughput, because it may ease the next bottleneck.
_UNIT_WORTH = 0.01


class Walk:
    def __init__(self, evaluator: Evaluator, rng: Random) -> None:
        self._evaluator, self._rules, self._rng = evaluator, evaluator.rules, rng
        self._tabu_until: dict[tuple[int, int], int] = {}
        self._step = 0

    def run(self, current: Scored, patience: int, steps: int, thrifty: bool = False) -> Scored:
        """The best design met before `patience` steps in a row bring no gain, in at most `steps`."""
        best, stalled = current, 0
        self._tabu_until.clear()
        enough = self._evaluator.objective.enough
        merit = _thrift if thrifty else _promise
        last = self._step + steps
        while stalled < patience and self._step < last:
            self._step += 1
            stalled += 1
            chosen, top = None, -math.inf
            for flowsheet in self._neighbours(current):
                if (scored := self._evaluator.score(flowsheet)) is None:
                    continue
                # Aspiration: the best design yet is never tabu.
                if self._evaluator.objective.beats(scored, best):
                    best, stalled = scored, 0
                elif any(
                    self._tabu_until.get(change, 0) >= self._step for change in _changes(current, scored)
                ):
                    continue
                if (value := merit(scored, enough)) > top:
                    chosen, top = scored, value
            if chosen:
                until = self._step + self._rng.randint(*_TENURE)
                self._tabu_until.update(dict.fromkeys(_changes(current, chosen), until))
                current = chosen
        return best

    def _neighbours(self, current: Scored) -> Iterator[Flowsheet]:
        around = Neighbourhood(self._rules, current.flowsheet.layout)
        some = self._few(self._rules.problem.blocks)
        samples = [
            (flowsheet for _, flowsheet in around.valid(self._rng, some)),
            (flowsheet for _, flowsheet in around.valid(self._rng, self._few(bottlenecks(current)))),
            around.exchanges(self._rng, some),
        ]
        return chain.from_iterable(islice(sample, _SAMPLE // len(samples)) for sample in samples)

    def _few(self, blocks: Sequence[Block]) -> Sequence[Block]:
        """Listing every move of a long recipe would cost far more than scoring the sample."""
        return blocks if len(blocks) <= _BLOCKS else self._rng.sample(blocks, _BLOCKS)


def _changes(before: Scored, after: Scored) -> Iterator[tuple[int, int]]:
    """Each block with each unit that joins or leaves it."""
    for block, (old, new) in enumerate(zip(before.flowsheet.layout, after.flowsheet.layout, strict=True)):
        if old != new:
            for unit in members(old.mask ^ new.mask or new.mask):
                yield block, unit


def _fills(scored: Scored) -> list[float]:
    x = scored.x
    return [x / most for most in scored.flowsheet.capacities]


def _utilisations(scored: Scored) -> dict[int, float]:
    """For each unit, the share of the time for which it is held."""
    flowsheet, cycle_h = scored.flowsheet, scored.performance.cycle_time_h
    held = (
        (flowsheet.problem.number.get(name, -1), hours) for name, hours in scored.performance.held_h.items()
    )
    return {unit: hours / cycle_h / flowsheet.turns.get(unit, 1) for unit, hours in held if unit >= 0}


def bottlenecks(scored: Scored) -> list[Block]:
    """The blocks that are full, or that have a unit which is never idle."""
    busy = union(1 << unit for unit, share in _utilisations(scored).items() if share >= 0.999)
    blocks = zip(scored.flowsheet.problem.blocks, scored.flowsheet.layout, _fills(scored), strict=True)
    return [block for block, choice, fill in blocks if fill >= 0.999 or choice.mask & busy]


def _promise(scored: Scored, enough: float) -> float:
    """Throughput with its maximum and minimum softened, so that easing a near-bottleneck already counts."""
    busy = sum([share**_POWER for share in _utilisations(scored).values()])
    full = sum([fill**_POWER for fill in _fills(scored)])
    crowding = math.log1p(busy) + math.log1p(full) / 2
    return math.log(min(scored.throughput, enough)) - crowding / _POWER - _UNIT_WORTH * scored.flowsheet.units


def _thrift(scored: Scored, enough: float) -> float:
    """The three objectives as one number."""
    flowsheet = scored.flowsheet
    return math.log(min(scored.throughput, enough)) - 1e-5 * flowsheet.units - 1e-6 * flowsheet.floors
