"""Doing a job once its units are there: in a shift, and with the operators and utilities that it needs."""

from collections.abc import Generator, Sequence
from typing import Any

import simpy

from plantassign.simulation.simpy.plan import Job
from plantassign.simulation.simpy.pool import Pool, Request
from plantassign.simulation.simpy.roster import Roster
from plantassign.simulation.simpy.stay import Stay

Events = Generator[simpy.Event, Any, None]


class JobRun:
    """One job of one batch. `rank` is the batch and the line: the lower is served first."""

    def __init__(
        self, env: simpy.Environment, pool: Pool, roster: Roster | None, job: Job, rank: tuple[int, int]
    ) -> None:
        self._env, self._pool, self._job, self._rank = env, pool, job, rank
        self._roster = roster if job.attended else None

    def run(self, stays: Sequence[Stay], length: int) -> Events:
        if len(stays) < 2 or self._job.transfer or not self._job.needs:
            yield from self._do(stays, length)
            return
        # Units in parallel ask one by one, and so take turns where there is too little for all.
        yield self._env.all_of(
            [self._env.process(self._do([stay], length, n)) for n, stay in enumerate(stays)]
        )
        for stay in stays:
            stay.note("parallel unit", stay.noted, int(self._env.now))

    def _do(self, stays: Sequence[Stay], left: int, turn: int = 0) -> Events:
        unbroken = left // self._job.loads
        while True:
            request = yield from self._get_ready(stays, unbroken, turn)
            since = int(self._env.now)
            portion = self._roster.portion(since, left) if self._roster else left
            yield self._env.timeout(portion)
            self._note(stays, self._job, since)
            if request:
                self._pool.give_back(request)
            left, unbroken = left - portion, 0
            if not left:
                return

    def _get_ready(
        self, stays: Sequence[Stay], unbroken: int, turn: int
    ) -> Generator[simpy.Event, object, Request | None]:
        env = self._env

        def delay() -> int:
            now = int(env.now)
            return self._roster.opening(now, unbroken) - now if self._roster else 0

        while True:
            if wait := delay():
                yield env.timeout(wait)
                self._note(stays, "shift", int(env.now) - wait)
            if not self._job.needs:
                return None
            since, (batch, line) = int(env.now), self._rank
            request = Request((batch, since, line, turn), self._job.needs, lambda: not delay(), env.event())
            granted = yield self._pool.ask(request)
            self._note(stays, request.lacked, since)
            if granted:
                return request

    def _note(self, stays: Sequence[Stay], what: Job | str, since: int) -> None:
        for stay in stays:
            stay.note(what, since, int(self._env.now))
