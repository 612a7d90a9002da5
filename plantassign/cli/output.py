"""How every command ends: JSON or text on standard output, then the files that were asked for."""

import json
import os
import sys
from argparse import Namespace
from importlib import import_module
from typing import Any

from plantassign.cli import status
from plantassign.errors import InputError
from plantassign.files.in_use import note_input, note_output
from plantassign.search.stopping import writing_effort

FILES = "connections operations columns"
SEARCH = "method seed time_limit max_simulations workers scheduler store"
SIMULATOR = "simulator simulator_command simulator_timeout"
# Measured on tests/cases/campus.
_WRITING_EFFORT = {".html": 2.5, ".htm": 2.5, ".xlsx": 6.5, ".json": 0.0}
_PRINTING_EFFORT = 0.7


def given(args: Namespace, names: str) -> dict[str, Any]:
    """The named options that the user set, as keyword arguments."""
    return {name: getattr(args, name) for name in names.split() if getattr(args, name, None) is not None}


def check_targets(args: Namespace) -> None:
    if args.report and not args.report.casefold().endswith((".html", ".htm")):
        raise InputError(
            f"--report {args.report}: a report is a page. End its name in .html, or use --output."
        )
    if getattr(args, "store", None):
        note_input(args.store)  # even if this run's simulator needs none
    start = getattr(args, "start", None)  # `save` lets a result replace the one that it started from
    writing_effort.set(0.0 if args.json else _PRINTING_EFFORT)
    for path in _targets(args):
        from plantassign.api.output import check_target, saved_result

        suffix = check_target(path, **given(args, "hours_a_year"))
        writing_effort.set(writing_effort.get() + _WRITING_EFFORT[suffix])
        if not (start and os.path.realpath(start) == os.path.realpath(path) and saved_result(path)):
            note_output(path)


def emit(result: Any, args: Namespace, printer: str) -> None:
    """`printer` names a module of `plantassign.report` and its function, which JSON output need not import."""
    if args.json:
        print(json.dumps(result.to_dict(), indent=2))
        args.answered = True
    else:
        module, name = printer.split(":")
        getattr(import_module(f"plantassign.report.{module}"), name)(result)
    faults: list[str] = []
    for path in _targets(args):
        from plantassign.api.output import save

        try:
            save(result, path, **given(args, "hours_a_year"))
        except InputError as error:  # a workbook that is open in Excel must not cost the other files
            faults += error.faults
    if faults:
        raise InputError(*faults)


def exit_status(found: bool, interrupted: bool = False, error: str | None = None) -> int:
    if error:
        print(f"error: {error}", file=sys.stderr)
        return status.SIMULATOR_FAILED
    return status.INTERRUPTED if interrupted else status.RESULT if found else status.NO_DESIGN


def _targets(args: Namespace) -> list[str]:
    return [path for path in (getattr(args, "report", None), *getattr(args, "output", ())) if path]
