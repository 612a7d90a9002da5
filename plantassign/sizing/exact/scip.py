"""SCIP through PySCIPOpt: imported late, silent, and stoppable."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from plantassign.errors import InputError

# A variable, an expression in variables, or a number.
ScipTerm = Any

_SETTINGS = {
    # SCIP's own handler prints on standard output.
    "misc/catchctrlc": False,
    # Switching off the general cuts switches off these too.
    "constraints/nonlinear/sepafreq": 1,
    # The tanks' relaxation is only as tight as the variables' ranges, so keep narrowing them down the tree.
    "propagating/obbt/freq": 5,
    # The default can make the LP solver print a complaint.
    "propagating/obbt/dualfeastol": 1e-7,
    "heuristics/subnlp/freq": 1,
    "heuristics/trysol/freq": 1,
}
# The root's relaxation and nothing else.
ROOT_ONLY = {
    "limits/nodes": 1,
    "nlp/disable": True,
    "propagating/obbt/freq": -1,
    "separating/maxroundsroot": 15,
    "presolving/maxrestarts": 0,
    "branching/pscost/priority": 10**6,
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
    # The general cuts and heuristics take most of the time here and find little.
    model.setSeparating(library().SCIP_PARAMSETTING.OFF)
    model.setHeuristics(library().SCIP_PARAMSETTING.OFF)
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
    # SCIP's failures, such as numerical trouble, have no class of their own. One ends a solve as a time limit would.
    with suppress(Exception):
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
