from random import Random

import pytest

import plantassign
from plantassign.rules.flowsheet import Rules
from plantassign.analysis.masks import members
from plantassign.search import helpers
from plantassign.search.local.classic import MoveList, UnitLists
from plantassign.search.evaluator import Evaluator, Progress
from plantassign.search.local.moves import Move, Neighbourhood
from plantassign.search.local.start import NoDesign, Starts
from plantassign.simulation.shortcut import ShortcutSimulator
from tests.support.command import files, optimum
from tests.support.problems import every_flowsheet, load_case, random_problem


def figures(result):
    return pytest.approx(result["throughput_kg_per_h"], rel=1e-9), result["units"], result["floors"]


def one_move_apart(a, b):
    """One block differs, by one unit more, one fewer, or one for another in the same place."""
    changed = [(x, y) for x, y in zip(a, b, strict=True) if x != y]
    if len(changed) != 1:
        return False
    x, y = sorted(changed[0], key=lambda choice: sum(step.bit_count() for step in choice))
    if len(x) == len(y) == 1:
        return (x[0] & ~y[0]).bit_count() + (y[0].bit_count() - x[0].bit_count()) == 1
    if len(x) == len(y):
        return sum(p != q for p, q in zip(x, y, strict=True)) == 1
    return any(y[:n] + y[n + 1 :] == x for n in range(len(y)))


def test_the_neighbourhood_is_exactly_the_valid_designs_one_move_away():
    checked = 0
    for seed in range(60):
        problem = random_problem(seed)
        layouts = [flowsheet.layout for flowsheet in every_flowsheet(problem)]
        for layout in layouts[:: len(layouts) // 3 + 1]:
            found = {
                flowsheet.layout for _, flowsheet in Neighbourhood(Rules(problem), layout).valid(Random(0))
            }
            assert found == {other for other in layouts if one_move_apart(layout, other)}, seed
            checked += len(found)
    assert checked > 200


def test_a_start_is_found_whenever_a_design_exists():
    for seed in range(150):
        problem = random_problem(seed)
        layouts = {flowsheet.layout for flowsheet in every_flowsheet(problem)}
        try:
            assert Starts(problem, lambda: None).draw(Random(seed)) in layouts
        except NoDesign:
            assert not layouts


def test_lists_forbid_undoing_until_the_tenure_ends():
    add, undo, other = Move(0, 2, 0, ()), Move(0, 0, 2, ()), Move(1, 4, 8, ())
    for memory in MoveList(1), UnitLists(1, 5):
        memory.note(add)
        assert memory.forbids(undo) and not memory.forbids(other)
        memory.note(other)
        assert not memory.forbids(undo) and memory.forbids(Move(1, 8, 4, ()))


@pytest.mark.parametrize(
    "case", ["worked", "corners", "tiny-1", "tiny-2", "tiny-3", "small-1", "flat-1", "large-3"]
)
def test_tabu_reaches_the_optimum_but_does_not_claim_it(case):
    result = plantassign.assign(*files(case), method="tabu", max_simulations=50_000)
    assert figures(result.to_dict()) == figures(optimum(case))
    assert result.status == "feasible"


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        ("descent", {}),
        ("classic", {}),
        ("classic", {"oscillating": True}),
        ("classic", {"unit_tenures": (3, 9)}),
    ],
)
def test_baselines_spend_their_budget_and_solve_a_tiny_case(method, settings):
    options = {"method": method, "classic": plantassign.Classic(**settings)}
    assert plantassign.assign(*files("flat-1"), max_simulations=300, **options).simulations == 300
    result = plantassign.assign(*files("tiny-1"), max_simulations=5000, **options)
    assert result.throughput_kg_per_h == pytest.approx(optimum("tiny-1")["throughput_kg_per_h"])


@pytest.mark.parametrize("method", ["tabu", "classic", "descent"])
def test_every_method_proves_no_fit_infeasible(method):
    assert plantassign.assign(*files("no-fit"), method=method).status == "infeasible"


def test_a_helper_process_finds_the_optimum():
    evaluator = Evaluator(load_case("small-1"), ShortcutSimulator())
    crew = helpers.Helpers(evaluator, seed=0, count=1)
    crew.tick(Progress(seconds=100, simulations=0))
    crew._running[0]._threads[1].join(60)
    (layout,) = crew.finish()
    assert evaluator.score_layout(layout).throughput == pytest.approx(optimum("small-1")["throughput_kg_per_h"])
    assert all(members(step) for choice in layout for step in choice)
