"""Calls made on a Dask cluster, which itself repeats those of a worker that it loses."""

import contextlib
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, TypeVar

from plantassign.errors import InputError
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.cluster import remote
from plantassign.simulation.external.processes.launch import Launch
from plantassign.simulation.external.replies import Answer
from plantassign.simulation.request import request_for

CONNECT_S = 10.0
_NO_WORKERS_S = 60.0

T = TypeVar("T")


class Cluster:
    """One caller, shared by all the threads of a pool."""

    def __init__(self, address: str, launch: Launch, timeout: float, stop: threading.Event) -> None:
        self._address, self._stop = address, stop
        self._job = os.urandom(8).hex(), launch, timeout
        self._client = _connect(address)

    def start(self) -> tuple[int, str]:
        """The cluster's threads, and a plug-in's identity."""
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_S)
        except TimeoutError:
            remedy = f"Start one with 'dask worker {self._address}'."
            raise InputError(f"scheduler {self._address}: has no workers. {remedy}") from None
        try:
            return sum(self._client.nthreads().values()), self._run(remote.start)
        except InputError as error:
            raise InputError(*(f"on the cluster, {fault}" for fault in error.faults)) from None
        except Exception as error:
            remedy = "Install the same plantassign and Dask on every machine."
            raise InputError(f"scheduler {self._address}: cannot run our calls ({error}). {remedy}") from None

    def call(self, flowsheet: Flowsheet) -> Answer:
        return self._run(remote.ask, request_for(flowsheet))

    def close(self) -> None:
        """The threads share the connection, which `disconnect` ends."""

    def disconnect(self) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.run(remote.end, self._job[0], on_error="ignore", callback_timeout=20)
        with contextlib.suppress(Exception):
            self._client.close(timeout=CONNECT_S)

    def _run(self, function: Callable[..., T], *arguments: Any) -> T:
        # Bound here, or Dask would search every list and text of the request for the names of its tasks.
        future = self._client.submit(partial(function, *self._job, *arguments), pure=False)
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        try:
            self._wait(done)
            result: T = future.result(timeout=_NO_WORKERS_S + self._job[2])
        except CancelledError:
            raise ConnectionError(f"The scheduler {self._address} dropped the call, or was lost.") from None
        finally:
            future.release()
        return result

    def _wait(self, done: threading.Event) -> None:
        """The worker keeps the time-out, since a call may first wait its turn on a shared cluster."""
        looked = had_workers = time.monotonic()
        while not done.wait(0.1):
            if self._stop.is_set() or self._client.status != "running":
                raise CancelledError
            if (now := time.monotonic()) > looked + 5:
                looked, had_workers = now, now if self._client.nthreads() else had_workers
                if now > had_workers + _NO_WORKERS_S:
                    raise ConnectionError(f"The cluster at {self._address} has no workers left.")


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask. Run pip install ".[dask]" in the clone.') from None
    client: Any = distributed.Client
    try:
        return client(address, timeout=CONNECT_S, set_as_default=False)
    except Exception as error:
        reason = "no scheduler answers there" if isinstance(error, OSError) else str(error).rstrip(".")
        remedy = "Give the address that 'dask scheduler' prints, such as tcp://HOST:8786."
        raise InputError(f"scheduler {address}: cannot be reached: {reason}. {remedy}") from None
