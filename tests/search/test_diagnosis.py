from itertools import permutations
from random import Random

import pytest

import plantassign
from plantassign.analysis.changes import apply
from plantassign.analysis.problem import Problem
from plantassign.model.changes import Changes
from plantassign.search.diagnosis.edits import edited, stores
from tests.support.command import files, run
from tests.support.problems import every_flowsheet, load_case, random_problem

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
REUSE = {"set_recipe": {"reuse": True}}


def changed(problem, changes):
    return apply(problem.recipe, problem.plant, Changes(**changes), "test")


def diagnosed(case, **changes):
    """The diagnosis of a changed case, each of whose remedies has been checked."""
    problem = Problem(*changed(load_case(case), changes))
    diagnosis = plantassign.assign(problem.recipe, problem.plant).diagnosis
    check_remedies(problem, diagnosis)
    return diagnosis


def check_remedies(problem, diagnosis):
    assert diagnosis.remedies
    scenarios = [{"name": "remedy", **remedy.changes} for remedy in diagnosis.remedies]
    rows = plantassign.what_if(problem.recipe, problem.plant, scenarios).scenarios
    assert [(row.status, row.throughput_kg_per_h) for row in rows] == [
        ("optimal", pytest.approx(remedy.throughput_kg_per_h, rel=1e-9)) for remedy in diagnosis.remedies
    ]
    assert all(remedy.proven for remedy in diagnosis.remedies)
    dearest = [max(map(expense, remedy.steps)) for remedy in diagnosis.remedies]
    assert dearest == sorted(dearest)


def expense(step):
    """0 for a change to the recipe, and more for pipes, for altered units and for purchases."""
    starts = "add a pipe", ("lower the min_volume", "give"), ("raise the volume", "add NEW")
    return next((rank for rank, start in enumerate(starts, 1) if step.startswith(start)), 0)


def has_design(problem, **changes):
    return next(every_flowsheet(Problem(*changed(problem, changes))), None) is not None


def spoiled(seed, real=False):
    """A random problem with pipes, units or room taken away."""
    problem, rng = random_problem(seed, "tiny" if seed % 2 else "small", real), Random(seed)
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


def misfits(seeds, real):
    for seed in seeds:
        problem = spoiled(seed, real)
        if diagnosis := plantassign.assign(problem.recipe, problem.plant, method="exact").diagnosis:
            yield problem, diagnosis


def test_the_command_names_a_small_conflict_and_gives_single_changes(capsys):
    ran = run(capsys, "assign", *files("no-fit"), "--json")
    assert ran.code == 1
    assert 2 <= len(ran.json["diagnosis"]["conflict"]["tasks"]) <= 3
    assert {len(remedy["steps"]) for remedy in ran.json["diagnosis"]["remedies"]} == {1}


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seeds", [range(1, 40, 2), pytest.param(range(40, 160), marks=pytest.mark.slow)])
def test_every_remedy_of_a_random_problem_runs_to_its_figure(seeds, real):
    kinds = set()
    for problem, diagnosis in misfits(seeds, real):
        kinds.add(diagnosis.conflict.kind)
        check_remedies(problem, diagnosis)
        assert ("'reuse'" in diagnosis.conflict.reason) <= (not problem.recipe.reuse)
    assert len(kinds) >= 3
    assert "unknown" not in kinds


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seeds", [range(41, 60, 2), pytest.param(range(61, 400, 2), marks=pytest.mark.slow)])
def test_a_cheap_single_change_is_offered_whenever_enumeration_finds_one(seeds, real):
    for problem, diagnosis in misfits(seeds, real):
        first = diagnosis.remedies[0]
        assert (first.changes == REUSE) == has_design(problem, **REUSE)
        singles = [remedy.steps[0] for remedy in diagnosis.remedies if len(remedy.steps) == 1]
        pipes = (has_design(problem, add_connections={a: [b]}) for a, b in permutations(problem.unit_ids, 2))
        assert any(step.startswith("add a pipe") for step in singles) == any(pipes)
        if any(has_design(edited(problem, [store])) for store in stores(problem, problem.process.links)):
            assert first.changes == REUSE or first.steps[0].startswith("add a store")
            assert len(first.steps) == 1


