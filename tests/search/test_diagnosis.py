from collections import Counter
from itertools import permutations
from random import Random

import pytest

import plantassign
from plantassign.analysis.changes import apply
from plantassign.analysis.problem import Problem
from plantassign.model.changes import Changes
from tests.support.command import files, run
from tests.support.problems import every_flowsheet, load_case, random_problem

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")


def changed(problem, changes):
    return apply(problem.recipe, problem.plant, Changes(**changes), "test")


def spoiled(seed):
    """A random problem with pipes, units or room taken away."""
    problem, rng = random_problem(seed, "tiny" if seed % 2 else "small"), Random(seed)
    ids = problem.unit_ids
    changes = {}
    if rng.random() < 0.4:
        changes["remove_units"] = rng.sample(ids, rng.randint(1, len(ids) - 1))
    if rng.random() < 0.4:
        changes["set_units"] = {
            unit.id: {"min_volume": unit.volume * rng.uniform(0.7, 1)} for unit in problem.units
        }
    if rng.random() < 0.5:
        pipes = {name: problem.names(problem.piping.reaches[n]) for n, name in enumerate(ids)}
        changes["remove_connections"] = {
            a: [b for b in ends if rng.random() < 0.8] for a, ends in pipes.items()
        }
    return Problem(*changed(problem, changes))


def test_every_remedy_for_no_fit_works(capsys):
    ran = run(capsys, "assign", *files("no-fit"), "--json")
    assert ran.code == 1
    diagnosis = ran.json["diagnosis"]
    assert 2 <= len(diagnosis["conflict"]["tasks"]) <= 3
    assert diagnosis["remedies"]
    for remedy in diagnosis["remedies"]:
        assert len(remedy["steps"]) == 1
        result = plantassign.assign(*changed(load_case("no-fit"), remedy["changes"]))
        assert result.throughput_kg_per_h == pytest.approx(remedy["throughput_kg_per_h"])


@pytest.mark.parametrize("first", [0, 60])
def test_remedies_work_for_random_infeasible_problems(first):
    kinds = Counter()
    for seed in range(first, first + 60):
        problem = spoiled(seed)
        if diagnosis := plantassign.assign(problem.recipe, problem.plant).diagnosis:
            kinds[diagnosis.conflict.kind] += 1
            assert diagnosis.remedies, seed
            for remedy in diagnosis.remedies:
                assert plantassign.assign(*changed(problem, remedy.changes)).status == "optimal", seed
    assert set(kinds) == {"no_unit", "pipes", "batch_size", "too_few_units"}


def test_a_single_pipe_is_offered_whenever_one_would_do():
    for seed in range(1, 80, 2):
        problem = spoiled(seed)
        if diagnosis := plantassign.assign(problem.recipe, problem.plant).diagnosis:
            trials = (
                changed(problem, {"add_connections": {a: [b]}}) for a, b in permutations(problem.unit_ids, 2)
            )
            one_would_do = any(next(every_flowsheet(Problem(*trial)), None) for trial in trials)
            steps = diagnosis.remedies[0].steps
            assert (len(steps) == 1 and steps[0].startswith("add a pipe")) == one_would_do, seed


def test_each_excluded_unit_has_its_reason(capsys):
    assert "R3: steel lining, but react needs enamel" in run(capsys, "check", *files("worked")).out
    steel = {"set_units": {"R1": {"lining": "steel"}, "R2": {"lining": "steel"}}}
    diagnosis = plantassign.assign(*changed(load_case("worked"), steel)).diagnosis
    assert diagnosis.excluded[0].reasons["R1"] == "steel lining, but react needs enamel"
    assert diagnosis.remedies[0].steps[0].endswith("enamel lining")


def test_a_block_that_no_unit_could_run_is_split():
    stuck = {"set_tasks": {"crystallize": {"transfer_after": False}}}
    (remedy,) = plantassign.assign(*changed(load_case("worked"), stuck)).diagnosis.remedies
    assert remedy.changes == {"set_tasks": {"crystallize": {"transfer_after": True}}}


def test_pins_are_named_as_the_cause():
    result = plantassign.assign(*files("worked"), exclude=["C1"])
    assert result.reason == "There is a design, but none with C1 excluded."
