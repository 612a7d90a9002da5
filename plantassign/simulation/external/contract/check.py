"""Trying a user's simulator on a few designs, and saying what is wrong with it."""

import threading
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from plantassign.errors import InputError
from plantassign.model.base import Model
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.choice import NamedSimulator, choose
from plantassign.simulation.external.contract.findings import Check, Trial, check_answers, failed, passed
from plantassign.simulation.external.direct import Direct
from plantassign.simulation.external.processes.program import Program
from plantassign.simulation.external.processes.watchdog import Watchdog
from plantassign.simulation.external.processes.worker import EXIT_GRACE_S, Worker
from plantassign.simulation.external.replies import answer_to
from plantassign.simulation.protocol import Fault
from plantassign.simulation.request import request_for

# Shorter than a run's, because somebody is waiting, and the commonest slip looks like a hang.
CHECK_TIMEOUT_S = 60.0
# No adapter gives this by chance, or by counting its own calls.
_FIRST_ID = 4701


class ContractReport(Model):
    """`ok` unless a check failed. Remarks do not count against it."""

    simulator: str
    ok: bool
    checks: tuple[Check, ...]

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def check_contract(
    flowsheets: Sequence[Flowsheet],
    simulator: str | object | None,
    command: str | Sequence[str] | None,
    *,
    timeout: float | None = None,
) -> ContractReport:
    """Calls it once for each design, and again for the first. Options that name nothing raise `InputError`."""
    designs = [*flowsheets, flowsheets[0]]
    if named := choose(simulator, command, 0):
        name, checks = named.name, _check_program(named, designs, timeout or CHECK_TIMEOUT_S)
    else:
        with closing(Direct(simulator)) as direct:
            name, checks = direct.name, check_answers([Trial(d, direct.call(d)) for d in designs])
    ok = all(check.passed for check in checks)
    return ContractReport(simulator=name, ok=ok, checks=tuple(checks))


def _check_program(named: NamedSimulator, designs: list[Flowsheet], timeout: float) -> list[Check]:
    named.launch.arguments()
    with (
        closing(Watchdog()) as watchdog,
        closing(Worker(named.launch, timeout, watchdog, threading.Event())) as worker,
    ):
        try:
            program = worker.start()
        except InputError as error:
            return [failed("starts", str(error))]
        trials, failure = _converse(program, designs, timeout)
        left = program.end(EXIT_GRACE_S)
        worker.program = None
    checks = [passed("starts", "The program started.")]
    if failure:
        return [*checks, _diagnose(program, failure, len(trials))]
    checks.append(passed("replies", f"It replied to {len(trials)} requests, each with the request's id."))
    return [*checks, *check_answers(trials), _check_exit(left)]


def _converse(program: Program, designs: list[Flowsheet], timeout: float) -> tuple[list[Trial], Fault | None]:
    trials: list[Trial] = []
    for number, design in enumerate(designs, _FIRST_ID):
        request = request_for(design)
        reply = program.exchange(number, request, timeout)
        if isinstance(reply, Fault):
            return trials, reply
        trials.append(Trial(design, answer_to(request, reply)))
    return trials, None


def _diagnose(program: Program, fault: Fault, answered: int) -> Check:
    """The program's input has been closed by now, which brings out a reply that was held back."""
    if fault.kind == "timed_out" and program.call.reply is not None:
        return failed(
            "flushes",
            f"{fault.message} It came once the input was closed. Read one line at a time, end each reply "
            "with a newline, and flush, as in print(reply, flush=True). If it was only slow, raise the time-out.",
        )
    if fault.kind == "malformed":
        remedy = "Write each reply as one line of JSON, with the request's id."
    elif fault.kind == "timed_out":
        remedy = (
            "Write each reply as one line on standard output, and flush. If it is slow, raise the time-out."
        )
    elif answered:
        remedy = (
            "Keep reading requests until the input closes, and reply infeasible where a design cannot run."
        )
    else:
        remedy = "Run it by itself to see why. It must read requests from standard input."
    said = Fault(fault.kind, f"Request {answered + 1}: {fault.message} {remedy}")
    return failed("replies", program.with_last_output(said).message)


def _check_exit(left: bool) -> Check:
    if left:
        return passed("exits", "It exited when its input closed.")
    detail = (
        f"It still ran {EXIT_GRACE_S:g} s after its input closed, and was killed. Exit at the end of input."
    )
    return failed("exits", detail)
