"""Depth-first search for a design at one batch size and cycle time, learning from every dead end.

A dead end is remembered with the taken units that caused it, so it also rules out every other path
that arrives at the same place with those units taken. Units that are not scarce may at first be taken
twice, which keeps them out of those causes; one that a found path does take twice is watched from then on.
"""

import math
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from plantassign.analysis.flowsheet import Layout
from plantassign.analysis.masks import members, union
from plantassign.search.exact.groups import Groups
from plantassign.search.exact.outlook import Outlooks
from plantassign.search.exact.shapes import Crossing, Shape, Shapes, Way
from plantassign.search.exact.stages import Stage, Stages

# A design's cost is its units times this, plus its floors: the second and third objectives in one number.
UNIT_COST = 1 << 32
_POLL_EVERY = 256


class OutOfEffort(Exception):
    """The search has visited as many nodes as it was allowed. It can be resumed, and keeps what it learnt."""


# A way on from particular units: the shape, the units that stay and their mask, how many to add, from which.
Option = tuple[Shape, tuple[int, ...], int, int, int]


@dataclass(eq=False, slots=True)
class Node:
    """A crossing, the units that stand before it, and the node at which to go on when this line is done."""

    crossing: Crossing | None
    units: tuple[int, ...]
    mask: int
    then: "Node | None"
    need: int
    failures: list[tuple[int, float]]  # with these units taken, finishing costs at least this
    options: list[Option] | None = None


_DONE = Node(None, (), 0, None, 0, [])


