"""An allocation as a report."""

from plantassign.report import words
from plantassign.report.parts.chart import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    SKY,
    VERMILLION,
    WIDTH,
    Chart,
    Spec,
    colours,
    names,
    number,
    tips,
)
from plantassign.report.parts.content import Column, Figure, Figures, Part, Report, Table, TableValue
from plantassign.report.parts.provenance import provenance
from plantassign.report.parts.text import print_report
from plantassign.search.result import Result
from plantassign.studies.results import Allocation

_STANDING = {
    "optimal": "proven optimal, for the best design of each recipe in each plant",
    "feasible": "feasible, but not proven optimal",
    "infeasible": "no plant can make a batch of any recipe in its hours",
    "unknown": "no allocation was made",
}
_RECIPE_COLOURS = BLUE, ORANGE, GREEN, PINK, SKY, VERMILLION


def print_allocation(allocation: Allocation) -> None:
    print_report(allocation_report(allocation))


def allocation_report(allocation: Allocation) -> Report:
    report = Report(allocation.name, _STANDING[allocation.status] + " (interrupted)" * allocation.interrupted)
    report.warn((*allocation.warnings, *(text for option in allocation.options for text in option.warnings)))
    if allocation.campaigns:
        figures = [
            Figure("Unmet demand", allocation.unmet_kg or 0.0, "kg", "unmet_kg"),
            Figure("Plant hours", allocation.hours or 0.0, "h", "hours"),
        ]
        report.add(
            "Verdict",
            [
                Figures(
                    figures
                    + ([] if allocation.cost is None else [Figure("Cost", allocation.cost, "", "cost")])
                )
            ],
        )
        report.add("Campaigns", [_timeline(allocation), *_plan(allocation)])
    report.add(
        "Every recipe in every plant",
        [_heat_map(allocation), _options(allocation)] if allocation.options else [],
    )
    report.assume(allocation.assumptions)
    report.add("Record", [provenance(allocation._origin)])
    return report


def _plan(allocation: Allocation) -> list[Part]:
    def amounts(*headers: str) -> list[Column]:
        return [Column(header, "amount") for header in headers]

    priced = allocation.cost is not None
    runs: list[list[TableValue]] = [
        [run.plant, run.recipe, run.batches, run.output_kg, run.start_h, run.end_h, *[run.cost] * priced]
        for run in allocation.campaigns
    ]
    supplies: list[list[TableValue]] = [
        [row.recipe, row.demand_kg, row.output_kg, row.unmet_kg] for row in allocation.recipes
    ]
    loads: list[list[TableValue]] = [[row.plant, row.available_h, row.used_h] for row in allocation.plants]
    return [
        Table(
            "Campaigns",
            [
                Column("Plant"),
                Column("Recipe"),
                *amounts("Batches", "Output, kg", "From, h", "To, h", *["Cost"] * priced),
            ],
            runs,
        ),
        Table("Demand", [Column("Recipe"), *amounts("Demand, kg", "Made, kg", "Unmet, kg")], supplies),
        Table("Plants", [Column("Plant"), *amounts("Available, h", "Used, h")], loads),
    ]


def _options(allocation: Allocation) -> Table:
    columns = [
        Column("Recipe"),
        Column("Plant"),
        Column("kg/h", "amount"),
        Column("Batches", "amount"),
        Column("Hours, without changeover", "amount"),
    ]
    rows: list[list[TableValue]] = [
        [
            option.recipe,
            option.plant,
            option.throughput_kg_per_h,
            option.campaign.batches if option.campaign else None,
            option.campaign.hours if option.campaign else None,
            option.reason or _no_time(allocation, option) or words.standing(option),
        ]
        for option in allocation.options
    ]
    return Table("Options", [*columns, Column("Status, or why not")], rows)


def _no_time(allocation: Allocation, option: Result) -> str | None:
    free = next((plant.available_h for plant in allocation.plants if plant.plant == option.plant), None)
    if option.campaign is None or free is None:
        return None
    first = option.campaign.hours - (option.campaign.batches - 1) * (option.cycle_time_h or 0)
    if first > free or allocation.status == "infeasible":
        return f"One batch takes {words.amount(first)} h and a changeover, and the plant has {words.amount(free)} h."
    return None


def _heat_map(allocation: Allocation) -> Chart:
    """Shaded within each recipe, because the throughputs of different products do not compare."""
    best: dict[str, float] = {}
    for option in allocation.options:
        best[option.recipe] = max(best.get(option.recipe, 1e-30), option.throughput_kg_per_h or 0.0)
    values = [
        {
            "Recipe": option.recipe,
            "Plant": option.plant,
            "share": (option.throughput_kg_per_h or 0) / best[option.recipe],
            "Makes": f"{words.amount(option.throughput_kg_per_h)} kg/h"
            if option.throughput_kg_per_h
            else "no design",
        }
        for option in allocation.options
    ]
    plants = list(dict.fromkeys(option.plant for option in allocation.options))
    shade = {
        "scale": {"domain": [0, 1], "range": ["#F3F5F7", SKY], "interpolate": "rgb"},
        "legend": {"format": ".0%", "orient": "right", "gradientLength": 80},
    }
    upright = len(plants) <= 5 and max(map(len, plants)) <= 22
    return Chart(
        "heat_map",
        {
            "data": {"values": values},
            "width": {"step": 150 if upright else 80},
            "height": {"step": 34},
            "encoding": {
                "x": names("Plant", plants, axis={"orient": "top", "labelAngle": 0 if upright else -90}),
                "y": names("Recipe", list(best)),
                "tooltip": tips("Recipe", "Plant", "Makes"),
            },
            "layer": [
                {
                    "mark": {"type": "rect", "stroke": "white"},
                    "encoding": {
                        "color": {"field": "share", "type": "quantitative", "title": "Of its best", **shade}
                    },
                },
                {"mark": "text", "encoding": {"text": {"field": "Makes"}}},
            ],
        },
    )


def _timeline(allocation: Allocation) -> Chart:
    def bar(plant: str, what: str, start: float, end: float) -> Spec:
        return {
            "Plant": plant,
            "What": what,
            "start": start,
            "end": end,
            "When": f"{start:,.0f} to {end:,.0f} h",
        }

    values = [bar(row.plant, "(free)", row.used_h, row.available_h) for row in allocation.plants]
    for run in allocation.campaigns:
        values += [
            bar(run.plant, "(changeover)", run.start_h, run.charge_h),
            bar(run.plant, run.recipe, run.charge_h, run.end_h),
        ]
    made = dict.fromkeys(run.recipe for run in allocation.campaigns)
    palette = {recipe: _RECIPE_COLOURS[n % len(_RECIPE_COLOURS)] for n, recipe in enumerate(made)}
    encoding = {
        "y": names("Plant", [row.plant for row in allocation.plants]),
        "x": number("start", "Hours"),
        "x2": {"field": "end"},
        "color": colours(
            "What", palette | {"(changeover)": GREY, "(free)": "#EEEEEE"}, legend={"columns": 5}
        ),
        "tooltip": tips("Plant", "What", "When"),
    }
    return Chart(
        "timeline",
        {
            "data": {"values": values},
            "width": WIDTH,
            "height": {"step": 32},
            "mark": "bar",
            "encoding": encoding,
        },
    )
