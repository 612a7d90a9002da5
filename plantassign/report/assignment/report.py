"""What to run, how much it makes, what holds it back, and what else could be done."""

from collections.abc import Sequence

from plantassign.analysis.checks import exclusions
from plantassign.report import words
from plantassign.report.assignment import advice, charts
from plantassign.report.assignment.flowsheet import flowsheet_charts
from plantassign.report.parts.chart import ROWS, pages
from plantassign.report.parts.content import Cell, Column, Figure, Figures, Part, Report, Table
from plantassign.report.parts.provenance import provenance
from plantassign.search.describe import own_timetable
from plantassign.search.evaluator import Scored
from plantassign.search.record import Record
from plantassign.search.result import Diagnosis, Option, Result
from plantassign.simulation.schedule import schedule as schedule_of

# Past this many pairs of block and unit, the grid would take many pages and say less than the table.
_GRID_CELLS = 4000


def assignment_report(result: Result, record: Record, hours_a_year: float, rows: int | None = ROWS) -> Report:
    """With `rows` None, each chart is whole, however tall."""
    report = Report(f"{result.recipe} in {result.plant}", _standing(result))
    report.warn(result.warnings)
    if best := record.best:
        report.add("Verdict", _verdict(result, hours_a_year))
        report.add("What to run", _design(result, best, rows))
        report.add("Schedule", _schedule(result, best, rows))
        report.add("What holds it back", _bottlenecks(result, best, rows))
        report.add("What else could be done", _choices(result))
    else:
        report.add(
            "Why there is no design", [result.reason or result.error or "None was found within the limits."]
        )
        report.add("What would give one", _remedies(result.diagnosis) if result.diagnosis else [])
    report.add("Eligibility", _eligibility(record, rows))
    searched = charts.progress(
        record.history, result.simulations + (result.calls.stored if result.calls else 0)
    )
    report.assume(result.assumptions)
    report.add("Record", [*searched, provenance(record.origin)])
    return report


def _standing(result: Result) -> str:
    text = words.standing(result) + " (interrupted)" * result.interrupted
    return f"{text}. Simulator: {words.calls(result)}."


def _verdict(result: Result, hours_a_year: float) -> list[Part]:
    def figure(label: str, key: str, measure: str = "") -> Figure:
        return Figure(label, getattr(result, key), measure, key)

    figures = [
        figure("Throughput", "throughput_kg_per_h", "kg/h"),
        figure("Batch size", "batch_size_kg", "kg"),
        figure("Cycle time", "cycle_time_h", "h"),
        Figure(
            f"A year of {hours_a_year:,g} h", (result.throughput_kg_per_h or 0) * hours_a_year / 1000, "t"
        ),
        figure("Units", "units"),
        figure("Floors climbed", "floors"),
    ]
    parts: list[Part] = [Figures(figures)]
    if plan := result.campaign:
        campaign = [
            Figure("Demand", plan.demand_kg, "kg"),
            Figure("Batches", plan.batches),
            Figure("Campaign", plan.hours, "h"),
        ]
        parts.append(Figures([*campaign, Figure("Campaign output", plan.output_kg, "kg")]))
    if interval := result.cycle_interval_h:
        parts.append(
            f"With 95% confidence, the mean cycle time is {' to '.join(map(words.amount, interval))} h."
        )
    return parts + ([result.error] if result.error else [])


def _design(result: Result, best: Scored, rows: int | None) -> list[Part]:
    limiting = {unit for limit in (result.size_limit, result.cycle_limit) if limit for unit in limit.units}
    used = {step.unit for step in result.steps}
    idle = [unit for unit in best.flowsheet.problem.unit_ids if unit not in used]
    columns = [Column("Step", "d"), *map(Column, ("Line", "Tasks", "Unit", "Mode"))]
    columns += [Column("Floor", "d"), Column("Fill", ".0%"), Column("Loads", "d"), Column("Held, h", ".2f")]
    steps: list[list[Cell]] = [
        [
            use.step,
            use.line,
            ", ".join(use.tasks),
            use.unit,
            use.mode,
            use.floor,
            use.fill,
            use.loads,
            use.held_h,
        ]
        for use in result.steps
    ]
    return [
        "Thick orange arrows climb, a dashed line is a unit that stays in use, and a bold outline is a bottleneck.",
        *flowsheet_charts(best.flowsheet, limiting, together=rows is None),
        f"Idle units: {', '.join(idle)}." if idle else "No unit is idle.",
        Table("Steps", columns, steps),
    ]


