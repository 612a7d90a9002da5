"""The `plantassign` command. Nothing slow is imported until the arguments have been read."""

import json
import sys
import time
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextvars import copy_context
from importlib import import_module

from plantassign.cli import startup, status
from plantassign.cli.arguments import parse
from plantassign.cli.streams import safe_streams
from plantassign.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    started = time.monotonic()
    if arguments is None:
        startup.shorten()
    with safe_streams() as out:
        code = _carry_out(parse(arguments), started)
        out.flush()
        if out.failure:
            print(f"error: standard output cannot be written: {out.failure.strerror}.", file=sys.stderr)
            return status.BAD_INPUT
    return code


def _carry_out(args: Namespace, started: float) -> int:
    if getattr(args, "verbose", False):
        import logging

        logging.basicConfig(format="%(message)s")
        logging.getLogger("plantassign").setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            return copy_context().run(_run, args.run, args, started)  # so that nothing set there outlasts it
    except InputError as error:
        print("\n".join(f"error: {fault}" for fault in error.faults), file=sys.stderr)
        _end_json(args, error.faults)
        return status.BAD_INPUT
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        _end_json(args, ["Interrupted."])
        return status.INTERRUPTED


def _run(command: str, args: object, started: float) -> int:
    from plantassign.files.in_use import separate_run
    from plantassign.search.stopping import command_start

    module, name = command.split(":")
    command_start.set(started)
    with separate_run():
        code: int = getattr(import_module(f"plantassign.cli.{module}"), name)(args)
    return code


def _end_json(args: object, errors: Sequence[str]) -> None:
    """With `--json` there is always one object, even without a result."""
    if getattr(args, "json", False) and not getattr(args, "answered", False):
        print(json.dumps({"errors": errors}, indent=2))
