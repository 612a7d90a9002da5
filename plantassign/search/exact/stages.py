"""Every step that a design could have at one batch size, with its hours and the units that fit it.

Lines are walked away from where they are tied: split-offs forward, side lines backward, the main line
either way.
The rules of holding read the same in both directions, so only the pipes need to know.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link, Route
from plantassign.analysis.fit import fills, load_count
from plantassign.analysis.problem import TOLERANCE, Problem
from plantassign.simulation.timing import Span, StepTime, StepTimes, hours, link_span, series_span


class Ladder:
    """Answers "which units have a value of at least this?" in one look-up."""

    def __init__(self, values: Sequence[float]) -> None:
        by_value: dict[float, int] = {}
        for unit, value in enumerate(values):
            by_value[value] = by_value.get(value, 0) | 1 << unit
        self.rungs = sorted(by_value.items())
        self._values = [value for value, _ in self.rungs]
        self._masks = [0] * (len(by_value) + 1)
        for rung in reversed(range(len(by_value))):
            self._masks[rung] = self._masks[rung + 1] | self.rungs[rung][1]

    def at_least(self, value: float) -> int:
        return self._masks[bisect_left(self._values, value)]


class Gate(NamedTuple):
    """The way on from a stage: the stages that may come next, and the hours to move everything there."""

    stages: list["Stage"]
    move_h: float
    may_share: bool
    backward: bool


@dataclass(eq=False, slots=True)
class Stage:
    """One possible step. `order` is its place in a series, in the direction of flow.

    `further_h` is a loads step's time for all loads but one, through which its neighbours wait. Loads on
    a branch can hold its units from `lead_h` before it starts, and until `over_h` after it ends.
    """

    block: Block
    order: int
    width: int
    units: int
    hours: float
    further_h: float
    lead_h: float = 0.0
    over_h: float = 0.0
    branches: tuple[Gate, ...] = ()
    exit: Gate | None = None


class Equipment:
    """What all batch sizes share."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.times = StepTimes()
        self.by_volume = Ladder(problem.volume)
        self.by_stirring = Ladder([-unit.min_volume for unit in problem.units])

    def holding(self, block: Block, width: int, x: float) -> int:
        return self.by_volume.at_least(x * block.largest / width / (1 + TOLERANCE))

    def fitting(self, block: Block, width: int, low: float, high: float) -> int:
        """The units that `width` of can take the block at some x from `low` to `high`."""
        holding = self.holding(block, width, low)
        return holding & self.by_stirring.at_least(-high * block.smallest / width * (1 + TOLERANCE))


