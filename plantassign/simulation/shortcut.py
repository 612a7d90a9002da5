"""The shortcut simulator: the model's formulas, with no events."""

from plantassign.analysis.blocks import Block, Link, Route
from plantassign.analysis.fit import at_most, load_count
from plantassign.analysis.flowsheet import Flowsheet, Layout
from plantassign.analysis.masks import members
from plantassign.analysis.piping import share
from plantassign.analysis.problem import TOLERANCE
from plantassign.simulation.protocol import Performance
from plantassign.simulation.timing import Span, StepTimes, link_span, series_span

# The loads blocks whose further loads (all but one) add to a time.
Waits = tuple[int, ...]
# A unit is held for at least a span and those waits. It has several holds only where branches meet loads.
Hold = tuple[int, Span, Waits]


class ShortcutSimulator:
    def __init__(self) -> None:
        self._times = StepTimes()

    def simulate(self, flowsheet: Flowsheet) -> Performance:
        holds = self.holds(flowsheet)
        x = best_size(flowsheet, holds)
        held = held_hours(flowsheet, holds, x)
        ids = flowsheet.problem.unit_ids
        return Performance(
            x * flowsheet.problem.recipe.batch_size,
            max(held.values()),
            {ids[unit]: hours for unit, hours in held.items()},
        )

    def holds(self, flowsheet: Flowsheet) -> list[Hold]:
        """No unit serves two lines, so each line can be timed on a clock of its own."""
        holds: list[Hold] = []
        for route in flowsheet.problem.process.routes:
            self._time_route(route, flowsheet.layout, holds)
        units = flowsheet.problem.units
        return [(unit, span + units[unit].turnaround, waits) for unit, span, waits in holds]

    def _time_route(self, route: Route, layout: Layout, holds: list[Hold]) -> None:
        starts: dict[int, list[tuple[Span, Waits]]] = {}
        ends: list[tuple[int, Span, Waits]] = []
        now, before = 0j, 0
        for block in route.blocks:
            choice = layout[block.index]
            own = (block.index,) if block.loads else ()
            for stage, step in enumerate(self._times[block, choice[0].bit_count(), len(choice)]):
                units = choice[stage]
                if units != before:
                    span, waits = _inflow(route, block, stage, before, units)
                    for unit in members(units & ~before):
                        starts[unit] = [(now, waits + own)]
                    now += span
                    if before & ~units:
                        ends.append((before & ~units, now, own))
                for link, start, end, late in step.branches:
                    if link.kind == "side" and link.source.loads:
                        for unit in members(units):
                            starts[unit].append((now + start, _waits(link.source) + (() if late else own)))
                    elif link.kind == "split" and link.target.loads:
                        ends.append((units, now + end, _waits(link.target)))
                now += step.length
                before = units
        if route.tie and route.tie.kind == "side":
            ends.append((before, now + link_span(route.tie), _waits(route.tie.target)))
        else:
            ends.append((before, now, ()))
        holds += [
            (unit, end - start, early + later)
            for units, end, later in ends
            for unit in members(units)
            for start, early in starts[unit]
        ]


def _waits(block: Block) -> Waits:
    return (block.index,) if block.loads else ()


def _inflow(route: Route, block: Block, stage: int, before: int, units: int) -> tuple[Span, Waits]:
    """The transfer that fills a step, and the loads through which its receivers already wait."""
    if stage:
        return series_span(block), ()
    link: Link | None = block.inlet or (route.tie if route.tie and route.tie.kind == "split" else None)
    if link is None:
        return 0j, ()
    return link_span(link) * (share(before, units) if before & units else 1), _waits(link.source)


def further_loads(flowsheet: Flowsheet, x: float) -> dict[int, float]:
    """For each loads block, the hours that all its loads but one take."""
    blocks = flowsheet.problem.blocks
    return {b: (load_count(x, one_load) - 1) * blocks[b].load_h for b, one_load in flowsheet.one_load.items()}


def held_hours(flowsheet: Flowsheet, holds: list[Hold], x: float) -> dict[int, float]:
    further = further_loads(flowsheet, x)
    held: dict[int, float] = {}
    for unit, span, waits in holds:
        hours = span.real + span.imag * x
        for block in waits:
            hours += further[block]
        if hours > held.get(unit, -1.0):
            held[unit] = hours
    return held


def best_size(flowsheet: Flowsheet, holds: list[Hold]) -> float:
    """The x with the highest throughput; on a tie, the larger."""
    best = flowsheet.most_x
    if not flowsheet.one_load:
        return best
    plain = [span for _, span, waits in holds if not waits]
    waiting = [hold for hold in holds if hold[2]]
    best_rate = 0.0
    for x in batch_sizes(flowsheet):
        cycle = max([span.real + span.imag * x for span in plain], default=0.0)
        # Without waits, a smaller batch never makes more, so nothing further down can win.
        if x <= best_rate * cycle:
            break
        cycle = max(cycle, *held_hours(flowsheet, waiting, x).values())
        if x / cycle > best_rate * (1 + TOLERANCE):
            best, best_rate = x, x / cycle
    return best


def batch_sizes(flowsheet: Flowsheet) -> list[float]:
    """The largest x that fits, then each smaller one that fills a whole number of loads."""
    most, least = flowsheet.most_x, flowsheet.least_x
    whole = {
        count * one_load
        for one_load in flowsheet.one_load.values()
        for count in range(max(1, int(least / one_load)), int(most / one_load) + 1)
    }
    return [most, *sorted((x for x in whole if x < most and at_most(least, x)), reverse=True)]
