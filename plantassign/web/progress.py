"""Tells the server where a search stands, and stops the search when the server asks."""

import threading
import time
from collections.abc import Callable
from typing import Any

from plantassign.report.view import amount

_FIRST_PREVIEW_S = 1.0  # most searches are over by then
_PREVIEW_SHARE = 0.1  # of the search's time, at most
_FIGURES = ("throughput_kg_per_h", "units", "floors", "finish_h", "lateness_h")


class Reporter:
    """A `progress` callback. `preview` makes the view of the best so far, or None if there is none."""

    def __init__(self, send: Callable[[dict[str, Any]], None], stop: threading.Event) -> None:
        self._send, self._stop = send, stop
        self._due = time.monotonic() + _FIRST_PREVIEW_S
        self._previewed: list[float | None] = []

    def __call__(self, progress: Any, preview: Callable[[Any], dict[str, Any] | None] | None = None) -> None:
        if self._stop.is_set():
            self._stop.clear()  # a second interruption would spoil the search's own tidying up
            raise KeyboardInterrupt  # as with Ctrl-C, the search returns its best so far
        numbers = {key: value for key, value in vars(progress).items() if isinstance(value, int | float)}
        self._send({"progress": numbers | {"shown": {key: amount(value) for key, value in numbers.items()}}})
        best, began = [numbers.get(key) for key in _FIGURES], time.monotonic()
        if preview and best != self._previewed and began >= self._due and (view := preview(progress)):
            self._send({"preview": view})
            self._previewed = best
            self._due = began + max(_FIRST_PREVIEW_S, (time.monotonic() - began) / _PREVIEW_SHARE)
