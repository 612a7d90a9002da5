"""Loops in a precedence network. Round every loop, the hours must fit into the cycles that it spans."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from plantassign.rules.network import Arc

# Sums of hours that should be equal differ by less than this share of all the hours at hand. It must stay far
# below the model's tolerance, even where a store of months lies beside a cycle of hours.
_ROUNDING = 4e-15


class Loop(NamedTuple):
    arcs: tuple[Arc, ...]

    @property
    def cycles(self) -> int:
        return sum(arc.cycles for arc in self.arcs)

    def least_cycle_h(self, lengths: Sequence[float]) -> float:
        """Infinite for a loop within one batch, as when two vessels would swap their contents."""
        total = sum([length(arc, lengths) for arc in self.arcs])
        return total / self.cycles if self.cycles else math.inf


def length(arc: Arc, lengths: Sequence[float]) -> float:
    """The arc's hours, given the hours of each activity."""
    total = 0.0
    for span in arc.spans:
        total += lengths[span]
    return arc.sign * total + arc.hours


def _rounding_h(weights: Sequence[float], times: Sequence[float]) -> float:
    return _ROUNDING * (sum(map(abs, weights)) + max(map(abs, filter(math.isfinite, times)), default=0.0))


def push_later(arcs: Sequence[Arc], weights: Sequence[float], times: list[float]) -> Loop | None:
    """Delays `times` until every arc holds, or returns a loop that makes that impossible (Bellman-Ford)."""
    slack = _rounding_h(weights, times)
    rules = [(arc.early, arc.late, weight, arc) for arc, weight in zip(arcs, weights, strict=True)]
    pushed_by: dict[int, Arc] = {}
    while True:
        moved = None
        for early, late, weight, arc in rules:
            if times[early] + weight > times[late] + slack:
                times[late], pushed_by[late], moved = times[early] + weight, arc, late
        if moved is None:
            return None
        trail: dict[int, Arc] = {}
        while moved in pushed_by and moved not in trail:
            trail[moved] = pushed_by[moved]
            moved = trail[moved].early
        if moved in trail:
            return Loop(tuple(trail.values())[list(trail).index(moved) :][::-1])


def impossible_loop(
    arcs: Sequence[Arc], lengths: Sequence[float], moments: int, moved: Sequence[float] | None = None
) -> Loop | None:
    """A loop within one batch that takes any time at all, so that no cycle could satisfy it.

    Instant transfers take no time, yet two vessels still cannot swap contents. So a loop of exactly 0 hours is
    impossible too if it moves more than it undoes. `moved` has the volume that each activity moves.
    """
    arcs, times = [arc for arc in arcs if not arc.cycles], [0.0] * moments
    weights = [length(arc, lengths) for arc in arcs]
    if (loop := push_later(arcs, weights, times)) or moved is None:
        return loop
    # Every arc of a loop of 0 hours is tight in any timetable.
    slack = _rounding_h(weights, times) * moments**0.5
    spare = (times[arc.late] - times[arc.early] - weight for arc, weight in zip(arcs, weights, strict=True))
    tight = [arc for arc, hours in zip(arcs, spare, strict=True) if hours <= slack]
    return push_later(tight, [length(arc, moved) - arc.hours for arc in tight], [0.0] * moments)


def critical_loop(
    arcs: Sequence[Arc], lengths: Sequence[float], moments: int, cycle_h: float = 0.0
) -> Loop | None:
    """The loop that needs the longest cycle, or None if `cycle_h` is enough (the maximum cycle ratio)."""
    spans = [length(arc, lengths) for arc in arcs]
    critical = None
    while cycle_h < math.inf:
        weights = [span - arc.cycles * cycle_h for arc, span in zip(arcs, spans, strict=True)]
        if (loop := push_later(arcs, weights, [0.0] * moments)) is None:
            break
        critical, cycle_h = loop, loop.least_cycle_h(lengths)
    return critical
