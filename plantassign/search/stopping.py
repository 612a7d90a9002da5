"""What stops a search: the time limit, which counts from the start of the command or call, and limits on work."""

import gc
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The command line sets this before its slow imports, so that they count against the limit too.
command_start: ContextVar[float | None] = ContextVar("command_start", default=None)
# How long the command's files will take to write, as a multiple of the time that it took to start and read its inputs.
writing_effort = ContextVar("writing_effort", default=0.0)


class Stop(Exception):
    """The time or the simulations that the run was given are used up."""


class SimulatorFailed(Exception):
    """Too many faults in a row. The message has the simulator's last words."""


class OutOfWork(Exception):
    """A part of the search has done the work that it was allowed."""


def work_limit(polls: int) -> Callable[[], None]:
    """A check that raises `OutOfWork` after so many calls. Unlike the clock, it is the same on every machine."""
    left = iter(range(polls))

    def check() -> None:
        if next(left, None) is None:
            raise OutOfWork

    return check


class Clock:
    def __init__(
        self, limit_s: float | None = None, start: float | None = None, is_default: bool = False
    ) -> None:
        self.is_default = is_default  # a safety net, not time that the user asked us to spend
        self.start = time.monotonic() if start is None else start
        self.limit_s = math.inf if limit_s is None else limit_s

    @property
    def elapsed_s(self) -> float:
        return time.monotonic() - self.start

    @property
    def left_s(self) -> float:
        return self.limit_s - self.elapsed_s

    def limit_before_writing(self) -> float:
        """Call once the inputs are read. The time so far tells both the size of the problem and the machine's speed."""
        return self.limit_s - max(0.0, min(writing_effort.get() * self.elapsed_s, self.left_s / 2))

    def shorten_to(self, limit_s: float) -> None:
        self.limit_s = min(self.limit_s, limit_s)

    def keep_time_for_writing(self) -> None:
        self.shorten_to(self.limit_before_writing())

    def check(self) -> None:
        if self.left_s <= 0:
            raise Stop


_searches: list[tuple[int, int, int]] = []  # the application's own thresholds, once for each running search
_searches_lock = threading.Lock()


@contextmanager
def fewer_collections() -> Iterator[None]:
    """Searches make millions of small objects and next to no cycles. Collecting as usual only slows them.

    The setting is the whole process's, so of the searches that overlap on threads, the last restores it.
    """
    with _searches_lock:
        _searches.append(_searches[0] if _searches else gc.get_threshold())
        gc.set_threshold(200_000, 50, 100)
    try:
        yield
    finally:
        with _searches_lock:
            thresholds = _searches.pop()
            if not _searches:
                gc.set_threshold(*thresholds)