class Paths:
    def __init__(
        self,
        stages: Stages,
        groups: Groups,
        outlooks: Outlooks,
        rank: Sequence[float],
        twins: Sequence[int],
        poll: Callable[[], None],
    ) -> None:
        """Units are tried in rising `rank`. `twins[u]` are the units before u that could stand in for it."""
        assert outlooks.need is not None
        self._problem = stages.equipment.problem
        self._piping = self._problem.piping
        self._groups, self._outlooks, self._poll = groups, outlooks, poll
        self._shapes = Shapes(stages, outlooks, groups)
        self._rank, self._twins = rank, twins
        self._has_twins = any(twins)
        self._root = Node(self._shapes.entrance(stages.start, 0, 0.0), (), 0, _DONE, outlooks.need, [])
        self._arrivals: dict[tuple[Shape, tuple[int, ...], Node], Node | None] = {}
        self._picks: dict[tuple[int, int], list[tuple[tuple[int, ...], int, int]]] = {}
        self._watched = 0
        self._trail: list[tuple[Stage, int, int]] = []
        self.visits = 0
        self._last_visit = math.inf
        self.watch(union(twins) | sum(1 << unit for unit, earlier in enumerate(twins) if earlier))
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + 2 * len(stages.every)))

    def watch(self, units: int) -> None:
        """From now on, never take these units twice."""
        self._watched |= units
        self._picks.clear()

    def find(self, budget: float = math.inf, effort: float = math.inf) -> Layout | None:
        """The first design that costs at most `budget`, or None if there is none."""
        self._last_visit = self.visits + effort
        budget = min(budget, sys.float_info.max)
        while True:
            self._trail.clear()
            if self._visit(self._root, 0, self._groups.stock, budget) is not None:
                return None
            taken = twice = 0
            for _, units, new in self._steps():
                twice |= taken & new
                taken |= units
            if not twice:
                return self._layout()
            self.watch(twice)

    def _visit(self, node: Node, taken: int, spare: int, budget: float) -> tuple[int, float] | None:
        """None if the design can be finished within the budget. Otherwise the cause, and a bound on the cost."""
        self._count_visit()
        groups, arrivals, climbs = self._groups, self._arrivals, self._piping.climb
        guards, all_units, watched = groups.guards, groups.all_units, self._watched
        assert node.crossing is not None and node.then is not None
        here, then, backward = node.mask, node.then, node.crossing.backward
        cause, least = 0, math.inf
        for shape, staying, kept, count, pool in node.options or self._options(node):
            need = shape.need + then.need
            if (floor := (count + (need & all_units)) * UNIT_COST) > budget:
                least = min(least, floor)
                continue
            if short := ~(spare - need) & guards:
                cause |= taken & groups.blame(short)
                continue
            cause |= taken & pool
            for units, new, tally in self._pick(pool & ~taken, count):
                there = kept | new
                climb = 0 if not here else climbs(there, here) if backward else climbs(here, there)
                if climb is None:
                    continue
                key = shape, staying + units, then
                child = arrivals[key] if key in arrivals else self._arrive(*key)
                if child is None:
                    continue
                cost = count * UNIT_COST + climb
                if (floor := cost + (child.need & all_units) * UNIT_COST) > budget:
                    least = min(least, floor)
                    continue
                if short := ~(spare - tally - child.need) & guards:
                    cause |= taken & groups.blame(short)
                    continue
                now, left = taken | new & watched, budget - cost
                for culprits, bound in child.failures:
                    if culprits & now == culprits and bound > left:
                        break
                else:
                    failure = None if child is _DONE else self._visit(child, now, spare - tally, left)
                    if failure is None:
                        self._trail.append((shape.stage, there, new))
                        return None
                    culprits, bound = failure
                cause |= culprits & taken
                if (
                    then is not _DONE
                    and child is then
                    and culprits & taken == culprits
                    and bound + ((node.need - then.need) & all_units) * UNIT_COST > budget
                ):
                    failure = culprits, bound + ((node.need - then.need) & all_units) * UNIT_COST
                    node.failures.append(failure)
                    return failure
                least = min(least, cost + bound)
        node.failures.append((cause, least))
        return cause, least

    def _count_visit(self) -> None:
        self.visits += 1
        if self.visits > self._last_visit:
            raise OutOfEffort
        if not self.visits % _POLL_EVERY:
            self._poll()

    def _pick(self, pool: int, count: int) -> Iterable[tuple[tuple[int, ...], int, int]]:
        """Every choice of `count` units: as a tuple, as a mask, and as a tally of the watched ones."""
        picks = self._picks.get((pool, count))
        if picks is None:
            one, watched, twins = self._groups.one, self._watched, self._twins
            picks = self._picks[pool, count] = []
            for units in combinations(sorted(members(pool), key=self._rank.__getitem__), count):
                mask = tally = 0
                for unit in units:
                    mask |= 1 << unit
                    if watched >> unit & 1:
                        tally += one[unit]
                if not (self._has_twins and any(twins[unit] & pool & ~mask for unit in units)):
                    picks.append((units, mask, tally))
        return picks

    def _options(self, node: Node) -> list[Option]:
        assert node.crossing is not None
        pipes = self._piping.fed_by if node.crossing.backward else self._piping.reaches
        node.options = []
        for way in node.crossing.ways:
            if all(demand >> unit & 1 for unit, demand in zip(node.units, way.demands, strict=True)):
                staying = tuple(node.units[slot] for slot in way.staying)
                pool = way.pool & ~node.mask & _piped(node.units, staying, way, pipes)
                if pool.bit_count() >= way.count:
                    node.options.append(
                        (way.shape, staying, sum(1 << unit for unit in staying), way.count, pool)
                    )
        return node.options

    def _arrive(self, shape: Shape, units: tuple[int, ...], then: Node) -> Node | None:
        """What is left to do once these units have taken this shape: its branches, then the rest of its line."""
        mask = sum(1 << unit for unit in units)
        need = None
        for by_slot, by_future, tally in shape.prospects:
            if all(able >> unit & 1 for able, unit in zip(by_slot, units, strict=True)) and all(
                able & mask for able in by_future
            ):
                need = tally if need is None else self._groups.least(need, tally)
        node, stage = None, shape.stage
        if need is not None:
            node = (
                self._node(shape.crossing or self._shapes.onward(shape), units, mask, then, need)
                if stage.exit
                else then
            )
            for gate in reversed(stage.branches):
                entrance = self._shapes.entrance(gate, stage.width, stage.further_h)
                node = self._node(
                    entrance, units, mask, node, self._outlooks.entering(gate, stage.further_h) or 0
                )
        self._arrivals[shape, units, then] = node
        return node

    @staticmethod
    def _node(crossing: Crossing, units: tuple[int, ...], mask: int, then: Node, need: int) -> Node:
        node: Node | None = crossing.nodes.get((units, then))
        if node is None:
            node = crossing.nodes[units, then] = Node(crossing, units, mask, then, need + then.need, [])
        return node

    def _steps(self) -> list[tuple[Stage, int, int]]:
        return self._trail[::-1]

    def _layout(self) -> Layout:
        steps: list[dict[int, int]] = [{} for _ in self._problem.blocks]
        for stage, units, _ in self._trail:
            steps[stage.block.index][stage.order] = units
        return tuple(tuple(block[order] for order in sorted(block)) for block in steps)


def _piped(units: tuple[int, ...], staying: tuple[int, ...], way: Way, pipes: list[int]) -> int:
    """The new units that pipes allow. Where units pair off, this admits more than `Piping.climb` will."""
    width = len(staying) + way.count
    if not units:
        return -1
    partners = units if width > len(units) else [unit for unit in units if unit not in staying]
    if width == len(units):
        return union(pipes[unit] for unit in partners)
    reached = -1
    for unit in partners:
        reached &= pipes[unit]
    return reached
