"""Counts of units, for many sets of units at once.

By Hall's marriage theorem, steps can be given different units only if, for every set of units, no more steps are
confined to that set than it has members. So the search counts what is needed from each set that could run short,
such as the large enamel reactors.

A *tally* holds all those counts in one integer, with a field of bits for each set. Adding two tallies, comparing
them or taking their minimum then costs a few integer operations. Field 0 counts all units. The top bit of each
field is a *guard*: it is set before a subtraction, and is cleared by the borrow where a count falls short.
"""

from collections.abc import Sequence
from typing import Protocol

from plantassign.analysis.masks import members
from plantassign.search.exact.tree import limits


class Arithmetic(Protocol):
    """What bounds, states and nodes ask of the integers in which they add up needs: tallies, or prices."""

    total: int

    def of_any(self, pool: int) -> int: ...

    def least(self, a: int, b: int) -> int: ...

    def covers(self, a: int, b: int) -> bool: ...


class Tallies:
    def __init__(self, everything: int, pools: Sequence[int], most: int) -> None:
        """`pools` are the sets of units that steps draw on. No count goes above `most`."""
        # The highest field that falls short explains a dead end, and a small set explains it best.
        self.sets = [everything, *sorted(_unions(pools), key=lambda mask: (-mask.bit_count(), mask))]
        self._bits = max(most, everything.bit_count()).bit_length() + 1
        self._ones = sum(1 << field * self._bits for field in range(len(self.sets)))
        self.guards = self._ones << self._bits - 1
        self.total = (1 << self._bits) - 1  # `tally & total` is the count of all units
        self.of_unit = dict.fromkeys(members(everything), 0)
        for field, mask in enumerate(self.sets):
            flag = 1 << field * self._bits
            for unit in members(mask):
                self.of_unit[unit] |= flag
        self.stock = sum(self.of_unit.values()) | self.guards
        self._of_pool: dict[int, int] = {}

    def of_any(self, pool: int) -> int:
        """What taking one unit from `pool` uses up for certain, whichever unit it is."""
        tally = self._of_pool.get(pool)
        if tally is None:
            tally = self._ones
            for unit in members(pool):
                tally &= self.of_unit[unit]
            self._of_pool[pool] = tally
        return tally

    def least(self, a: int, b: int) -> int:
        """Field by field, the smaller count."""
        larger = ((a | self.guards) - b) & self.guards
        return a ^ (a ^ b) & (larger - (larger >> self._bits - 1))

    def covers(self, a: int, b: int) -> bool:
        """Whether `a` is at least `b` in every field."""
        return ((a | self.guards) - b) & self.guards == self.guards

    def short_set(self, shortages: int) -> int:
        """The smallest of the sets whose guard bits are set in `shortages`."""
        return self.sets[(shortages.bit_length() - 1) // self._bits]

    def above(self, a: int, b: int) -> list[int]:
        """The fields in which `a` is above `b`."""
        return [bit // self._bits for bit in members(~((b | self.guards) - a) & self.guards)]

    def count(self, tally: int, field: int) -> int:
        return tally >> field * self._bits & self.total

    def counts(self, tally: int) -> list[int]:
        return [tally >> field * self._bits & self.total for field in range(len(self.sets))]


def _unions(pools: Sequence[int]) -> list[int]:
    """The pools, and unions of pools that overlap."""
    found = dict.fromkeys(pools)
    frontier = list(pools)
    while frontier and len(found) < 2 * limits.MAX_POOLS:
        grown = dict.fromkeys(a | b for a in frontier for b in pools if a & b and a | b not in found)
        frontier = list(grown)[: 2 * limits.MAX_POOLS - len(found)]
        found.update(dict.fromkeys(frontier))
    return list(found)
