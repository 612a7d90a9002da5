"""The commands `assign`, `evaluate` and `check`."""

import json
from argparse import Namespace
from dataclasses import fields
from typing import Any

import plantassign
from plantassign.cli import status
from plantassign.cli.progress import ProgressLine
from plantassign.errors import InputError
from plantassign.search.classic import Classic
from plantassign.search.result import Result


def assign(args: Namespace) -> int:
    with ProgressLine() as progress:
        result = plantassign.assign(
            args.recipe,
            args.plant,
            **_given(args, "connections operations demand simulator method seed time_limit max_simulations"),
            **_given(args, "start alternatives trade_off workers"),
            pin=_pins(args.pin),
            exclude=[name for names in args.exclude for name in _names(names)],
            classic=_classic(args),
            progress=progress,
        )
    return _finish(result, args)


def evaluate(args: Namespace) -> int:
    options = _given(args, "connections operations demand simulator")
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


def _finish(result: Result, args: Namespace) -> int:
    if args.json:
        print(json.dumps(result.to_dict(), indent=2))
    else:
        from plantassign.report.terminal import print_result

        print_result(result)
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
