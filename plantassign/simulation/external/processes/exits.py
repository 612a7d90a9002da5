"""Closing what is still open when Python exits or is told to end."""

import atexit
import os
import signal
import threading
from collections.abc import Callable

_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

# Each with the process that opened it, since a forked copy of us must close nothing.
_open: dict[Callable[[], None], int] = {}


def close_at_exit(close: Callable[[], None]) -> None:
    _open[close] = os.getpid()
    _swap_handlers(signal.SIG_DFL, _on_signal)


def closed(close: Callable[[], None]) -> None:
    _open.pop(close, None)
    if not _open:
        _swap_handlers(_on_signal, signal.SIG_DFL)


def _swap_handlers(old: object, new: Callable[[int, object], None] | signal.Handlers) -> None:
    """An application's own handlers are left alone."""
    if threading.current_thread() is threading.main_thread():
        for number in _SIGNALS:
            if signal.getsignal(number) is old:
                signal.signal(number, new)


@atexit.register
def _close_all() -> None:
    for close, owner in list(_open.items()):
        if owner == os.getpid():
            close()


def _on_signal(number: int, _: object) -> None:
    try:
        _close_all()
    finally:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
