"""Invented simulators that each disagree with the shortcut in their own way, and from unit to unit."""

import math
from concurrent.futures import Future
from copy import copy
from dataclasses import replace
from functools import cache
from random import Random

from plantassign.analysis.blocks import Work
from plantassign.rules.flowsheet import Flowsheet, Rules
from plantassign.analysis.masks import members, union
from plantassign.simulation.protocol import Infeasible, Performance, Reply
from plantassign.simulation.shortcut import ShortcutSimulator
from plantassign.rules.durations import step_times, work_span

THERMAL = {"heat", "cool", "distill", "crystallize", "dry", "react"}


@cache
def draw(low, high, *key):
    return Random(repr(key)).uniform(low, high)


class Box(ShortcutSimulator):
    """The shortcut with each task's time changed by `task_span`. Units in parallel wait for the slowest."""

    def __init__(self, problem):
        super().__init__()
        self.problem, self._times, self._known = problem, self, {}

    def task_span(self, span, task, unit, width):
        return span

    def __getitem__(self, key):
        block, width, stages = key
        choice = self._layout[block.index]
        if (block, choice) not in self._known:
            steps = zip(step_times(block, width, stages), block.programmes(stages), choice, strict=True)
            self._known[block, choice] = [
                step._replace(length=step.length + sum(self._delay(block, work, units) for work in programme))
                for step, programme, units in steps
            ]
        return self._known[block, choice]

    def _delay(self, block, work, units):
        if not isinstance(work, Work) or block.loads:
            return 0
        span = work_span(block, work, units.bit_count())
        spans = [
            self.task_span(span, work.task, self.problem.units[unit], units.bit_count())
            for unit in members(units)
        ]
        return max(spans, key=abs) - span

    def simulate(self, flowsheet):
        self._layout = flowsheet.layout
        return super().simulate(flowsheet)


class UnitSpeed(Box):
    """Each unit runs all its tasks up to 50% faster or slower."""

    def task_span(self, span, task, unit, width):
        return span * draw(0.5, 1.5, "speed", unit.id)


class TaskInUnit(Box):
    """Each task has a time of its own in each unit, up to 50% off."""

    def task_span(self, span, task, unit, width):
        return span * draw(0.5, 1.5, "task", task.id, unit.id)


class HeatTransfer(Box):
    """Thermal tasks take up to 50% longer, with the fill and the unit's fouling."""

    def task_span(self, span, task, unit, width):
        if task.operation not in THERMAL:
            return span
        fouling = draw(0, 0.5, "fouling", unit.id)
        return span + 1j * span.real * fouling * task.volume / width / unit.volume + 1j * span.imag * fouling


class UsableVolume(Box):
    """Foam leaves 50 to 100% of each unit usable."""

    def __init__(self, problem):
        super().__init__(problem)
        smaller = copy(problem)
        smaller.volume = [unit.volume * draw(0.5, 1, "foam", unit.id) for unit in problem.units]
        self._rules = Rules(smaller)

    def simulate(self, flowsheet):
        wired = self._rules.wire(flowsheet.layout)
        return super().simulate(wired) if isinstance(wired, Flowsheet) else Infeasible("foams over")


class Vetoes(Box):
    """A tenth of the pairs of block and unit are refused, and cleaning adds up to 50% to a unit's time."""

    def holds(self, flowsheet):
        return [
            (unit, span * draw(1, 1.5, "cleaning", unit), waits)
            for unit, span, waits in super().holds(flowsheet)
        ]

    def simulate(self, flowsheet):
        pairs = [
            (block, unit) for block, choice in enumerate(flowsheet.layout) for unit in members(union(choice))
        ]
        return (
            Infeasible("vetoed")
            if any(draw(0, 1, "veto", *pair) < 0.1 for pair in pairs)
            else super().simulate(flowsheet)
        )


class Unrelated(Box):
    """Owes nothing to the shortcut: each pair of block and unit has a random worth."""

    def simulate(self, flowsheet):
        worth = [
            sum(draw(-0.3, 0.3, "worth", block, unit) for unit in members(union(choice)))
            / union(choice).bit_count()
            for block, choice in enumerate(flowsheet.layout)
        ]
        return Performance(flowsheet.problem.recipe.batch_size, 10 * math.exp(-sum(worth)), {})


BOXES = [UnitSpeed, TaskInUnit, HeatTransfer, UsableVolume, Vetoes, Unrelated]


class Direct:
    """A box as a service, with or without `held_h`."""

    name, workers = "box", 1

    def __init__(self, box, held):
        self._box, self._held = box, held

    def submit(self, flowsheet):
        answer, future = self._box.simulate(flowsheet), Future()
        future.set_result(
            Reply(answer if self._held or isinstance(answer, Infeasible) else replace(answer, held_h={}))
        )
        return future
