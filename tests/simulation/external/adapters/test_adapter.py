"""From a model's durations to a reply, with a Python function as the model."""

import math
import random
from pathlib import Path

import pytest

from plantassign.analysis.problem import Problem
from plantassign.rules.timetable import timetable
from plantassign.rules.wiring import Rules
from plantassign.simulation.external.adapters.adapter import Adapter
from plantassign.simulation.external.adapters.calculator import Calculator, ModelOutputs
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.schema import MappingFile
from plantassign.simulation.request import request_for
from plantassign.simulation.shortcut import performance
from tests.simulation.external.adapters.support import BLOCKS, aspirin, request_of
from tests.support.problems import random_flowsheet, random_problem
from tests.support.services import optimum_of


class Function(Calculator):
    def __init__(self, function, *calculations):
        rows = [{"duration": "time", "infeasible": "bad", **row} for row in calculations]
        super().__init__(MappingFile(adapter="fmu", model="none", calculations=rows), Path())
        self.function, self.asked = function, []

    def check(self):
        pass

    def calculate(self, cases):
        self.asked += [dict(case.values) for case in cases]
        return [self.function(**case.values) for case in cases]


def reply(request, function, **calculation):
    return Adapter(Function(function, calculation)).simulate(request)


def check_against_slower_recipe(flowsheet, rng):
    """The model gives each task its own pace in each unit, which a recipe can say as `duration_in`."""
    problem = flowsheet.problem
    tasks = [task for task in problem.recipe.tasks if task.id in problem.process.block_of]
    durations = {t.id: {unit: t.duration * rng.uniform(0.5, 2) for unit in problem.unit_ids} for t in tasks}
    # The request's hours are those in the step's slowest unit, for this part of the task at this batch size.
    slowest = {
        (work.task.id, problem.unit_ids[unit]): max(problem.duration(work.task, each) for each in step.units)
        for step in flowsheet.steps
        for work in step.work
        for unit in step.units
    }
    got = reply(
        request_for(flowsheet),
        lambda task, unit, hours: ModelOutputs(hours and hours * durations[task][unit] / slowest[task, unit]),
        tasks=list(durations),
        inputs={"task": "task", "unit": "unit", "hours": "hours"},
    )
    paced = tuple(
        task.model_copy(update={"duration_in": durations.get(task.id)}) for task in problem.recipe.tasks
    )
    slower = Problem(problem.recipe.model_copy(update={"tasks": paced}), problem.plant)
    expected = timetable(
        Rules(slower).wire(flowsheet.layout), got["batch_size_kg"] / problem.recipe.batch_size
    )
    assert got["cycle_time_h"] == pytest.approx(expected.cycle_h)
    assert got["held_h"] == pytest.approx(performance(expected).held_h)


@pytest.mark.parametrize("real", [False, True])
def test_slower_tasks_hold_units_as_a_slower_recipe_would(real):
    designs = [
        random_flowsheet(random_problem(seed, "small", real), random.Random(seed), 30) for seed in range(30)
    ]
    assert sum(map(bool, designs)) >= 10
    for flowsheet in filter(None, designs):
        check_against_slower_recipe(flowsheet, random.Random(0))


def test_returns_turns_and_stores_are_timed():
    check_against_slower_recipe(optimum_of("pilot-1"), random.Random(0))


@pytest.mark.parametrize(("dry_h", "cycle_h"), [(10, 10.25), (30, 30.125 / 2)])
def test_a_filter_used_twice_or_two_dryers_in_turn_set_the_cycle(dry_h, cycle_h):
    request = request_for(optimum_of("return-staggered"))
    got = reply(request, lambda unit: ModelOutputs(dry_h), tasks="dry", inputs={"unit": "unit"})
    assert got["cycle_time_h"] == pytest.approx(cycle_h)


def gains(request, task, hours):
    got = reply(request, lambda unit: ModelOutputs(hours[unit]), tasks=task, inputs={"unit": "unit"})
    found = {unit: held - request["estimate"]["held_h"][unit] for unit, held in got["held_h"].items()}
    return pytest.approx({unit: gain for unit, gain in found.items() if abs(gain) > 1e-9})


def test_parallel_units_wait_for_the_slowest():
    assert gains(aspirin(["D-001", "D-002"]), "dry", {"D-001": 9, "D-002": 7}) == {"D-001": 3, "D-002": 3}


def test_neighbours_wait_on_loads():
    assert gains(aspirin(), "centrifuge", {"C-101": 1.5}) == {"K-202": 5, "C-101": 6, "D-001": 5}


def test_units_in_series_have_their_own_times():
    units = [["T-401"], ["R-301"], ["R-201", "K-202"], ["C-101"], ["D-001"]]
    rows = zip(BLOCKS, units, strict=True)
    request = request_of([{"tasks": t, "units": u, "mode": "series" if u[1:] else "single"} for t, u in rows])
    assert gains(request, "crystallize", {"R-201": 6, "K-202": 3}) == {"R-201": 1, "K-202": -2}


def test_values_arrive_in_the_model_s_units_and_are_asked_once():
    inputs = {
        "v": {"quantity": "volume", "in": "L"},
        "t": {"quantity": "temperature_high", "in": "°F"},
        "p": {"quantity": "pressure_low", "in": "Pa", "otherwise": 101325},
        "s": "scale",
    }
    first = {"tasks": "acetylate", "inputs": inputs, "duration": {"name": "time", "in": "min"}}
    model = Function(
        lambda **_: ModelOutputs(420), first, {"operations": "react", "inputs": {"never": "unit"}}
    )
    adapter = Adapter(model)
    replies = [adapter.simulate(aspirin()) for _ in range(2)]
    assert model.asked == [pytest.approx({"v": 3520, "t": 194, "p": 101325, "s": 1.6})]
    assert replies[1]["held_h"]["R-301"] == pytest.approx(0.24 + 1.2 + 7 + 0.352 + 1)


@pytest.mark.parametrize(("flag", "reason"), [(True, "the model sets bad"), ("too hot", "too hot")])
def test_infeasible(flag, reason):
    got = reply(aspirin(), lambda: ModelOutputs(None, flag), tasks="dry", inputs={})
    assert got == {"infeasible": f"dry in D-001: {reason}"}


@pytest.mark.parametrize("value", [None, -1.0, math.nan, math.inf, "6", True])
def test_unusable_duration_is_a_fault(value):
    with pytest.raises(
        ModelError, match=r"dry in D-001: time is .*no duration. Check the model with v = 2.5"
    ):
        reply(aspirin(), lambda v: ModelOutputs(value), tasks="dry", inputs={"v": "unit_volume"})


def test_missing_quantity_is_named():
    with pytest.raises(ModelError, match="pack in D-001 has no temperature_low"):
        reply(aspirin(), None, tasks="pack", inputs={"t": "temperature_low"})


def test_mapping_that_times_nothing_does_not_pass_for_a_simulator():
    with pytest.raises(ModelError, match="times no task of this recipe, whose operations are charge, mix"):
        reply(aspirin(), None, operations="drying", inputs={})
