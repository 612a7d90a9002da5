"""The time limit, which counts from the start of the command or call."""

import math
import time
from contextvars import ContextVar

# The command line sets this before its slow imports, so that they count against the limit too.
command_start: ContextVar[float | None] = ContextVar("command_start", default=None)


class Stop(Exception):
    """The time or the simulations that the run was given are used up."""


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

    def check(self) -> None:
        if self.left_s <= 0:
            raise Stop
