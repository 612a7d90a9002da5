"""The exact method, with each of its solvers, against known optima and against enumeration."""

import json
import math
from collections import Counter
from dataclasses import replace

import pytest

import plantassign
from plantassign.rules.objective import MOST_THROUGHPUT, Objective, cost_limit
from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.query import Query
from plantassign.search.exact.sat.solver import SatSolver
from plantassign.search.exact.sizes import possible_sizes
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.search.stopping import OutOfWork, work_limit
from plantassign.simulation.shortcut import ShortcutSimulator
from tests.support.command import files
from tests.support.problems import CASES, REAL_CASES, case_folder, enumerable, load_case, random_problem
from tests.support.sketches import sketch, task, unit

SOLVED = sorted(path.parent.name for folder in (CASES, REAL_CASES) for path in folder.glob("*/optimum.json"))
SOLVERS = TreeSolver, SatSolver


def objectives(scored):
    return scored and (
        pytest.approx(scored.throughput, rel=1e-9),
        scored.flowsheet.units,
        scored.flowsheet.floors,
    )


def prove(problem, solver=None, **limits):
    evaluator = Evaluator(problem)
    proof = Proof(evaluator, solver=solver and solver(problem, evaluator.poll), **limits)
    proof.run()
    return proof


@pytest.mark.parametrize("name", SOLVED)
def test_reference_optima_are_proven(name):
    known = json.loads((case_folder(name) / "optimum.json").read_text())
    proof = prove(load_case(name))
    assert proof.finished
    expected = (known["throughput_kg_per_h"], known["units"], known["floors"]) if "units" in known else None
    assert objectives(proof.best) == expected


def reached(flowsheet):
    """The rules that a design makes use of."""
    problem = flowsheet.problem
    yield from (choice.mode.name for choice in flowsheet.layout)
    yield from ("return" for stays in flowsheet.stays.values() if len(stays) > 1)
    yield from ("filtration" for block in problem.blocks if block.flow_through)
    yield from (key for task in problem.recipe.tasks for key in ("area", "duration_in") if getattr(task, key))
    yield from (key for key in ("min_batch", "max_batch") if getattr(problem.recipe, key))
    yield from ["rejoin"] * problem.process.rejoins + ["instant"] * (
        problem.recipe.transfer_rate == "instant"
    )


