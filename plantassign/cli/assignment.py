"""The commands `assign`, `evaluate` and `check`."""

import json
import sys
from argparse import Namespace
from dataclasses import fields
from typing import Any

import plantassign
from plantassign.cli import status
from plantassign.cli.progress import ProgressLine
from plantassign.errors import InputError
from plantassign.search.classic import Classic
from plantassign.search.result import Result

_SIMULATOR = "simulator simulator_command simulator_timeout"


def assign(args: Namespace) -> int:
    with ProgressLine() as progress:
        result = plantassign.assign(
            args.recipe,
            args.plant,
            **_given(args, "connections operations demand method seed time_limit max_simulations"),
            **_given(args, "start alternatives trade_off workers scheduler store"),
            **_given(args, _SIMULATOR),
            pin=_pins(args.pin),
            exclude=[name for names in args.exclude for name in _names(names)],
            classic=_classic(args),
            progress=progress,
        )
    return _finish(result, args)


def evaluate(args: Namespace) -> int:
    options = _given(args, f"connections operations demand store seed {_SIMULATOR}")
    return _finish(plantassign.evaluate(args.recipe, args.plant, args.design, **options), args)


def check(args: Namespace) -> int:
    overview = plantassign.check(args.recipe, args.plant, **_given(args, "connections operations"))
    if args.graphml:
        overview.write_graphml(args.graphml)
    if args.json:
        print(json.dumps(overview.to_dict(), indent=2))
    else:
        from plantassign.report.terminal import print_overview

        print_overview(overview)
    return status.RESULT if overview.ok else status.NO_DESIGN


def check_simulator(args: Namespace) -> int:
    report = plantassign.check_simulator(
        args.recipe, args.plant, **_given(args, f"connections operations {_SIMULATOR}")
    )
    if args.json:
        print(json.dumps(report.to_dict(), indent=2))
    else:
        for row in report.checks:
            verdict = "ok" if row.passed else "note" if row.remark else "FAIL"
            print(f"{verdict:<6}{row.name}{f': {row.detail}' if row.detail else ''}")
    return status.RESULT if report.ok else status.SIMULATOR_FAILED


def _finish(result: Result, args: Namespace) -> int:
    if args.json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        from plantassign.report.terminal import print_result

        print_result(result)
    if result.error:
        print(f"error: {result.error}", file=sys.stderr)
        return status.SIMULATOR_FAILED
    if result.interrupted:
        return status.INTERRUPTED
    return status.RESULT if result.design else status.NO_DESIGN


def _given(args: Namespace, names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names.split() if getattr(args, name) is not None}


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _pins(pins: list[str]) -> dict[str, list[str]]:
    units: dict[str, list[str]] = {}
    for pin in pins:
        task, sign, names = pin.rpartition("=")
        if not sign:
            raise InputError(f"--pin '{pin}' has no '='. Write the task and its units, such as react=R1,R2.")
        units.setdefault(task.strip(), []).extend(_names(names))
    return units


def _classic(args: Namespace) -> Classic | None:
    settings = _given(args, " ".join(field.name for field in fields(Classic)))
    return Classic(**settings) if settings else None
