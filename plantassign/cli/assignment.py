"""The commands `assign`, `evaluate` and `check`."""

from argparse import Namespace
from dataclasses import fields

import plantassign
from plantassign.cli import status
from plantassign.cli.output import FILES, SEARCH, SIMULATOR, check_targets, emit, exit_status, given
from plantassign.cli.progress import ProgressLine
from plantassign.errors import InputError
from plantassign.search.local.classic import Classic
from plantassign.search.result import Result


def assign(args: Namespace) -> int:
    check_targets(args)
    with ProgressLine() as progress:
        result = plantassign.assign(
            args.recipe,
            args.plant,
            **given(args, f"{FILES} {SEARCH} demand"),
            **given(args, "start at_least alternatives trade_off"),
            **given(args, SIMULATOR),
            pin=_pins(args.pin),
            exclude=[name for names in args.exclude for name in _names(names)],
            classic=_classic(args),
            progress=progress,
        )
    return _finish(result, args)


def evaluate(args: Namespace) -> int:
    check_targets(args)
    options = given(args, f"{FILES} demand store seed {SIMULATOR}")
    return _finish(plantassign.evaluate(args.recipe, args.plant, args.design, **options), args)


def check(args: Namespace) -> int:
    overview = plantassign.check(args.recipe, args.plant, **given(args, FILES))
    if args.graphml:
        overview.write_graphml(args.graphml)
    emit(overview, args, "terminal:print_overview")
    return status.RESULT if overview.ok else status.NO_DESIGN


def check_simulator(args: Namespace) -> int:
    report = plantassign.check_simulator(args.recipe, args.plant, **given(args, f"{FILES} {SIMULATOR}"))
    emit(report, args, "terminal:print_contract")
    return status.RESULT if report.ok else status.SIMULATOR_FAILED


def _finish(result: Result, args: Namespace) -> int:
    emit(result, args, "terminal:print_result")
    return exit_status(bool(result.design), result.interrupted, result.error)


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
    settings = given(args, " ".join(field.name for field in fields(Classic)))
    return Classic(**settings) if settings else None
