"""Quick verdicts on changed problems."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress

from plantassign.analysis.changes import apply, merged
from plantassign.analysis.problem import Problem
from plantassign.analysis.superstructure import Superstructure
from plantassign.model.changes import Changes
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.query import OutOfEffort, Query
from plantassign.search.exact.sizes import possible_sizes
from plantassign.search.exact.solvers import solver_for
from plantassign.search.stopping import OutOfWork, work_limit

_VISITS = 20_000
_POLLS = 400


class Trials:
    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self.problem, self.poll = problem, poll
        self.all_settled = True

    def changed(self, parts: Sequence[Changes]) -> Problem:
        problem = self.problem
        return Problem(
            *apply(problem.recipe, problem.plant, merged(parts), "remedy"), problem.pin, problem.exclude
        )

    def fits(self, problem: Problem, allowed: Sequence[int] | None = None) -> bool | None:
        """Whether any design exists. None if that is too hard to tell."""
        self.poll()
        pools = Superstructure(problem.process, problem.piping, allowed or problem.allowed).units
        if not problem.is_served(pools):
            return False
        solver, sizes = solver_for(problem, self.poll), possible_sizes(problem, pools, loads=False)
        whole = sizes and solver.range_ratio == math.inf
        verdict: bool | None = False
        for low, high in [(sizes[0], sizes[-1])] if whole else zip(sizes, sizes, strict=True):
            try:
                if solver.open(Query(tuple(pools), low, high, 0.0)).find(effort=_VISITS):
                    return True
            except OutOfEffort:
                self.all_settled, verdict = False, None
        return verdict

    def best(self, problem: Problem) -> Scored:
        """A good design of a problem that has one, and the best unless the problem is large."""
        evaluator, limit = Evaluator(problem), work_limit(_POLLS)
        evaluator.checks += [self.poll, lambda: limit() if evaluator.best else None]
        with suppress(OutOfWork):
            Proof(evaluator).run()
        assert evaluator.best is not None
        return evaluator.best
