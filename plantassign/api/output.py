"""`save` and `chart`: a result as a page, a workbook, JSON or a picture."""

import hashlib
import json
import math
from contextlib import nullcontext, suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from plantassign.errors import InputError, suggest
from plantassign.files.atomic import write_atomically
from plantassign.files.in_use import separate_run
from plantassign.files.limits import MAX_BYTES
from plantassign.model.ranking import Ranking
from plantassign.rules.objective import Objective, Rating, cost
from plantassign.search.result import Result
from plantassign.studies.planning.result import Plan
from plantassign.studies.results import Allocation, WhatIf

if TYPE_CHECKING:
    from plantassign.report.parts.chart import Chart
    from plantassign.report.parts.content import Report
    from plantassign.sizing.result import Sizing

HOURS_A_YEAR = 8000.0
_SUFFIXES = (".html", ".htm", ".xlsx", ".json")

Saveable: TypeAlias = "Result | WhatIf | Allocation | Plan | Sizing | Ranking"


def save(result: Saveable, path: str | PathLike[str], *, hours_a_year: float = HOURS_A_YEAR) -> None:
    """Write a result as a report (.html), a workbook (.xlsx) or JSON (.json), but never over an input."""
    suffix = check_target(path, hours_a_year)
    if suffix == ".json":
        with separate_run() if _may_replace(result, path) else nullcontext():
            write_atomically(path, json.dumps(result.to_dict(), indent=2) + "\n")
    elif suffix == ".xlsx":
        from plantassign.report.parts.workbook import workbook

        write_atomically(path, workbook(_report(result, hours_a_year)))
    else:
        from plantassign.report.parts.page import page

        write_atomically(path, page(_report(result, hours_a_year)))


def chart(result: Saveable, name: str) -> "Chart":
    """One of the report's charts. It shows itself in a notebook, and has `save(path)` for an image.

    An assignment has `flowsheet`, `gantt`, `bottlenecks`, `trade_off`, `eligibility` and `progress`. The other
    results' charts are named on their own pages of the manual.
    """
    from plantassign.report.parts.chart import Chart

    charts = {
        part.name: part
        for part in _report(result, HOURS_A_YEAR, whole=True).parts()
        if isinstance(part, Chart)
    }
    if name not in charts:
        raise InputError(f"this result has no chart '{name}'. {suggest(name, charts)}")
    return charts[name]


def check_target(path: str | PathLike[str], hours_a_year: float = HOURS_A_YEAR) -> str:
    """The file's kind. Commands call this first, so that a long run does not end with nowhere to write."""
    target = Path(path)
    suffix = target.suffix.casefold()
    if suffix not in _SUFFIXES:
        raise InputError(f"{path}: cannot write a '{suffix}' file. End the name in .html, .xlsx or .json.")
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(
            f"{path}: {'is a folder' if target.is_dir() else 'its folder does not exist'}. Choose another path."
        )
    if not 0 < hours_a_year <= 8784:
        raise InputError(f"hours_a_year is {hours_a_year:g}. Give a number above 0 and up to 8784.")
    if suffix.startswith(".htm"):
        from plantassign.report.parts.library import library

        library()
    return suffix


def saved_result(path: str | PathLike[str]) -> dict[str, Any] | None:
    """The content of a file that `save` wrote as JSON. None for any other file."""
    with suppress(OSError, ValueError, RecursionError):
        if Path(path).is_file() and Path(path).stat().st_size <= MAX_BYTES:
            data = json.loads(Path(path).read_bytes())
            if (
                isinstance(data, dict)
                and "format_version" in data
                and {"status", "base", "ranking"} & {*data}
            ):
                return data
    return None


def _may_replace(result: Saveable, path: str | PathLike[str]) -> bool:
    """An earlier result is replaced even if it has been read, unless this one was made from it."""
    if (earlier := saved_result(path)) is None:
        return False
    origin = getattr(result, "_origin", None)
    digest = hashlib.sha256(Path(path).read_bytes()).hexdigest()
    roles = {role for role, seen in origin.inputs.items() if seen[1] == digest} if origin else set()
    if roles == {"start"} and isinstance(result, Result):
        if _is_worse(result, earlier):
            raise InputError(f"{path}: holds a better design than this run found, and is kept.")
        return True
    return not roles


def _is_worse(result: Result, earlier: dict[str, Any]) -> bool:
    old, new = (
        Rating(data.get("throughput_kg_per_h") or 0.0, cost(data.get("units") or 0, data.get("floors") or 0))
        for data in (earlier, dict(result))
    )
    return Objective(result.at_least_kg_per_h or math.inf).beats(old, new)


def _report(result: Saveable, hours_a_year: float, whole: bool = False) -> "Report":
    from plantassign.report.assignment.report import assignment_report
    from plantassign.report.parts.chart import ROWS
    from plantassign.report.studies.allocation import allocation_report
    from plantassign.report.studies.what_if import what_if_report

    if isinstance(result, WhatIf):
        return what_if_report(result, None if whole else ROWS)
    if isinstance(result, Plan):
        from plantassign.report.planning.report import plan_report

        return plan_report(result, None if whole else ROWS)
    if isinstance(result, Allocation):
        return allocation_report(result)
    if not isinstance(result, Result):
        from plantassign.report.sizing.report import ranking_report, sizing_report

        if isinstance(result, Ranking):
            return ranking_report(result)
        return sizing_report(result, None if whole else ROWS)
    return assignment_report(result, hours_a_year, None if whole else ROWS)
