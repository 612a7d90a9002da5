"""A plan as a report."""

from plantassign.report import words
from plantassign.report.parts.bars import Bar, bars
from plantassign.report.parts.chart import BLUE, ROWS
from plantassign.report.parts.content import Column, Figure, Figures, Part, Report, Table, TableValue
from plantassign.report.parts.provenance import provenance
from plantassign.report.parts.text import print_report
from plantassign.report.planning.batches import batch_table
from plantassign.report.planning.calendar import Calendar
from plantassign.report.planning.gantt import gantt_charts
from plantassign.search.result import Result
from plantassign.studies.planning.result import Plan


def print_plan(plan: Plan) -> None:
    print_report(plan_report(plan, in_full=False))


def plan_report(plan: Plan, most: int | None = ROWS, in_full: bool = True) -> Report:
    """`most` limits the rows of a chart. Without `in_full`, it has only what a terminal can show."""
    report, calendar = (
        Report(plan.name, _standing(plan) + " (interrupted)" * plan.interrupted),
        Calendar(plan),
    )
    report.warn(plan.warnings)
    if not plan.campaigns:
        report.add("Why there is no plan", [plan.reason] if plan.reason else [])
        for result in plan.unmade:
            report.add(f"{result.recipe} in {result.plant}", _diagnosis(result))
    else:
        report.add("Verdict", _verdict(plan, calendar))
        report.add("Schedule", _schedule(plan, calendar, most) if in_full else [])
        report.add("Campaigns", [_campaigns(plan, calendar)])
        report.add("Late orders", _late(plan))
        report.add("Designs", _designs(plan, in_full))
        report.add("How busy each unit is", _loads(plan, most) if in_full else [])
    report.assume(plan.assumptions)
    report.add("Record", [provenance(plan._origin)] if plan._origin.inputs else [])
    return report


def _standing(plan: Plan) -> str:
    if plan.status != "feasible":
        return {"optimal": "proven optimal", "infeasible": "there is no plan"}.get(
            plan.status, "no plan found, though one may exist"
        )
    bound = f"no {'best ' * bool(plan.lateness_h)}plan finishes before {words.amount(plan.finish_bound_h or 0.0)} h"
    return f"feasible; {bound} (gap {plan.gap or 0.0:.1%})"


def _verdict(plan: Plan, calendar: Calendar) -> list[Part]:
    finish_h, serial_h = plan.finish_h or 0.0, plan.one_at_a_time_h
    figures = [Figure("Finish", finish_h, "h", "finish_h")]
    if any(campaign.due_h is not None for campaign in plan.campaigns):
        figures.append(Figure("Lateness", plan.lateness_h or 0.0, "h", "lateness_h"))
    sentences = [f"The plan runs from {calendar.text(0)} to {calendar.text(finish_h)}."] * calendar.has_dates
    if serial_h:
        figures.append(Figure("One at a time", serial_h, "h", "one_at_a_time_h"))
        if serial_h >= finish_h:
            figures.append(Figure("Saved", serial_h - finish_h, "h"))
        if serial_h > finish_h * 1.005:
            sentences.append(
                f"It finishes {1 - finish_h / serial_h:.0%} sooner than with one recipe at a time in each plant."
            )
        if late_h := plan.one_at_a_time_lateness_h:
            sentences.append(f"One at a time, the orders would be {words.amount(late_h)} h late in all.")
    return [Figures(figures), *([" ".join(sentences)] if sentences else [])]


def _schedule(plan: Plan, calendar: Calendar, most: int | None) -> list[Part]:
    parts: list[Part] = [*gantt_charts(plan, most)]
    if any(campaign.due_h is not None for campaign in plan.campaigns):
        parts.append("A dashed line is a due date, under a triangle in its product's colour.")
    times = [calendar.column("From"), calendar.column("To")]
    held: list[list[TableValue]] = [
        [c.plant, unit, c.recipe, *map(calendar.cell, hours)]
        for c in plan.campaigns
        for unit, hours in c.unit_hours.items()
    ]
    held += [
        [
            row.plant,
            row.unit,
            f"changeover from {row.after} to {row.before}",
            *map(calendar.cell, (row.start_h, row.end_h)),
        ]
        for row in plan.changeovers
    ]
    held += [
        [row.plant, row.unit, "outage", *map(calendar.cell, (row.start_h, row.end_h))] for row in plan.outages
    ]
    parts.append(
        Table("Bookings", [Column("Plant"), Column("Unit"), Column("For"), *times], held, on_page=False)
    )
    return parts + ([batch_table(plan._schedule, calendar)] if plan._schedule else [])


