"""What a transfer between two groups of units moves, which pipes it needs, and how far it climbs."""

import math
from collections.abc import Iterator

from plantassign.analysis.masks import mask_of, members
from plantassign.analysis.piping import Pipe, Piping
from plantassign.rules.modes import Group


def share(kept: int, senders: int, receivers: int) -> float:
    """The part of the mixture that moves between steps of so many units, of which `kept` serve both."""
    return 1 - kept / max(senders, receivers) if kept else 1.0


def share_between(a: int, b: int) -> float:
    return share((a & b).bit_count(), a.bit_count(), b.bit_count())


def is_paired(a: int, b: int) -> bool:
    """Whether each sender needs a pipe to one receiver of its own. If not, it needs one to every receiver."""
    return a.bit_count() == b.bit_count()


def ends(a: int, b: int) -> tuple[int, int]:
    """The senders and the receivers when one batch moves from the units `a` to the units `b`."""
    growth = b.bit_count() - a.bit_count()
    return a if growth > 0 else a & ~b, b if growth < 0 else b & ~a


def pipes_of_batch(piping: Piping, a: int, b: int) -> list[Pipe]:
    """The pipes that one batch needs, whether or not the plant has them.

    Where there is a choice of pairing, it is the one that lacks the fewest pipes and then climbs least.
    """
    senders, receivers = ends(a, b)
    every = [(u, v) for u in members(senders) for v in members(receivers)]
    if not is_paired(a, b) or len(every) < 2:
        return every
    present = list(filter(piping.has, every))
    paired: list[Pipe] = []
    for limit in sorted(set(map(piping.rise, present))):
        paired = _matching([pipe for pipe in present if piping.rise(pipe) <= limit])
        if len(paired) == senders.bit_count():
            return paired
    senders &= ~mask_of(u for u, _ in paired)
    receivers &= ~mask_of(v for _, v in paired)
    return paired + list(zip(members(senders), members(receivers), strict=True))


def pipes(piping: Piping, a: Group, b: Group) -> list[Pipe]:
    """The pipes that all batches need between them. A store, which has no units, needs none."""
    return list(dict.fromkeys(pipe for ends in _batches(a, b) for pipe in pipes_of_batch(piping, *ends)))


def climb(piping: Piping, needed: list[Pipe]) -> int | None:
    """The floors that a transfer through these pipes climbs, or None if the plant lacks one of them."""
    return max(map(piping.rise, needed), default=0) if all(map(piping.has, needed)) else None


class Climbs(dict[tuple[Group, Group], int | None]):
    """The `climb` from one group to another, remembered."""

    _KEPT = 500_000

    def __init__(self, piping: Piping) -> None:
        self._piping = piping

    def __missing__(self, groups: tuple[Group, Group]) -> int | None:
        if len(self) > self._KEPT:
            self.clear()
        found = self[groups] = climb(self._piping, pipes(self._piping, *groups))
        return found


def _batches(a: Group, b: Group) -> Iterator[tuple[int, int]]:
    """The units at the two ends, for each batch until the pattern repeats."""
    for number in range(math.lcm(len(a.rota) or 1, len(b.rota) or 1)):
        yield a.of_batch(number), b.of_batch(number)


def _matching(pipes: list[Pipe]) -> list[Pipe]:
    """A largest set of pipes that share no sender and no receiver, by augmenting paths.

    The sets hold two or three units, and building a networkx graph for each would cost far more than this.
    """
    sender_of: dict[int, int] = {}
    for sender in dict.fromkeys(start for start, _ in pipes):
        _augment(pipes, sender_of, sender, set())
    return sorted((sender, receiver) for receiver, sender in sender_of.items())


def _augment(pipes: list[Pipe], sender_of: dict[int, int], sender: int, tried: set[int]) -> bool:
    """Whether the sender gets a receiver, if need be by moving other senders to other receivers."""
    for start, end in pipes:
        if start == sender and end not in tried:
            tried.add(end)
            if end not in sender_of or _augment(pipes, sender_of, sender_of[end], tried):
                sender_of[end] = sender
                return True
    return False
