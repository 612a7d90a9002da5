"""One running program that speaks the JSON-lines protocol."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time

from plantassign.children import start_apart
from plantassign.simulation.external.processes.call import Call
from plantassign.simulation.external.processes.family import descendants, end_family, new_mark, temp_folder
from plantassign.simulation.external.processes.launch import Launch
from plantassign.simulation.external.processes.nesting import environment_within
from plantassign.simulation.external.processes.output import OutputReader
from plantassign.simulation.external.processes.watchdog import Watchdog
from plantassign.simulation.external.replies import printable
from plantassign.simulation.protocol import Fault
from plantassign.simulation.request import Json

_POLL_S = 0.02
_LAST_OUTPUT_S = 0.5


class Program:
    """Used by one thread. Another may set `stop`, which cuts short the wait for a reply."""

    def __init__(self, launch: Launch, watchdog: Watchdog, stop: threading.Event) -> None:
        self._watchdog, self._stop, self._mark = watchdog, stop, new_mark()
        self.call = Call(0, None)
        self._sent = 0
        watchdog.watch(self._mark)
        environment = {**os.environ, **environment_within(launch), self._mark: "1"}
        if launch.is_adapter:  # a user's own program may mean its temporary files to last
            (folder := temp_folder(self._mark)).mkdir(mode=0o700)
            environment |= dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))
        self._process = process = start_apart(
            launch.arguments(),
            cwd=launch.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        watchdog.watch(self._mark, process.pid)
        assert process.stdin and process.stdout and process.stderr
        self._input = process.stdin
        self._stdout = OutputReader(
            process.stdout, f"simulator {process.pid}", lambda line: self.call.offer(line)
        )
        self._stderr = OutputReader(process.stderr, f"simulator {process.pid}, stderr")

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def exchange(self, number: int, message: Json, timeout: float) -> Json | Fault:
        if self.call.reply is not None:
            self._stdout.forget_tail()
        self._stdout.new_call()
        self._stderr.new_call()
        self.call = Call(number, self.call.reply)
        self._sent = 0
        line = json.dumps({"id": number} | message).encode() + b"\n"
        # On a thread, because a program that does not read would block us once the pipe is full.
        threading.Thread(target=self._send, args=(line,), name="plantassign-input", daemon=True).start()
        fault = self._wait(timeout)
        return fault if self.call.reply is None else self.call.reply

    def left_request_unread(self) -> bool:
        """Whether it is known to have read none of the last request."""
        if not self._sent or sys.platform != "linux":
            return not self._sent
        import fcntl
        import termios

        waiting = fcntl.ioctl(self._input, termios.FIONREAD, bytes(4))
        return int.from_bytes(waiting, sys.byteorder) >= self._sent

    def end(self, grace_s: float = 0.0) -> bool:
        """Ends it and all that it started. Returns whether it left by itself once its input had closed."""
        children = descendants(self._process.pid) if self.is_running else []
        if grace_s:
            self._input.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(grace_s)
        left = not self.is_running
        end_family(self._mark, self._process.pid, children)
        self._process.kill()
        self._process.wait()
        self._watchdog.release(self._mark)
        self._input.close()
        self._stdout.ended.wait(_LAST_OUTPUT_S)
        self._stderr.ended.wait(_LAST_OUTPUT_S)
        return left

    def with_last_output(self, fault: Fault) -> Fault:
        is_quoted = self.call.reply and self.call.reply.get("error")  # in the fault's own message
        lines = ([] if is_quoted else self._stdout.last_lines()) + self._stderr.last_lines()
        words = "".join(f"\n  {line}" for line in lines)
        return Fault(fault.kind, f"{fault.message} Its last words:{words}") if lines else fault

    def _send(self, line: bytes) -> None:
        sent = 0
        with contextlib.suppress(OSError, ValueError):
            while sent < len(line):
                self._sent = sent = sent + self._input.write(line[sent:])

    def _wait(self, timeout: float) -> Fault:
        """Returns when the wait is over, with what to say if there is no reply."""
        call, deadline = self.call, time.monotonic() + timeout
        gone = False
        while not (call.answered.wait(_POLL_S) or self._stop.is_set()):
            # An orphan may hold the output open, so the end of output alone would miss a crash.
            if gone := self._stdout.ended.is_set() or not self.is_running:
                self._stdout.ended.wait(_LAST_OUTPUT_S)
            if gone or time.monotonic() >= min(deadline, call.doubt_ends):
                break
        if call.doubt:
            return Fault("malformed", f"The simulator's reply is malformed: {printable(call.doubt)}.")
        if gone:
            return Fault("crashed", f"The simulator {self._death()} before it replied.")
        return Fault("timed_out", f"The simulator gave no reply within {timeout:g} s.")

    def _death(self) -> str:
        try:
            status = self._process.wait(_LAST_OUTPUT_S)
        except subprocess.TimeoutExpired:
            return "closed its output"
        with contextlib.suppress(ValueError):
            return f"was ended by {signal.Signals(-status).name}"
        return f"exited with status {status}"
