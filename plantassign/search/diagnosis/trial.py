"""Quick verdicts on changed problems."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from plantassign.analysis.changes import apply, merged
from plantassign.analysis.problem import Problem
from plantassign.analysis.superstructure import Superstructure
from plantassign.model.changes import Changes
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.paths import OutOfEffort
from plantassign.search.exact.probe import Prober
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.question import Question
from plantassign.search.stopping import OutOfWork, limited
from plantassign.simulation.shortcut import ShortcutSimulator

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
        if not all(pools):
            return False
        prober = Prober(problem, self.poll)
        verdict: bool | None = False
        for x in prober.sizes(pools, loads=False):
            try:
                if Question(prober, pools, x, x, 0.0).find(effort=_VISITS):
                    return True
            except OutOfEffort:
                self.all_settled, verdict = False, None
        return verdict

    def best(self, problem: Problem) -> Scored:
        """A good design of a problem that has one, and the best unless the problem is large."""
        evaluator = Evaluator(problem, ShortcutSimulator())
        counted = limited(self.poll, _POLLS)
        evaluator.poll = lambda: counted() if evaluator.best else self.poll()  # type: ignore[method-assign]
        with suppress(OutOfWork):
            Proof(evaluator).run()
        assert evaluator.best is not None
        return evaluator.best
