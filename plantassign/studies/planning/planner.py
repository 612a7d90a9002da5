"""Runs the parts of the planner in rounds, until the plan is proven best or the time is up.

Each part gets an amount of work, and never of time. So the clock decides only where a run ends, and not its course.
"""

import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from random import Random
from typing import TYPE_CHECKING

from plantassign.search.stopping import Clock, Stop, fewer_collections
from plantassign.studies.planning.bound import chain_bound_h, work_bound_h
from plantassign.studies.planning.designs import DesignSearch
from plantassign.studies.planning.enumeration import Enumeration, TooLarge
from plantassign.studies.planning.improve import Improver
from plantassign.studies.planning.pool import Pool
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule
from plantassign.studies.planning.serial import by_urgency, one_at_a_time
from plantassign.studies.planning.solving import SolverThread

if TYPE_CHECKING:
    from plantassign.studies.planning.clashes import Clash
    from plantassign.studies.planning.proof import PlanProof
    from plantassign.studies.planning.resequence import Resequencing

# The work of one round: polls of the design searches, steps of the enumeration and of the improvement.
_DESIGN_POLLS = 1000
_ENUMERATION_WORK = 30_000
_FIRST_STEPS, _STEPS = 25, 400
_FIRST_PROOF_EFFORT, _PROOF_GROWTH = 0.5, 1.6
_PROGRESS_EVERY_S = 0.2


@dataclass(frozen=True)
class PlanProgress:
    """Where a run stands. The figures are None until it has a plan."""

    seconds: float
    lateness_h: float | None = None
    finish_h: float | None = None


