"""What a simulator's answers say about each task's duration in each unit, the turnarounds and the transfers.

A cycle time is the longest of some loops in the design's precedence network, and so are the hours for which a unit
must be held. Each loop is a sum of durations. There are too many loops to list, so an answer starts with those
that are longest by the durations fitted so far, and gains others as the fit moves.
"""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.model.recipe import INSTANT
from plantassign.model.task import Task
from plantassign.rules.durations import hours, task_time
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.loops import Loop, critical_loop
from plantassign.rules.network import Arc
from plantassign.rules.timetable import arcs_of, lengths_at
from plantassign.search.evaluator import Scored
from plantassign.search.surrogate.regression import (
    CONSTANT,
    EXACT,
    Effects,
    Features,
    Observation,
    Regression,
    Regressor,
    Trust,
    factor,
)

_SPREADS = {
    "all": 0.15,
    "unit": 0.12,
    "kind": 0.05,
    "task": 0.08,
    "task in unit": 0.2,
    "transfer": 0.15,
    "turnaround": 0.1,
}
_TRANSFER = factor(1.0, ("transfer",))
# Where a batch may wait, simulators differ on where it does. So a unit's hours may be well above the least.
_WITH_WAITS = Trust(above=0.7)
_AT_LEAST = Trust(below=0.0, above=0.9)
# The answers whose critical loop is looked for again after each fit.
_REVISITED = 6


class _Batch(NamedTuple):
    """A design's precedence network at one batch size."""

    activities: list[Features]  # the length of each
    arcs: list[Arc]
    moments: int


