"""A sized line, and a ranking, as reports."""

from plantassign.model.ranking import Ranking
from plantassign.report.parts.chart import ROWS
from plantassign.report.parts.content import Column, Figure, Figures, Part, Report, Table, TableValue
from plantassign.report.parts.provenance import provenance
from plantassign.report.parts.text import print_report
from plantassign.report.sizing import charts
from plantassign.report.words import amount, counted
from plantassign.sizing.result import Sizing

_SHOWN = 10


def print_sizing(sizing: Sizing) -> None:
    print_report(sizing_report(sizing))


def print_ranking(ranking: Ranking) -> None:
    print_report(ranking_report(ranking, 3 * _SHOWN))


def ranking_report(ranking: Ranking, most: int | None = None) -> Report:
    report = Report(
        "PROMETHEE II",
        f"{counted(len(ranking.ranking), 'design')}, and {ranking.left_out} outside the bounds",
    )
    columns = [
        Column("Rank", "d"),
        Column("Design"),
        Column("Net flow", "+.3f"),
        *(Column(name, "amount") for name in ranking.criteria),
    ]
    rows: list[list[TableValue]] = [
        [row.rank, row.name, row.net_flow, *row.values.values()] for row in ranking.ranking[:most]
    ]
    cut = f"The best {len(rows)}; --json gives all, with their designs"
    report.add(
        "Best first" if len(rows) == len(ranking.ranking) else cut,
        [Table("Ranking", columns, rows)] if rows else [],
    )
    return report


def sizing_report(sizing: Sizing, rows: int | None = ROWS) -> Report:
    report = Report(sizing.name, _standing(sizing) + " (interrupted)" * sizing.interrupted)
    report.warn(sizing.warnings)
    report.add("Why not", [sizing.reason] if sizing.reason else [])
    if sizing.stages:
        report.add("Verdict", [_figures(sizing)])
        report.add(
            "Equipment", [*charts.line(sizing, rows is None), _equipment(sizing), *charts.costs(sizing, rows)]
        )
        report.add("Products", [_products(sizing)])
    report.add("The front", _front(sizing) if sizing.front else [])
    report.assume(sizing.assumptions)
    report.add("Record", [provenance(sizing._origin)] if sizing._origin else [])
    return report


def _standing(sizing: Sizing) -> str:
    if sizing.status == "optimal":
        return "proven optimal to 0.01%"
    if sizing.status != "feasible":
        return "infeasible" if sizing.status == "infeasible" else "no design found, though one may exist"
    if sizing.front:
        return f"the best compromise among {counted(len(sizing.front), 'design')} on the front"
    return "feasible" + (
        f"; none costs below {amount(sizing.bound)} (gap {sizing.gap:.2%})" if sizing.bound else ""
    )


def _figures(sizing: Sizing) -> Figures:
    figures = [Figure("Investment", sizing.investment or 0.0, "", "investment")]
    figures.append(Figure("Hours", sizing.hours or 0.0, f"of {amount(sizing.horizon)}", "hours"))
    return Figures(
        figures
        + [
            Figure(charts.TITLES[key], value, "", key)
            for key in ("revenue", "operating_cost")
            if (value := getattr(sizing, key))
        ]
    )


def _equipment(sizing: Sizing) -> Table:
    columns = [
        Column("Stage"),
        Column("Kind"),
        Column("Size", "amount"),
        Column("Unit"),
        Column("Out of phase", "d"),
        Column("In phase", "d"),
    ]
    rows: list[list[TableValue]] = [
        [name, built.kind, built.size, charts.measure(built), built.out_of_phase, built.in_phase, built.cost]
        for name, built in sizing.stages.items()
    ]
    return Table("Equipment", [*columns, Column("Cost", "amount")], rows)


def _products(sizing: Sizing) -> Table:
    columns = [
        Column("Product"),
        Column("Amount, kg", "amount"),
        Column("Hours", "amount"),
        Column("Section", "d"),
    ]
    rows: list[list[TableValue]] = [
        [name, *((made, sizing.product_hours[name]) if section == 1 else (None, None)), section, batch, cycle]
        for name, made in sizing.amounts.items()
        for section, (batch, cycle) in enumerate(
            zip(sizing.batch_sizes[name], sizing.cycle_times[name], strict=True), 1
        )
    ]
    return Table("Products", [*columns, Column("Batch, kg", "amount"), Column("Cycle, h", "amount")], rows)


def _front(sizing: Sizing) -> list[Part]:
    columns = [
        Column("Rank", "d"),
        Column("Net flow", "+.3f"),
        *(Column(charts.TITLES[name], "amount") for name in sizing.objectives),
    ]
    rows: list[list[TableValue]] = [
        [place, design.net_flow, *(getattr(design, name) for name in sizing.objectives)]
        for place, design in enumerate(sizing.front, 1)
    ]
    return [
        charts.front(sizing),
        Table("Best of the front", columns, rows[:_SHOWN]),
        Table("Front", columns, rows, on_page=False),
    ]