class Planner:
    """With `in_parallel`, CP-SAT works beside the other parts and not between them. The plans are the same."""

    def __init__(
        self,
        problem: PlanProblem,
        clock: Clock,
        seed: int = 0,
        in_parallel: bool = True,
        progress: Callable[[PlanProgress], None] | None = None,
    ) -> None:
        self.problem, self.clock, self._in_parallel, self._progress = problem, clock, in_parallel, progress
        self.best: Schedule | None = None
        self.is_proven = False  # that `best` is the best plan, or else that there is none
        self.unmade: list[int] = []  # the recipes that no plant can make
        self.clash: Clash | None = None
        self.serial: Schedule | None = None
        self.interrupted = False
        self._rng, self._thread, self._reported_s = Random(seed), SolverThread(seed), 0.0
        self._searches = [[DesignSearch(each, self._poll) for each in row] for row in problem.problems]
        self._pools: list[Pool] = []
        self._unfinished = deque((r, p) for r in problem.recipes for p in problem.plants)
        self._polls_owed = 0
        self._enumeration: Enumeration | None = None
        self._is_small = True
        self._proof: PlanProof | None = None
        self._proof_effort = _FIRST_PROOF_EFFORT
        self._resequencing: Resequencing | None = None
        self._failures = self._pause = 0  # of resequencing, which rests for longer the more often it fails
        self._work_bound_h = 0.0

    def run(self) -> None:
        try:
            with suppress(Stop), fewer_collections():
                self._search()
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            self._thread.close()
        self._collect()
        self._compare_with_serial()

    @property
    def finish_bound_h(self) -> float:
        assert self.best
        if self.is_proven:
            return self.best.finish_h
        proven = self._proof.finish_bound_h if self._proof and self._is_covered() else 0.0
        return min(
            self.best.finish_h, max(proven, self._work_bound_h, chain_bound_h(self.problem, self._searches))
        )

    def _search(self) -> None:
        if not self._find_first_designs():
            return
        improver = Improver(self.problem, self._pools, self._searches, self._rng)
        self._compare_with_serial()
        improver.start_from([self._pools[recipe].variants[0] for recipe in by_urgency(self.problem)])
        for number in count():
            self._advance_designs()
            if self.best and self.best.beats(improver.best):
                improver.adopt(self.best)
            if number:
                self._start_job(number)
            for _ in range(min(_STEPS, _FIRST_STEPS * 2 ** min(number, 8))):
                self._offer(improver.best)
                self._poll()
                improver.step()
            self._offer(improver.best)
            self._thread.join(self._poll)
            self._collect()
            if self.is_proven:
                return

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
        if self._pools:
            self.serial = one_at_a_time(self.problem, [list(pool.quickest.values()) for pool in self._pools])
            self._offer(self.serial)

    def _find_first_designs(self) -> bool:
        """Any design of each recipe, so that there is a plan as soon as can be. False if some recipe has none."""
        problem, pools, outputs = self.problem, {}, dict[int, float]()
        for recipe in reversed(problem.suppliers_first):
            pool = pools[recipe] = Pool(problem, recipe, problem.amount_kg(recipe, outputs))
            plants = deque(problem.plants)
            plants.rotate(-recipe)  # which spreads the recipes over the plants
            while plants and not pool.variants:
                search = self._searches[recipe][plant := plants.popleft()]
                self._advance(pool, plant, until_first=search.best is None)
                plants += [] if search.is_done else [plant]
            outputs[recipe] = pool.variants[0].output_kg if pool.variants else pool.amount_kg
            if not any(search.may_fit for search in self._searches[recipe]):
                self.unmade, self.is_proven = sorted([*self.unmade, recipe]), True
        if all(pool.variants for pool in pools.values()):
            self._pools = [pools[recipe] for recipe in problem.recipes]
        return bool(self._pools)

    def _advance(self, pool: Pool, plant: int, until_first: bool = False) -> None:
        search = self._searches[pool.recipe][plant]
        try:
            if not search.is_done:
                search.advance(until_first)
        finally:
            while search.found:
                pool.add(plant, search.found.pop())

    def _advance_designs(self) -> None:
        """Each recipe's best design in each plant gives the bound, and the plan of one at a time."""
        self._polls_owed += _DESIGN_POLLS
        if not self._unfinished:
            return
        while self._unfinished and self._polls_owed > 0:
            recipe, plant = self._unfinished.popleft()
            search = self._searches[recipe][plant]
            before = search.polls
            self._advance(self._pools[recipe], plant)
            self._polls_owed -= search.polls - before
            self._unfinished += [] if search.is_done else [(recipe, plant)]
        self._compare_with_serial()

    def _start_job(self, number: int) -> None:
        """Gives CP-SAT its work for this round."""
        from plantassign.studies.planning.resequence import Resequencing

        self._pause -= 1
        is_ready = self._enumerate()
        if number == 2:
            self._work_bound_h = work_bound_h(self.problem, self._searches)
        jobs: list[Callable[[], None]] = []
        if number == 1 and self.best is None:
            jobs.append(self._seek_clash)
        if number > 1 and self.best and self._pause < 0:
            self._resequencing = Resequencing(self.best, self._pools, self._rng)
            jobs.append(partial(self._resequencing.run, self._thread))
        if is_ready and self._proof:
            self._proof.offer(self.best)
            jobs.append(partial(self._proof.run, self._thread, self._proof_effort))
            self._proof_effort *= _PROOF_GROWTH
        self._thread.start(jobs)
        if not self._in_parallel:
            self._thread.join(self._poll)

    def _seek_clash(self) -> None:
        from plantassign.studies.planning.clashes import find_clash

        plants = [[plant for plant, each in enumerate(row) if each.may_fit] for row in self._searches]
        self.clash = find_clash(self.problem, plants, self._thread)

    def _horizon_h(self) -> float:
        """No campaign of a better plan need be longer. A plan that is less late may well finish later."""
        if self.best is None:
            return math.inf
        dues = [
            due + self.best.lateness_h for due in self.problem.due if due < math.inf and self.best.lateness_h
        ]
        return max([self.best.finish_h, *dues])

    def _is_covered(self) -> bool:
        """Whether the proof's variants are all that matter."""
        listed = self._enumeration
        return bool(listed and listed.is_complete and listed.horizon_h >= self._horizon_h())

    def _enumerate(self) -> bool:
        """Goes on listing every variant. True once there is a proof to work on."""
        from plantassign.studies.planning.proof import PlanProof

        listed, horizon_h = self._enumeration, self._horizon_h()
        is_stale = listed and (
            listed.horizon_h < horizon_h
            or (listed.horizon_h == math.inf and self.best and not listed.is_complete)
        )
        if self._is_small and (listed is None or is_stale):
            self._enumeration, self._proof = Enumeration(self.problem, horizon_h, self._poll), None
        try:
            if self._enumeration and not self._proof and self._enumeration.advance(_ENUMERATION_WORK):
                self._proof = PlanProof(self.problem, self._enumeration.variants)
        except TooLarge:
            self._enumeration, self._is_small = None, False
        return bool(self._proof and not self._proof.is_proven)

    def _collect(self) -> None:
        """Takes over what CP-SAT has found."""
        if self._resequencing:
            self._failures = 0 if self._offer(self._resequencing.best) else self._failures + 1
            self._pause, self._resequencing = self._failures // 2, None
        if self._proof:
            self._offer(self._proof.best)
            self.is_proven |= self._proof.is_proven and self._is_covered()
        self.is_proven |= self.clash is not None
        if self.best and not self.best.lateness_h:
            self.is_proven |= self.finish_bound_h >= self.best.finish_h - self.best.tolerance_h