class TimeModel:
    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self._problem, self._poll, self.regression = problem, poll, Regression(_SPREADS, "task in unit")
        self._cycles: deque[tuple[_Batch, Observation]] = deque()
        self._seen: set[object] = set()
        # A factor cannot lengthen a turnaround of 0, so it applies to the turnaround and these hours together.
        self._margin_h = sum(task.duration for task in problem.recipe.tasks) / len(problem.blocks) / 3

    def _duration(self, task: Task, unit: int) -> Regressor:
        details = self._problem.units[unit]
        features = (
            ("all",),
            ("unit", unit),
            ("kind", details.unit_class, repr(details.volume)),
            ("task", task.id),
            ("task in unit", task.id, unit),
        )
        return factor(self._problem.duration(task, unit), *features)

    def _turnaround(self, unit: int) -> Regressor:
        base = self._problem.units[unit].turnaround + self._margin_h
        return factor(base, ("turnaround",), ("turnaround", unit))

    def learn(self, scored: Scored, x: float) -> None:
        flowsheet, performance = scored.flowsheet, scored.performance
        batch = self._batch(flowsheet, x)
        holds = dict(self._holds(flowsheet, batch))
        held = {
            unit: performance.held_h.get(self._problem.unit_ids[unit], 0.0) / flowsheet.turns[unit]
            for unit in holds
        }
        for unit, loop in holds.items():
            row = self._row(batch, loop)
            # The same answer about the same work says nothing new, and would only breed false confidence.
            if held[unit] > 0 and (seen := (frozenset(row.items()), round(held[unit], 3))) not in self._seen:
                self._seen.add(seen)
                self.regression.observe([row], held[unit], _WITH_WAITS if flowsheet.may_wait else EXACT)
        is_explained = (
            all(held.values()) and max(held.values(), default=math.inf) >= performance.cycle_time_h * 0.999
        )
        if not holds or (is_explained and not flowsheet.may_wait):
            return
        self._observe_cycle(batch, holds.values(), performance.cycle_time_h, EXACT)
        # A simulator that chose this size has presumably found that the next ones make no more.
        sizes = flowsheet.sizes()
        larger, smaller = [s for s in sizes if s > x * 1.001], [s for s in sizes if s < x / 1.001]
        for other in larger[-1:] + smaller[:1]:
            cycle_h = performance.cycle_time_h * other / x
            self._observe_cycle(self._batch(flowsheet, other), holds.values(), cycle_h, _AT_LEAST)

    def _batch(self, flowsheet: Flowsheet, x: float) -> _Batch:
        return _Batch(list(self._activities(flowsheet, x)), arcs_of(flowsheet, x), flowsheet.network.moments)

    def _holds(self, flowsheet: Flowsheet, batch: _Batch) -> Iterator[tuple[int, Loop]]:
        """For each unit, the longest loop through its own turnaround alone: the least that it can be held."""
        lengths, within_batch = self._lengths(batch), [arc for arc in batch.arcs if not arc.cycles]
        for unit in flowsheet.turns:
            self._poll()
            closing = [arc for arc in batch.arcs if arc.cycles and arc.unit == unit]
            if (loop := critical_loop(within_batch + closing, lengths, batch.moments)) and loop.cycles:
                yield unit, loop

    def _observe_cycle(self, batch: _Batch, loops: Iterable[Loop], cycle_h: float, trust: Trust) -> None:
        observation = self.regression.observe([self._row(batch, loop) for loop in loops], cycle_h, trust)
        self._cycles.appendleft((batch, observation))
        self._add_critical_loop(batch, observation)

    def _activities(self, flowsheet: Flowsheet, x: float) -> Iterator[Features]:
        network = flowsheet.network
        for activity, owner, length in zip(
            network.activities, network.owner, lengths_at(flowsheet, x), strict=True
        ):
            if not activity.tasks or network.places[owner][0].store:
                is_pumped = not (activity.tasks or (activity.link and activity.link.task))
                yield {(_TRANSFER,) if is_pumped else CONSTANT: length}
                continue
            step = flowsheet.steps[owner]
            repeats = (flowsheet.loads(step.block, x) or 1) - 1 if activity.kind == "loads" else 1
            yield {
                tuple(self._duration(task, unit) for unit in members(step.group.mask)): repeats
                * hours(task_time(step.block, task, step.choice.arrangement, step.stage, 1.0), x)
                for task in activity.tasks
            }

    def _lengths(self, batch: _Batch) -> list[float]:
        of = self.regression.likeliest.of
        return [
            sum([weight * max(map(of, term)) for term, weight in row.items()]) for row in batch.activities
        ]

    def _row(self, batch: _Batch, loop: Loop) -> Features:
        """The loop's hours for each cycle that it spans."""
        row: Features = defaultdict(float)
        for arc in loop.arcs:
            for span in arc.spans:
                for term, weight in batch.activities[span].items():
                    row[term] += arc.sign * weight
            if arc.cycles:
                row[self._turnaround(arc.unit),] += 1
            row[CONSTANT] += -self._margin_h if arc.cycles else arc.hours
        return {term: weight / loop.cycles for term, weight in row.items() if abs(weight) > 1e-12}

    def _add_critical_loop(self, batch: _Batch, cycle: Observation) -> None:
        if (loop := critical_loop(batch.arcs, self._lengths(batch), batch.moments)) and loop.cycles:
            self.regression.extend(cycle, self._row(batch, loop))

    def update(self) -> None:
        for _ in range(min(_REVISITED, len(self._cycles))):
            self._cycles.rotate()
            self._add_critical_loop(*self._cycles[0])
        self.regression.update()

    def applied(self, effects: Effects) -> Problem:
        """The problem with these effects on its times."""
        problem, recipe = self._problem, self._problem.recipe
        tasks = {task.id: task for task in recipe.tasks}
        for name, block in problem.process.block_of.items():
            units = members(problem.superstructure.units[block.index])
            durations = {
                problem.unit_ids[unit]: effects.of(self._duration(tasks[name], unit)) for unit in units
            }
            tasks[name] = tasks[name].model_copy(update={"duration_in": durations})
        rate = (
            INSTANT
            if recipe.transfer_rate == INSTANT
            else float(recipe.transfer_rate) / effects.of(_TRANSFER)
        )
        turnarounds = {
            name: {"turnaround": max(0.0, effects.of(self._turnaround(unit)) - self._margin_h)}
            for name, unit in problem.number.items()
        }
        plant_units = tuple(unit.model_copy(update=turnarounds.get(unit.id)) for unit in problem.plant.units)
        return replace(
            problem,
            recipe=recipe.model_copy(update={"tasks": tuple(tasks.values()), "transfer_rate": rate}),
            plant=problem.plant.model_copy(update={"units": plant_units}),
        )
