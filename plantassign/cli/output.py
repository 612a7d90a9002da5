"""How every command ends: JSON or text on standard output, then the files that were asked for."""

import json
import sys
from argparse import Namespace
from importlib import import_module
from pathlib import Path
from typing import Any

from plantassign.cli import status
from plantassign.errors import InputError

FILES = "connections operations columns"
SEARCH = "method seed time_limit max_simulations workers scheduler store"
SIMULATOR = "simulator simulator_command simulator_timeout"
_INPUTS = f"recipe plant {FILES} scenarios catalogue portfolio case preferences store"


def given(args: Namespace, names: str) -> dict[str, Any]:
    """The named options that the user set, as keyword arguments."""
    return {name: getattr(args, name) for name in names.split() if getattr(args, name, None) is not None}


def check_targets(args: Namespace) -> None:
    if args.report and not args.report.casefold().endswith((".html", ".htm")):
        raise InputError(
            f"--report {args.report}: a report is a page. End its name in .html, or use --output."
        )
    for path in _targets(args):
        from plantassign.api.output import check_target

        check_target(path, **given(args, "hours_a_year"))
        for role, source in given(args, _INPUTS).items():
            if Path(path).resolve() == Path(source).resolve():
                raise InputError(
                    f"{path}: is also the {role}, which writing would destroy. Choose another name."
                )


def emit(result: Any, args: Namespace, printer: str) -> None:
    """`printer` names a module of `plantassign.report` and its function, which JSON output need not import."""
    try:
        if args.json:
            print(json.dumps(result.to_dict(), indent=2))
            args.answered = True
        else:
            module, name = printer.split(":")
            getattr(import_module(f"plantassign.report.{module}"), name)(result)
    finally:  # a reader that has closed the pipe must not cost the files
        for path in _targets(args):
            from plantassign.api.output import save

            save(result, path, **given(args, "hours_a_year"))


def exit_status(found: bool, interrupted: bool = False, error: str | None = None) -> int:
    if error:
        print(f"error: {error}", file=sys.stderr)
        return status.SIMULATOR_FAILED
    return status.INTERRUPTED if interrupted else status.RESULT if found else status.NO_DESIGN


def _targets(args: Namespace) -> list[str]:
    return [path for path in (getattr(args, "report", None), *getattr(args, "output", ())) if path]