def _schedule(result: Result, best: Scored, rows: int | None) -> list[Part]:
    own = best.performance.schedule
    schedule = own or schedule_of(own_timetable(best), charts.BATCHES)
    text = "Three batches, from an empty plant. Hover for details; hold Shift and scroll to zoom, and drag to pan."
    if not own and result.simulator not in ("shortcut", "simpy"):
        text += f" This chart is our own model's, not that of {result.simulator}, so its times may differ."
    columns = [
        Column("Batch", "d"),
        *map(Column, ("Unit", "Kind", "What")),
        Column("Start, h", ".2f"),
        Column("End, h", ".2f"),
    ]
    table: list[list[Cell]] = [
        [row.batch, row.unit, row.kind, row.label, row.start_h, row.end_h] for row in schedule
    ]
    return [
        text,
        *charts.gantt(schedule, list(charts.unit_use(result)), rows),
        Table("Schedule", columns, table, on_page=False),
    ]


def _bottlenecks(result: Result, best: Scored, rows: int | None) -> list[Part]:
    columns = [Column("Unit"), Column("Highest fill", ".0%"), Column("Share of the cycle held", ".0%")]
    use: list[list[Cell]] = [[unit, *shares] for unit, shares in charts.unit_use(result).items()]
    sentences = [advice.size_advice(result), advice.cycle_advice(result, best.flowsheet)]
    return [
        *sentences,
        *charts.bottlenecks(result, rows),
        Table("Unit use", columns, use, on_page=False),
        Table("Limits", [Column("What holds it back")], [[text] for text in sentences], on_page=False),
    ]


def _choices(result: Result) -> list[Part]:
    numbered = [(f"Alternative {n}", option) for n, option in enumerate(result.alternatives, 1)]
    parts: list[Part] = [_side_by_side(result, own) for own in pages(numbered, 4)]
    if result.trade_off:
        columns = [
            Column("Units", "d"),
            Column("kg/h", "amount"),
            Column("Batch, kg", "amount"),
            Column("Cycle, h", "amount"),
        ]
        points: list[list[Cell]] = [
            [
                p.units,
                p.throughput_kg_per_h,
                p.batch_size_kg,
                p.cycle_time_h,
                "yes" if p.proven else "no",
                "; ".join(map(words.placing, p.design)),
            ]
            for p in result.trade_off
        ]
        parts += [
            *charts.trade_off(result),
            Table("Trade-off", [*columns, Column("Proven"), Column("Units by block")], points),
        ]
    return parts


def _side_by_side(result: Result, options: Sequence[tuple[str, Option]]) -> Table:
    designs: list[Result | Option] = [result, *(option for _, option in options)]
    figures = {
        "throughput_kg_per_h": "Throughput, kg/h",
        "batch_size_kg": "Batch size, kg",
        "cycle_time_h": "Cycle time, h",
    }
    figures |= {"units": "Units", "floors": "Floors climbed"}
    rows: list[list[Cell]] = [
        [label, *(getattr(design, key) for design in designs)] for key, label in figures.items()
    ]
    for block, row in enumerate(result.design):
        placings = [words.placing(design.design[block]) for design in designs]
        rows.append(
            [
                words.block_name(row.tasks),
                placings[0],
                *("same" if text == placings[0] else text for text in placings[1:]),
            ]
        )
    return Table(
        "Alternatives", [Column(""), *(Column(name, "amount") for name in ("Best", *dict(options)))], rows
    )


def _remedies(diagnosis: Diagnosis) -> list[Part]:
    rows: list[list[Cell]] = [
        ["\n".join(step[0].upper() + step[1:] for step in remedy.steps), remedy.throughput_kg_per_h]
        for remedy in diagnosis.remedies
    ]
    return (
        [Table("Remedies", [Column("Any one row is enough"), Column("Then, kg/h", "amount")], rows)]
        if rows
        else []
    )


def _eligibility(record: Record, rows: int | None) -> list[Part]:
    problem = record.problem
    reasons = [exclusions(problem, block) for block in problem.blocks]
    table: list[list[Cell]] = [
        [
            f"{block.index + 1}. {block.label}",
            ", ".join(problem.names(problem.eligible[block.index])) or "none",
            "\n".join(words.exclusions(out)),
        ]
        for block, out in zip(problem.blocks, reasons, strict=True)
    ]
    small = rows is None or len(problem.blocks) * len(problem.units) <= _GRID_CELLS
    return [
        *(charts.eligibility(record, reasons, rows) if small else []),
        Table("Eligibility", [Column("Block"), Column("Eligible"), Column("Why the others are out")], table),
    ]