@pytest.mark.parametrize(
    "seeds", [range(150), *(pytest.param(range(n, n + 150), marks=pytest.mark.slow) for n in (150, 300, 450))]
)
def test_each_solver_equals_enumeration(seeds):
    seen = Counter()
    for seed, problem, designs in enumerable(seeds):
        best = MOST_THROUGHPUT.best(designs)
        for solver in (solver for solver in SOLVERS if solver.takes(problem)):
            seen[solver] += 1
            assert objectives(prove(problem, solver).best) == objectives(best), seed
            if best:
                limit = cost_limit(best.flowsheet.units - 1)
                fewer = MOST_THROUGHPUT.best(design for design in designs if design.cost <= limit)
                assert objectives(prove(problem, solver, max_cost=limit).best) == objectives(fewer), seed
                enough = Objective(designs[len(designs) // 2].throughput)
                assert objectives(prove(problem, solver, objective=enough).best) == objectives(
                    enough.best(designs)
                ), seed
                seen.update(set(reached(best.flowsheet)))
    rules = "parallel series staggered stored return filtration area duration_in min_batch max_batch rejoin instant"
    assert all(seen[rule] for rule in rules.split()), seen
    assert min(seen[solver] for solver in SOLVERS) > 40


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_the_solvers_agree_on_larger_problems(first):
    problems = [random_problem(seed, "small", real=seed % 4 > 0) for seed in range(first, first + 40)]
    shared = [problem for problem in problems if TreeSolver.takes(problem)]
    assert len(shared) > 5
    for problem in shared:
        assert objectives(prove(problem, TreeSolver).best) == objectives(prove(problem, SatSolver).best)


@pytest.mark.parametrize(("kind", "backward"), [(TreeSolver, False), (TreeSolver, True), (SatSolver, None)])
def test_every_design_is_found_at_its_own_figures_and_none_above_the_best(kind, backward):
    for seed, problem, designs in enumerable(range(600, 670), most=300):
        if not kind.takes(problem):
            continue
        solver = kind(problem, lambda: None)
        for design in designs[:: len(designs) // 10 + 1]:
            solver.backward, own_units = backward, tuple(choice.mask for choice in design.flowsheet.layout)
            query = Query(own_units, design.x, design.x, design.throughput / (1 + 1e-9))
            assert solver.open(query).find(design.cost), seed
            predicted = solver.predict(design.flowsheet.layout, design.x)
            assert predicted.cycle_h == pytest.approx(design.performance.cycle_time_h), seed
        top = max((design.throughput for design in designs), default=0)
        pools = tuple(problem.superstructure.units)
        for x in possible_sizes(problem, pools):
            solver.backward = backward
            assert solver.open(Query(pools, x, x, top * (1 + 1e-8))).find() is None, seed


def test_merged_completions_and_dropped_nodes_change_no_answer(monkeypatch):
    problems = [random_problem(seed, "small") for seed in range(25)] + [load_case("flat-1")]
    expected = [objectives(prove(problem).best) for problem in problems]
    monkeypatch.setattr(limits, "MAX_COMPLETIONS", 1)
    monkeypatch.setattr(limits, "TOO_MANY_TO_COMPARE", 1)
    monkeypatch.setattr(limits, "MANY_PICKS", 2)
    monkeypatch.setattr(limits, "MAX_STORED", 20)
    assert [objectives(prove(problem).best) for problem in problems] == expected


def bound_after(case, polls):
    evaluator = Evaluator(load_case(case))
    evaluator.checks.append(work_limit(polls))
    proof = Proof(evaluator)
    with pytest.raises(OutOfWork):
        proof.run()
    assert not proof.finished
    return proof.bound


@pytest.mark.parametrize(("case", "optimum"), [("large-1", 42.91507821273), ("works-1", 12.5443768862)])
def test_bound_holds_and_falls_wherever_the_proof_is_stopped(case, optimum):
    found = [bound_after(case, polls) for polls in (1, 40, 60, 80, 100)]
    assert found == sorted(found, reverse=True)
    assert optimum <= found[-1] <= found[1] < math.inf


@pytest.mark.parametrize("factor", [0.99, 1.01])
@pytest.mark.parametrize("case", ["small-1", "turns-1", "pilot-1", "turton"])
def test_a_rule_altered_in_the_evaluator_alone_is_never_called_optimal(case, factor, monkeypatch):
    simulate = ShortcutSimulator.simulate

    def altered(self, flowsheet):
        performance = simulate(self, flowsheet)
        return replace(performance, cycle_time_h=performance.cycle_time_h * factor)

    monkeypatch.setattr(ShortcutSimulator, "simulate", altered)
    result = plantassign.assign(*files(case), method="exact")
    assert (result.status, result.bound_kg_per_h) == ("feasible", None)
    assert "nothing is proven" in result.error


@pytest.mark.parametrize("reuse", [False, True])
def test_many_equal_units_are_not_tried_in_every_order(reuse):
    """Thirty-six vessels serve two long steps in turn. Together they are held for 36 h a batch."""
    tasks = [task("grow", duration=12, series=False), task("ripen", duration=23, series=False), task("rest")]
    units = [unit(f"F{n}") for n in range(36)]
    problem = sketch(
        tasks, units, max_staggered=36, max_parallel=1, max_series=1, transfer_rate="instant", reuse=reuse
    )
    evaluator = Evaluator(problem)
    evaluator.checks.append(work_limit(5000))
    (proof := Proof(evaluator)).run()
    assert objectives(proof.best) == (100, 36, 0)
