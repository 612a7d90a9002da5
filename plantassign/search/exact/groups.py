"""Counting units by group, for all groups at once.

A group is a set of units that may run short, such as the large enamel reactors. A tally is one integer
with a lane of bits for each group, so that adding, comparing or taking the least of two tallies costs a
few integer operations however many groups there are. Lane 0 counts all units.
"""

from collections.abc import Sequence

from plantassign.analysis.masks import members

MAX_POOLS = 80


class Groups:
    def __init__(self, everything: int, pools: Sequence[int], most: int) -> None:
        """`pools` are the sets of units that steps draw on; no tally goes above `most`."""
        # The highest lane that falls short gets the blame, so small groups go last.
        self.masks = [everything, *sorted(_unions(pools), key=lambda mask: (-mask.bit_count(), mask))]
        self._bits = max(most, everything.bit_count()).bit_length() + 1
        self._ones = sum(1 << lane * self._bits for lane in range(len(self.masks)))
        self.guards = self._ones << self._bits - 1
        self.one = dict.fromkeys(members(everything), 0)
        for lane, mask in enumerate(self.masks):
            flag = 1 << lane * self._bits
            for unit in members(mask):
                self.one[unit] |= flag
        self.stock = sum(self.one.values()) | self.guards
        self.all_units = (1 << self._bits) - 1
        self._charges: dict[int, int] = {}

    def charge(self, pool: int) -> int:
        """The tally that taking one unit from `pool` costs for certain, whichever unit it is."""
        tally = self._charges.get(pool)
        if tally is None:
            tally = self._ones
            for unit in members(pool):
                tally &= self.one[unit]
            self._charges[pool] = tally
        return tally

    def least(self, a: int, b: int) -> int:
        """Lane by lane, the smaller count."""
        larger = ((a | self.guards) - b) & self.guards
        return a ^ (a ^ b) & (larger - (larger >> self._bits - 1))

    def covers(self, a: int, b: int) -> bool:
        """Whether `a` is at least `b` in every lane."""
        return ((a | self.guards) - b) & self.guards == self.guards

    def blame(self, short: int) -> int:
        """A group whose guard bit is set in `short`."""
        return self.masks[(short.bit_length() - 1) // self._bits]

    def counts(self, tally: int) -> list[int]:
        return [tally >> lane * self._bits & self.all_units for lane in range(len(self.masks))]


def _unions(pools: Sequence[int]) -> list[int]:
    """The pools and unions of overlapping pools. Shortages show in these (Hall's marriage theorem)."""
    found = dict.fromkeys(pools)
    frontier = list(pools)
    while frontier and len(found) < 2 * MAX_POOLS:
        grown = dict.fromkeys(a | b for a in frontier for b in pools if a & b and a | b not in found)
        frontier = list(grown)[: 2 * MAX_POOLS - len(found)]
        found.update(dict.fromkeys(frontier))
    return list(found)
