"""A place for one program, which is started when first needed and replaced after any fault."""

import itertools
import threading
from typing import Protocol

from plantassign.errors import InputError
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.processes.launch import Launch
from plantassign.simulation.external.processes.program import Program
from plantassign.simulation.external.processes.watchdog import Watchdog
from plantassign.simulation.external.replies import Answer, answer_to, printable
from plantassign.simulation.protocol import Fault
from plantassign.simulation.request import Json, request_for

EXIT_GRACE_S = 3.0
# A host says when its plug-in is loaded, so a short time-out need not cover that.
_LEAST_LOAD_S = 120.0

_numbers = itertools.count(1)


class Caller(Protocol):
    """Makes one call at a time. An exception means that the simulator was not reached."""

    def call(self, flowsheet: Flowsheet) -> Answer: ...

    def close(self) -> None: ...


class Worker:
    def __init__(self, launch: Launch, timeout: float, watchdog: Watchdog, stop: threading.Event) -> None:
        self._launch, self._timeout, self._watchdog, self._stop = launch, timeout, watchdog, stop
        self.program: Program | None = None
        self.identity = ""  # of a hosted plug-in, once started

    def call(self, flowsheet: Flowsheet) -> Answer:
        return self.ask(request_for(flowsheet))

    def ask(self, request: Json) -> Answer:
        used = self.program is not None
        program = self.start()
        reply = program.exchange(next(_numbers), request, self._timeout)
        if used and isinstance(reply, Fault) and reply.kind == "crashed" and program.left_request_unread():
            self._end(0)  # it died between calls, which is no fault of this design
            return self.ask(request)
        answer = reply if isinstance(reply, Fault) else answer_to(request, reply)
        if isinstance(answer, Fault):
            self._end(0 if isinstance(reply, Fault) else EXIT_GRACE_S)
            return program.with_last_output(answer)
        return answer

    def start(self) -> Program:
        """The running program. Raises `InputError` if none can be started."""
        if self.program and self.program.is_running:
            return self.program
        self._end(0)
        arguments = self._launch.arguments()
        try:
            self.program = program = Program(self._launch, self._watchdog, self._stop)
        except OSError as error:
            remedy = "If it is a script, name its interpreter first."
            raise InputError(
                f"{arguments[0]} cannot be started: {error.strerror or error}. {remedy}"
            ) from None
        if self._launch.hosted:
            self._greet(program)
        return program

    def close(self) -> None:
        self._end(EXIT_GRACE_S if self.program and self.program.call.reply else 0)

    def _greet(self, program: Program) -> None:
        reply = program.exchange(next(_numbers), {}, max(self._timeout, _LEAST_LOAD_S))
        if not isinstance(reply, Fault) and "identity" in reply:
            self.identity = reply["identity"]
            return
        self._end(0)
        if isinstance(reply, Fault):
            words = program.with_last_output(reply).message
            raise InputError(f"simulator {self._launch.words[0]} cannot be loaded. {words}")
        raise InputError(*map(printable, reply["refused"]))

    def _end(self, grace_s: float) -> None:
        if self.program:
            self.program.end(grace_s)
            self.program = None
