"""Where a walk stands, leaving aside which units it is in: a stage, and how long each unit has been held.

All timing happens here, once for each shape, so that the search over units has only masks to test.
"""

from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

from plantassign.analysis.masks import union
from plantassign.search.exact.groups import Groups
from plantassign.search.exact.outlook import Outlooks
from plantassign.search.exact.stages import Gate, Stage, Stages

# The hours for which a unit has been held, and for which a branch's loads will still hold it.
Clock = tuple[float, float]


class Prospect(NamedTuple):
    """An outlook as a shape sees it: the units that may stand in each slot, and those that can meet each future."""

    by_slot: tuple[int, ...]
    by_future: tuple[int, ...]
    need: int


@dataclass(eq=False, slots=True)
class Shape:
    """Slots are in the order in which their units were taken. `able` has the units that may be in each."""

    stage: Stage
    clocks: tuple[Clock, ...]
    prospects: list[Prospect]
    able: tuple[int, ...]
    need: int
    crossing: "Crossing | None" = None


class Way(NamedTuple):
    """One way into the next shape. `demands` says what the unit in each present slot must be."""

    shape: Shape
    staying: tuple[int, ...]
    demands: tuple[int, ...]
    count: int
    pool: int


@dataclass(eq=False, slots=True)
class Crossing:
    """The ways on. Shapes that have the same ones share a crossing, and so all that is learnt in its `nodes`."""

    ways: tuple[Way, ...]
    backward: bool
    nodes: dict[Any, Any] = field(default_factory=dict)


class Shapes:
    def __init__(self, stages: Stages, outlooks: Outlooks, groups: Groups) -> None:
        self._lasting, self._outlooks, self._groups = stages.lasting, outlooks, groups
        self._shapes: dict[tuple[Stage, tuple[Clock, ...]], Shape | None] = {}
        self._crossings: dict[tuple[Way, ...], Crossing] = {}
        self._entrances: dict[tuple[int, int, float], Crossing] = {}

    def entrance(self, gate: Gate, width: int, waited_h: float) -> Crossing:
        """The ways into a line, from `width` units on its parent line."""
        key = id(gate), width, waited_h
        if key not in self._entrances:
            ways = []
            for stage in gate.stages:
                if shape := self._shape(stage, ((gate.move_h + waited_h, 0.0),) * stage.width):
                    ways.append(Way(shape, (), (-1,) * width, stage.width, shape.able[0]))
            self._entrances[key] = self._crossing(ways, gate)
        return self._entrances[key]

    def onward(self, shape: Shape) -> Crossing:
        gate = shape.stage.exit
        assert gate is not None
        ways = [
            way
            for stage in gate.stages
            for count in range(min(shape.stage.width, stage.width) + 1 if gate.may_share else 1)
            for staying in combinations(range(shape.stage.width), count)
            if (way := self._way(shape, stage, staying, gate.move_h))
        ]
        shape.crossing = self._crossing(ways, gate)
        return shape.crossing

    def _crossing(self, ways: list[Way], gate: Gate) -> Crossing:
        # Ways that leave the most units to spare come first.
        all_units = self._groups.all_units
        key = tuple(sorted(ways, key=lambda way: (way.count + (way.shape.need & all_units), way.count)))
        return self._crossings.setdefault(key, Crossing(key, gate.backward))

    def _way(self, shape: Shape, stage: Stage, staying: tuple[int, ...], move_h: float) -> Way | None:
        move_h *= 1 - len(staying) / max(shape.stage.width, stage.width)
        count = stage.width - len(staying)
        clocks = [(shape.clocks[slot][0] + move_h, shape.clocks[slot][1] - move_h) for slot in staying]
        following = self._shape(stage, (*clocks, *[(move_h + shape.stage.further_h, 0.0)] * count))
        if following is None:
            return None
        demands = [
            following.able[staying.index(slot)]
            if slot in staying
            else self._lasting(held + max(over, move_h + stage.further_h))
            for slot, (held, over) in enumerate(shape.clocks)
        ]
        if not all(demand & able for demand, able in zip(demands, shape.able, strict=True)):
            return None
        return Way(following, staying, tuple(demands), count, following.able[-1] if count else 0)

    def _shape(self, stage: Stage, arriving: tuple[Clock, ...]) -> Shape | None:
        key = stage, arriving
        if key not in self._shapes:
            clocks = tuple(
                (max(held, stage.lead_h) + stage.hours, max(over - stage.hours, stage.over_h))
                for held, over in arriving
            )
            self._shapes[key] = self._build(stage, clocks)
        return self._shapes[key]

    def _build(self, stage: Stage, clocks: tuple[Clock, ...]) -> Shape | None:
        lasting, units = self._lasting, stage.units
        prospects, least = [], None
        for futures, need in self._outlooks.of[stage]:
            table = [
                [units & able & lasting(held + max(over, rest)) for rest, able in futures]
                for held, over in clocks
            ]
            if stage.width == 1:
                by_slot = by_future = tuple(table[0])
            else:
                by_slot, by_future = tuple(map(union, table)), tuple(map(union, zip(*table, strict=True)))
            if all(by_slot) and all(by_future):
                prospects.append(Prospect(by_slot, by_future, need))
                least = need if least is None else self._groups.least(least, need)
        if least is None:
            return None
        able = tuple(map(union, zip(*(prospect.by_slot for prospect in prospects), strict=True)))
        return Shape(stage, clocks, prospects, able, least)
