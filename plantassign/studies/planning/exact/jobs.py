"""What CP-SAT works on in each round of the planner, and what it has shown so far."""

import math
from collections.abc import Callable
from functools import partial
from random import Random
from typing import TYPE_CHECKING

from plantassign.studies.planning.bound import FinishBound
from plantassign.studies.planning.exact.enumeration import Enumeration, TooLarge, horizon_h
from plantassign.studies.planning.exact.solving import SolverThread
from plantassign.studies.planning.local.supply import VariantSupply
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule

if TYPE_CHECKING:
    from plantassign.studies.planning.exact.clashes import Clash
    from plantassign.studies.planning.exact.proof import PlanProof
    from plantassign.studies.planning.exact.resequence import Resequencing

_ENUMERATION_WORK = 30_000  # in one round
_FIRST_PROOF_EFFORT, _PROOF_GROWTH = 0.5, 1.6


class Jobs:
    """`best` is always the planner's best plan, which may have come from elsewhere."""

    def __init__(
        self,
        problem: PlanProblem,
        supply: VariantSupply,
        bound: FinishBound,
        poll: Callable[[], None],
        seed: int,
    ) -> None:
        self._problem, self._supply, self._bound, self._poll = problem, supply, bound, poll
        self.thread, self._rng = SolverThread(seed), Random(seed)
        self.clash: Clash | None = None
        self._has_sought_clash = False
        self._enumeration: Enumeration | None = None
        self._is_small = True
        self._proof: PlanProof | None = None
        self._proof_effort = _FIRST_PROOF_EFFORT
        self._resequencing: Resequencing | None = None
        self._failures = self._pause = 0  # of resequencing, which rests for longer the more often it fails

    def start(self, best: Schedule | None, is_stuck: bool) -> None:
        """`is_stuck`: the local search has stopped finding better plans."""
        from plantassign.studies.planning.exact.resequence import Resequencing

        self._enumerate(best)
        self._pause -= 1
        jobs: list[Callable[[], None]] = []
        if best is None and not self._has_sought_clash:
            self._has_sought_clash = True
            jobs.append(partial(self._seek_clash, self._supply.possible_plants()))
        if best and is_stuck and self._pause < 0:
            self._resequencing = Resequencing(best, self._supply.pools, self._rng)
            jobs.append(partial(self._resequencing.run, self.thread))
        if self._proof:
            self._proof.offer(best)
            jobs.append(partial(self._proof.run, self.thread, self._proof_effort))
            self._proof_effort *= _PROOF_GROWTH
        self.thread.start(jobs)

    def _seek_clash(self, plants: list[list[int]]) -> None:
        from plantassign.studies.planning.exact.clashes import find_clash

        self.clash = find_clash(self._problem, plants, self.thread)

    def _enumerate(self, best: Schedule | None) -> None:
        """Goes on listing every variant. Once that is done, there is a proof to work on."""
        from plantassign.studies.planning.exact.proof import PlanProof

        if self._is_small and self._is_stale(best):
            self._enumeration, self._proof = (
                Enumeration(self._problem, best, self._bound.earliest(), self._poll),
                None,
            )
        try:
            if self._enumeration and not self._proof and self._enumeration.advance(_ENUMERATION_WORK):
                self._proof = PlanProof(self._problem, self._enumeration.variants)
                for variant in (variant for own in self._enumeration.variants for variant in own):
                    self._poll()
                    self._supply.pools[variant.recipe].add(variant.plant, variant.flowsheet)
        except TooLarge:
            self._enumeration, self._is_small = None, False

    def _is_stale(self, best: Schedule | None) -> bool:
        """Whether the variants must be listed anew: to a later horizon, or to the first that is known."""
        if (listed := self._enumeration) is None or listed.horizon_h < horizon_h(best):
            return True
        return not listed.is_complete and horizon_h(best) < listed.horizon_h == math.inf

    def collect(self, offer: Callable[[Schedule | None], bool]) -> None:
        """Hands over the plans that were found. `offer` says whether one was taken."""
        if self._resequencing:
            self._failures = 0 if offer(self._resequencing.best) else self._failures + 1
            self._pause, self._resequencing = self._failures**2 // 4, None
        if self._proof:
            offer(self._proof.best)

    def is_exhausted(self, best: Schedule | None) -> bool:
        """Whether no plan of the listed variants beats `best`, and no longer list could be made."""
        return bool(self.clash or (self._proof and self._proof.is_proven and not self._is_stale(best)))

    def has_proven(self, best: Schedule | None) -> bool:
        """That no plan at all beats `best`."""
        return bool(self.clash or (self.is_exhausted(best) and self._is_complete(best)))

    def finish_bound_h(self, best: Schedule) -> float:
        return self._proof.finish_bound_h if self._proof and self._is_complete(best) else 0.0

    def _is_complete(self, best: Schedule | None) -> bool:
        return bool(self._enumeration and self._enumeration.is_complete and not self._is_stale(best))
