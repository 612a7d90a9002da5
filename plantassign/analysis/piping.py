"""The pipes of a plant, and what a transfer between two sets of units needs of them."""

from collections.abc import Sequence

from plantassign.analysis.masks import mask_of, members, union
from plantassign.model.plant import Plant, Unit

Pipe = tuple[int, int]
_CACHED_CLIMBS = 500_000


def share(a: int, b: int) -> float:
    """The part of the mixture that moves when a step on units `a` is followed by one on `b`."""
    return 1 - (a & b).bit_count() / max(a.bit_count(), b.bit_count())


def ends(a: int, b: int) -> tuple[int, int]:
    """The senders and the receivers of that transfer."""
    growth = b.bit_count() - a.bit_count()
    return a if growth > 0 else a & ~b, b if growth < 0 else b & ~a


class Piping:
    """`reaches[u]` are the units to which u has a pipe, and `fed_by[u]` those with a pipe to u."""

    def __init__(self, plant: Plant, units: Sequence[Unit]) -> None:
        self.floor = [unit.floor for unit in units]
        count = len(units)
        if plant.connections is None:
            self.reaches = self.fed_by = [(1 << count) - 1 - (1 << n) for n in range(count)]
        else:
            number = {unit.id: n for n, unit in enumerate(units)}
            self.reaches = [
                mask_of(number[to] for to in plant.connections.get(unit.id, ()) if to in number) & ~(1 << n)
                for n, unit in enumerate(units)
            ]
            self.fed_by = [0] * count
            for sender, receivers in enumerate(self.reaches):
                for receiver in members(receivers):
                    self.fed_by[receiver] |= 1 << sender
        self._climbs: dict[tuple[int, int], int | None] = {}

    def downstream(self, units: int) -> int:
        return union(self.reaches[unit] for unit in members(units))

    def upstream(self, units: int) -> int:
        return union(self.fed_by[unit] for unit in members(units))

    def climb(self, a: int, b: int) -> int | None:
        """The floors that the transfer from `a` to `b` climbs, or None if a pipe is missing."""
        try:
            return self._climbs[a, b]
        except KeyError:
            if len(self._climbs) > _CACHED_CLIMBS:
                self._climbs.clear()
            pipes = self.pipes(a, b)
            climb = self._climbs[a, b] = None if pipes is None else max([0, *map(self.rise, pipes)])
            return climb

    def rise(self, pipe: Pipe) -> int:
        return self.floor[pipe[1]] - self.floor[pipe[0]]

    def pipes(self, a: int, b: int) -> list[Pipe] | None:
        """The pipes that the transfer uses, paired so as to climb least. None if one is missing."""
        senders, receivers = ends(a, b)
        present = [(u, v) for u in members(senders) for v in members(self.reaches[u] & receivers)]
        count = senders.bit_count()
        if a.bit_count() != b.bit_count() or count < 2:
            return present if len(present) == count * receivers.bit_count() else None
        for limit in sorted({max(0, self.rise(pipe)) for pipe in present}):
            paired = _pair([pipe for pipe in present if self.rise(pipe) <= limit])
            if len(paired) == count:
                return paired
        return None

    def missing(self, a: int, b: int) -> list[Pipe]:
        """The fewest new pipes that would let the transfer happen."""
        senders, receivers = ends(a, b)
        if a.bit_count() != b.bit_count():
            return [(u, v) for u in members(senders) for v in members(receivers & ~self.reaches[u])]
        paired = _pair([(u, v) for u in members(senders) for v in members(self.reaches[u] & receivers)])
        senders &= ~mask_of(u for u, _ in paired)
        receivers &= ~mask_of(v for _, v in paired)
        return list(zip(members(senders), members(receivers), strict=True))


def _pair(pipes: list[Pipe]) -> list[Pipe]:
    """A largest set of pipes that share no sender and no receiver, by augmenting paths.

    The sets hold two or three units, and building a networkx graph for each would cost far more than this.
    """
    sender_of: dict[int, int] = {}

    def place(sender: int, tried: set[int]) -> bool:
        for start, end in pipes:
            if start == sender and end not in tried:
                tried.add(end)
                if end not in sender_of or place(sender_of[end], tried):
                    sender_of[end] = sender
                    return True
        return False

    for sender in dict.fromkeys(start for start, _ in pipes):
        place(sender, set())
    return sorted((sender, receiver) for receiver, sender in sender_of.items())
