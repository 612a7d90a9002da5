"""An evaluator for simulators that are slow or may fail.

Answers are taken in the order in which they were asked for, so the order of their arrival changes nothing.
"""

import logging
import time
from collections import Counter, deque
from concurrent.futures import Future, wait

from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.objective import MOST_THROUGHPUT, Objective
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.result import Calls
from plantassign.search.stopping import Clock, SimulatorFailed, Stop
from plantassign.simulation.protocol import Fault, Performance, Reply, Service

FAULTS_IN_A_ROW = 5
_WAKE_S = 0.1

log = logging.getLogger("plantassign.search")


class RemoteEvaluator(Evaluator):
    is_shortcut = False

    def __init__(
        self,
        problem: Problem,
        service: Service,
        clock: Clock | None = None,
        max_simulations: int | None = None,
        objective: Objective = MOST_THROUGHPUT,
    ) -> None:
        super().__init__(problem, None, clock, max_simulations, objective)
        self.service = service
        self.pending: deque[tuple[Flowsheet, Future[Reply]]] = deque()
        self.stored = 0
        self.waited_s = 0.0
        self._asked: set[Layout] = set()
        self._failing: list[Flowsheet] = []

    @property
    def asked(self) -> int:
        return len(self._asked)

    def is_new(self, layout: Layout) -> bool:
        return layout not in self._asked

    def submit(self, flowsheet: Flowsheet) -> None:
        """Asks without waiting. Stored answers count against the budget too, so a resumed run ends as a whole one."""
        if self.is_new(flowsheet.layout):
            if self.asked >= self.max_simulations:
                raise Stop
            self._asked.add(flowsheet.layout)
            self.pending.append((flowsheet, self.service.submit(flowsheet)))

    def collect(self) -> tuple[Flowsheet, Scored | None]:
        """Waits for the oldest question."""
        flowsheet, future = self.pending[0]
        since = time.monotonic()
        while not wait([future], _WAKE_S).done:
            self.poll()
        self.waited_s += time.monotonic() - since
        reply = future.result()
        self.pending.popleft()
        scored = self._take(flowsheet, reply)
        self._failing = [*self._failing, flowsheet] if isinstance(reply.answer, Fault) else []
        if isinstance(reply.answer, Fault) and len(self._failing) >= FAULTS_IN_A_ROW:
            raise self.give_up()
        return flowsheet, scored

    def give_up(self) -> SimulatorFailed:
        # A lost licence is no fault of these designs, so the next run must ask about them again.
        self.service.forget([*self._failing, *(flowsheet for flowsheet, _ in self.pending)])
        last, count = self.faults[-1], len(self._failing)
        how = "failed" if count == 1 else f"failed {count} times in a row"
        return SimulatorFailed(f"The simulator {how}. The last call {_WORDS[last.kind]}: {last.message}")

    def failure(self) -> str | None:
        return str(self.give_up()) if self.faults and len(self.faults) == self.asked else None

    def calls(self) -> Calls:
        kinds = Counter(
            each.kind if isinstance(each, Fault) else "infeasible" for each in self.verdicts.values()
        )
        between = (self.clock.elapsed_s - self.waited_s) / max(1, self.asked)
        return Calls(stored=self.stored, seconds_between=round(between, 3), **kinds)

    def finish(self) -> None:
        """For a run that was cut short: takes the answers that have come, in any order."""
        while self.pending:
            flowsheet, future = self.pending.popleft()
            if future.done() and not future.cancelled() and future.exception() is None:
                self._take(flowsheet, future.result())

    def score(self, flowsheet: Flowsheet) -> Scored | None:
        return self.score_all([flowsheet])[0]

    def score_regardless(self, flowsheet: Flowsheet) -> Scored | None:
        return self.score(flowsheet)

    def score_all(self, flowsheets: list[Flowsheet]) -> list[Scored | None]:
        try:
            for flowsheet in flowsheets:
                self.submit(flowsheet)
        except Stop:
            self.drain()
            raise
        self.drain()
        return [self.answers[flowsheet.layout] for flowsheet in flowsheets]

    def drain(self) -> None:
        while self.pending:
            self.collect()

    def _take(self, flowsheet: Flowsheet, reply: Reply) -> Scored | None:
        self.stored += reply.stored
        self.simulations += not reply.stored
        if isinstance(reply.answer, Performance):
            return self.record(flowsheet, reply.answer)
        self.verdicts[flowsheet.layout] = reply.answer
        if isinstance(reply.answer, Fault):
            log.info("A call %s: %s", _WORDS[reply.answer.kind], reply.answer.message)
        return self.record(flowsheet, None)


_WORDS = {"crashed": "crashed", "timed_out": "timed out", "malformed": "gave a malformed reply"}
