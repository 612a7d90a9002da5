"""The shortest cycle of a design at one batch size, a timetable that reaches it, and the best batch size."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from plantassign.rules.durations import Linear, has_instant_transfers, hours, move_volume
from plantassign.rules.fit import load_count
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.loops import Loop, critical_loop, impossible_loop, length, push_later
from plantassign.rules.network import Arc
from plantassign.rules.objective import exceeds
from plantassign.rules.pipes import share_between

# A recipe whose every time is 0 in the chosen units would otherwise make an infinite amount.
SHORTEST_CYCLE_H = 1e-9


@dataclass(frozen=True, eq=False)
class Timetable:
    """One batch, repeated every `cycle_h`. `lengths` are the hours of the network's activities."""

    flowsheet: Flowsheet
    x: float
    lengths: list[float]
    cycle_h: float
    critical: Loop  # the loop of rules that keeps the cycle from being shorter

    @property
    def batch_size_kg(self) -> float:
        return self.x * self.flowsheet.problem.recipe.batch_size

    @cached_property
    def times(self) -> list[float]:
        """The hour of each of the network's moments. The first activity starts at 0."""
        network = self.flowsheet.network
        if self.flowsheet.may_wait:
            starts = _with_few_waits(self.flowsheet, self.x, self.lengths, self.cycle_h)
        else:
            starts = _without_waits(self.flowsheet, self.lengths)
        first = min(starts[: len(network.activities)])
        return _with_holds(self.flowsheet, [start - first for start in starts], self.lengths)

    def stays(self, unit: int) -> list[tuple[float, float]]:
        """When each of the unit's stays begins and ends."""
        network, times = self.flowsheet.network, self.times
        return [
            (
                min([times[network.begin(step)] for step in stay]),
                max([times[network.end(step)] for step in stay]),
            )
            for stay in self.flowsheet.stays[unit]
        ]

    @cached_property
    def held_h(self) -> dict[int, float]:
        """For each unit, the hours from the beginning of its first stay to the end of its turnaround."""
        units = self.flowsheet.problem.units
        stays = {unit: self.stays(unit) for unit in self.flowsheet.stays}
        return {unit: own[-1][1] - own[0][0] + units[unit].turnaround for unit, own in stays.items()}

    @property
    def lead_time_h(self) -> float:
        """From the start of the first activity to the end of the last."""
        return max(start + span for start, span in zip(self.times, self.lengths, strict=False))


def lengths_at(flowsheet: Flowsheet, x: float, times: Sequence[Linear] | None = None) -> list[float]:
    lengths = [time.real + time.imag * x for time in times or flowsheet.times]
    for block, activity in flowsheet.network.further_loads.items():
        lengths[activity] *= load_count(x, flowsheet.one_load[block]) - 1
    return lengths


def arcs_of(flowsheet: Flowsheet, x: float) -> list[Arc]:
    """Every rule of the design's timing."""
    network, problem = flowsheet.network, flowsheet.problem
    begins, ends = network.holds
    arcs = [*begins, *(arc for own in network.order for arc in own), *ends]
    for step, (block, _) in reversed(list(enumerate(network.places))):
        if never_waits(flowsheet.may_wait, block.store, flowsheet.loads(block, x) or 1):
            arcs += network.no_wait(step)[::-1]
    for unit, stays in flowsheet.stays.items():
        arcs += network.cleaning(unit, problem.units[unit], stays, flowsheet.turns[unit])
    return arcs


def never_waits(may_wait: bool, is_store: bool, loads: int) -> bool:
    """Whether a step's activities follow each other at once. A store's duration is only the least time."""
    return not is_store and (loads > 1 or not may_wait)


def timetable(flowsheet: Flowsheet, x: float, times: Sequence[Linear] | None = None) -> Timetable | None:
    """None if there is no timetable at this size. `times` replaces the lengths of the flowsheet's activities."""
    lengths = lengths_at(flowsheet, x, times)
    if not flowsheet.may_wait:
        loop = _longest_hold(flowsheet, lengths)
    else:
        arcs = arcs_of(flowsheet, x)
        if has_instant_transfers(flowsheet.problem) and _deadlock(flowsheet, arcs, lengths):
            return None
        loop = critical_loop(arcs, lengths, flowsheet.network.moments) or Loop((arcs[-1],))
    cycle_h = max(SHORTEST_CYCLE_H, loop.least_cycle_h(lengths))
    return Timetable(flowsheet, x, lengths, cycle_h, loop) if cycle_h < math.inf else None


def deadlock(flowsheet: Flowsheet, x: float) -> Loop | None:
    """A loop of rules that no cycle time, however long, could satisfy."""
    return _deadlock(flowsheet, arcs_of(flowsheet, x), lengths_at(flowsheet, x))


def _deadlock(flowsheet: Flowsheet, arcs: list[Arc], lengths: list[float]) -> Loop | None:
    is_instant = has_instant_transfers(flowsheet.problem)
    return impossible_loop(
        arcs, lengths, flowsheet.network.moments, _moved(flowsheet) if is_instant else None
    )


def _moved(flowsheet: Flowsheet) -> list[float]:
    """The volume that each activity moves from one unit to another."""
    network, groups = flowsheet.network, flowsheet.groups
    moved = [0.0] * len(network.activities)
    for number, (kind, _, link) in enumerate(network.activities):
        if kind == "move" or link:
            source, target = network.between(number)
            volume = link.volume if link else move_volume(network.places[target][0])
            moved[number] = volume * share_between(groups[source].mask, groups[target].mask)
    return moved


