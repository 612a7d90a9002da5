"""What a simulator's answers say about each task's duration in each unit, the turnarounds and the transfers.

A cycle time is the longest of some loops in the design's precedence network, and so are the hours for which a unit
must be held. Each loop is a sum of durations. There are too many loops to list, so an answer starts with those
that are longest by the durations fitted so far, and gains others as the fit moves.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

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
from plantassign.search.surrogate.regression import CONSTANT, Effects, Factor, Observation, Regression, Row

_SPREADS = {
    "all": 0.15,
    "unit": 0.15,
    "kind": 0.05,
    "task": 0.08,
    "task in unit": 0.15,
    "transfer": 0.15,
    "turnaround": 0.1,
}
_TRANSFER = Factor(1.0, ((("transfer",), 1.0),))
# Where a batch may wait, simulators differ on where it does. This is the chance that a unit's hours include a wait.
_WAITS = 0.3
# The answers whose critical loop is looked for again after each fit.
_REVISITED = 6


@dataclass
class _Answer:
    activities: list[Row]  # the length of each
    arcs: list[Arc]
    moments: int
    cycle: Observation | None = None


class Times:
    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self._problem, self._poll, self.regression = problem, poll, Regression(_SPREADS)
        self._effects = self.regression.draw(np.random.default_rng(0), 0.0)
        self._waiting: deque[_Answer] = deque()
        self._seen: set[object] = set()
        # A factor cannot lengthen a turnaround of 0, so it applies to the turnaround and these hours together.
        self._margin_h = sum(task.duration for task in problem.recipe.tasks) / len(problem.blocks) / 3

    def _duration(self, task: Task, unit: int) -> Factor:
        details = self._problem.units[unit]
        features = (
            ("all",),
            ("unit", unit),
            ("kind", details.unit_class, repr(details.volume)),
            ("task", task.id),
            ("task in unit", task.id, unit),
        )
        return Factor(self._problem.duration(task, unit), tuple((feature, 1.0) for feature in features))

    def _turnaround(self, unit: int) -> Factor:
        features = (("turnaround",), 1.0), (("turnaround", unit), 1.0)
        return Factor(self._problem.units[unit].turnaround + self._margin_h, features)

    def learn(self, scored: Scored, x: float) -> None:
        flowsheet, performance = scored.flowsheet, scored.performance
        answer = _Answer(
            list(self._activities(flowsheet, x)), arcs_of(flowsheet, x), flowsheet.network.moments
        )
        lengths, within_batch = self._lengths(answer), [arc for arc in answer.arcs if not arc.cycles]
        rows, explained_h = [], 0.0
        for unit, turns in flowsheet.turns.items():
            self._poll()
            closing = [arc for arc in answer.arcs if arc.cycles and arc.unit == unit]
            loop = critical_loop(within_batch + closing, lengths, answer.moments)
            if not (loop and loop.cycles):
                continue
            held_h = performance.held_h.get(self._problem.unit_ids[unit], 0.0)
            explained_h = max(explained_h, held_h / turns)
            rows.append(row := self._row(answer, loop))
            # The same answer about the same work says nothing new, and would only breed false confidence.
            if held_h > 0 and (seen := (frozenset(row.items()), round(held_h, 3))) not in self._seen:
                self._seen.add(seen)
                self.regression.observe([row], held_h / turns, _WAITS * flowsheet.may_wait)
        is_told = len(performance.held_h) >= len(rows) and explained_h >= performance.cycle_time_h * 0.999
        if rows and (flowsheet.may_wait or not is_told):
            answer.cycle = self.regression.observe(rows, performance.cycle_time_h)
            self._waiting.appendleft(answer)
            self._revisit(answer)

    def _activities(self, flowsheet: Flowsheet, x: float) -> Iterator[Row]:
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

    def _lengths(self, answer: _Answer) -> list[float]:
        of = self._effects.of
        return [
            sum([weight * max(map(of, term)) for term, weight in row.items()]) for row in answer.activities
        ]

    def _row(self, answer: _Answer, loop: Loop) -> Row:
        """The loop's hours for each cycle that it spans."""
        row: Row = defaultdict(float)
        for arc in loop.arcs:
            for span in arc.spans:
                for term, weight in answer.activities[span].items():
                    row[term] += arc.sign * weight
            if arc.cycles:
                row[self._turnaround(arc.unit),] += 1
            row[CONSTANT] += -self._margin_h if arc.cycles else arc.hours
        return {term: weight / loop.cycles for term, weight in row.items() if abs(weight) > 1e-12}

    def _revisit(self, answer: _Answer) -> None:
        loop = critical_loop(answer.arcs, self._lengths(answer), answer.moments)
        if answer.cycle and loop and loop.cycles:
            self.regression.extend(answer.cycle, self._row(answer, loop))

    def draw(self, rng: np.random.Generator, scatter: float) -> Effects:
        for _ in range(min(_REVISITED, len(self._waiting))):
            self._waiting.rotate()
            self._revisit(self._waiting[0])
        self._effects = self.regression.draw(rng, scatter)
        return self._effects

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
