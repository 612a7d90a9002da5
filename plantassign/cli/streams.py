"""Standard output and error that cannot cost a run its files or its exit status."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

_ASCII = {"…": "...", "→": "->", "³": "3", "°": "", "–": "-", "−": "-"}
# Windows reports a closed pipe as EINVAL. EIO is a terminal that has gone.
_NO_READER = (errno.EPIPE, errno.EINVAL, errno.EIO, errno.ECONNRESET)


class Stream:
    """Drops what cannot be written. `failure` says why, unless a reader such as `head` simply had enough."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, text: str) -> int:
        if self._stream:
            with self._giving_up(self._stream):
                try:
                    self._stream.write(text)
                except UnicodeEncodeError:  # a Windows pipe may lack m³ or an arrow
                    self._stream.write("".join(_spelt(letter, self._stream.encoding) for letter in text))
        return len(text)

    def flush(self) -> None:
        if self._stream:
            with self._giving_up(self._stream):
                self._stream.flush()

    @contextmanager
    def _giving_up(self, stream: TextIO) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno not in _NO_READER:
                self.failure = error
            # What is still in the buffer must go somewhere, or Python would fail on it as it exits.
            nowhere = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nowhere, stream.fileno())
            os.close(nowhere)


@contextmanager
def safe_streams() -> Iterator[Stream]:
    """Gives standard output."""
    out, err = Stream(sys.stdout), Stream(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield out
        finally:
            out.flush()
            err.flush()


def _spelt(letter: str, encoding: str) -> str:
    return letter if letter.encode(encoding, "ignore") else _ASCII.get(letter, ascii(letter)[1:-1])