def best_timetable(flowsheet: Flowsheet) -> Timetable:
    """At the batch size with the highest throughput; on a tie, the larger."""
    best: Timetable | None = None
    loops: list[_SizedLoop] = []
    for x in flowsheet.sizes():
        # A loop that limited a larger size also bounds this one, which is much quicker to see than a timetable.
        if best and not all(exceeds(x * best.cycle_h, best.x * loop.least_cycle_h(x)) for loop in loops):
            continue
        if found := timetable(flowsheet, x):
            if best is None or exceeds(x / found.cycle_h, best.x / best.cycle_h):
                best = found
            # With fewer loads, a step may be allowed to wait again.
            if not (flowsheet.may_wait and any(arc.kind == "no_wait" for arc in found.critical.arcs)):
                loops.insert(0, _SizedLoop(flowsheet, found.critical))
    assert best, "a flowsheet has a timetable at some size"
    return best


class _SizedLoop:
    """A loop's hours as a function of the batch size."""

    def __init__(self, flowsheet: Flowsheet, loop: Loop) -> None:
        counts: Counter[int] = Counter()
        for arc in loop.arcs:
            for span in arc.spans:
                counts[span] += arc.sign
        self._loads = [
            (flowsheet.one_load[block], counts.pop(activity) * flowsheet.times[activity].real)
            for block, activity in flowsheet.network.further_loads.items()
            if activity in counts
        ]
        self._time = sum([flowsheet.times[span] * count for span, count in counts.items()], 0j)
        self._time += sum([arc.hours for arc in loop.arcs])
        self._cycles = loop.cycles

    def least_cycle_h(self, x: float) -> float:
        total = hours(self._time, x)
        for one_load, load_h in self._loads:
            total += (load_count(x, one_load) - 1) * load_h
        return total / self._cycles


def _without_waits(flowsheet: Flowsheet, lengths: list[float]) -> list[float]:
    """Without waits the activities form a tree, in which each start fixes its neighbours'."""
    starts = [0.0] * flowsheet.network.moments
    for arc in flowsheet.network.tree.values():
        starts[arc.late] = starts[arc.early] + arc.sign * lengths[arc.spans[0]]
    return starts


def _with_holds(flowsheet: Flowsheet, starts: list[float], lengths: list[float]) -> list[float]:
    """Adds the latest beginning and the earliest end of each step's hold."""
    network = flowsheet.network
    times = starts[: len(network.activities)] + [math.inf, -math.inf] * len(network.places)
    begins, ends = network.holds
    for arc in begins:
        if (latest := times[arc.late] - length(arc, lengths)) < times[arc.early]:
            times[arc.early] = latest
    for arc in ends:
        if (earliest := times[arc.early] + length(arc, lengths)) > times[arc.late]:
            times[arc.late] = earliest
    return times


def _longest_hold(flowsheet: Flowsheet, lengths: list[float]) -> Loop:
    """The critical loop where nothing waits: each unit has one stay, and the longest for its turns sets the cycle."""
    network, units = flowsheet.network, flowsheet.problem.units
    times = _with_holds(flowsheet, _without_waits(flowsheet, lengths), lengths)
    begun, ended = times[network.begin(0) :: 2], times[network.end(0) :: 2]
    longest, closing = -math.inf, Arc(0, 0)
    for unit, (stay,) in flowsheet.stays.items():
        first, last = min(stay, key=begun.__getitem__), max(stay, key=ended.__getitem__)
        turnaround, turns = units[unit].turnaround, flowsheet.turns[unit]
        if (cycle_h := (ended[last] - begun[first] + turnaround) / turns) > longest:
            longest, closing = cycle_h, network.turnaround(unit, units[unit], last, first, turns)
    begins, ends = network.holds
    opening = min(
        (arc for arc in begins if arc.early == closing.late),
        key=lambda arc: times[arc.late] - length(arc, lengths),
    )
    ending = max(
        (arc for arc in ends if arc.late == closing.early),
        key=lambda arc: times[arc.early] + length(arc, lengths),
    )
    return Loop((opening, *network.path(opening.late, ending.early), ending, closing))


def _with_few_waits(flowsheet: Flowsheet, x: float, lengths: list[float], cycle_h: float) -> list[float]:
    """Lines start as late as they can without delaying the batch, and then everything runs as early as it can."""
    network, arcs = flowsheet.network, arcs_of(flowsheet, x)
    weights = [length(arc, lengths) - arc.cycles * cycle_h for arc in arcs]
    earliest = [0.0] * network.moments
    push_later(arcs, weights, earliest)
    finish = max(start + span for start, span in zip(earliest, lengths, strict=False))
    # The latest times are the earliest ones of the same network run backwards.
    before_finish = lengths + [-math.inf] * (network.moments - len(lengths))
    push_later(
        [arc._replace(early=arc.late, late=arc.early) for arc in arcs[::-1]], weights[::-1], before_finish
    )
    starts = [-math.inf] * network.moments
    for step, (block, stage) in enumerate(network.places):
        if not (stage or block.inlet):
            first = network.sequences[step][0]
            starts[first] = finish - before_finish[first]
    push_later(arcs, weights, starts)
    return starts
