"""What a result says of its steps, its limits and its idle units, against figures worked out on paper."""

import json

import pytest

import plantassign
from plantassign.report import words
from plantassign.report.terminal import print_result
from tests.support.command import run
from tests.support.problems import REAL_CASES

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")


def case(name):
    return REAL_CASES / name / "recipe.yaml", REAL_CASES / name / "plant.yaml"


def line(*more_units, connections=None, **settings):
    """2 m³ react for 10 h in R1 of 2 m³, and then 1 m³ dries for 2 h in D1 of 1.5 m³."""
    tasks = [
        {
            "id": "react",
            "operation": "react",
            "volume": 2,
            "volume_out": 1,
            "duration": 10,
            "temperature": 90,
        },
        {"id": "dry", "operation": "dry", "volume": 1, "duration": 2},
    ]
    recipe = {"batch_size": 100, "transfer_rate": 1, "max_parallel": 1, "max_series": 1, "tasks": tasks}
    units = [reactor("R1", 2, min_volume=0.5), {"id": "D1", "class": "dryer", "volume": 1.5}, *more_units]
    return recipe | settings, {"units": units} | ({"connections": connections} if connections else {})


def reactor(name, volume, **more):
    return {"id": name, "class": "reactor", "volume": volume, **more}


def in_r1(problem):
    design = [{"tasks": "react", "units": "R1"}, {"tasks": "dry", "units": "D1"}]
    return plantassign.evaluate(*problem, {"design": design})


def test_a_step_has_its_litres_hours_and_lowest_fill():
    step = in_r1(line()).steps[0]
    figures = step.litres, step.lowest_fill, step.min_fill, step.own_h, step.wait_h
    assert figures == pytest.approx((2000, 0.5, 0.25, 11, 0))


def test_the_worked_return():
    steps = plantassign.assign(*case("return")).steps
    assert [use.stay for use in steps] == [1, 1, 2, 2, 1]
    assert [use.own_h for use in steps] == pytest.approx([6.5, 2.625, 5.625, 2.625, 20.125])


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (line(reactor("R2", 3, t_max=80)), "not eligible: goes up to 80 °C"),
        (line(reactor("R2", 9, min_volume=2)), "needs at least 200 kg to be stirred"),
        (line(reactor("R2", 3), connections={"R1": ["D1"]}), "the plant has no R2 → D1"),
        (line(reactor("R2", 3), max_batch=100), "max_batch limits the batch anyway"),
        (line({"id": "D2", "class": "dryer", "volume": 4}), "R1 would limit the batch anyway"),
        # 150 kg in 11.5 h, against 100 kg in 11 h
        (line(reactor("R2", 3)), "would make 43% more"),
        (line(reactor("R2", 3, turnaround=21.5)), "would make 50% less"),
    ],
)
def test_why_a_larger_unit_is_idle(problem, reason):
    (idle,) = in_r1(problem).idle
    assert reason in idle.reason


def test_an_idle_unit_that_the_user_has_barred():
    problem = line(reactor("R2", 3), reactor("R3", 1))
    assert [unit.reason for unit in plantassign.assign(*problem, exclude=["R2"]).idle] == ["It is excluded."]
    assert "pin" in plantassign.assign(*problem, pin={"react": ["R1"]}).idle[0].reason


@pytest.mark.parametrize(
    ("problem", "advice"),
    [
        (
            line(reactor("R2", 2)),
            "if max_staggered were 2 and not 1. By the shortcut model, that would make 100%",
        ),
        (line(reactor("R2", 2), max_staggered=2), "R2 could take turns with R1. By"),
        (line(reactor("R2", 2), connections={"R1": ["D1"]}), "the plant has no R2 → D1"),
    ],
)
def test_a_twin_comes_before_a_shorter_task(problem, advice):
    given = in_r1(problem).cycle_limit.advice
    assert advice in given and "shorten" not in given


def test_a_unit_too_small_for_the_batch_is_no_twin():
    assert "shortening react (10.00 h)" in in_r1(line(reactor("R2", 1))).cycle_limit.advice


