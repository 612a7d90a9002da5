"""Depth-first search for a design at one batch size and cycle time, learning from every dead end.

A dead end is remembered with the taken units that caused it, so it also rules out every other path
that arrives at the same node with those units taken. Units that are not scarce may at first be taken
twice, which keeps them out of those causes; one that a found path does take twice is watched from then on.
"""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from plantassign.rules.flowsheet import Layout
from plantassign.analysis.masks import members, union
from plantassign.search.exact.groups import Groups
from plantassign.search.exact.nodes import DONE, Node, Nodes
from plantassign.search.exact.outlook import Outlooks
from plantassign.search.exact.stages import Stage, Stages

# A design's cost is its units times this, plus its floors: the second and third objectives in one number.
UNIT_COST = 1 << 32
NO_BUDGET = (1 << 60) - 1
_POLL_EVERY = 64
_ARRIVAL = 0.25  # making a node counts as this much of a visit
# Nodes that a search keeps before it drops what it can: about 100 MB.
MAX_STORED = 150_000
_MAX_PICKS = 50_000
_MANY_PICKS = 5_000
# A path with more repeated units than this would take many more tries to mend, so all units are then watched.
_FEW_REPEATS = 6

# The taken units that are to blame, and the least that finishing can cost while they are taken.
Failure = tuple[int, float]
# Some units as a tuple, as a mask, as the mask of the watched ones, and as the tally of those.
Pick = tuple[tuple[int, ...], int, int, int]


class OutOfEffort(Exception):
    """The search has visited as many nodes as it was allowed. It can be resumed, and keeps what it learnt."""


