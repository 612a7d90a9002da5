"""A variant is one way to run a recipe's campaign: a plant, a design, a number of batches and their timetable."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.loops import length, push_later
from plantassign.rules.network import Arc
from plantassign.rules.timetable import Timetable, arcs_of, best_timetable, timetable
from plantassign.rules.tolerance import TOLERANCE
from plantassign.studies.planning.problem import Interval, PlanProblem, merged

Floats = NDArray[np.float64]

# In `spans` and in the models, the campaign as a whole is treated like one more unit.
WHOLE = -1
# A campaign of up to this many batches may be quicker with more and smaller ones, as its first is through sooner.
_SHORT = 12


class Occupancy(NamedTuple):
    """A campaign has the unit between these hours, counted from its start."""

    unit: int
    begin: float
    end: float


@dataclass(frozen=True, eq=False)
class _Delayed(Timetable):
    """Another timetable of the same design and cycle, in which the batch waits elsewhere."""

    given: list[float]

    @cached_property
    def times(self) -> list[float]:
        return self.given


@dataclass(frozen=True, eq=False)
class Variant:
    """`output_kg` is above `amount_kg` where the batches cannot be made any smaller."""

    problem: PlanProblem
    recipe: int
    plant: int
    timetable: Timetable
    batches: int
    amount_kg: float
    output_kg: float

    @property
    def flowsheet(self) -> Flowsheet:
        return self.timetable.flowsheet

    @property
    def _later_batches_h(self) -> float:
        return (self.batches - 1) * self.timetable.cycle_h

    @cached_property
    def duration_h(self) -> float:
        return self._later_batches_h + self.timetable.lead_time_h

    @cached_property
    def holds(self) -> list[Occupancy]:
        first, holds = self.problem.first_unit[self.plant], []
        for unit in sorted(self.flowsheet.stays):
            begin = self.timetable.stays(unit)[0][0]
            holds.append(
                Occupancy(first + unit, begin, begin + self.timetable.held_h[unit] + self._later_batches_h)
            )
        return holds

    @cached_property
    def units(self) -> NDArray[np.intp]:
        return np.array([hold.unit for hold in self.holds])

    @cached_property
    def mask(self) -> int:
        return sum(1 << hold.unit for hold in self.holds)

    @cached_property
    def blocked(self) -> list[Interval]:
        """The starts at which it would meet an outage: all strictly within these intervals."""
        outages = self.problem.outages
        return merged(
            [(out - hold.end, back - hold.begin) for hold in self.holds for out, back in outages[hold.unit]]
        )

    @property
    def may_wait(self) -> bool:
        """Whether it has other timetables with the same cycle."""
        return self.flowsheet.may_wait or any(block.store for block in self.flowsheet.problem.blocks)

    @cached_property
    def slots(self) -> list[int]:
        """What the rows and the columns of `spans` stand for."""
        return [*(hold.unit for hold in self.holds), WHOLE]

    @cached_property
    def fixed_spans(self) -> Floats:
        """`spans`, if the timetable is kept as it is."""
        begins = np.array([*(hold.begin for hold in self.holds), 0.0])
        ends = np.array([*(hold.end for hold in self.holds), self.duration_h])
        return np.asarray(ends - begins[:, None], np.float64)

    @cached_property
    def spans(self) -> Floats:
        """The least hours, over all timetables, from taking one unit (the row) to giving up another (the column).

        These are the longest paths of the precedence network, and all that other campaigns can tell of it.
        """
        if not self.may_wait:
            return self.fixed_spans
        return np.array([self._ends(self._earliest({slot: 0.0})) for slot in self.slots])

    def each_span(self, may_wait: bool = True) -> Iterator[tuple[int, int, float]]:
        """The two slots, and the hours."""
        for first, row in zip(
            self.slots, (self.spans if may_wait else self.fixed_spans).tolist(), strict=True
        ):
            yield from ((first, last, hours) for last, hours in zip(self.slots, row, strict=True))

    def delayed(self, not_before: dict[int, float]) -> tuple["Variant", float]:
        """With a timetable that ends everything soonest, given when each slot is free. Also returns its start."""
        arcs, weights = self._network
        lengths, earliest = self.timetable.lengths, self._earliest(not_before)
        finish = max(start + hours for start, hours in zip(earliest, lengths, strict=False))
        # The network is then run backwards from those ends, so that nothing begins sooner than it need.
        negated = [hours - finish for hours in lengths] + [-math.inf] * (len(earliest) - len(lengths))
        network = self.flowsheet.network
        for stays in self.flowsheet.stays.values():
            last = max(earliest[network.end(step)] for step in stays[-1])
            for step in stays[-1]:
                negated[network.end(step)] = max(negated[network.end(step)], -last)
        push_later([arc._replace(early=arc.late, late=arc.early) for arc in arcs], weights, negated)
        start = -max(negated[: len(lengths)])
        times = [-time - start for time in negated]
        times[network.end(0) :: 2] = [-math.inf] * len(network.places)
        push_later(arcs, weights, times)
        own = self.timetable
        return replace(
            self, timetable=_Delayed(own.flowsheet, own.x, lengths, own.cycle_h, own.critical, times)
        ), start

    @cached_property
    def _network(self) -> tuple[list[Arc], list[float]]:
        own, arcs = self.timetable, arcs_of(self.flowsheet, self.timetable.x)
        return arcs, [length(arc, own.lengths) - arc.cycles * own.cycle_h for arc in arcs]

    def _earliest(self, not_before: dict[int, float]) -> list[float]:
        network, first = self.flowsheet.network, self.problem.first_unit[self.plant]
        times = [-math.inf] * network.moments
        for slot, hour in not_before.items():
            if slot == WHOLE:
                times[: len(network.activities)] = [hour] * len(network.activities)
            else:
                for step in self.flowsheet.stays[slot - first][0]:
                    times[network.begin(step)] = max(hour, times[network.begin(step)])
        push_later(*self._network, times)
        return times

    def _ends(self, times: list[float]) -> list[float]:
        """For each slot, when the campaign is done with it."""
        network, units = self.flowsheet.network, self.flowsheet.problem.units
        ends = [
            max(times[network.end(step)] for step in stays[-1]) + units[unit].turnaround
            for unit, stays in sorted(self.flowsheet.stays.items())
        ]
        ends.append(max(start + hours for start, hours in zip(times, self.timetable.lengths, strict=False)))
        return [end + self._later_batches_h for end in ends]


class PlantDesign(NamedTuple):
    """A recipe's design in a plant, before its batches are chosen."""

    problem: PlanProblem
    recipe: int
    plant: int
    flowsheet: Flowsheet

    @classmethod
    def of(cls, variant: Variant) -> "PlantDesign":
        return cls(variant.problem, variant.recipe, variant.plant, variant.flowsheet)

    def batches(self, amount_kg: float, x: float) -> int:
        """The fewest that make the amount, with none larger than x."""
        return max(1, math.ceil(amount_kg / (x * self.flowsheet.problem.recipe.batch_size) / (1 + TOLERANCE)))

    def variant(self, amount_kg: float, batches: int) -> Variant | None:
        """At the least size that fits and makes the amount. None if that size has no timetable."""
        scale, least = self.flowsheet.problem.recipe.batch_size, self.flowsheet.window.least
        x = amount_kg / batches / scale
        if (timed := timetable(self.flowsheet, max(x, least))) is None:
            return None
        output_kg = amount_kg if least <= x * (1 + TOLERANCE) else batches * least * scale
        return Variant(self.problem, self.recipe, self.plant, timed, batches, amount_kg, output_kg)

    def quickest(self, amount_kg: float) -> Variant | None:
        """From the design's best batch size, with more or fewer batches for as long as that saves time."""
        window, flowsheet = self.flowsheet.window, self.flowsheet
        usual = self.batches(amount_kg, best_timetable(flowsheet).x if flowsheet.one_load else window.most)
        fewest = self.batches(amount_kg, window.most)
        most = self.batches(amount_kg, window.least) if window.least else usual + _SHORT
        best = self.variant(amount_kg, usual)
        if best and usual > _SHORT:
            return best
        for counts in range(usual - 1, fewest - 1, -1), range(usual + 1, min(most, usual + _SHORT) + 1):
            for count in counts:
                other = self.variant(amount_kg, count)
                if other and (best is None or other.duration_h < best.duration_h):
                    best = other
                elif best:
                    break
        return best