def _campaigns(plan: Plan, calendar: Calendar) -> Table:
    has_plants = len({row.plant for row in plan.units}) > 1
    has_dues = any(campaign.due_h is not None for campaign in plan.campaigns)
    columns = [Column("Recipe"), *[Column("Plant")] * has_plants]
    columns += [Column(header, "amount") for header in ("Batches", "Batch, kg", "Cycle, h")]
    columns += map(calendar.column, ("Start", "End", *["Due"] * has_dues))
    rows: list[list[TableValue]] = [
        [
            c.recipe,
            *[c.plant] * has_plants,
            c.batches,
            c.batch_size_kg,
            c.cycle_time_h,
            *map(calendar.cell, (c.start_h, c.end_h, *[c.due_h] * has_dues)),
        ]
        for c in sorted(plan.campaigns, key=lambda campaign: campaign.start_h)
    ]
    return Table("Campaigns", columns, rows)


def _late(plan: Plan) -> list[Part]:
    rows: list[list[TableValue]] = [[c.recipe, c.late_h, c.delay] for c in plan.campaigns if c.late_h]
    return (
        [Table("Late", [Column("Recipe"), Column("Late, h", "amount"), Column("Why")], rows)] if rows else []
    )


def _designs(plan: Plan, in_full: bool) -> list[Part]:
    if not in_full:
        brief: list[list[TableValue]] = [
            [c.recipe, "; ".join(map(words.placing, c.design))] for c in plan.campaigns
        ]
        return [Table("Designs", [Column("Recipe"), Column("Units, block by block")], brief)]
    from plantassign.report.assignment.flowsheet import flowsheet_charts

    rows: list[list[TableValue]] = [
        [c.recipe, c.plant, words.block_name(row.tasks), row.mode, ", ".join(row.units)]
        for c in plan.campaigns
        for row in c.design
    ]
    columns = [Column(header) for header in ("Recipe", "Plant", "Tasks", "Mode", "Units")]
    # A plan that was read from a file has no plant to draw.
    parts: list[Part] = [Table("Designs", columns, rows, on_page=plan._schedule is None)]
    for recipe, c in enumerate(plan.campaigns if plan._schedule else ()):
        assert plan._schedule
        batches = words.counted(c.batches, "batch", "batches")
        size, cycle = words.amount(c.batch_size_kg), words.amount(c.cycle_time_h)
        parts.append(f"{c.recipe}, in {c.plant}: {batches} of {size} kg, one every {cycle} h.")
        for chart in flowsheet_charts(plan._schedule.placed[recipe].variant.flowsheet, set(), together=True):
            chart.name = f"flowsheet {c.recipe}"
            parts.append(chart)
    return parts


def _loads(plan: Plan, most: int | None) -> list[Part]:
    finish_h, has_plants = plan.finish_h or 1.0, len({row.plant for row in plan.units}) > 1
    used = sorted((row for row in plan.units if row.campaigns), key=lambda row: -row.booked_h)
    shares = [
        Bar(
            f"{row.plant}: {row.unit}" if has_plants else row.unit,
            row.booked_h / finish_h,
            f"{row.booked_h / finish_h:.0%}; a batch is in it for {row.occupied_h / finish_h:.0%}",
            "Booked by a campaign",
        )
        for row in used
    ]
    columns = [Column("Plant"), Column("Unit"), Column("Campaigns", "amount")]
    columns += [
        Column("Booked, h", "amount"),
        Column("Booked", ".0%"),
        Column("With a batch in it, h", "amount"),
    ]
    rows: list[list[TableValue]] = [
        [row.plant, row.unit, row.campaigns, row.booked_h, row.booked_h / finish_h, row.occupied_h]
        for row in plan.units
    ]
    axis = {"title": "Share of the time until the finish", "format": ".0%"}
    idle = len(plan.units) - len(used)
    return [
        *bars("busy", shares, axis, {"Booked by a campaign": BLUE}, most),
        *[f"The plan leaves {words.counted(idle, 'unit')} unused."] * bool(idle),
        Table("Units", columns, rows, on_page=False),
    ]


def _diagnosis(result: Result) -> list[Part]:
    remedies: list[list[TableValue]] = (
        [[words.remedy(each)] for each in result.diagnosis.remedies] if result.diagnosis else []
    )
    return [
        result.reason or "",
        *([Table("Remedies", [Column("Any one of these would do")], remedies)] if remedies else []),
    ]