class _Full(Exception):
    """The search must leave its path before the nodes can be thinned."""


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
        self._problem = stages.equipment.problem
        self._groups, self._poll = groups, poll
        self._nodes = Nodes(stages, groups, outlooks)
        self._rank, self._twins = rank, twins
        self._has_twins = any(twins)
        self._picks: dict[tuple[int, int], list[Pick]] = {}
        self._watched = union(earlier | 1 << unit for unit, earlier in enumerate(twins) if earlier)
        self._trail: list[tuple[Stage, int, int]] = []
        self._counting_floors = False
        self._picked, self._room = 0, MAX_STORED
        self.visits = self._next_pause = 0.0
        self._last_visit = math.inf
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 1000 + len(stages.every)))

    @property
    def stored(self) -> int:
        return self._nodes.stored + self._picked // 2

    def watch(self, units: int) -> None:
        """From now on, never take these units twice."""
        self._watched |= units
        self._forget_picks()

    def find(self, budget: int = NO_BUDGET, effort: float = math.inf) -> Layout | None:
        """The first design that costs at most `budget`, or None if there is none."""
        self._last_visit = self.visits + effort
        self._counting_floors = (budget + 1) % UNIT_COST != 0
        while True:
            self._trail.clear()
            try:
                if self._visit(self._nodes.root, 0, self._groups.stock, budget):
                    return None
            except _Full:
                self._nodes.thin()
                # It always grows, or a node with more children than there is room for would never be finished.
                self._room = max(self._room + self._room // 50 + 10, 2 * self._nodes.stored)
                continue
            taken = twice = 0
            for _, _, new in self._trail:
                twice |= taken & new
                taken |= new
            if not twice:
                return self._layout()
            self.watch(twice if twice.bit_count() <= _FEW_REPEATS else -1)

    def _visit(self, node: Node, taken: int, spare: int, budget: int) -> Failure | None:
        """None if the design can be finished within the budget; its steps are then on the trail.

        Nearly all of the method's time goes here, which is why this is one function.
        """
        self.visits += 1
        if self.visits >= self._next_pause:
            self._pause()
        groups, picks, climb = self._groups, self._picks, self._problem.piping.climb
        guards, all_units = groups.guards, groups.all_units
        here, then, backward = node.mask, node.then, node.crossing.backward
        floors = self._counting_floors and here
        cause, least = 0, math.inf
        for shape, staying, kept, fresh, pool, paired, arrivals in node.options or self._nodes.options(node):
            need, cost = shape.need + then.need, fresh * UNIT_COST
            if (bound := cost + (need & all_units) * UNIT_COST) > budget:
                least = min(least, bound)
                continue
            if (left := (spare - need) & guards) != guards:
                cause |= taken & groups.blame(left ^ guards)
                continue
            cause |= taken & pool
            key = pool & ~taken, fresh
            for units, new, watched, tally in picks[key] if key in picks else self._pick(*key):
                if paired or floors:
                    rise = climb(kept | new, here) if backward else climb(here, kept | new)
                    if rise is None:
                        continue
                    cost = fresh * UNIT_COST + (rise if floors else 0)
                if units in arrivals:
                    child = arrivals[units]
                else:
                    self.visits += _ARRIVAL
                    child = arrivals[units] = self._nodes.arrive(shape, staying + units, then)
                if child is None:
                    continue
                if (left := (spare - tally - child.need) & guards) != guards:
                    cause |= taken & groups.blame(left ^ guards)
                    continue
                rest, free = budget - cost, ~(taken | watched)
                if (floor := (child.need & all_units) * UNIT_COST) > rest:
                    least = min(least, cost + floor)
                    continue
                for culprits, beyond in child.failures:
                    if not culprits & free and beyond > rest:
                        break
                else:
                    failure = (
                        None if child is DONE else self._visit(child, taken | watched, spare - tally, rest)
                    )
                    if failure is None:
                        self._trail.append((shape.stage, kept | new, new))
                        return None
                    culprits, beyond = failure
                cause |= culprits & taken
                if cost + beyond < least:
                    least = cost + beyond
                if then is not DONE and (failure := self._doomed(node, taken, budget)):
                    return failure
        node.failures.append((cause, least))
        return cause, least

    def _doomed(self, node: Node, taken: int, budget: int) -> Failure | None:
        """On a branch: a failure of the parent line that no other choice on this branch could mend."""
        if node.then.failures:
            culprits, beyond = node.then.failures[-1]
            beyond += (
                max(0, (node.need & self._groups.all_units) - (node.then.need & self._groups.all_units))
                * UNIT_COST
            )
            if not culprits & ~taken and beyond > budget:
                node.failures.append((culprits, beyond))
                return culprits, beyond
        return None

    def _pause(self) -> None:
        self._next_pause = self.visits + _POLL_EVERY
        if self.visits > self._last_visit:
            raise OutOfEffort
        if self._nodes.stored > self._room:
            raise _Full
        self._poll()

    def _pick(self, pool: int, count: int) -> Iterable[Pick]:
        """Every choice of `count` units. They are remembered, unless there are very many."""
        units = [unit for unit in members(pool) if (self._twins[unit] & pool).bit_count() < count]
        choices = self._choices(sorted(units, key=self._rank.__getitem__), pool, count)
        if math.comb(len(units), count) > _MANY_PICKS:
            return self._paced(choices)
        if self._picked > _MAX_PICKS:
            self._forget_picks()
        picks = self._picks[pool, count] = list(choices)
        self._picked += len(picks)
        return picks

    def _choices(self, among: list[int], pool: int, count: int) -> Iterator[Pick]:
        """Of choices that differ only by equal twins, the first alone."""
        one, twins = self._groups.one, self._twins
        for units in combinations(among, count):
            mask = tally = 0
            for unit in units:
                mask |= 1 << unit
                if self._watched >> unit & 1:
                    tally += one[unit]
            if not (self._has_twins and any(twins[unit] & pool & ~mask for unit in units)):
                yield units, mask, mask & self._watched, tally

    def _paced(self, choices: Iterator[Pick]) -> Iterator[Pick]:
        """One node of a wide block in a large plant can outlast any limit by itself."""
        for number, pick in enumerate(choices, 1):
            if not number % _MANY_PICKS:
                self._pause()
            yield pick

    def _forget_picks(self) -> None:
        self._picks.clear()
        self._picked = 0

    def _layout(self) -> Layout:
        steps: list[dict[int, int]] = [{} for _ in self._problem.blocks]
        for stage, units, _ in self._trail:
            steps[stage.block.index][stage.order] = units
        return tuple(tuple(block[order] for order in sorted(block)) for block in steps)
