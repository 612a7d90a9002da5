"""Loops in a precedence network. Round every loop, the hours must fit into the cycles that it spans."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from plantassign.rules.network import Arc

# Sums of hours that should be equal differ by less than this share of the largest.
_ROUNDING = 1e-12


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


def push_later(arcs: Sequence[Arc], weights: Sequence[float], times: list[float]) -> Loop | None:
    """Delays `times` until every arc holds, or returns a loop that makes that impossible (Bellman-Ford)."""
    slack = _ROUNDING * max(map(abs, weights), default=0.0) * len(times) ** 0.5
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
