"""Negotiated congestion: its drafts, and what it reaches on a long recipe."""

from contextlib import suppress
from random import Random

import pytest

from plantassign.rules.modes import SINGLE, STAGGERED, choose
from plantassign.rules.objective import ANY_COST
from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.negotiation.draft import DesignDraft
from plantassign.search.exact.negotiation.search import Negotiation
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.query import Query
from plantassign.search.exact.sizes import SizeBounds
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.search.local.start import NoDesign, Starts
from plantassign.search.stopping import OutOfWork, work_limit
from tests.support.kernel import needs_kernel
from tests.support.problems import load_case, tree_problems
from tests.support.sketches import sketch, task, unit


def started(problem):
    """An evaluator that has a poor design, if there is any."""
    evaluator = Evaluator(problem)
    with suppress(NoDesign):
        evaluator.score_layout(Starts(problem, evaluator.poll).draw(Random(0)))
    return evaluator


def negotiated(problem):
    evaluator = started(problem)
    solver = TreeSolver(problem, evaluator.poll)
    sizes = SizeBounds(solver, problem.superstructure.units, ANY_COST)
    return list(Negotiation(evaluator, solver, Random(0)).improvements(lambda: evaluator.best, sizes))


def test_a_part_that_is_solved_again_keeps_the_whole_design_as_fast():
    rng, checked = Random(1), 0
    for problem in [*tree_problems(range(80)), *map(load_case, ("corners", "turns-2", "flat-1", "large-1"))]:
        evaluator = Evaluator(problem)
        Proof(evaluator).run()
        best, engine = evaluator.best, TreeSolver(problem, evaluator.poll).engine
        for _ in range(12 if best else 0):
            draft = DesignDraft(problem, best.flowsheet.layout, set())
            first = rng.randrange(len(draft.families))
            positions, part = draft.part(range(first, min(first + 2, len(draft.families))))
            query = Query(tuple(problem.superstructure.units), best.x, best.x, best.throughput * (1 - 1e-9))
            prices = [rng.randint(1, 50) + 100 * len(stays) for stays in draft.stays]
            if steps := engine.cheapest(query, rng.random() < 0.5, part, prices, 5000):
                draft.replace(positions, steps)
                if not draft.contested:
                    assert evaluator.score_layout(draft.layout).throughput == pytest.approx(best.throughput)
                    checked += 1
    assert checked > 150


def test_a_choice_that_a_restriction_of_the_problem_forbids_is_ripped_up():
    tasks = [task("grow", duration=40, series=False), task("rest", duration=11)]
    units = [unit(f"F{n}") for n in range(8)]
    whole, restricted = (sketch(tasks, units, max_staggered=most, max_series=1) for most in (4, 3))
    evaluator = Evaluator(whole)
    start = evaluator.score_layout((choose(STAGGERED, range(4)), choose(SINGLE, [4])))
    draft = DesignDraft(restricted, start.flowsheet.layout, set())
    assert [draft.has_gap_at(position) for position in (0, 1)] == [True, False]


def test_it_climbs_from_a_poor_design_to_near_the_proven_optimum():
    rates = [design.throughput for design in negotiated(load_case("site"))]
    assert rates == sorted(set(rates))
    assert 0.97 * 73.902092 < rates[-1] < 73.902093


@needs_kernel
def test_the_python_engine_gives_the_same_designs(monkeypatch):
    problems = [*tree_problems(range(30)), load_case("flat-3")]
    compiled = [[design.flowsheet.layout for design in negotiated(problem)] for problem in problems]
    assert sum(map(len, compiled)) > 15
    monkeypatch.setenv("PLANTASSIGN_NO_KERNEL", "1")
    assert [[design.flowsheet.layout for design in negotiated(problem)] for problem in problems] == compiled


@needs_kernel
@pytest.mark.slow
def test_the_gap_on_the_longest_case_falls_below_a_tenth():
    evaluator = Evaluator(load_case("campus"))
    proof = Proof(evaluator)

    def stop_when_close():
        if evaluator.best and evaluator.best.throughput > 0.9 * proof.bound:
            raise OutOfWork

    evaluator.on_design.append(lambda _: stop_when_close())
    evaluator.checks.append(work_limit(40_000))
    with pytest.raises(OutOfWork):
        proof.run()
    assert evaluator.best.throughput > 0.9 * proof.bound