@dataclass
class Stages:
    """The stages for x = `low` = `high`, with no unit held longer than its `limits_h`.

    With `low` < `high` they are a relaxation of every x between: as easy to fit as the easiest, with the
    fewest loads, and with the times of `high`, which are the shortest for each kilogram.
    Without `limits_h`, time does not count at all. `widest` caps the units in parallel, and at 1 in series too.
    """

    equipment: Equipment
    allowed: Sequence[int]
    low: float
    high: float
    limits_h: Sequence[float] | None
    backward: bool
    widest: int | None = None
    every: list[Stage] = field(default_factory=list)  # each after all that can follow it

    def __post_init__(self) -> None:
        process = self.equipment.problem.process
        self.lasting = Ladder(self.limits_h or [math.inf] * len(self.equipment.problem.units)).at_least
        self._gates: dict[Link, Gate] = {}
        for route in reversed(_parents_first(process.main, process.routes)):
            gate = self._walk(route)
            if route.tie:
                self._gates[route.tie] = gate
        self.start = gate

    def _hours(self, span: Span) -> float:
        return hours(span, self.high) if self.limits_h else 0.0

    def _walk(self, route: Route) -> Gate:
        """Builds a line from its far end, and returns the way into it."""
        backward = route.kind == "side" or (self.backward and route.tie is None)
        gate = None
        for block in route.blocks if backward else reversed(route.blocks):
            stages = self._block(block, gate, backward)
            link = (block.outlet if backward else block.inlet) or route.tie
            gate = Gate(
                stages, self._hours(link_span(link)) if link else 0.0, bool(link and link.may_share), backward
            )
            if not stages:
                break
        assert gate is not None
        return gate

    def _block(self, block: Block, onward: Gate | None, backward: bool) -> list[Stage]:
        """The stages with which a walk can enter the block."""
        entries = []
        for width in range(1, min(block.max_parallel, self.widest or block.max_parallel) + 1):
            (step,) = self.equipment.times[block, width, 1]
            for units, further in self._options(block, width):
                entries += self._stages(
                    Stage(block, 0, width, units, 0.0, further, exit=onward), step, backward
                )
        longest = 1 if self.widest == 1 else block.max_series
        for units, _ in self._options(block, 1) if longest > 1 else []:
            for count in range(2, min(longest, units.bit_count()) + 1):
                entries += self._series(block, units, count, onward, backward)
        return entries

    def _series(self, block: Block, units: int, count: int, gate: Gate | None, backward: bool) -> list[Stage]:
        steps = self.equipment.times[block, 1, count]
        stages: list[Stage] = []
        for order in range(count) if backward else reversed(range(count)):
            stages = self._stages(Stage(block, order, 1, units, 0.0, 0.0, exit=gate), steps[order], backward)
            if not stages:
                break
            gate = Gate(stages, self._hours(series_span(block)), False, backward)
        return stages

    def _options(self, block: Block, width: int) -> list[tuple[int, float]]:
        """The units that fit and the hours of further loads: a loads block has a pair for each load count."""
        allowed = self.allowed[block.index]
        if not block.loads:
            return [(allowed & self.equipment.fitting(block, width, self.low, self.high), 0.0)]
        options: dict[float, int] = {}
        larger = 0
        for volume, units in reversed(self.equipment.by_volume.rungs):
            if units & allowed:
                loads = load_count(self.low, fills(block, width, volume))
                further = self._hours((loads - 1) * block.load_h)
                larger |= units & allowed
                options[further] = options.get(further, 0) | (larger if width > 1 else units & allowed)
        return [(units, further) for further, units in options.items()]

    def _stages(self, stage: Stage, step: StepTime, backward: bool) -> list[Stage]:
        stage.hours = self._hours(step.length) + stage.further_h
        stage.units &= self.lasting(stage.hours)
        if stage.units.bit_count() < stage.width:
            return []
        made = self._with_branches(stage, step, backward) if step.branches else [stage]
        self.every += made
        return made

    def _with_branches(self, stage: Stage, step: StepTime, backward: bool) -> list[Stage]:
        """A stage for each count of loads on its branches, so that it need not look at them again."""
        gates = [self._gates[branch.link] for branch in step.branches]
        made = []
        for waits in product(*(sorted({entry.further_h for entry in gate.stages}) for gate in gates)):
            lead = over = 0.0
            for branch, wait in zip(step.branches, waits, strict=True):
                loads_before = stage.further_h if branch.late else 0.0
                if branch.link.kind == "side":
                    lead = max(lead, wait - self._hours(branch.start) - loads_before)
                else:
                    over = max(over, wait + self._hours(branch.end) + loads_before - stage.hours)
            lead, over = (over, lead) if backward else (lead, over)
            branches = tuple(
                gate._replace(stages=[entry for entry in gate.stages if entry.further_h == wait])
                for gate, wait in zip(gates, waits, strict=True)
            )
            made.append(
                Stage(
                    stage.block,
                    stage.order,
                    stage.width,
                    stage.units,
                    stage.hours,
                    stage.further_h,
                    lead,
                    over,
                    branches,
                    stage.exit,
                )
            )
        return made


def _parents_first(main: Route, routes: list[Route]) -> list[Route]:
    by_tie = {route.tie: route for route in routes}
    ordered = [main]
    for route in ordered:
        ordered += [by_tie[link] for block in route.blocks for link in block.branches]
    return ordered
