"""The rules of `plantassign.rules`, compiled into the few figures of a step that the search adds up."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link, Route
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import Linear, Pace, hours_per_m3, link_time, move_volume
from plantassign.rules.fit import window
from plantassign.rules.modes import Arrangement, arrangements
from plantassign.rules.programme import held_neighbours, paced_time, programme
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.exact.paces import pace_classes


class Thresholds:
    """Answers "which units have a value of at least this?" in one look-up."""

    def __init__(self, values: Iterable[tuple[float, int]]) -> None:
        """Each value comes with the units that have it."""
        by_value: dict[float, int] = {}
        for value, units in values:
            by_value[value] = by_value.get(value, 0) | units
        self.levels = sorted(by_value.items())
        self.values = [value for value, _ in self.levels]
        self.masks = [0] * (len(by_value) + 1)
        for level in reversed(range(len(by_value))):
            self.masks[level] = self.masks[level + 1] | self.levels[level][1]

    @classmethod
    def of_each_unit(cls, values: Iterable[float]) -> "Thresholds":
        return cls((value, 1 << unit) for unit, value in enumerate(values))

    def at_least(self, value: float) -> int:
        return self.masks[bisect_left(self.values, value)]


class Branch(NamedTuple):
    """When a side line's or a split-off's transfer starts and ends, from the moment that the step is full."""

    link: Link
    start: Linear
    end: Linear
    after_loads: bool


class StepTime(NamedTuple):
    """A step from being full to being ready to empty, with only the first load of a loads step.

    `overhang` is the time for which a filtration holds the units across a link, beyond the transfer itself.
    """

    length: Linear
    load_h: float
    branches: tuple[Branch, ...]
    overhang: dict[Link, Linear]


class Times:
    """What all queries about one problem share."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._per_m3 = problem, hours_per_m3(problem)
        self.by_volume = Thresholds.of_each_unit(problem.volume)
        # These two volumes are all that `window` reads of a unit, so one unit can stand for its kind.
        self._same_volumes: dict[tuple[float, float], int] = {}
        for n, unit in enumerate(problem.units):
            volumes = problem.volume[n], unit.min_volume
            self._same_volumes[volumes] = self._same_volumes.get(volumes, 0) | 1 << n
        self.arrangements = cache(lambda block, available: list(arrangements(block, available)))
        self.paced = lru_cache(maxsize=20_000)(self._paced)
        self._time = cache(self._step)
        self.windows = cache(self._window_thresholds)

    def link(self, link: Link) -> Linear:
        return link_time(link, self._per_m3)

    def move(self, block: Block) -> Linear:
        return complex(0, move_volume(block) * self._per_m3)

    def fitting(self, block: Block, width: int, low: float, high: float) -> int:
        """The units of which `width` hold the block at `low` and can stir it at `high`."""
        holding, stirring = self.windows(block, width)
        return holding.at_least(low / (1 + TOLERANCE)) & stirring.at_least(-high * (1 + TOLERANCE))

    def _window_thresholds(self, block: Block, width: int) -> tuple[Thresholds, Thresholds]:
        eligible = self.problem.eligible[block.index]
        windows = [
            (window(self.problem, block, width, members(units)[:1]), units & eligible)
            for units in self._same_volumes.values()
            if units & eligible
        ]
        holding = Thresholds((each.most, units) for each, units in windows)
        return holding, Thresholds((-each.least, units) for each, units in windows)

    def _paced(
        self, block: Block, arrangement: Arrangement, stage: int, pool: int, is_timed: bool
    ) -> list[tuple[int, tuple[int, ...], StepTime]]:
        """For each `PaceClass`, its masks and the step's time. If time does not count, one will do."""
        classes = pace_classes(self.problem, block, pool, arrangement.step_size)
        paced = [
            (units, one_from_each, self._time(block, arrangement, stage, pace))
            for pace, units, one_from_each in classes
        ]
        return paced if is_timed else [(pool, (), time) for _, _, time in paced[:1]]

    def _step(self, block: Block, arrangement: Arrangement, stage: int, pace: Pace) -> StepTime:
        now, load_h, after_loads = 0j, 0.0, False
        branches: list[Branch] = []
        overhang: dict[Link, Linear] = {}
        held_since: dict[Link, Linear] = {}
        for activity in programme(block, arrangement.stages)[stage]:
            if link := activity.link:
                if link in held_since:
                    overhang[link] = now - held_since[link]
                if link not in (block.inlet, block.outlet):
                    branches.append(Branch(link, now, now + self.link(link), after_loads))
                    now += self.link(link)
            elif activity.kind != "move":
                time = paced_time(block, activity, arrangement, stage, pace, self._per_m3)
                if activity.kind == "loads":
                    load_h, after_loads = time.real, True
                    continue
                for held in held_neighbours(block, activity):
                    if held is block.inlet:
                        overhang[held] = now + time
                    else:
                        held_since[held] = now
                now += time
        return StepTime(now, load_h, tuple(branches), overhang)


def branches_first(routes: list[Route]) -> list[Route]:
    """The lines, each after those that are tied to it."""
    ordered = [route for route in routes if not route.ties]
    for route in ordered:
        ordered += [routes[link.other(block).line] for block in route.blocks for link in block.branches]
    return ordered[::-1]
