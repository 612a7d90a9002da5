"""A report as plain data, which the live page lays out. It is all that the page knows of this package."""

from typing import Any

from plantassign.report import words
from plantassign.report.assignment.report import assignment_report
from plantassign.report.parts.chart import Chart
from plantassign.report.parts.content import Figures, Part, Report, Table
from plantassign.report.parts.library import library
from plantassign.report.planning.report import plan_report
from plantassign.search.result import Result
from plantassign.studies.planning.result import Plan

amount = words.amount


def chart_library() -> str:
    """The JavaScript that draws the charts."""
    return library().result()


def result_view(result: Result, hours_a_year: float = 8000.0) -> dict[str, Any]:
    """With each block's place in words, so that two designs can be set side by side."""
    blocks = [
        {
            "tasks": row.tasks,
            "name": words.block_name(row.tasks),
            "place": words.placing(row),
            "row": row.model_dump(),
        }
        for row in result.design
    ]
    view = _view(assignment_report(result, hours_a_year))
    return view | {"standing": words.standing(result), "blocks": blocks}


def plan_view(plan: Plan) -> dict[str, Any]:
    report = plan_report(plan)
    return _view(report) | {"standing": report.subtitle}


def _view(report: Report) -> dict[str, Any]:
    sections = [
        {
            "title": section.title,
            "parts": [_part(part) for part in section.parts if not isinstance(part, Table) or part.on_page],
        }
        for section in report.sections
    ]
    return {"title": report.title, "subtitle": report.subtitle, "sections": sections}


def _part(part: Part) -> dict[str, Any]:
    if isinstance(part, str):
        return {"kind": "text", "text": part}
    if isinstance(part, Figures):
        return {"kind": "figures", "items": [item._asdict() | {"shown": item.shown()} for item in part.items]}
    if isinstance(part, Chart):
        return {"kind": "chart", "name": part.name, "spec": part.spec, "drawing": part.drawing}
    columns = [{"header": column.header, "number": column.form != "text"} for column in part.columns]
    return {"kind": "table", "name": part.name, "columns": columns, "rows": part.shown()}