def test_staggered_units_are_held_for_several_cycles():
    result = plantassign.assign(*line(reactor("R2", 2), reactor("R3", 2), max_staggered=2))
    assert "held 11.00 h for react, which is 2 cycles" in result.cycle_limit.reason
    assert "if max_staggered were 3 and not 2" in result.cycle_limit.advice
    assert words.placing(result.design[0]).endswith(" in turn")


def test_max_batch_as_the_limit():
    limit = in_r1(line(max_batch=80)).size_limit
    assert (limit.units, limit.reason) == ((), "the recipe's max_batch allows no more")
    assert "by up to 25%, when R1 would be full" in limit.advice


def test_stays_that_interlock():
    """One line goes from A to B, and the other from B to A. Each takes 7 h, and A and B work 2 h each."""
    route = {"a1": "A", "c": "C", "b1": "B", "d": "D", "b2": "B", "a2": "A"}
    after = {"a1": [], "c": ["a1"], "b1": [], "d": ["b1"], "b2": ["c"], "a2": ["d"]}
    tasks = [
        {
            "id": name,
            "operation": "mix",
            "volume": 1,
            "duration": 5 if unit in "CD" else 1,
            "after": after[name],
        }
        for name, unit in route.items()
    ]
    tasks += [
        {"id": name, "operation": "store", "volume": 2, "duration": 0, "after": sources}
        for name, sources in (("drums", ["b2"]), ("bags", ["a2"]), ("blend", ["drums", "bags"]))
    ]
    recipe = {"batch_size": 70, "transfer_rate": "instant", "reuse": True, "tasks": tasks}
    design = {"design": [{"tasks": name, "units": unit} for name, unit in route.items()]}
    result = plantassign.evaluate(recipe, {"units": [reactor(name, 1) for name in "ABCD"]}, design)
    assert (result.cycle_time_h, set(result.cycle_limit.units)) == (pytest.approx(7), {"A", "B"})
    assert "interlock" in result.cycle_limit.reason
    assert "14.00 h for every 2 batches" in result.cycle_limit.reason
    assert "shorten" not in result.cycle_limit.advice


@pytest.mark.parametrize("name", ["tangle-1", "tangle-2", "tangle-9", "pilot-1"])
def test_every_design_has_a_limit_on_its_cycle_and_steps_that_fit_into_it(name):
    recipe, plant = plantassign.read_recipe(case(name)[0]), plantassign.read_plant(case(name)[1])
    for row in map(json.loads, (REAL_CASES / name / "designs.jsonl").read_text().splitlines()):
        if (result := plantassign.evaluate(recipe, plant, row)).design:
            assert result.cycle_limit.units and result.cycle_limit.advice
            for use in result.steps:
                assert use.own_h + use.wait_h <= use.held_h + 1e-6 <= use.turns * result.cycle_time_h + 2e-6
                assert use.loads or use.lowest_fill >= use.min_fill - 1e-6


def test_thirty_six_fermenters_take_one_row_in_the_terminal(capsys):
    out = run(capsys, "assign", *case("fermenter-farm")).out
    assert out.count("  staggered  ") == 1
    assert "F1 and 35 more" in out and "F35, F36" in out


@pytest.mark.parametrize(
    ("rate", "verdict"),
    [(20, "proven to be the fewest units that make 20 kg/h"), (50, "no design makes 50 kg/h")],
)
def test_the_verdict_on_a_rate(capsys, rate, verdict):
    assert verdict in run(capsys, "assign", *case("return-staggered"), "--at-least", rate).out.splitlines()[0]


def test_hints_assumptions_and_an_error_are_shown(capsys, tmp_path):
    result = plantassign.assign(*line(reactor("R2", 2))).model_copy(update={"error": "The figures differ."})
    print_result(result)
    plantassign.save(result, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for shown in capsys.readouterr().out, page:
        for text in "would make at least 100% more", "Every unit is piped", "ended by an error":
            assert text in shown
    assert "The figures differ." in page
