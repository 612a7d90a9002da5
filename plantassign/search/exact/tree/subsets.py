"""A bound that knows the pipes: dynamic programming over the subsets of the scarcest units.

Where a dozen reactors are scarce, the depth-first search comes to the same node hundreds of times, each time with
other reactors taken. This sweep passes each node once, for all those subsets together. It is exact for the scarce
units, which are called the *core*, and lets any other unit be taken twice.

A subset of the core is a number t, with a bit for each of its units. A *family* of subsets is one integer, with bit
t set for each member. Taking the units c from every subset that lacks them is then a mask and a shift by c.
"""

import math
from collections.abc import Callable
from functools import cache

from plantassign.analysis.masks import members
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.counting import Tallies
from plantassign.search.exact.tree.layouts import SetClimbs
from plantassign.search.exact.tree.nodes import DONE, Node, Nodes
from plantassign.search.exact.tree.picks import Picks

# Some units as a tuple and as a mask, as a subset of the core, and the family of the subsets that lack them all.
_CorePick = tuple[tuple[int, ...], int, int, int]


# A child, the new units as a subset and as the family that lacks them, the child's block, and all units of its step.
_Edge = tuple[Node, int, int, int, int]


class TooWide(Exception):
    """The sweep would list too many picks."""


@cache
def _lacking(size: int) -> list[int]:
    """For each unit of a core of this size, the family of the subsets without it."""
    everything = (1 << (1 << size)) - 1
    return [everything // ((1 << (1 << n)) + 1) for n in range(size)]


@cache
def _with_at_most(size: int, subset: int, count: int) -> int:
    """The family of the subsets that have at most `count` units in common with this one."""
    if count < 0 or subset.bit_count() <= count:
        return 0 if count < 0 else (1 << (1 << size)) - 1
    lacking, rest = _lacking(size)[subset.bit_length() - 1], subset ^ 1 << subset.bit_length() - 1
    return _with_at_most(size, rest, count) & lacking | _with_at_most(size, rest, count - 1) & ~lacking


class SubsetSweep:
    """Sets each node's `dead`: the family of the taken subsets that reach it, but with which no design can finish."""

    def __init__(self, core: int, nodes: Nodes, tallies: Tallies, picks: Picks, climbs: SetClimbs) -> None:
        self.core, self._size = core, core.bit_count()
        self._nodes, self._tallies, self._picks, self._climbs = nodes, tallies, picks, climbs
        self.subset = cache(
            lambda mask: sum([1 << n for n, unit in enumerate(members(core)) if mask >> unit & 1])
        )
        self._outside = sum([tally for unit, tally in tallies.of_unit.items() if not core >> unit & 1])
        self._room: dict[int, int] = {}
        self._core_picks: dict[tuple[int, int], list[_CorePick]] = {}
        # The nodes with the subsets that reach each, by height: a node is passed only after all that lead to it.
        self._waiting: list[dict[Node, int]] = [{} for _ in range(nodes.root.height)] + [{nodes.root: 1}]
        self._passed: list[tuple[Node, int, list[_Edge]]] = []
        self.usable: dict[int, int] = {}

    def run(self, spend: Callable[[], None]) -> bool:
        """Whether any design is left. `spend` is called for each node. If it raises, the sweep can be resumed."""
        while len(self._waiting) > 1:
            layer = self._waiting[-1]
            while layer:
                spend()
                self._pass(*layer.popitem())
            self._waiting.pop()
        alive = {DONE: self._waiting[0].get(DONE, 0)}
        for node, reaching, edges in reversed(self._passed) if alive[DONE] else ():
            finishing = 0
            for child, subset, lacking, block, units in edges:
                if (family := alive[child]) and (family := family >> subset & lacking & reaching):
                    finishing |= family
                    self.usable[block] = self.usable.get(block, 0) | units
            alive[node] = finishing
            node.dead = reaching & ~finishing
        self._passed.clear()
        return bool(alive[DONE])

    def _pass(self, node: Node, reaching: int) -> None:
        """Hands the subsets that reach the node on to its children, as far as counting leaves room for them."""
        room, waiting, climbs, then, here = self._room, self._waiting, self._climbs, node.then, node.mask
        backward = node.transitions.backward
        edges = []
        for state, kept, kept_mask, new, pool, reach, children in node.extensions or self._nodes.extensions(
            node
        ):
            need = state.need + then.need
            family = reaching & (room[need] if need in room else self._room_for(need))
            if new:
                need += self._tallies.of_any(pool) * new
                family &= room[need] if need in room else self._room_for(need)
            if not family:
                continue
            for units, mask, subset, lacking in self._core_picks.get((pool, new)) or self._list(pool, new):
                if (reach and not (mask & reach[0] and mask & reach[1])) or not (moved := family & lacking):
                    continue
                if len(reach) > 2:
                    there = kept_mask | mask
                    if climbs[(there, here, True) if backward else (here, there, True)] is None:
                        continue
                if units in children:
                    child = children[units]
                else:
                    child = children[units] = self._nodes.child(state, kept + units, then)
                if child is None:
                    continue
                need = child.need
                if moved := moved << subset & (room[need] if need in room else self._room_for(need)):
                    layer = waiting[child.height]
                    layer[child] = layer[child] | moved if child in layer else moved
                    edges.append((child, subset, lacking, state.option.block.index, kept_mask | mask))
        self._passed.append((node, reaching, edges))

    def _room_for(self, need: int) -> int:
        """The family of the subsets that, once taken, leave enough of every counted set for this tally."""
        family = _with_at_most(self._size, 0, 0)
        # Only a set of which more is needed than it has outside the core can limit what is taken from the core.
        for field in self._tallies.above(need, self._outside):
            units = self._tallies.sets[field]
            spare = units.bit_count() - self._tallies.count(need, field)
            family &= _with_at_most(self._size, self.subset(units & self.core), spare)
        self._room[need] = family
        return family

    def _list(self, pool: int, count: int) -> list[_CorePick]:
        if math.comb(pool.bit_count(), count) > limits.MAX_SWEPT_PICKS:
            raise TooWide
        listed = self._core_picks[pool, count] = []
        for units, mask in self._picks.every(pool, count):
            subset = self.subset(mask & self.core)
            listed.append((units, mask, subset, _with_at_most(self._size, subset, 0)))
        return listed
