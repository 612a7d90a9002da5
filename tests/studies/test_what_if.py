import copy
from itertools import permutations
from random import Random

import openpyxl
import pytest
import yaml

import plantassign
from plantassign.analysis.problem import Problem
from plantassign.files.load import read_plant, read_recipe
from plantassign.search.evaluator import Evaluator
from plantassign.search.methods import Settings
from plantassign.search.solve import Run
from tests.support.command import ROOT, files, run
from tests.support.problems import random_problem

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
ASPIRIN = [ROOT / "recipes" / "aspirin.yaml", ROOT / "plants" / "production.yaml"]


def loaded(case):
    return [yaml.safe_load((ROOT / path).read_text()) for path in files(case)]


def figures(result):
    return (
        result.status,
        pytest.approx(result.throughput_kg_per_h or 0, rel=1e-9),
        result.units,
        result.floors,
    )


def unadvised(recipe, plant):
    """As `assign`, but without the remedies and hints, which take most of its time on these problems."""
    return Run(
        Evaluator(Problem(read_recipe(recipe), read_plant(plant))), Settings("exact", advise=False)
    ).solve("")


def without(plant, name):
    gone = {unit["id"] for unit in plant["units"] if name in (unit["id"], unit.get("attached_to"))}
    pipes = plant.get("connections")
    return {
        "units": [unit for unit in plant["units"] if unit["id"] not in gone],
        "connections": pipes
        and {a: [b for b in ends if b not in gone] for a, ends in pipes.items() if a not in gone},
    }


def with_pipe(plant, a, b):
    return plant | {"connections": plant["connections"] | {a: [*plant["connections"].get(a, []), b]}}


def test_each_scenario_equals_assign_on_edited_files():
    recipe, plant = loaded("small-1")
    reaction = next(task for task in recipe["tasks"] if task["operation"] == "react")
    scenarios = [
        {"name": "out", "remove_units": ["R3"]},
        {"name": "pipe", "add_connections": {"R1": ["C2"]}},
        {"name": "task", "set_tasks": {reaction["id"]: {"duration": "120 min"}}},
        {"name": "unit", "set_units": {"R1": {"volume": 16}}},
        {"name": "scaled", "scale_durations": {"all": 2, "react": 0.5}},
        {"name": "sweep", "sweep": {"field": "transfer_rate", "from": 2, "to": "100 L/min", "steps": 3}},
    ]
    faster, larger, scaled = copy.deepcopy(recipe), copy.deepcopy(plant), copy.deepcopy(recipe)
    faster["tasks"][recipe["tasks"].index(reaction)]["duration"] = 2
    larger["units"][0]["volume"] = 16
    for task in scaled["tasks"]:
        task["duration"] *= 0.5 if task["operation"] == "react" else 2
    edited = [
        (recipe, without(plant, "R3")),
        (recipe, with_pipe(plant, "R1", "C2")),
        (faster, plant),
        (recipe, larger),
        (scaled, plant),
    ]
    edited += [(recipe | {"transfer_rate": rate}, plant) for rate in (2, 4, 6)]
    study = plantassign.what_if(recipe, plant, scenarios)
    assert [figures(row) for row in study.scenarios] == [figures(unadvised(*pair)) for pair in edited]
    assert list(study.to_frame().value[-3:]) == [2, 4, 6]


@pytest.mark.parametrize("case", ["tiny-1", "small-1", pytest.param("flat-1", marks=pytest.mark.slow)])
def test_each_unit_out_equals_separate_runs_and_idle_units_cost_no_solve(case):
    recipe, plant = loaded(case)
    study = plantassign.what_if(recipe, plant, each_unit_out=True)
    for row in study.scenarios:
        assert figures(row) == figures(unadvised(recipe, without(plant, row.removed))), row.name
    rates = [row.throughput_kg_per_h or 0 for row in study.scenarios]
    assert rates == pytest.approx(sorted(rates))
    assert study.solves <= 1 + study.base.units < 1 + len(study.scenarios)


def test_adding_never_lowers_the_optimum_and_removing_never_raises_it():
    for seed in range(10):
        problem, rng = random_problem(seed, "small"), Random(seed)
        a, b = rng.sample(problem.unit_ids, 2)
        # The change of name keeps the study from using the base as a bound.
        out = {"remove_units": [a], "set_plant": {"name": "other"}}
        changes = [
            {"add_connections": {a: [b]}},
            {"add_units": [{"id": "new", "like": a}]},
            out,
            {"remove_units": [a]},
        ]
        study = plantassign.what_if(
            problem.recipe, problem.plant, [{"name": "s", **change} for change in changes]
        )
        base, pipe, twin, fewer, _ = (row.throughput_kg_per_h or 0 for row in (study.base, *study.scenarios))
        assert fewer * (1 - 1e-9) <= base <= min(pipe, twin) * (1 + 1e-9), seed
        assert figures(study.scenarios[2]) == figures(study.scenarios[3]), seed


