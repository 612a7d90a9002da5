"""Reading all that a program prints, in bounded memory."""

import contextlib
import logging
import threading
from collections.abc import Callable
from typing import IO

from plantassign.simulation.external.replies import printable

log = logging.getLogger("plantassign.simulator")

MAX_LINE = 16 * 2**20
MAX_LOGGED = 200  # lines of one stream in one call
_TAIL_BYTES = 1500
_TAIL_LINES = 10


class OutputReader:
    """Drains a stream on a thread. `take` gets the lines that may be JSON, and says whether one was a reply."""

    def __init__(self, stream: IO[bytes], name: str, take: Callable[[bytes], bool] | None = None) -> None:
        self._stream, self._name, self._take = stream, name, take
        self._tail = b""
        self._partial = bytearray()
        self._overlong = False
        self._logged = 0
        self.ended = threading.Event()
        threading.Thread(target=self._drain, name="plantassign-output", daemon=True).start()

    def new_call(self) -> None:
        self._logged = 0

    def forget_tail(self) -> None:
        self._tail = b""

    def last_lines(self) -> list[str]:
        lines = map(printable, self._tail.decode(errors="replace").splitlines())
        return [line for line in lines if line][-_TAIL_LINES:]

    def _drain(self) -> None:
        with contextlib.suppress(OSError), self._stream:
            while chunk := self._stream.read(2**16):
                self._tail = (self._tail + chunk)[-_TAIL_BYTES:]
                self._split(chunk)
            self._end_line()
        self.ended.set()

    def _split(self, chunk: bytes) -> None:
        first, *others = chunk.split(b"\n")
        self._extend(first)
        if others:
            self._end_line()
            self._extend(others.pop())
            if self._logged <= MAX_LOGGED or b"{" in chunk:  # a plain flood is not worth a loop
                for line in others:
                    self._handle(line)

    def _extend(self, piece: bytes) -> None:
        self._overlong = self._overlong or len(self._partial) + len(piece) > MAX_LINE
        if not self._overlong:
            self._partial += piece

    def _end_line(self) -> None:
        (self._log if self._overlong else self._handle)(bytes(self._partial))
        self._partial.clear()
        self._overlong = False

    def _handle(self, line: bytes) -> None:
        line = line.removeprefix(b"\xef\xbb\xbf").strip()
        if line and not (self._take and line.startswith(b"{") and self._take(line)):
            self._log(line)

    def _log(self, line: bytes) -> None:
        self._logged += 1
        if self._logged <= MAX_LOGGED:
            log.info("%s: %s", self._name, printable(line[:500].decode(errors="replace")))
        elif self._logged == MAX_LOGGED + 1:
            log.info("%s: further lines of this call are not logged", self._name)
