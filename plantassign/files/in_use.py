"""The files that a run has read and those that it will write, so that no output destroys an input.

A run is one command. Outside a command it is the whole Python session, because `save` comes after the call
that read the files.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from plantassign.errors import InputError

StrPath = str | os.PathLike[str]


@dataclass
class _Files:
    """Both hold real paths, which stay right if the working folder changes."""

    inputs: set[str] = field(default_factory=set)
    outputs: set[str] = field(default_factory=set)


_session = _Files()
_current = ContextVar("files_in_use", default=_session)


@contextmanager
def separate_run() -> Iterator[None]:
    """Inside, files that were read before are no inputs. It also serves as a decorator."""
    token = _current.set(_Files())
    try:
        yield
    finally:
        _current.reset(token)


def note_input(path: StrPath) -> None:
    """Every reader of a user's file calls this."""
    files = _current.get()
    if _is_among(path, files.outputs):
        raise _refusal(path)
    files.inputs.add(_real(path))


def note_output(path: StrPath) -> None:
    """Called before a command starts its work, so that a clash stops it at once and not hours later."""
    check_not_input(path)
    _current.get().outputs.add(_real(path))


def check_not_input(path: StrPath) -> None:
    if _is_among(path, _current.get().inputs):
        raise _refusal(path)


def _refusal(path: StrPath) -> InputError:
    return InputError(f"{path}: is also an input, which writing would destroy. Give the output another name.")


def _real(path: StrPath) -> str:
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):
        return os.fspath(path)  # opening it will fail, with a better message


def _is_among(path: StrPath, others: set[str]) -> bool:
    """File numbers also catch a hard link, and another spelling on a disk that ignores case."""
    if _real(path) in others:
        return True
    number = _file_number(path)
    return number is not None and number in map(_file_number, list(others))


def _file_number(path: StrPath) -> tuple[int, int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    # Some network drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else None
