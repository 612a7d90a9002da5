"""`save` and `chart`: a result as a page, a workbook, JSON or a picture."""

import json
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from plantassign.errors import InputError, suggest
from plantassign.files.atomic import write_atomically
from plantassign.search.result import Result
from plantassign.studies.results import Allocation, WhatIf

if TYPE_CHECKING:
    from plantassign.report.parts.chart import Chart
    from plantassign.report.parts.content import Report
    from plantassign.sizing.result import Sizing

HOURS_A_YEAR = 8000.0
_SUFFIXES = (".html", ".htm", ".xlsx", ".json")

Saveable: TypeAlias = "Result | WhatIf | Allocation | Sizing"


def save(result: Saveable, path: str | PathLike[str], *, hours_a_year: float = HOURS_A_YEAR) -> None:
    """Write a result as a report (.html), a workbook (.xlsx) or JSON (.json)."""
    suffix = check_target(path, hours_a_year)
    if suffix == ".json":
        write_atomically(path, json.dumps(result.to_dict(), indent=2) + "\n")
    elif suffix == ".xlsx":
        from plantassign.report.parts.workbook import workbook

        write_atomically(path, workbook(_report(result, hours_a_year)))
    else:
        from plantassign.report.parts.page import page

        write_atomically(path, page(_report(result, hours_a_year)))


def chart(result: Saveable, name: str) -> "Chart":
    """One of the report's charts. It shows itself in a notebook, and has `save(path)` for an image."""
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


def _report(result: Saveable, hours_a_year: float, whole: bool = False) -> "Report":
    from plantassign.report.assignment.report import assignment_report
    from plantassign.report.parts.chart import ROWS
    from plantassign.report.studies.allocation import allocation_report
    from plantassign.report.studies.what_if import what_if_report

    if isinstance(result, WhatIf):
        return what_if_report(result, None if whole else ROWS)
    if isinstance(result, Allocation):
        return allocation_report(result)
    if not isinstance(result, Result):
        from plantassign.report.sizing.report import sizing_report

        return sizing_report(result, None if whole else ROWS)
    if result._record is None:
        raise InputError(
            "a result that was read from a file has no plant to draw. Pass it to evaluate first."
        )
    return assignment_report(result, result._record, hours_a_year, None if whole else ROWS)
