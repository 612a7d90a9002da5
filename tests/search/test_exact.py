import itertools
import json
import math

import pytest

from plantassign.analysis.masks import union
from plantassign.search.stopping import Stop
from plantassign.search.exact import outlook, paths
from plantassign.search.exact.probe import Prober
from plantassign.search.exact.proof import Proof
from plantassign.search.evaluator import Evaluator, best_of
from plantassign.simulation.shortcut import ShortcutSimulator
from tests.support.problems import CASES, every_flowsheet, load_case, random_problem

SOLVED = sorted(path.parent.name for path in CASES.glob("*/optimum.json"))


def objectives(scored):
    return scored and (
        pytest.approx(scored.throughput, rel=1e-9),
        scored.flowsheet.units,
        scored.flowsheet.floors,
    )


def prove(problem, **limits):
    proof = Proof(Evaluator(problem, ShortcutSimulator()), **limits)
    proof.run()
    return proof


def enumerated(problem):
    evaluator = Evaluator(problem, ShortcutSimulator())
    return [evaluator.score(flowsheet) for flowsheet in every_flowsheet(problem)]


@pytest.mark.parametrize("name", SOLVED)
def test_reference_optima_are_proven(name):
    known = json.loads((CASES / name / "optimum.json").read_text())
    proof = prove(load_case(name))
    assert proof.finished
    expected = (known["throughput_kg_per_h"], known["units"], known["floors"]) if "units" in known else None
    assert objectives(proof.best) == expected


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_equals_enumeration(first):
    for seed in range(first, first + 50):
        problem = random_problem(seed)
        designs = enumerated(problem)
        best = best_of(designs)
        assert objectives(prove(problem).best) == objectives(best), seed
        if best:
            fewer = best_of(design for design in designs if design.flowsheet.units < best.flowsheet.units)
            assert objectives(prove(problem, max_units=best.flowsheet.units - 1).best) == objectives(fewer), (
                seed
            )


@pytest.mark.parametrize("backward", [False, True])
def test_either_end_finds_every_design_at_its_own_figures_and_none_above_the_best(backward):
    for seed in range(300, 400):
        problem = random_problem(seed)
        designs = enumerated(problem)
        prober = Prober(problem, lambda: None)
        for design in designs[:: len(designs) // 10 + 1]:
            x = design.performance.batch_size_kg / problem.recipe.batch_size
            own_units = [union(choice) for choice in design.flowsheet.layout]
            cost = design.flowsheet.units * paths.UNIT_COST + design.flowsheet.floors
            assert (
                prober.relax(own_units, x, x, design.throughput / (1 + 1e-9), backward).paths().find(cost)
            ), seed
        top = max((design.throughput for design in designs), default=0)
        for x in prober.sizes(problem.allowed):
            relaxation = prober.relax(problem.allowed, x, x, top * (1 + 1e-8), backward)
            assert relaxation is None or relaxation.paths().find() is None, seed


def test_merged_outlooks_and_dropped_nodes_change_no_answer(monkeypatch):
    problems = [random_problem(seed, "small") for seed in range(25)] + [load_case("flat-1")]
    expected = [objectives(prove(problem).best) for problem in problems]
    monkeypatch.setattr(outlook, "MAX_OUTLOOKS", 1)
    monkeypatch.setattr(outlook, "_CROWD", 1)
    monkeypatch.setattr(paths, "_MANY_PICKS", 2)
    monkeypatch.setattr(paths, "MAX_STORED", 20)
    assert [objectives(prove(problem).best) for problem in problems] == expected


def bound_after(polls):
    evaluator = Evaluator(load_case("large-1"), ShortcutSimulator())
    left = itertools.count(polls, -1)

    def poll():
        if next(left) <= 0:
            raise Stop

    evaluator.poll = poll
    proof = Proof(evaluator)
    with pytest.raises(Stop):
        proof.run()
    assert not proof.finished
    return proof.bound


def test_bound_holds_and_falls_wherever_the_proof_is_stopped():
    bounds = [bound_after(polls) for polls in (1, 8, 30, 80, 150)]
    assert bounds == sorted(bounds, reverse=True)
    assert 42.91507821273 <= bounds[-1] < bounds[1] < math.inf