@pytest.mark.parametrize(
    "case", ["tiny-1", "tiny-2", "tiny-3", pytest.param("small-1", marks=pytest.mark.slow)]
)
def test_the_best_pipe_equals_trying_every_missing_pipe(case):
    recipe, plant = loaded(case)
    ids = [unit["id"] for unit in plant["units"] if "attached_to" not in unit]
    missing = [(a, b) for a, b in permutations(ids, 2) if b not in plant["connections"].get(a, [])]
    tried = [unadvised(recipe, with_pipe(plant, a, b)) for a, b in missing]
    best = max(
        tried, key=lambda result: (round(result.throughput_kg_per_h, 7), -result.units, -result.floors)
    )
    study = plantassign.what_if(recipe, plant, best_additions=True, top=1)
    assert figures(next((row for row in study.scenarios if row.kind == "pipe"), study.base)) == figures(best)


def test_a_catalogue_gives_the_gain_for_the_money():
    study = plantassign.what_if(*ASPIRIN, catalogue=ROOT / "studies" / "catalogue.yaml")
    bought = [row for row in study.scenarios if row.kind == "unit"]
    assert bought
    for row in bought:
        assert row.gain_per_price * row.price == pytest.approx(
            row.throughput_kg_per_h - study.base.throughput_kg_per_h
        )
        assert figures(
            plantassign.what_if(*ASPIRIN, [{"name": "again", **row.changes}]).scenarios[0]
        ) == figures(row)


def test_an_infeasible_scenario_is_a_row_with_its_reason(capsys, tmp_path):
    ran = run(
        capsys,
        "what-if",
        *ASPIRIN,
        "--json",
        ROOT / "studies" / "scenarios.yaml",
        "--output",
        tmp_path / "s.xlsx",
    )
    rows = ran.json["scenarios"]
    assert (ran.code, rows[1]["status"], rows[1]["change"], rows[2]["status"]) == (
        0,
        "infeasible",
        -1,
        "optimal",
    )
    assert "No unit suits dry" in rows[1]["reason"]
    assert openpyxl.load_workbook(tmp_path / "s.xlsx")["Scenarios"]["B2"].value == pytest.approx(
        rows[0]["throughput_kg_per_h"]
    )


def test_unknown_names_are_refused_together_before_any_solving(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "scenarios:\n- {name: a, remove_units: [R11]}\n- {name: b, set_tasks: {reakt: {duration: 1}}}\n"
        "- {name: c, set_units: {R1: {volum: 1}}}\n- {name: d, sweep: {unit: R1, field: volume, values: [1, -2]}}\n"
    )
    with pytest.raises(plantassign.InputError) as raised:
        plantassign.what_if(*files("worked"), tmp_path / "s.yaml", progress=pytest.fail)
    for fault, words in zip(raised.value.faults, ("line 2 (a)", "'react'?", "'volume'?", "-2"), strict=True):
        assert words in fault


def test_an_interrupted_study_keeps_its_finished_rows():
    def interrupt(progress):
        if progress.done == 2:
            raise KeyboardInterrupt

    scenarios = [{"name": str(n), "set_recipe": {"transfer_rate": n}} for n in range(1, 6)]
    study = plantassign.what_if(*files("worked"), scenarios, progress=interrupt)
    assert (study.interrupted, [row.name for row in study.scenarios]) == (True, ["1", "2"])


def test_with_another_simulator_and_a_store(capsys, tmp_path):
    command = "what-if", *files("worked"), "--each-unit-out", "--best-additions", "--top", 1, "--json"
    plugged = (
        "--simulator",
        ROOT / "simulators" / "minimal.py:simulate",
        "--store",
        tmp_path / "s.db",
        "--max-simulations",
        6,
        "--workers",
        2,
    )
    first, again = (run(capsys, *command, *plugged).json for _ in range(2))
    assert first["base"]["simulations"] > 0
    assert sum(row["simulations"] for row in again["scenarios"]) == 0
    assert [row["design"] for row in again["scenarios"]] == [row["design"] for row in first["scenarios"]]
    assert {row["kind"] for row in first["scenarios"]} > {"unit_out"}


def test_rows_are_the_same_on_any_number_of_cores(monkeypatch):
    monkeypatch.setattr("plantassign.studies.runner._WORTH_SPREADING_S", 0)
    scenarios = [{"name": "slower", "scale_durations": {"react": 2}}]
    one, two = (
        plantassign.what_if(*files("small-3"), scenarios, each_unit_out=True, workers=n).to_dict()
        for n in (1, 2)
    )
    assert one == two
