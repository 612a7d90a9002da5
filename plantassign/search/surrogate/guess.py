"""A stand-in for the simulator: the shortcut model with one draw of the beliefs about it."""

import math
from collections.abc import Set
from copy import copy
from dataclasses import replace
from random import Random

from plantassign.analysis.fit import fills
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import TOLERANCE, Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.surrogate.features import Features, Run, traits
from plantassign.search.surrogate.regression import Effects, Feature
from plantassign.simulation.protocol import Infeasible, Performance
from plantassign.simulation.shortcut import ShortcutSimulator, batch_sizes, held_hours

# Keeps a wild fit from overflowing. No simulator differs by more than this power of e.
_WILDEST = 30.0


class Guess:
    """`banned` traits make a design infeasible, and each run's time scatters by `noise`."""

    def __init__(
        self,
        features: Features,
        time: Effects,
        room: Effects | None,
        rng: Random,
        rest: Effects | None = None,
        banned: Set[Feature] = frozenset(),
        noise: float = 0.0,
    ) -> None:
        self._features, self._problem, self._rng = features, features.problem, rng
        self._time, self._room, self._rest, self._banned, self._noise = time, room, rest, banned, noise
        self._slowness: dict[tuple[int, Run], float] = {}
        self._usable: dict[tuple[int, int], float] = {}

    def simulate(self, flowsheet: Flowsheet) -> Performance | Infeasible:
        if self._banned and not self._banned.isdisjoint(traits(flowsheet)):
            return Infeasible("it is like a design that was refused")
        performance = self.explained(flowsheet)
        if self._rest is None:
            return performance
        gain = _factor(self._rest.of(self._features.of_design(flowsheet, performance.throughput_kg_per_h)))
        return replace(performance, batch_size_kg=performance.batch_size_kg * gain)

    def explained(self, flowsheet: Flowsheet) -> Performance:
        """The figures by the beliefs on times and volumes alone."""
        slowness = {unit: self._slow(unit, run) for unit, run in self._features.runs(flowsheet).items()}
        if self._room is not None:
            flowsheet = replace(flowsheet, most_x=self._most_x(flowsheet))
        return slowed(
            self._features.shortcut,
            flowsheet,
            slowness,
            self._time["size",],
            self._features.usual_x(flowsheet.most_x),
        )

    def simplified(self) -> tuple[Problem, list[int]]:
        """The problem with one slowness and volume for each unit, which the exact search can take. Also its pools."""
        problem = copy(self._problem)
        # A unit's slowness depends on its role. Half the time, take one role at random and not the mean of all.
        pick = self._rng.random() < 0.5
        pools = list(problem.superstructure.units)
        for trait in self._banned:
            if trait[0] == "task":
                pools[int(trait[1])] &= ~(1 << int(trait[2]))
            elif trait[0] == "unit":
                pools = [pool & ~(1 << int(trait[1])) for pool in pools]
        problem.slowness, problem.volume = [1.0] * len(problem.units), list(problem.volume)
        for unit in members(union(pools)):
            blocks = [block for block in problem.blocks if pools[block.index] >> unit & 1]
            roles = [self._rng.choice(blocks)] if pick else blocks
            problem.slowness[unit] = _factor(
                self._time.of(
                    self._features.of_run(unit, tuple((block.index, 1 << unit, 1) for block in roles))
                )
            )
            if self._room is not None and (vessels := [block for block in blocks if not block.loads]):
                problem.volume[unit] *= sum(self._use(block.index, unit) for block in vessels) / len(vessels)
        return problem, pools

    def _slow(self, unit: int, run: Run) -> float:
        if (unit, run) not in self._slowness:
            self._slowness[unit, run] = _factor(
                self._time.of(self._features.of_run(unit, run)) + self._noise * self._rng.gauss()
            )
        return self._slowness[unit, run]

    def _use(self, block: int, unit: int) -> float:
        assert self._room is not None
        if (block, unit) not in self._usable:
            self._usable[block, unit] = min(2.0, _factor(-self._room.of(self._features.of_room(block, unit))))
        return self._usable[block, unit]

    def _most_x(self, flowsheet: Flowsheet) -> float:
        return min(
            fills(block, choice[0].bit_count(), self._problem.volume[unit] * self._use(block.index, unit))
            for block, choice in zip(self._problem.blocks, flowsheet.layout, strict=True)
            if not block.loads
            for unit in members(union(choice))
        )


class Slowed:
    """The shortcut for a problem whose units each have a slowness."""

    def __init__(self, shortcut: ShortcutSimulator) -> None:
        self._shortcut = shortcut

    def simulate(self, flowsheet: Flowsheet) -> Performance:
        return slowed(self._shortcut, flowsheet, dict(enumerate(flowsheet.problem.slowness)), 0.0, 1.0)


def slowed(
    shortcut: ShortcutSimulator,
    flowsheet: Flowsheet,
    slowness: dict[int, float],
    slope: float,
    usual_x: float,
) -> Performance:
    """The best batch size when each unit's time is multiplied by its slowness and by (x / usual_x) ** slope."""
    holds = shortcut.holds(flowsheet)
    plain = [(span * slowness[unit]) for unit, span, waits in holds if not waits]
    waiting = [hold for hold in holds if hold[2]]
    slope = max(-0.5, min(slope, 0.9))
    best_x, best_rate = flowsheet.most_x, 0.0
    for x in batch_sizes(flowsheet):
        scale = (x / usual_x) ** slope
        cycle = max([span.real + span.imag * x for span in plain], default=0.0)
        if x <= best_rate * cycle * scale:
            break
        cycle = max(
            [cycle, *(hours * slowness[unit] for unit, hours in held_hours(flowsheet, waiting, x).items())]
        )
        if x / cycle / scale > best_rate * (1 + TOLERANCE):
            best_x, best_rate = x, x / cycle / scale
    ids, scale = flowsheet.problem.unit_ids, (best_x / usual_x) ** slope
    held = {
        ids[unit]: hours * slowness[unit] * scale
        for unit, hours in held_hours(flowsheet, holds, best_x).items()
    }
    return Performance(best_x * flowsheet.problem.recipe.batch_size, max(held.values()), held)


def _factor(effect: float) -> float:
    return math.exp(max(-_WILDEST, min(effect, _WILDEST)))
