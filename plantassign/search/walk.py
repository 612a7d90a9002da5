"""The Tabu Search proper: a walk over valid designs. It knows a simulator only by its answers."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from random import Random

from plantassign.analysis.blocks import Block
from plantassign.rules.flowsheet import Flowsheet, Rules
from plantassign.analysis.masks import members, union
from plantassign.search.judge import Scored
from plantassign.search.moves import Neighbourhood

Score = Callable[[Flowsheet], Scored | None]

_SAMPLE = 18
_BLOCKS = 24
_TENURE = 4, 10
# The guide is a norm of this power, in which a unit at 90% of the limit counts for about 40% of one at it.
_POWER = 8
# A spare unit is worth about this share of the throughput, because it may ease the next bottleneck.
_UNIT_WORTH = 0.01


@dataclass(frozen=True)
class Tactics:
    """Each can be switched off, to measure what it is worth."""

    guide: bool = True
    exchanges: bool = True
    bottlenecks: bool = True
    windows: bool = True


ALL_TACTICS = Tactics()


class Walk:
    def __init__(self, rules: Rules, score: Score, rng: Random, tactics: Tactics) -> None:
        self._rules, self._score, self._rng, self._tactics = rules, score, rng, tactics
        self._tabu_until: dict[tuple[int, int], int] = {}
        self._step = 0

    def run(self, current: Scored, patience: int, steps: int, thrifty: bool = False) -> Scored:
        """The best design met before `patience` steps in a row bring no gain, in at most `steps`."""
        best, stalled = current, 0
        self._tabu_until.clear()
        merit = _thrift if thrifty or not self._tactics.guide else _promise
        last = self._step + steps
        while stalled < patience and self._step < last:
            self._step += 1
            stalled += 1
            chosen, top = None, -math.inf
            for flowsheet in self._neighbours(current):
                if (scored := self._score(flowsheet)) is None:
                    continue
                # Aspiration: the best design yet is never tabu.
                if scored.beats(best):
                    best, stalled = scored, 0
                elif any(
                    self._tabu_until.get(change, 0) >= self._step for change in _changes(current, scored)
                ):
                    continue
                if (value := merit(scored)) > top:
                    chosen, top = scored, value
            if chosen:
                until = self._step + self._rng.randint(*_TENURE)
                self._tabu_until.update(dict.fromkeys(_changes(current, chosen), until))
                current = chosen
        return best

    def _neighbours(self, current: Scored) -> Iterator[Flowsheet]:
        around = Neighbourhood(self._rules, current.flowsheet.layout)
        some = self._few(self._rules.problem.blocks)
        samples: list[Iterator[Flowsheet]] = [(flowsheet for _, flowsheet in around.valid(self._rng, some))]
        if self._tactics.bottlenecks:
            samples.append(
                flowsheet for _, flowsheet in around.valid(self._rng, self._few(bottlenecks(current)))
            )
        if self._tactics.exchanges:
            samples.append(around.exchanges(self._rng, some))
        return chain.from_iterable(islice(sample, _SAMPLE // len(samples)) for sample in samples)

    def _few(self, blocks: list[Block]) -> list[Block]:
        """Listing every move of a long recipe would cost far more than scoring the sample."""
        return blocks if len(blocks) <= _BLOCKS else self._rng.sample(blocks, _BLOCKS)


def _changes(before: Scored, after: Scored) -> Iterator[tuple[int, int]]:
    """Each block with each unit that joins or leaves it."""
    for block, (old, new) in enumerate(zip(before.flowsheet.layout, after.flowsheet.layout, strict=True)):
        if old != new:
            for unit in members(union(old) ^ union(new) or union(new)):
                yield block, unit


def _fills(scored: Scored) -> list[float]:
    flowsheet = scored.flowsheet
    x = scored.performance.batch_size_kg / flowsheet.problem.recipe.batch_size
    return [x / most for most in flowsheet.capacities]


def bottlenecks(scored: Scored) -> list[Block]:
    """The blocks that are full, or that have a unit which is held for the whole cycle."""
    problem, performance = scored.flowsheet.problem, scored.performance
    long = performance.cycle_time_h * 0.999
    busy = union(1 << problem.number[name] for name, held in performance.held_h.items() if held >= long)
    return [
        block
        for block, choice, fill in zip(problem.blocks, scored.flowsheet.layout, _fills(scored), strict=True)
        if fill >= 0.999 or union(choice) & busy
    ]


def _promise(scored: Scored) -> float:
    """Throughput with its maximum and minimum softened, so that easing a near-bottleneck already counts."""
    cycle = scored.performance.cycle_time_h
    busy = sum([(held / cycle) ** _POWER for held in scored.performance.held_h.values()])
    full = sum([fill**_POWER for fill in _fills(scored)])
    crowding = math.log1p(busy) + math.log1p(full) / 2
    return math.log(scored.throughput) - crowding / _POWER - _UNIT_WORTH * scored.flowsheet.units


def _thrift(scored: Scored) -> float:
    """The three objectives as one number."""
    return math.log(scored.throughput) - 1e-5 * scored.flowsheet.units - 1e-6 * scored.flowsheet.floors
