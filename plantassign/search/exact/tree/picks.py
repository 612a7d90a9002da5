"""The ways to pick a step's new units from a pool, with symmetry between twins broken."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from plantassign.analysis.masks import mask_of, members, union
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.counting import Tallies

# Some units as a tuple, as a mask, as the mask of the exclusive ones, and as the tally of those.
Pick = tuple[tuple[int, ...], int, int, int]


class Picks:
    """`known[pool, count]` has the picks that have been listed before.

    Only the `exclusive` units are marked as taken. The others may be picked twice: see `search`.
    """

    def __init__(
        self, tallies: Tallies, order: Sequence[int], twins: Sequence[int], pause: Callable[[], None]
    ) -> None:
        """Units are tried in this `order`. `twins[u]` are the units before u that could stand in for it."""
        self._of_unit, self._twins, self._pause = tallies.of_unit, twins, pause
        self._place = {unit: place for place, unit in enumerate(order)}
        # A twin is only skipped while an earlier one is free, so the search must know which are.
        self.exclusive = union(earlier | 1 << unit for unit, earlier in enumerate(twins) if earlier)
        self.known: dict[tuple[int, int], list[Pick]] = {}
        self.stored = 0

    def make_exclusive(self, units: int) -> None:
        self.exclusive |= units
        self._forget()

    def of(self, pool: int, count: int) -> Iterable[Pick]:
        """They are remembered, unless there are very many."""
        units = [unit for unit in members(pool) if (self._twins[unit] & pool).bit_count() < count]
        picks = self._extend(sorted(units, key=self._place.__getitem__), pool, count, ((), 0, 0, 0))
        if math.comb(len(units), count) > limits.MANY_PICKS:
            return self._with_pauses(picks)
        if self.stored > limits.MAX_REMEMBERED_PICKS:
            self._forget()
        listed = self.known[pool, count] = list(picks)
        self.stored += len(listed)
        return listed

    def every(self, pool: int, count: int) -> Iterator[tuple[tuple[int, ...], int]]:
        """All picks, twins or not, as tuples in the order that `of` gives them, and as masks."""
        ordered = sorted(members(pool), key=self._place.__getitem__)
        return ((units, mask_of(units)) for units in combinations(ordered, count))

    def _extend(self, among: list[int], pool: int, count: int, so_far: Pick) -> Iterator[Pick]:
        """A twin is picked only together with all of its earlier twins in the pool."""
        if not count:
            yield so_far
            return
        units, mask, _, tally = so_far
        for position, unit in enumerate(among[: len(among) - count + 1]):
            if not self._twins[unit] & pool & ~mask:
                grown = mask | 1 << unit
                used = self._of_unit[unit] if self.exclusive >> unit & 1 else 0
                pick = (*units, unit), grown, grown & self.exclusive, tally + used
                if count == 1:
                    yield pick
                else:
                    yield from self._extend(among[position + 1 :], pool, count - 1, pick)

    def _with_pauses(self, picks: Iterator[Pick]) -> Iterator[Pick]:
        """One node of a wide block in a large plant can outlast any limit by itself."""
        for number, pick in enumerate(picks, 1):
            if not number % limits.MANY_PICKS:
                self._pause()
            yield pick

    def _forget(self) -> None:
        self.known.clear()
        self.stored = 0
