"""A connection to a Dask cluster, which itself repeats the calls of a worker that it loses."""

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, TypeVar

from plantassign.errors import InputError
from plantassign.model.base import shown

CONNECT_S = 10.0
_NO_WORKERS_S = 60.0

T = TypeVar("T")


class Connection:
    """Any number of threads may share it. Once `stop` is set, their calls end with a `ConnectionError`."""

    def __init__(self, address: str, stop: threading.Event) -> None:
        self._address, self.stop = address, stop
        self._client = _connect(address)

    def first_call(self, function: Callable[[], T], timeout: float = 0.0) -> tuple[int, T]:
        """The cluster's threads, and the answer. A failure here is one that the user can mend."""
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_S)
        except TimeoutError:
            remedy = f"Start one with 'dask worker {self._address}'."
            raise InputError(f"scheduler {self._address}: has no workers. {remedy}") from None
        try:
            return sum(self._client.nthreads().values()), self.call(function, timeout)
        except InputError as error:
            raise InputError(*(f"on the cluster, {fault}" for fault in error.faults)) from None
        except Exception as error:
            remedy = "Install the same plantassign and Dask on every machine."
            raise InputError(f"scheduler {self._address}: cannot run our calls ({error}). {remedy}") from None

    def call(self, function: Callable[[], T], timeout: float = 0.0) -> T:
        """The arguments come bound, or Dask would search every list and text in them for the names of its tasks."""
        future = self._client.submit(function, pure=False)
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        try:
            self._wait(done)
            result: T = future.result(timeout=_NO_WORKERS_S + timeout)
        except CancelledError:
            raise ConnectionError(f"The scheduler {self._address} dropped the call, or was lost.") from None
        finally:
            future.release()
        return result

    def tell_all(self, function: Callable[[str], object], message: str) -> None:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            if self._client.status == "running":
                self._client.run(function, message, on_error="ignore", callback_timeout=20)

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=CONNECT_S)

    def _wait(self, done: threading.Event) -> None:
        """The worker keeps the time-out, since a call may first wait its turn on a shared cluster."""
        looked = had_workers = time.monotonic()
        while not done.wait(0.1):
            if self.stop.is_set() or self._client.status != "running":
                raise CancelledError
            if (now := time.monotonic()) > looked + 5:
                looked, had_workers = now, now if self._client.nthreads() else had_workers
                if now > had_workers + _NO_WORKERS_S:
                    raise ConnectionError(f"The cluster at {self._address} has no workers left.")


def _connect(address: str) -> Any:
    check_address(address)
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


def check_address(address: object) -> None:
    if not (isinstance(address, str) and address.strip()):
        raise InputError(f"scheduler is {shown(address)}. Give an address, such as tcp://HOST:8786.")
