"""Progress on standard error: one changing line on a terminal, an occasional line in a log."""

import shutil
import sys
import time
from types import TracebackType
from typing import Self

from plantassign.report import words
from plantassign.search.evaluator import Progress

_QUIET_S = 2.0
_LOG_EVERY_S = 10.0


class ProgressLine:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._next = time.monotonic() + _QUIET_S
        self._shown = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._shown:
            print(f"\r{' ' * self._shown}\r", end="", file=sys.stderr, flush=True)

    def __call__(self, progress: Progress) -> None:
        best = "no design yet"
        if progress.throughput_kg_per_h is not None:
            best = f"best {words.amount(progress.throughput_kg_per_h)} kg/h with {progress.units} units"
        self.show(f"{progress.seconds:.0f} s, {words.counted(progress.simulations, 'simulation')}: {best}")

    def show(self, text: str) -> None:
        if time.monotonic() < self._next:
            return
        if self._live:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:<{self._shown}}", end="", file=sys.stderr, flush=True)
            self._shown = len(text)
        else:
            print(text, file=sys.stderr, flush=True)
            self._next = time.monotonic() + _LOG_EVERY_S
