"""Studies of problems with staggered units, reuse, stores, rejoining lines and times by unit."""

import copy
from itertools import permutations
from random import Random

import pytest
import yaml

import plantassign
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.studies.what_if import rank
from tests.studies.test_what_if import figures, unadvised, with_pipe, without
from tests.support.problems import case_folder, random_problem

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
SEEDS = [range(8), pytest.param(range(8, 150), marks=pytest.mark.slow)]


def written(problem):
    return [
        model.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        for model in (problem.recipe, problem.plant)
    ]


def loaded(case):
    return [yaml.safe_load((case_folder(case) / f"{name}.yaml").read_text()) for name in ("recipe", "plant")]


def with_fields(document, name, **fields):
    """A recipe or plant with one task or unit edited."""
    document = copy.deepcopy(document)
    next(row for row in document.get("tasks") or document["units"] if row["id"] == name).update(fields)
    return document


def scaled(recipe, name, factor):
    task = next(task for task in recipe["tasks"] if task["id"] == name)
    by_unit = {unit: hours * factor for unit, hours in task.get("duration_in", {}).items()}
    return with_fields(recipe, name, duration=task["duration"] * factor, duration_in=by_unit or None)


def with_twin(recipe, plant, name):
    recipe, plant, twin = copy.deepcopy(recipe), copy.deepcopy(plant), f"{name} twin"
    plant["units"].append(next(unit for unit in plant["units"] if unit["id"] == name) | {"id": twin})
    for by_unit in (task["duration_in"] for task in recipe["tasks"] if name in task.get("duration_in", ())):
        by_unit[twin] = by_unit[name]
    if pipes := plant.get("connections"):
        plant["connections"] = {a: ends + [twin] * (name in ends) for a, ends in pipes.items()} | {
            twin: pipes[name]
        }
    return recipe, plant


@pytest.mark.parametrize("case", ["return", "return-staggered"])
def test_every_new_key_equals_assign_on_edited_files(case):
    recipe, plant = loaded(case)
    recipe = with_fields(recipe, "dry", duration_in={"D1": 12})
    store = {"id": "analysis", "operation": "store", "volume": 1, "duration": 9}
    unit = {"id": "F2", "class": "filter", "volume": 1.5, "area": 4, "rinse": 1}
    settings = [
        {"reuse": False},
        {"max_staggered": 3},
        {"transfer_rate": "instant"},
        {"min_batch": None, "max_batch": 300},
    ]
    tasks = [
        ("filter-pure", {"flow_through": False}),
        ("dry", {"duration_in": {"D1": "6 h"}}),
        ("dry", {"duration_in": None}),
    ]
    pairs = [({"set_recipe": keys}, recipe | keys, plant) for keys in settings]
    pairs += [({"set_tasks": {name: keys}}, with_fields(recipe, name, **keys), plant) for name, keys in tasks]
    pairs += [
        ({"set_units": {"F1": {"rinse": "9 h"}}}, recipe, with_fields(plant, "F1", rinse=9)),
        ({"scale_durations": {"dry": 2}}, scaled(recipe, "dry", 2), plant),
        ({"add_units": [{"id": "D1 twin", "like": "D1"}]}, *with_twin(recipe, plant, "D1")),
        (
            {"add_tasks": [store | {"below": "filter-crude"}]},
            recipe | {"tasks": [*recipe["tasks"][:2], store, *recipe["tasks"][2:]]},
            plant,
        ),
        (
            {"add_units": [unit], "set_tasks": {"filter-pure": {"area": 20}}},
            with_fields(recipe, "filter-pure", area=20),
            plant | {"units": [*plant["units"], unit]},
        ),
    ]
    scenarios = [{"name": "edit", **changes} for changes, *_ in pairs]
    edited = [files for _, *files in pairs]
    scenarios.append({"name": "turns", "sweep": {"field": "max_staggered", "from": 1, "to": 2, "steps": 2}})
    edited += [(recipe | {"max_staggered": most}, plant) for most in (1, 2)]
    scenarios.append({"name": "rinse", "sweep": {"unit": "F1", "field": "rinse", "values": ["30 min", 12]}})
    edited += [(recipe, with_fields(plant, "F1", rinse=hours)) for hours in (0.5, 12)]
    rows = plantassign.what_if(recipe, plant, scenarios).scenarios
    assert [figures(row) for row in rows] == [figures(unadvised(*files)) for files in edited]
    assert len({row.throughput_kg_per_h for row in rows}) >= 8


def test_a_sweep_overrides_its_scenario():
    sweep = {"task": "react", "field": "temperature", "values": [50]}
    scenario = {"name": "warm", "set_tasks": {"react": {"temperature": [20, 80]}}, "sweep": sweep}
    (row,) = plantassign.what_if(*loaded("return"), [scenario]).scenarios
    assert row.changes == {"set_tasks": {"react": {"temperature": 50}}}


@pytest.mark.parametrize("seeds", SEEDS)
def test_taking_out_a_unit_or_a_pipe_equals_assign_with_either_solver(seeds):
    solvers = set()
    for seed in seeds:
        problem = random_problem(seed, real=True)
        solvers.add(TreeSolver.takes(problem))
        (recipe, plant), ids = written(problem), problem.unit_ids
        pipes = {name: problem.names(problem.piping.reaches[n]) for n, name in enumerate(ids)}
        cut = Random(seed).sample([(a, b) for a in ids for b in pipes[a]], 3)
        scenarios = [{"name": "cut", "remove_connections": {a: [b]}} for a, b in cut]
        rows = plantassign.what_if(recipe, plant, scenarios, each_unit_out=True, workers=1).scenarios
        plants = [plant | {"connections": pipes | {a: [end for end in pipes[a] if end != b]}} for a, b in cut]
        plants += [without(plant, row.removed) for row in rows[len(cut) :]]
        assert [figures(row) for row in rows] == [figures(unadvised(recipe, each)) for each in plants], seed
    assert solvers == {True, False}


