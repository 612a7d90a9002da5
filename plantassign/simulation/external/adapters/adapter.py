"""Answers a request by asking a model for the duration of each mapped task in each of its units."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from plantassign.analysis.problem import Problem
from plantassign.model.base import shown
from plantassign.model.design import Design
from plantassign.model.measures import TIME
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.rules.designs import wire_design
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.adapters.calculator import Calculator, ModelOutputs, ModelRun
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.quantities import (
    MEASURES,
    ModelValue,
    Quantities,
    from_unit,
    quantities_of,
    to_unit,
)
from plantassign.simulation.external.adapters.retime import retimed
from plantassign.simulation.external.adapters.schema import Input
from plantassign.simulation.request import Json
from plantassign.simulation.shortcut import performance

_CACHED_READINGS = 100_000


class _TaskRun(NamedTuple):
    step: int
    task: str
    unit: str
    case: ModelRun
    key: tuple[object, ...]


class Adapter:
    def __init__(self, calculator: Calculator) -> None:
        self._calculator = calculator
        # Neighbouring designs differ in a step or two, so most of their questions are the same.
        self._readings: dict[tuple[object, ...], ModelOutputs] = {}

    def simulate(self, request: Json) -> Json:
        """The reply for the shortcut's batch size. Raises if the model gives no usable answer."""
        flowsheet = _flowsheet_of(request)
        batch_size = request["estimate"]["batch_size_kg"]
        questions = list(self._questions(request, flowsheet.problem, batch_size))
        if not questions:
            operations = ", ".join(dict.fromkeys(task.operation for task in flowsheet.problem.recipe.tasks))
            raise ModelError(f"The mapping times no task of this recipe, whose operations are {operations}.")
        hours: dict[tuple[int, str], float] = {}
        for question, reading in zip(questions, self._read(questions), strict=True):
            if reason := _objection(question, reading):
                return {"infeasible": f"{question.task} in {question.unit}: {reason}"}
            # A step lasts as long as in the slowest of its units.
            place = question.step, question.task
            hours[place] = max(hours.get(place, 0.0), self._hours(question, reading))
        if (timetable := retimed(flowsheet, batch_size, hours)) is None:
            return {"infeasible": "with these durations, no timetable lets the loads run without a break"}
        held_h = dict(performance(timetable).held_h)
        return {"batch_size_kg": batch_size, "cycle_time_h": timetable.cycle_h, "held_h": held_h}

    def close(self) -> None:
        self._calculator.close()

    def _questions(self, request: Json, problem: Problem, batch_size: float) -> Iterator[_TaskRun]:
        tasks = {task.id: task for task in problem.recipe.tasks}
        calculations = self._calculator.mapping.calculations
        for index, step in enumerate(request["steps"]):
            for work in step["tasks"]:
                task = tasks[work["id"]]
                row = next((row for row, each in enumerate(calculations) if each.times(task)), None)
                if row is None or not step["units"]:
                    continue
                for unit in step["units"]:
                    known = quantities_of(task, problem.units[problem.number[unit]], work, step, batch_size)
                    each = calculations[row]
                    inputs = {name: self._value(source, known) for name, source in each.inputs.items()}
                    case = ModelRun(each, {**each.constants, **inputs})
                    yield _TaskRun(index, task.id, unit, case, (row, *inputs.values()))

    def _value(self, source: Input, known: Quantities) -> ModelValue:
        value: ModelValue | None = getattr(known, source.quantity)
        if value is None:
            if source.otherwise is None:
                raise ModelError(
                    f"{known.task} in {known.unit} has no {source.quantity}. "
                    "Give it in the recipe or the plant, or add 'otherwise' to the mapping's input."
                )
            return source.otherwise
        if measure := MEASURES.get(source.quantity):
            value = to_unit(float(value), measure, source.unit or self._calculator.default_unit(measure))
        return float(value) / source.divided_by if source.divided_by else value

    def _read(self, questions: Sequence[_TaskRun]) -> list[ModelOutputs]:
        if len(self._readings) > _CACHED_READINGS:
            self._readings.clear()
        if new := {each.key: each.case for each in questions if each.key not in self._readings}:
            self._readings.update(zip(new, self._calculator.calculate(list(new.values())), strict=True))
        return [self._readings[each.key] for each in questions]

    def _hours(self, question: _TaskRun, reading: ModelOutputs) -> float:
        duration, value = question.case.calculation.duration, reading.duration
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
            raise _unusable(question, duration.name, value, "duration")
        return from_unit(value, TIME, duration.unit or self._calculator.default_unit(TIME))


def _flowsheet_of(request: Json) -> Flowsheet:
    problem = Problem(Recipe.model_validate(request["recipe"]), Plant.model_validate(request["plant"]))
    flowsheet = wire_design(problem, Design.model_validate({"design": request["design"]}))
    if isinstance(flowsheet, str):
        raise ValueError(f"The request's design breaks a rule: {flowsheet}")
    return flowsheet


def _objection(question: _TaskRun, reading: ModelOutputs) -> str:
    """Why the model refuses the task, or nothing."""
    name, flag = question.case.calculation.infeasible, reading.infeasible
    if isinstance(flag, str):
        return flag.strip()
    if not isinstance(flag, int | float) or math.isnan(flag):
        raise _unusable(question, name, flag, "flag")
    return f"the model sets {name}" if flag else ""


def _unusable(question: _TaskRun, name: str | None, value: object, kind: str) -> ModelError:
    return ModelError(
        f"{question.task} in {question.unit}: {name} is {'empty' if value is None else shown(value)}, "
        f"which is no {kind}. Check the model with {question.case.inputs}."
    )
