"""The compiled engine takes the same steps as the Python one, so that every install gives the same answers."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from random import Random

import pytest

from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.tree import compiled, limits
from plantassign.search.exact.tree.compiled import CompiledEngine, kernel_for
from plantassign.search.exact.tree.interpreted import InterpretedEngine
from plantassign.search.exact.tree.solver import TreeSolver
from plantassign.search.local.tabu import tabu
from plantassign.search.stopping import OutOfWork, Stop
from tests.support.kernel import needs_kernel
from tests.support.problems import load_case, tree_problems

pytestmark = needs_kernel


def trace(problem, engine, most_polls):
    """The effort and the bound at every poll, and every design that the proof met."""
    evaluator, events, polls = Evaluator(problem), [], count()
    solver = TreeSolver(problem, evaluator.poll)
    solver.engine = engine
    proof = Proof(evaluator, solver=solver)

    def note():
        events.append((solver.effort_spent, solver.backward))
        if next(polls) > most_polls:
            raise OutOfWork

    evaluator.checks.append(note)
    evaluator.on_design.append(lambda scored: events.append((scored.flowsheet.layout, proof.bound)))
    with suppress(OutOfWork):
        proof.run()
    return events, solver.effort_spent, solver.usable_units, proof.finished


def assert_same_steps(problem, most_polls=2000, kernel=None):
    ours = trace(problem, CompiledEngine(problem, kernel or kernel_for(problem)), most_polls)
    assert ours == trace(problem, InterpretedEngine(problem), most_polls)


def changed(name, **keys):
    problem = load_case(name)
    return replace(problem, recipe=problem.recipe.model_copy(update=keys))


@pytest.mark.parametrize("seeds", [range(100), pytest.param(range(100, 700), marks=pytest.mark.slow)])
def test_on_random_problems(seeds):
    for problem in tree_problems(seeds):
        assert_same_steps(problem)


def test_the_wide_build_on_random_problems():
    for problem in tree_problems(range(700, 740)):
        assert_same_steps(problem, kernel=compiled._load(8))


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("corners", {}),
        ("turns-2", {}),
        ("large-2", {}),
        ("large-3", {"max_staggered": 2}),
        ("flat-1", {"max_parallel": 4}),
        pytest.param("site", {}, marks=pytest.mark.slow),
        pytest.param("campus", {}, marks=pytest.mark.slow),
    ],
)
def test_on_the_cases(name, keys):
    assert_same_steps(changed(name, **keys), most_polls=1000)


def test_where_every_limit_is_reached(monkeypatch):
    tight = {"MAX_POOLS": 3, "MAX_COMPLETIONS": 2, "TOO_MANY_TO_COMPARE": 3, "MAX_STORED": 20}
    tight |= {"MAX_REMEMBERED_PICKS": 5, "MANY_PICKS": 4, "MAX_SWEPT_PICKS": 12, "VISITS_BEFORE_SWEEP": 1}
    for name, value in (tight | {"POLL_EVERY": 3, "FEW_REPEATS": 1}).items():
        monkeypatch.setattr(limits, name, value)
    for problem in [*tree_problems(range(60)), load_case("flat-1"), load_case("large-1")]:
        assert_same_steps(problem)


def test_tabu_meets_the_same_designs_without_the_kernel(monkeypatch):
    def designs():
        evaluator = Evaluator(load_case("flat-2"), max_simulations=400)
        with suppress(Stop):
            tabu(evaluator, Random(3), None)
        return list(evaluator.answers)

    with_kernel = designs()
    monkeypatch.setenv("PLANTASSIGN_NO_KERNEL", "1")
    assert kernel_for(load_case("flat-2")) is None
    assert designs() == with_kernel


def test_a_build_from_other_sources_is_not_used(monkeypatch):
    monkeypatch.setattr(compiled, "checksum", lambda: -1)
    assert compiled._load.__wrapped__(1) is None


@pytest.mark.parametrize(("keys", "is_taken"), [({"max_parallel": 6}, True), ({"max_parallel": 7}, False)])
def test_steps_that_are_too_wide_are_left_to_python(keys, is_taken):
    assert (kernel_for(changed("large-1", **keys)) is not None) == is_taken
