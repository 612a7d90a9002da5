"""SCIP through PySCIPOpt: imported late, silent, and stoppable."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from plantassign.errors import InputError

# A variable, an expression in variables, or a number.
Term = Any

_SETTINGS = {
    # SCIP's own handler prints on standard output.
    "misc/catchctrlc": False,
    "numerics/feastol": 1e-7,
}


def library() -> Any:
    try:
        import pyscipopt
    except ImportError:
        raise InputError(
            'the exact method needs PySCIPOpt. Run pip install ".[sizing]" in the clone.'
        ) from None
    return pyscipopt


def new_model() -> Any:
    model = library().Model()
    model.hideOutput()
    model.setParams(_SETTINGS)
    return model


def optimize(model: Any, go_on: Callable[[], bool]) -> None:
    """Solve for as long as `go_on` says so. What it raises is raised here, as SCIP would swallow it."""
    raised: list[BaseException] = []

    def ask(*_: Any) -> None:
        try:
            if not raised and go_on():
                return
        except BaseException as error:
            raised.append(error)
        model.interruptSolve()

    events = library().SCIP_EVENTTYPE
    model.attachEventHandlerCallback(ask, [events.NODESOLVED, events.LPSOLVED])
    model.optimize()
    if raised:
        raise raised[0]


@contextmanager
def ctrl_c() -> Iterator[threading.Event]:
    """Ctrl-C sets the event, since an exception cannot pass through SCIP."""
    pressed = threading.Event()
    ours = threading.current_thread() is threading.main_thread()
    if not ours or signal.getsignal(signal.SIGINT) in (None, signal.SIG_IGN):
        yield pressed
        return
    before = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