def test_without_one_pipe_the_same_units_may_climb_more():
    tasks = [{"id": name, "operation": name, "volume": 1, "duration": 1} for name in ("react", "dry")]
    floors = {"R1": 0, "R2": 1, "D1": 0, "D2": 1}
    units = [
        {"id": name, "class": "reactor" if "R" in name else "dryer", "volume": 1, "floor": floor}
        for name, floor in floors.items()
    ]
    study = plantassign.what_if(
        {"batch_size": 1, "tasks": tasks},
        {"units": units},
        [{"name": "cut", "remove_connections": {"R1": ["D1"]}}],
    )
    assert study.scenarios[0].design == study.base.design
    assert (study.base.floors, study.scenarios[0].floors) == (0, 1)


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_best_addition_of_each_kind_equals_trying_them_all(seeds):
    for seed in seeds:
        problem = random_problem(seed, real=True)
        (recipe, plant), ids = written(problem), problem.unit_ids
        pipes = plant.get("connections")
        missing = [(a, b) for a, b in permutations(ids, 2) if pipes and b not in pipes[a]]
        tried = {
            "pipe": [(recipe, with_pipe(plant, a, b)) for a, b in missing],
            "unit": [with_twin(recipe, plant, name) for name in ids],
            "task": [(scaled(recipe, task["id"], 0.8), plant) for task in recipe["tasks"]],
        }
        study = plantassign.what_if(recipe, plant, best_additions=True, top=1, workers=1)
        for kind, edited in tried.items():
            best = min([study.base, *(unadvised(*files) for files in edited)], key=rank)
            found = next((row for row in study.scenarios if row.kind == kind), study.base)
            assert figures(found) == figures(best), (seed, kind)


@pytest.mark.parametrize("simulator", [None, "simpy"])
def test_a_campaign_counts_a_store_and_a_line_that_rejoins(tmp_path, simulator):
    tasks = [
        {"id": "react", "operation": "react", "duration": 4},
        {"id": "hold", "operation": "hold", "duration": 1},
        {"id": "treat", "operation": "mix", "duration": 3, "after": ["react"]},
        {"id": "join", "operation": "mix", "duration": 2, "after": ["hold", "treat"]},
        {"id": "analysis", "operation": "store", "duration": 48},
        {"id": "dry", "operation": "dry", "duration": 5},
    ]
    recipe = {"batch_size": 100, "transfer_rate": "instant", "max_parallel": 1, "max_series": 1}
    classes = ["reactor", "tank", "tank", "tank", "dryer"]
    documents = {
        "recipe": recipe | {"tasks": [task | {"volume": 1} for task in tasks]},
        "plant": {"units": [{"id": f"U{n}", "class": name, "volume": 1} for n, name in enumerate(classes)]},
        "portfolio": {
            "recipes": [{"file": "recipe.yaml", "demand": 1000}],
            "plants": [{"file": "plant.yaml", "hours": 90}],
        },
    }
    for name, document in documents.items():
        (tmp_path / f"{name}.yaml").write_text(yaml.safe_dump(document))
    budget = {"simulator": simulator, "method": "descent"} if simulator else {}
    (campaign,) = plantassign.allocate(tmp_path / "portfolio.yaml", **budget).campaigns
    # The first batch goes by the longer line, in 4 + 3 + 2 + 48 + 5 hours. The dryer lets one follow every 5.
    assert (campaign.batches, campaign.hours) == (6, pytest.approx(62 + 5 * 5))


def test_a_shorter_task_can_lengthen_the_cycle_and_is_then_no_addition():
    stays = {"operation": "react", "volume": 1, "transfer_after": False}
    spins = {"operation": "centrifuge", "volume": 1, "duration": 2}
    tasks = [
        {"id": "first", "duration": 1, **stays},
        {"id": "between", "duration": 2, **stays},
        {"id": "spin out", "after": ["first"], **spins},
        {"id": "slurry", "operation": "mix", "volume": 1, "duration": 1, "after": []},
        {"id": "spin in", **spins},
        {"id": "last", "operation": "react", "volume": 1, "duration": 1, "after": ["between", "spin in"]},
    ]
    recipe = {"batch_size": 1, "min_batch": 1, "transfer_rate": "instant", "max_parallel": 1, "tasks": tasks}
    units = [{"id": "R", "class": "reactor", "volume": 1}, {"id": "T", "class": "tank", "volume": 1}]
    units += [{"id": name, "class": "centrifuge", "volume": 0.2} for name in ("C1", "C2")]
    scenario = {"name": "shorter", "scale_durations": {"between": 0.5}}
    study = plantassign.what_if(recipe, {"units": units}, [scenario], best_additions=True)
    # The reactor is held from 4 loads before the cake comes until 4 loads after it feeds the other centrifuge.
    assert (study.base.cycle_time_h, study.scenarios[0].cycle_time_h) == pytest.approx((8 + 8 - 2, 8 + 8 - 1))
    assert {row.name for row in study.scenarios if row.kind == "task"} == {
        "spin out 20% shorter",
        "spin in 20% shorter",
    }
