"""Runs the parts of the planner in rounds, until the plan is proven best or the time is up.

Each part gets an amount of work, and never of time. So the clock decides only where a run ends, and not its course.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from plantassign.search.stopping import Clock, Stop, fewer_collections
from plantassign.studies.planning.bound import FinishBound
from plantassign.studies.planning.exact.jobs import Jobs
from plantassign.studies.planning.local.improve import Improver
from plantassign.studies.planning.local.supply import VariantSupply
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.result import Plan
from plantassign.studies.planning.schedule import Schedule, in_order
from plantassign.studies.planning.serial import by_urgency, one_at_a_time

# Steps of the local search in a round. The first rounds are short, since a small problem is soon proven.
_FIRST_STEPS, _STEPS = 25, 400
_PROGRESS_EVERY_S = 0.2


@dataclass(frozen=True)
class PlanProgress:
    """Where a run stands. The figures are None until it has a plan."""

    seconds: float
    lateness_h: float | None = None
    finish_h: float | None = None
    plan: Callable[[], Plan] | None = None  # describes the best so far, for the caller of `plan`


class Planner:
    """With `in_parallel`, CP-SAT works beside the local search and not before it. The plans are the same."""

    def __init__(
        self,
        problem: PlanProblem,
        clock: Clock,
        seed: int = 0,
        in_parallel: bool = True,
        progress: Callable[[PlanProgress], None] | None = None,
    ) -> None:
        self.problem, self.clock, self._seed = problem, clock, seed
        self._in_parallel, self._progress, self._reported_s = in_parallel, progress, 0.0
        self.supply = VariantSupply(problem, self._poll)
        self._bound = FinishBound(problem, self.supply.searches)
        self.jobs = Jobs(problem, self.supply, self._bound, self._poll, seed)
        self.best: Schedule | None = None
        self.serial: Schedule | None = None  # one recipe at a time
        self.interrupted = False

    def run(self) -> None:
        try:
            with suppress(Stop), fewer_collections():
                self._search()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self.jobs.thread.close()
        self.jobs.collect(self._offer)
        self._compare_with_serial()

    @property
    def is_proven(self) -> bool:
        """That `best` is the best plan, or else that there is none."""
        if self.jobs.has_proven(best := self.best):
            return True
        return bool(best and not best.lateness_h and self._bound.hours >= best.finish_h - best.tolerance_h)

    @property
    def finish_bound_h(self) -> float:
        assert self.best
        bound_h = max(self._bound.hours, self.jobs.finish_bound_h(self.best))
        return self.best.finish_h if self.is_proven else min(bound_h, self.best.finish_h)

    def _search(self) -> None:
        self.supply.find_first_designs()
        if not self.supply.pools:
            return
        improver, is_stuck, adopted = self._first_plan(), False, None
        for number in count(1):
            if number == 2:
                self._bound.share_work(self.clock)
            self.jobs.start(self.best, is_stuck)
            if not self._in_parallel:
                self.jobs.thread.join(self._poll)
            is_stuck = not self._improve(improver, min(_STEPS, _FIRST_STEPS << min(number, 8)))
            self.jobs.thread.join(self._poll)
            self.jobs.collect(self._offer)
            if self.is_proven or self.jobs.is_exhausted(self.best):
                return
            self.supply.seek_best_designs()
            self._compare_with_serial()
            if self.best and self.best is not adopted and self.best.beats(improver.best):
                improver.adopt(adopted := self.best)

    def _first_plan(self) -> Improver:
        problem, pools = self.problem, self.supply.pools
        first = in_order(problem, [pools[recipe].variants[0] for recipe in by_urgency(problem)])
        self._offer(first)
        self._compare_with_serial()
        improver = Improver(problem, self.supply, first, self._seed)
        if (
            self.best is None
        ):  # forbidden changeovers are dealt with before better designs, in case time is short
            improver.rebuild(self._poll)
            self._improve(improver, _FIRST_STEPS)
        self.supply.seek_best_designs(at_least=len(pools))
        self._compare_with_serial()
        self._bound.prepare(self._poll)
        improver.adopt(self.best or first)
        improver.rebuild(self._poll)
        self._improve(improver, _FIRST_STEPS)
        return improver

    def _improve(self, improver: Improver, steps: int) -> bool:
        """Whether it found a better plan."""
        has_gained = self._offer(improver.best)
        for _ in range(steps):
            self._poll()
            improver.step()
            has_gained |= self._offer(improver.best)
        return has_gained

    def _poll(self) -> None:
        self.clock.check()
        if self._progress and (seconds := self.clock.elapsed_s) >= self._reported_s + _PROGRESS_EVERY_S:
            self._reported_s, best = seconds, self.best
            self._progress(
                PlanProgress(seconds, best.lateness_h, best.finish_h) if best else PlanProgress(seconds)
            )

    def _offer(self, schedule: Schedule | None) -> bool:
        if schedule is None or schedule.forbidden or not schedule.beats(self.best):
            return False
        assert schedule.is_valid(), "every schedule that is offered keeps the rules"
        self.best = schedule
        return True

    def _compare_with_serial(self) -> None:
        if pools := self.supply.pools:
            serial = one_at_a_time(self.problem, [list(pool.quickest.values()) for pool in pools])
            self.serial = serial if serial and serial.beats(self.serial) else self.serial
            self._offer(self.serial)
