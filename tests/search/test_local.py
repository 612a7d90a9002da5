from collections import Counter
from itertools import islice
from random import Random

import pytest

import plantassign
from plantassign.rules.modes import PARALLEL, SERIES, SINGLE
from plantassign.rules.wiring import Rules
from plantassign.search.evaluator import Evaluator, Progress
from plantassign.search.local.background import BackgroundSearches
from plantassign.search.local.classic import MoveList, UnitLists
from plantassign.search.local.enumerate import every_design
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
    x, y = sorted(changed[0], key=lambda choice: len(choice.units))
    if x.mode not in (y.mode, SINGLE):
        return False
    if len(x.units) < len(y.units):
        return any(y.units[:n] + y.units[n + 1 :] == x.units for n in range(len(y.units)))
    if x.mode is SERIES:
        return sum(p != q for p, q in zip(x.units, y.units, strict=True)) == 1
    return len(set(x.units) - set(y.units)) == 1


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
        problem = random_problem(seed, real=seed % 2)
        try:
            assert Evaluator(problem).score_layout(Starts(problem, lambda: None).draw(Random(seed)))
        except NoDesign:
            assert not any(every_flowsheet(problem))


@pytest.mark.parametrize("method", ["classic", "descent", "tabu"])
@pytest.mark.parametrize("case", ["return-staggered", "kocis-a", "brewery-ale", "back-extraction"])
def test_moves_reach_designs_with_turns_and_returns(case, method):
    result = plantassign.assign(*files(case), method=method, max_simulations=1500)
    assert figures(result.to_dict()) == figures(optimum(case))


def test_every_design_is_listed_once():
    for seed in range(25):
        problem = random_problem(seed, real=True)
        if len(expected := list(islice(every_flowsheet(problem), 400))) < 400:
            listed = [flowsheet.layout for flowsheet in every_design(Rules(problem), lambda: None)]
            assert Counter(listed) == Counter(flowsheet.layout for flowsheet in expected), seed


def test_lists_forbid_undoing_until_the_tenure_ends():
    add, undo, other = (Move(*change, PARALLEL, ()) for change in ((0, 2, 0), (0, 0, 2), (1, 4, 8)))
    for memory in MoveList(1), UnitLists(1, 5):
        memory.note(add)
        assert memory.forbids(undo) and not memory.forbids(other)
        memory.note(other)
        assert not memory.forbids(undo) and memory.forbids(Move(1, 8, 4, PARALLEL, ()))


@pytest.mark.parametrize(
    "case",
    ["worked", "corners", "tiny-1", "tiny-2", "tiny-3", "small-1", "flat-1", "large-3", "pilot-1", "turns-1"],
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
    crew = BackgroundSearches(evaluator, seed=0, count=1)
    crew.tick(Progress(seconds=100, simulations=0))
    crew._running[0]._threads[1].join(60)
    (layout,) = crew.finish()
    assert evaluator.score_layout(layout).throughput == pytest.approx(
        optimum("small-1")["throughput_kg_per_h"]
    )
