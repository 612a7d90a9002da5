"""Proves a schedule best among given variants: first its lateness, and then its finish.

CP-SAT is asked for a better schedule on its grid, which rounds in the schedule's favour. What it finds is timed
exactly, and the decisions on its critical paths are then forbidden (logic-based Benders decomposition). When nothing
is left, no schedule is better by more than the model's tolerance, however coarse the grid.
"""

import math
from collections.abc import Sequence

from plantassign.studies.planning.exact.cpsat import SequenceModel
from plantassign.studies.planning.exact.nogoods import forbid
from plantassign.studies.planning.exact.retime import Retiming, tidiest
from plantassign.studies.planning.exact.solving import SolverOutcome, SolverThread
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule
from plantassign.studies.planning.variants import Variant

# What a solve costs beyond the effort that CP-SAT counts.
_OVERHEAD = 0.01


def _lateness_horizon_h(
    problem: PlanProblem, variants: Sequence[Sequence[Variant]], best: Schedule | None
) -> float:
    """A finish that no plan passes if it is no later than `best` and nothing in it waits without need."""
    changeover = max(h for table in problem.changeover for row in table for h in (0.0, *row) if h < math.inf)
    # A chain of delays passes through a campaign once, or where batches may wait, once for each of its units.
    chain = sum(
        max((each.spans.max() + changeover) * (len(each.slots) if each.may_wait else 1) for each in own)
        for own in variants
    )
    start = max(problem.release)
    for out, back in sorted(outage for own in problem.outages for outage in own):
        start = max(start, back) if out < start + chain else start
    return float(min(start + chain, max(problem.due) + best.lateness_h if best else math.inf))


class PlanProof:
    """`is_proven` with no `best` means that there is no schedule."""

    def __init__(self, problem: PlanProblem, variants: Sequence[Sequence[Variant]]) -> None:
        self._problem, self._variants = problem, variants
        self.best: Schedule | None = None
        self.is_proven = self._is_lateness_proven = False
        self.finish_bound_h = 0.0
        self._model: SequenceModel | None = None

    def offer(self, schedule: Schedule | None) -> None:
        if schedule and schedule.beats(self.best) and schedule.is_valid():
            self.best = schedule

    def run(self, thread: SolverThread, effort: float) -> None:
        while effort > 0 and not (self.is_proven or thread.is_stopped):
            if self.best and not self.best.lateness_h and not self._is_lateness_proven:
                self._is_lateness_proven, self._model = True, None
            model = self._tightened()
            answer = thread.solve(model.model, effort)
            effort -= answer.effort + _OVERHEAD
            if answer.has_solution:
                self._learn(model, answer)
            elif answer.is_settled:
                self.is_proven = self._is_lateness_proven or self.best is None
                self._is_lateness_proven, self._model = True, None
            if not answer.is_settled:
                return

    def _tightened(self) -> SequenceModel:
        """The model of the present objective, which now has only what could beat the best."""
        best, is_finish = self.best, self._is_lateness_proven
        if self._model is None:
            horizon_h = (
                best.finish_h
                if best and is_finish
                else _lateness_horizon_h(self._problem, self._variants, best)
            )
            self._model = SequenceModel(self._problem, self._variants, horizon_h)
            self._model.model.minimize(self._model.finish if is_finish else self._model.lateness)
        own = self._model
        if best:
            own.limit_lateness(best.lateness_h + (best.tolerance_h if is_finish else -best.tolerance_h))
        if best and is_finish:
            own.model.add(own.finish <= own.grid.down(best.finish_h - best.tolerance_h))
        return own

    def _learn(self, model: SequenceModel, answer: SolverOutcome) -> None:
        is_finish, bound = self._is_lateness_proven, math.ceil(answer.bound - 1e-6)
        model.model.add((model.finish if is_finish else model.lateness) >= bound)
        sequencing = model.sequencing(answer.solver)
        exact = Retiming(self._problem, sequencing, may_wait=True)
        if exact.conflict:
            forbid(model, [exact.conflict])
        else:
            found = exact.schedule()
            assert found.is_valid(), "a schedule that was timed exactly keeps the rules"
            self.offer(tidiest(self._problem, sequencing, found))
            forbid(model, map(exact.critical_path, self._culprits(found)))
        if is_finish and self.best:
            self.finish_bound_h = max(
                self.finish_bound_h, min(bound / model.grid.per_hour, self.best.finish_h)
            )

    def _culprits(self, found: Schedule) -> list[int]:
        """The campaigns whose ends keep this schedule from beating the best."""
        assert self.best
        if self._is_lateness_proven and found.lateness_h <= self.best.lateness_h + self.best.tolerance_h:
            return [max(found.placed, key=lambda recipe: found.placed[recipe].end)]
        return [recipe for recipe in found.placed if found.late_h(recipe)]