def test_stores_on_every_link_leave_the_lines_as_they_were():
    for seed in range(60):
        problem = random_problem(seed, "small", real=True)
        added = list(stores(problem, problem.process.links))
        before, after = problem.process, edited(problem, added).process
        assert len(after.blocks) == len(before.blocks) + len(added)
        assert [(route.kind, labels(route)) for route in after.routes] == [
            (route.kind, labels(route)) for route in before.routes
        ]
        assert all(link.source.store or link.target.store for link in after.links)


def labels(route):
    return [block.label for block in route.blocks if not block.store]


@pytest.mark.parametrize(
    ("case", "removed"), [("return", []), ("five-filtrations", []), ("back-extraction", ["R2"])]
)
def test_reuse_comes_before_any_purchase(case, removed):
    diagnosis = diagnosed(case, set_recipe={"reuse": False}, remove_units=removed)
    assert diagnosis.remedies[0].changes == REUSE


def test_a_store_comes_before_a_pipe_and_a_pipe_before_a_unit():
    diagnosis = diagnosed("return", remove_connections={"F1": ["D1"]})
    assert [remedy.steps for remedy in diagnosis.remedies] == [
        ("add a store (drums or bags) between filter-pure and dry",),
        ("add a pipe from F1 to D1",),
        ("add NEW-4 for filter-pure: a 1 m³ filter, with pipes R1 → NEW-4, NEW-4 → D1",),
    ]


def test_several_cheap_changes_come_before_a_purchase_and_pipes_are_offered_beside_stores():
    diagnosis = diagnosed(
        "return", set_recipe={"reuse": False}, remove_connections={"F1": ["D1", "R1", "R2"]}
    )
    assert [list(map(expense, remedy.steps)) for remedy in diagnosis.remedies] == [[0, 0, 0], [0, 1, 1]]


def test_a_store_lets_the_feeder_of_a_centrifuge_receive_its_cake():
    spun = {name: {"operation": "centrifuge"} for name in ("filter-crude", "filter-pure")}
    diagnosis = diagnosed(
        "return", remove_units=["R2"], set_units={"F1": {"class": "centrifuge"}}, set_tasks=spun
    )
    assert "would still hold slurry" in diagnosis.conflict.reason
    assert diagnosis.remedies[0].steps == (
        "add a store (drums or bags) between filter-crude and recrystallize",
    )


def test_a_reactor_cannot_feed_a_polish_filter_and_take_its_filtrate():
    diagnosis = diagnosed("five-filtrations", remove_units=["R-102"])
    assert diagnosis.conflict.kind == "timetable"
    assert "R-101 would have to be filled again before being emptied" in diagnosis.conflict.reason


def test_a_bound_on_the_batch_is_named_and_moved_no_further_than_needed():
    large = diagnosed("return", set_recipe={"min_batch": 700, "max_batch": 700})
    assert "min_batch is 700 kg" in large.conflict.reason
    # A reactor of 4 m³ holds 500 kg, and stirs 0.6 m³ of a batch of 75 kg.
    assert {"set_recipe": {"min_batch": 500}} in [remedy.changes for remedy in large.remedies]
    stirred = {name: {"min_volume": 0.6} for name in ("R1", "R2")}
    small = diagnosed("return", set_recipe={"min_batch": 50, "max_batch": 50}, set_units=stirred)
    assert "max_batch is 50 kg" in small.conflict.reason
    assert small.remedies[0].changes == {"set_recipe": {"max_batch": 75}}
    (bought,) = small.remedies[-1].changes["add_units"]
    assert (bought["volume"], bought["min_volume"]) == (0.4, 0.06)


def test_the_task_that_is_too_small_to_stir_is_named():
    diagnosis = diagnosed("back-extraction", remove_units=["R3"])
    assert "evaporate (0.01 m³ at its end) is too small to stir" in diagnosis.conflict.reason
    assert "must stir as little as" in diagnosis.remedies[-1].steps[0]


def test_an_area_in_a_plant_that_gives_none():
    diagnosis = diagnosed("return", set_tasks={"react": {"area": 8}})
    assert "the plant gives none" in diagnosis.conflict.reason
    assert diagnosis.remedies[0].changes == {"set_tasks": {"react": {"area": None}}}
    assert diagnosis.remedies[-1].changes["add_units"][0]["area"] == 8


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
