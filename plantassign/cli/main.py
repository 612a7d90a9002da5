"""The `plantassign` command. Nothing slow is imported until the arguments have been read."""

import codecs
import io
import json
import os
import sys
import time
import warnings
from collections.abc import Sequence
from importlib import import_module

from plantassign.cli import status
from plantassign.cli.arguments import parse
from plantassign.errors import InputError

_ASCII = {"…": "...", "→": "->", "³": "3", "°": "", "–": "-", "−": "-"}


def main(arguments: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    _never_fail_on_characters()
    args = parse(arguments)
    if getattr(args, "verbose", False):
        import logging

        logging.basicConfig(format="%(message)s")
        logging.getLogger("plantassign").setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            code: int = _run(args.run, args, started)
        sys.stdout.flush()
    except InputError as error:
        print("\n".join(f"error: {fault}" for fault in error.faults), file=sys.stderr)
        _end_json(args, error.faults)
        return status.BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        _end_json(args, ["Interrupted."])
        return status.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return status.RESULT
    return code


def _run(command: str, args: object, started: float) -> int:
    from plantassign.search.clock import command_start

    module, name = command.split(":")
    token = command_start.set(started)
    try:
        code: int = getattr(import_module(f"plantassign.cli.{module}"), name)(args)
    finally:
        command_start.reset(token)
    return code


def _end_json(args: object, errors: Sequence[str]) -> None:
    """With `--json` there is always one object, even without a result."""
    if getattr(args, "json", False) and not getattr(args, "answered", False):
        print(json.dumps({"errors": errors}, indent=2))


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    return "".join(_ASCII.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end


def _never_fail_on_characters() -> None:
    """A Windows pipe may lack m³ or an arrow, which is no reason to lose a result."""
    codecs.register_error("plantassign", _in_ascii)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plantassign")
