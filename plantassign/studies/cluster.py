"""Runs a study's searches of the shortcut model on a Dask cluster."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from queue import SimpleQueue
from threading import Event
from typing import Any

from plantassign.errors import InputError, InputWarning
from plantassign.simulation.external.cluster.connection import Connection
from plantassign.studies.spread import next_finished


class StudyCluster:
    """`most` limits the searches in flight. Without it, there is one for each of the cluster's threads."""

    def __init__(self, address: str, most: int | None) -> None:
        self._connection = Connection(address, Event())
        try:
            threads, theirs = self._connection.first_call(_version)
            if theirs != _version():
                raise InputError(
                    f"scheduler {address}: a worker has plantassign {theirs}, and this machine has {_version()}. "
                    "Install the same on every machine."
                )
        except BaseException:
            self._connection.close()
            raise
        self._threads = ThreadPoolExecutor(most or threads)

    def spread(
        self, jobs: Sequence[Callable[[], Any]], tick: Callable[[], None]
    ) -> Iterator[tuple[int, Any]]:
        """Each job's place and result, as they finish. A job that fails there is done here."""
        finished: SimpleQueue[Future[Any]] = SimpleQueue()
        places = {self._threads.submit(self._connection.call, job): place for place, job in enumerate(jobs)}
        for future in places:
            future.add_done_callback(finished.put)
        for _ in jobs:
            future = next_finished(finished, tick)
            if error := future.exception():
                message = f"a search failed on the cluster, and was done on this machine: {error}"
                warnings.warn(message, InputWarning, stacklevel=2)
            yield places[future], jobs[places[future]]() if error else future.result()

    def close(self) -> None:
        self._connection.stop.set()
        self._threads.shutdown(cancel_futures=True)
        self._connection.close()


def _version() -> str:
    return str(sys.modules["plantassign"].__version__)
