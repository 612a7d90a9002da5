"""What runs on a Dask worker: the programs of each run, at most one for each of its threads."""

import asyncio
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from plantassign.simulation.external.processes.launch import Launch
from plantassign.simulation.external.processes.watchdog import Watchdog
from plantassign.simulation.external.processes.worker import Worker
from plantassign.simulation.external.replies import Answer
from plantassign.simulation.request import Json

# A run that was killed cannot say so, and its programs may hold licences.
IDLE_S = 300.0

_lock = threading.Lock()
_runs: dict[str, "_RunWorkers"] = {}
_over: set[str] = set()


class _RunWorkers:
    def __init__(self, run: str) -> None:
        self.watchdog, self.stop = Watchdog(), threading.Event()
        self.idle: list[Worker] = []
        self.busy = 0
        self.used = time.monotonic()
        self.reaper = threading.Thread(
            target=self._reap, args=(run,), name="plantassign-workers", daemon=True
        )
        self.reaper.start()

    def _reap(self, run: str) -> None:
        while not self._retire(run):
            time.sleep(0.05)
        closers = [threading.Thread(target=worker.close, daemon=True) for worker in self.idle]
        for closer in closers:
            closer.start()
        for closer in closers:
            closer.join()
        self.watchdog.close()

    def _retire(self, run: str) -> bool:
        with _lock:
            if self.busy or not (self.stop.is_set() or time.monotonic() > self.used + IDLE_S):
                return False
            del _runs[run]
            return True


def ask(run: str, launch: Launch, timeout: float, request: Json) -> Answer:
    with _worker(run, launch, timeout) as worker:
        return worker.ask(request)


def start(run: str, launch: Launch, timeout: float) -> str:
    """Proves that the simulator can be started here, and returns a plug-in's identity."""
    with _worker(run, launch, timeout) as worker:
        if launch.hosted:
            worker.start()
        else:
            launch.arguments()
        return worker.identity


async def end(run: str) -> None:
    """A coroutine, because Dask runs it on the worker's event loop, which must not be held up."""
    with _lock:
        _over.add(run)
        workers = _runs.get(run)
    if workers:
        workers.stop.set()
        await asyncio.to_thread(workers.reaper.join, 15)


@contextmanager
def _worker(run: str, launch: Launch, timeout: float) -> Iterator[Worker]:
    with _lock:
        if run in _over:
            raise ConnectionError("The run is over.")
        workers = _runs[run] = _runs.get(run) or _RunWorkers(run)
        worker = (
            workers.idle.pop() if workers.idle else Worker(launch, timeout, workers.watchdog, workers.stop)
        )
        workers.busy += 1
    try:
        yield worker
    finally:
        with _lock:
            workers.idle.append(worker)
            workers.busy -= 1
            workers.used = time.monotonic()
