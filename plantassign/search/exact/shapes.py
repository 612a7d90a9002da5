"""Where a walk stands, leaving aside which units it is in: a stage, and how long each unit has been held.

All timing happens here, once for each shape, so that the search over units has only masks to test.
A stage's units stand in slots, in the order in which they were taken. A *seating* is the masks of all slots
side by side in one integer, so that one operation tests every slot.
"""

from collections.abc import Iterable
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
    """An outlook as a shape sees it: who may sit where, and masks that must each hold one of the units."""

    seating: int
    wanted: tuple[int, ...]
    need: int


@dataclass(eq=False, slots=True)
class Shape:
    """`able` has the units that may be in each slot, and `need` is the least of the prospects' tallies."""

    stage: Stage
    clocks: tuple[Clock, ...]
    prospects: list[Prospect]
    able: tuple[int, ...]
    need: int
    crossing: "Crossing | None" = None


class Way(NamedTuple):
    """One way into the next shape, open to the units that suit `seating`. It adds `fresh` units from `pool`."""

    shape: Shape
    staying: tuple[int, ...]
    seating: int
    fresh: int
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
        self.slot_bits = len(stages.equipment.problem.units)
        self._shapes: dict[tuple[Stage, tuple[Clock, ...]], Shape | None] = {}
        self._crossings: dict[tuple[Way, ...], Crossing] = {}
        self._entrances: dict[tuple[int, float], Crossing] = {}

    def entrance(self, gate: Gate, waited_h: float) -> Crossing:
        """The ways into a line, whatever the units on its parent line."""
        key = id(gate), waited_h
        if key not in self._entrances:
            ways = [
                Way(shape, (), -1, stage.width, shape.able[0])
                for stage in gate.stages
                if (shape := self._shape(stage, ((gate.move_h + waited_h, 0.0),) * stage.width))
            ]
            self._entrances[key] = self._crossing(ways, gate)
        return self._entrances[key]

    def onward(self, shape: Shape, gate: Gate) -> Crossing:
        ways = [
            way
            for stage in gate.stages
            for count in range(min(shape.stage.width, stage.width) + 1 if gate.may_share else 1)
            for staying in combinations(range(shape.stage.width), count)
            if (way := self._way(shape, stage, staying, gate.move_h))
        ]
        shape.crossing = self._crossing(ways, gate)
        return shape.crossing

    def crossings(self) -> Iterable[Crossing]:
        return self._crossings.values()

    def _seating(self, masks: Iterable[int]) -> int:
        seating = shift = 0
        for mask in masks:
            seating |= mask << shift
            shift += self.slot_bits
        return seating

    def _crossing(self, ways: list[Way], gate: Gate) -> Crossing:
        # Ways that leave the most units to spare come first.
        all_units = self._groups.all_units
        key = tuple(sorted(ways, key=lambda way: (way.fresh + (way.shape.need & all_units), way.fresh)))
        return self._crossings.setdefault(key, Crossing(key, gate.backward))

    def _way(self, shape: Shape, stage: Stage, staying: tuple[int, ...], move_h: float) -> Way | None:
        move_h *= 1 - len(staying) / max(shape.stage.width, stage.width)
        fresh = stage.width - len(staying)
        clocks = [(shape.clocks[slot][0] + move_h, shape.clocks[slot][1] - move_h) for slot in staying]
        following = self._shape(stage, (*clocks, *[(move_h + shape.stage.further_h, 0.0)] * fresh))
        if following is None:
            return None
        demands = []
        for slot, (held, over) in enumerate(shape.clocks):
            if slot in staying:
                demands.append(following.able[staying.index(slot)])
            else:
                demands.append(self._lasting(held + max(over, move_h + stage.further_h)))
            if not demands[-1] & shape.able[slot]:
                return None
        return Way(following, staying, self._seating(demands), fresh, following.able[-1] if fresh else 0)

    def _shape(self, stage: Stage, arriving: tuple[Clock, ...]) -> Shape | None:
        key = stage, arriving
        if key not in self._shapes:
            clocks = tuple(
                [
                    (max(held, stage.lead_h) + stage.hours, max(over - stage.hours, stage.over_h))
                    for held, over in arriving
                ]
            )
            self._shapes[key] = self._build(stage, clocks)
        return self._shapes[key]

    def _build(self, stage: Stage, clocks: tuple[Clock, ...]) -> Shape | None:
        lasting, units = self._lasting, stage.units
        prospects, least, able = [], None, [0] * stage.width
        for futures, need in self._outlooks.of[stage]:
            # Any slot may meet any future, as long as each slot and each future finds a match.
            by_slot, by_future = [0] * stage.width, []
            for rest, fit in futures:
                meeting = 0
                for slot, (held, over) in enumerate(clocks):
                    bearing = units & fit & lasting(held + (over if over > rest else rest))
                    by_slot[slot] |= bearing
                    meeting |= bearing
                by_future.append(meeting)
            if all(by_slot) and all(by_future):
                anyone = union(by_future)
                wanted = tuple([mask for mask in by_future if mask != anyone])
                prospects.append(Prospect(self._seating(by_slot), wanted, need))
                least = need if least is None else self._groups.least(least, need)
                able = [a | b for a, b in zip(able, by_slot, strict=True)]
        return None if least is None else Shape(stage, clocks, prospects, tuple(able), least)
