"""What the counts of units needed say about a query: how hard it is, and which units are scarce.

All of this only steers the search. A poor guess makes it slower, and never wrong.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from plantassign.analysis.masks import members
from plantassign.search.exact.tree import limits

# A set of units of which this share is needed is scarce.
_SCARCE = 0.6


class Needs(NamedTuple):
    """Any design needs `counts[n]` units from `sets[n]`. The first set has all units, and the sets get smaller."""

    sets: Sequence[int]
    counts: Sequence[int]

    def difficulty(self) -> float:
        """Rises with the units needed, and with how much of the tightest sets is needed."""
        sizes = map(int.bit_count, self.sets)
        uses = sorted([needed / size for needed, size in zip(self.counts, sizes, strict=True) if size > 2])
        return self.counts[0] + sum(uses[-10:])

    def order(self, twins: Sequence[int], rng: Random | None) -> list[int]:
        """The least sought-after units first, or random ones. Twins stay together, in their own order."""
        rank = [rng.random() if rng else 0.0 for _ in twins]
        for mask, needed in self._smallest_first():
            demand = (needed / mask.bit_count()) ** 4
            for unit in members(mask) if needed else ():
                rank[unit] += demand
        return sorted(range(len(twins)), key=lambda unit: rank[members(twins[unit] | 1 << unit)[0]])

    def scarce(self) -> int:
        """The units that are exclusive from the start."""
        scarce = 0
        for mask, needed in self._smallest_first():
            # A roomy set is not scarce just because it contains a tight one.
            if (
                needed / mask.bit_count() >= _SCARCE
                and needed - (mask & scarce).bit_count() >= _SCARCE * (mask & ~scarce).bit_count()
            ):
                scarce |= mask
        return scarce

    def core(self) -> int:
        """The tightest sets of units, as many as a subset sweep can take."""
        counted = zip(self.sets, self.counts, strict=True)
        tight = sorted((-needed / mask.bit_count(), mask) for mask, needed in counted if needed > 2)
        core = 0
        for use, mask in tight:
            if -use >= _SCARCE and (core | mask).bit_count() <= limits.MAX_CORE:
                core |= mask
        return core

    def _smallest_first(self) -> list[tuple[int, int]]:
        return list(zip(self.sets[:0:-1], self.counts[:0:-1], strict=True))
