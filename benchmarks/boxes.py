"""Invented simulators that each disagree with the shortcut in their own way, and from unit to unit."""

import math
from concurrent.futures import Future
from dataclasses import replace
from functools import cache
from random import Random

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.wiring import Rules
from plantassign.simulation.protocol import Infeasible, Performance, Reply
from plantassign.simulation.shortcut import ShortcutSimulator

THERMAL = {"heat", "cool", "distill", "crystallize", "dry", "react"}


@cache
def draw(low, high, *key):
    return Random(repr(key)).uniform(low, high)


class Box:
    """The shortcut on a problem of its own, `hidden`, which the search does not see."""

    def __init__(self, problem, seed=0):
        self.problem, self.seed = problem, seed
        self.hidden = self.hide(problem)
        self._rules = Rules(self.hidden)

    def hide(self, problem):
        return problem

    def simulate(self, flowsheet):
        wired = self._rules.wire(flowsheet.layout)
        return self.run(wired) if isinstance(wired, Flowsheet) else Infeasible("does not fit")

    def run(self, flowsheet):
        return ShortcutSimulator().simulate(flowsheet)


def paced(problem, pace, in_loads=False):
    """The problem with each task's duration in each unit multiplied by `pace(task, unit)`."""
    tasks = []
    for task in problem.recipe.tasks:
        block = problem.process.block_of.get(task.id)
        if block and (in_loads or not block.loads):
            hours = {
                unit.id: problem.duration(task, n) * pace(task, unit) for n, unit in enumerate(problem.units)
            }
            task = task.model_copy(update={"duration_in": hours})
        tasks.append(task)
    return replace(problem, recipe=problem.recipe.model_copy(update={"tasks": tuple(tasks)}))


class HiddenPace(Box):
    """Each task takes 0.6 to 1.6 times as long in each unit. The exact method finds this one's true optimum."""

    def hide(self, problem):
        return paced(problem, lambda task, unit: draw(0.6, 1.6, self.seed, task.id, unit.id), in_loads=True)


class UnitSpeed(Box):
    """Each unit runs all its tasks up to 50% faster or slower."""

    def hide(self, problem):
        return paced(problem, lambda task, unit: draw(0.5, 1.5, "speed", unit.id))


class TaskInUnit(Box):
    """Each task has a time of its own in each unit, up to 50% off."""

    def hide(self, problem):
        return paced(problem, lambda task, unit: draw(0.5, 1.5, "task", task.id, unit.id))


class HeatTransfer(Box):
    """Thermal tasks take up to 50% longer, with the fill and the unit's fouling."""

    def run(self, flowsheet):
        times, network = list(flowsheet.times), flowsheet.network
        for number, (activity, owner) in enumerate(zip(network.activities, network.owner, strict=True)):
            step = flowsheet.steps[owner]
            for work in step.work if step.block.is_vessel else ():
                if work.task in activity.tasks and work.task.operation in THERMAL:
                    times[number] += max((self._delay(step, work, unit) for unit in step.units), key=abs)
        return super().run(replace(flowsheet, times=times))

    def _delay(self, step, work, number):
        unit = self.problem.units[number]
        fill = work.task.volume / step.choice.arrangement.width / unit.volume
        return 1j * draw(0, 0.5, "fouling", unit.id) * (work.time.real * fill + work.time.imag)


class UsableVolume(Box):
    """Foam leaves 50 to 100% of each unit usable."""

    def hide(self, problem):
        units = tuple(
            unit.model_copy(update={"volume": unit.volume and unit.volume * draw(0.5, 1, "foam", unit.id)})
            for unit in problem.plant.units
        )
        return replace(problem, plant=problem.plant.model_copy(update={"units": units}))


class Vetoes(Box):
    """A tenth of the pairs of block and unit are refused, and cleaning adds up to 50% to a unit's time."""

    def run(self, flowsheet):
        pairs = [(block, unit) for block, choice in enumerate(flowsheet.layout) for unit in choice.units]
        if any(draw(0, 1, "veto", *pair) < 0.1 for pair in pairs):
            return Infeasible("vetoed")
        plain, number = super().run(flowsheet), self.problem.number
        held = {unit: hours * draw(1, 1.5, "cleaning", number[unit]) for unit, hours in plain.held_h.items()}
        cycle = max(hours / flowsheet.turns[number[unit]] for unit, hours in held.items())
        return Performance(plain.batch_size_kg, cycle, held)


class Unrelated(Box):
    """Owes nothing to the shortcut: each pair of block and unit has a random worth."""

    def run(self, flowsheet):
        worth = [
            draw(-0.3, 0.3, "worth", block, unit) / len(choice.units)
            for block, choice in enumerate(flowsheet.layout)
            for unit in choice.units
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
