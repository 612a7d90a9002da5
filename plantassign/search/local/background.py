"""Tabu searches on the other cores, for when a proof may not end in time.

They are told of the proof's best design, but it never hears of theirs until it has been stopped. So a
proof that ends gives the same answer with any number of cores.
"""

import os
from contextlib import suppress
from typing import TYPE_CHECKING

from plantassign.rules.modes import Layout
from plantassign.search.evaluator import Evaluator, Progress

if TYPE_CHECKING:
    from plantassign.search.local.background_child import Child

# Most proofs end sooner, and starting a process would only slow them.
_START_AFTER_S = 3.0


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class BackgroundSearches:
    def __init__(self, evaluator: Evaluator, seed: int, count: int) -> None:
        self._evaluator, self._seed, self._count = evaluator, seed, count
        self._running: list[Child] = []
        self._told: Layout | None = None

    def tick(self, progress: Progress) -> None:
        if not self._running and progress.seconds > min(_START_AFTER_S, self._evaluator.clock.limit_s / 4):
            from plantassign.search.local.background_child import Child

            with suppress(OSError):  # without processes to spare, the proof goes on alone
                for number in range(self._count):
                    self._running.append(Child(self._evaluator, f"{self._seed}/{number}"))
        if self._running and self._evaluator.best and self._evaluator.best.flowsheet.layout != self._told:
            self._told = self._evaluator.best.flowsheet.layout
            for child in self._running:
                child.tell(self._told)

    def finish(self) -> list[Layout]:
        """Ends them all, and returns the best design of each."""
        running, self._running, self._count = self._running, [], 0
        return [layout for child in running if (layout := child.finish())]
