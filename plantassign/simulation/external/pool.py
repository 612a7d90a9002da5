"""The `Service`: a queue of designs, a thread for each worker, and the store in front of them."""

import contextlib
import threading
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, InvalidStateError
from queue import SimpleQueue
from typing import NamedTuple

from plantassign.errors import InputError
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.processes import exits
from plantassign.simulation.external.processes.output import log
from plantassign.simulation.external.processes.worker import Caller
from plantassign.simulation.external.replies import Answer
from plantassign.simulation.external.store.answers import Store, StoreKey
from plantassign.simulation.protocol import Fault, Reply

_ABANDONED = Fault("crashed", "The call was abandoned, because the run ended.")


class _QueuedDesign(NamedTuple):
    flowsheet: Flowsheet
    key: StoreKey | None
    future: Future[Reply]


class WorkerPool:
    """At `close`, it sets `stop`, waits up to `patience_s` for the callers, and releases `resources`."""

    def __init__(
        self,
        name: str,
        callers: Sequence[Caller],
        store: Store | None,
        stop: threading.Event,
        resources: contextlib.ExitStack,
        patience_s: float,
    ) -> None:
        self.name, self.workers = name, len(callers)
        self._store, self._stop, self._resources, self._patience_s = store, stop, resources, patience_s
        self._jobs: SimpleQueue[_QueuedDesign | None] = SimpleQueue()
        self._unfinished: set[Future[Reply]] = set()
        self._threads = [
            threading.Thread(target=self._serve, args=(caller,), name="plantassign-worker", daemon=True)
            for caller in callers
        ]
        for thread in self._threads:
            thread.start()
        exits.close_at_exit(self.close)

    def submit(self, flowsheet: Flowsheet) -> Future[Reply]:
        if self._stop.is_set():
            raise RuntimeError(f"simulator {self.name} is closed.")
        future: Future[Reply] = Future()
        key = self._store.key(flowsheet) if self._store else None
        if self._store and key and (stored := self._store.get(key)):
            future.set_result(Reply(stored, stored=True))
        else:
            self._unfinished.add(future)
            future.add_done_callback(self._unfinished.discard)
            self._jobs.put(_QueuedDesign(flowsheet, key, future))
        return future

    def forget(self, flowsheets: Iterable[Flowsheet]) -> None:
        if self._store:
            self._store.forget(map(self._store.key, flowsheets))

    def close(self) -> None:
        self._stop.set()
        with self._resources:  # even after a second Ctrl-C, since the watchdog then ends the workers
            for future in list(self._unfinished):
                if not future.cancel():
                    _settle(future, _ABANDONED)
            for _ in self._threads:
                self._jobs.put(None)
            deadline = time.monotonic() + self._patience_s
            for thread in self._threads:
                thread.join(max(0.0, deadline - time.monotonic()))
        exits.closed(self.close)

    def _serve(self, caller: Caller) -> None:
        while job := self._jobs.get():
            if job.future.set_running_or_notify_cancel():
                _settle(job.future, _ABANDONED if self._stop.is_set() else self._answer(caller, job))
        try:
            caller.close()
        except Exception as error:
            log.warning("simulator %s failed to close: %s", self.name, error)

    def _answer(self, caller: Caller, job: _QueuedDesign) -> Answer:
        try:
            answer = caller.call(job.flowsheet)
        except BaseException as error:  # not the simulator's word on this design, so it is not stored
            log.debug("a call to simulator %s failed", self.name, exc_info=True)
            plain = isinstance(error, InputError | ConnectionError)
            return Fault("crashed", str(error) if plain else f"{type(error).__name__}: {error}")
        if isinstance(answer, Fault) and self._stop.is_set():
            return _ABANDONED
        if self._store and job.key:
            self._store.put(job.key, answer)
        return answer


def _settle(future: Future[Reply], answer: Answer) -> None:
    with contextlib.suppress(InvalidStateError):  # `close` and a worker may both try
        future.set_result(Reply(answer))
