"""A what-if study as a report."""

from collections.abc import Sequence

from plantassign.report import words
from plantassign.report.parts.bars import Bar, bars
from plantassign.report.parts.chart import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    ROWS,
    VERMILLION,
    WIDTH,
    Chart,
    number,
    tips,
)
from plantassign.report.parts.content import Column, Figure, Figures, Part, Report, Table, TableValue
from plantassign.report.parts.provenance import provenance
from plantassign.report.parts.text import print_report
from plantassign.search.result import Result
from plantassign.studies.experiments import MEASURES
from plantassign.studies.results import ScenarioResult, WhatIf

_PALETTE = {"gain": BLUE, "loss": VERMILLION, "no design": GREY, "pipe": ORANGE, "unit": BLUE, "task": GREEN}
_MONEY = 100_000


def print_what_if(study: WhatIf) -> None:
    print_report(what_if_report(study))


def what_if_report(study: WhatIf, rows: int | None = ROWS) -> Report:
    base = study.base
    stopped = " The study was stopped, and has only the rows that were finished." * (
        study.interrupted or bool(study.error)
    )
    report = Report(
        f"What-if study of {base.recipe} in {base.plant}", f"base: {words.standing(base)}.{stopped}"
    )

    def of(*kinds: str) -> list[ScenarioResult]:
        return [row for row in study.scenarios if row.kind in kinds]

    report.warn(text for row in (base, *study.scenarios) for text in row.warnings)
    report.add("Base", _base(base))
    report.add("Scenarios", _ranked("scenarios", of("scenario"), base, rows))
    for name in dict.fromkeys(row.sweep for row in of("sweep")):
        points = [row for row in of("sweep") if row.sweep == name]
        report.add(f"Sweep: {name}", [_curve(points), _table("Sweep", points, base)])
    report.add("Each unit out", _ranked("each_unit_out", of("unit_out"), base, rows))
    additions = _ranked("additions", of("pipe", "unit", "task"), base, rows)
    nothing: list[Part] = (
        ["No single addition gains anything."]
        if study._origin.options.get("best_additions") and not stopped
        else []
    )
    report.add("Best additions", additions or nothing)
    report.assume(study.assumptions)
    report.add("Record", [provenance(study._origin)])
    return report


def _base(base: Result) -> list[Part]:
    if not base.design:
        return [base.reason or "No design was found."]
    figures = [
        Figure("Throughput", base.throughput_kg_per_h or 0.0, "kg/h", "throughput_kg_per_h"),
        Figure("Units", base.units or 0, "", "units"),
        Figure("Floors climbed", base.floors or 0, "", "floors"),
    ]
    return [Figures(figures), f"Limited by {_limits(base)}."]


def _limits(result: Result) -> str:
    limits = (result.size_limit, "size"), (result.cycle_limit, "time")
    return (
        "; ".join(f"{words.few(limit.units) or 'max_batch'} ({what})" for limit, what in limits if limit)
        or "no one unit"
    )


def _ranked(name: str, rows: Sequence[ScenarioResult], base: Result, most: int | None) -> list[Part]:
    drawn = [
        Bar(row.name, row.change, f"{row.change:+.1%}" if row.design else "no design", _kind(row))
        for row in sorted(rows, key=lambda row: (row.change or 0) * (1 if name == "each_unit_out" else -1))
        if row.change is not None and (row.change or name == "scenarios")
    ]
    charts = bars(name, drawn, {"title": "Change in throughput", "format": "+~%"}, _PALETTE, most)
    return [*charts, _table(name.replace("_", " ").capitalize(), rows, base)] if rows else []


def _kind(row: ScenarioResult) -> str:
    if row.kind in _PALETTE:
        return row.kind
    return "no design" if not row.design else "loss" if (row.change or 0) < 0 else "gain"


def _table(name: str, rows: Sequence[ScenarioResult], base: Result) -> Table:
    priced = any(row.price for row in rows)
    columns = [
        Column("Scenario"),
        Column("kg/h", "amount"),
        Column("Change", "+.1%"),
        Column("Units", "d"),
        Column("Floors", "d"),
    ]
    columns += [Column("Price", ",.0f"), Column(f"kg/h per {_MONEY:,}", "amount")] * priced
    cells: list[list[TableValue]] = []
    for row in rows:
        money: list[TableValue] = [row.price, row.gain_per_price and row.gain_per_price * _MONEY]
        moved = "; ".join(words.changes(base.design, row.design, 3)) or "nothing"
        outcome = [_limits(row), moved] if row.design else [words.standing(row), row.reason or ""]
        label = row.name + " (not proven)" * (row.status == "feasible" and row.simulator == "shortcut")
        cells.append(
            [label, row.throughput_kg_per_h, row.change, row.units, row.floors, *money * priced, *outcome]
        )
    return Table(name, [*columns, Column("Bottleneck"), Column("What moved, or why not")], cells)


def _curve(points: Sequence[ScenarioResult]) -> Chart:
    values = [
        {
            "value": row.value,
            "rate": row.throughput_kg_per_h,
            "Scenario": row.name,
            "kg/h": words.amount(row.throughput_kg_per_h or 0),
        }
        for row in points
    ]
    field, swept = points[0].field or "", [row.value or 0 for row in points]
    span = [min(swept), max(swept)]
    encoding = {
        "x": number(
            "value",
            f"{field}{f', {measure}' if (measure := MEASURES.get(field)) else ''}",
            scale={"domain": span},
        ),
        "y": number("rate", "Best throughput, kg/h"),
        "tooltip": tips("Scenario", "kg/h"),
    }
    # The line breaks where there is no design.
    mark = {
        "type": "line",
        "invalid": "break-paths-show-domains",
        "color": BLUE,
        "point": {"color": BLUE, "size": 60},
    }
    return Chart(
        f"sweep {points[0].sweep}",
        {"data": {"values": values}, "width": WIDTH, "height": 220, "mark": mark, "encoding": encoding},
    )
