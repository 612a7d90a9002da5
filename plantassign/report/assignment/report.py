"""What to run, how much it makes, what holds it back, and what else could be done."""

from collections.abc import Sequence

from plantassign.analysis.checks import exclusions
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.model.design import Design
from plantassign.report import words
from plantassign.report.assignment import charts
from plantassign.report.assignment.flowsheet import flowsheet_charts
from plantassign.report.assignment.gantt import schedule_parts
from plantassign.report.assignment.steps import step_rows
from plantassign.report.parts.chart import ROWS, pages
from plantassign.report.parts.content import Column, Figure, Figures, Part, Report, Table, TableValue
from plantassign.report.parts.provenance import provenance
from plantassign.rules.designs import wire_design
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.result import Diagnosis, Limit, Option, Result

# Past this many pairs of block and unit, the grid would take many pages and say less than the table.
_GRID_CELLS = 4000
_NO_RECORD = (
    "This result was saved without its recipe and plant, so there is no flowsheet, schedule or eligibility. "
    "To get them, pass it to evaluate as the design."
)


def assignment_report(result: Result, hours_a_year: float, rows: int | None = ROWS) -> Report:
    """With `rows` None, each chart is whole, however tall."""
    report = Report(
        f"{result.recipe} in {result.plant}", f"{words.standing(result)}. Simulator: {words.calls(result)}."
    )
    problem = result.record.problem() if result.record else None
    flowsheet = _flowsheet(problem, result) if problem and result.design else None
    report.add("Error", _sentences("Error", "What ended the run", [result.error]))
    report.warn(result.warnings)
    if result.design:
        report.add("Verdict", _verdict(result, hours_a_year))
        report.add("What to run", [*_drawing(result, flowsheet, rows), *_steps(result)])
        report.add("Schedule", schedule_parts(result, flowsheet, rows) if flowsheet else [])
        report.add("What holds it back", _bottlenecks(result, rows))
        report.add("Idle units", _idle(result, problem))
        report.add("What else could be done", _choices(result))
    else:
        report.add(
            "Why there is no design", _sentences("Reason", "Why", [result.reason or "None was found."])
        )
        report.add("What would give one", _remedies(result.diagnosis) if result.diagnosis else [])
    report.assume(result.assumptions)
    report.add("Eligibility", _eligibility(problem, flowsheet, rows) if problem else [])
    report.add("Record", [*charts.progress(result), provenance(result._origin)])
    return report


def _flowsheet(problem: Problem, result: Result) -> Flowsheet:
    wired = wire_design(problem, Design.model_construct(design=result.design), "result")
    if isinstance(wired, str):
        raise InputError(f"result: its design does not suit the recipe and plant in its record. {wired}")
    return wired


def _sentences(name: str, header: str, sentences: Sequence[str | None]) -> list[Part]:
    """Paragraphs on the page, and a sheet in the workbook."""
    given = [text for text in sentences if text]
    return [*given, Table(name, [Column(header)], [[text] for text in given], on_page=False)] if given else []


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
    if result.at_least_kg_per_h is not None:
        parts.append(
            f"The aim was {result.at_least_kg_per_h:,g} kg/h in the fewest units, and then the fewest floors. "
            "More units may make more."
        )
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
    return parts + _sentences("Hints", "A setting that would make more", [hint.text for hint in result.hints])


def _drawing(result: Result, flowsheet: Flowsheet | None, rows: int | None) -> list[Part]:
    if flowsheet is None:
        return [_NO_RECORD]
    key = "Thick orange arrows climb, a dashed line is a unit that stays in use, and a bold outline is a bottleneck."
    key += " A green box is a unit that the batch has come back to." * any(
        use.stay > 1 for use in result.steps
    )
    waits = {use.step: use.wait_h for use in result.steps} | {use.step: use.wait_h for use in result.stores}
    limiting = {unit for limit in (result.size_limit, result.cycle_limit) if limit for unit in limit.units}
    return [key, *flowsheet_charts(flowsheet, limiting, rows is None, waits)]


def _steps(result: Result) -> list[Part]:
    """The workbook has a row for every unit. On the page, many staggered units that are alike share one."""
    columns = [Column("Step", "d"), *map(Column, ("Line", "Tasks", "Unit", "Mode")), Column("Floor", "d")]
    columns += [
        Column("Litres", ",.0f"),
        *(Column(name, ".0%") for name in ("Fill", "Lowest fill", "Stirs from")),
    ]
    columns += [Column("Loads", "d"), *(Column(name, ".2f") for name in ("Own, h", "Waits, h", "Held, h"))]
    every, grouped = (
        [
            [*row[:2], ", ".join(row.tasks), ", ".join(row.units), *row[4:]]
            for row in step_rows(result, grouped)
        ]
        for grouped in (False, True)
    )
    # The page has little room, and the mode names the loads.
    kept = [
        n for n, column in enumerate(columns) if column.header != "Loads" and any(row[n] for row in grouped)
    ]
    shown = Table(
        "Steps", [columns[n] for n in kept], [[row[n] for n in kept] for row in grouped], in_workbook=False
    )
    return [
        Table("Steps", columns, every, on_page=False),
        shown,
        "A step's own hours are its filling, tasks and emptying. A unit is held from its first filling to the end of "
        "its turnaround, which includes the time that it feeds a filter or a centrifuge.",
    ]


def _bottlenecks(result: Result, rows: int | None) -> list[Part]:
    def sentence(name: str, limit: Limit | None, otherwise: str) -> str:
        return f"{name}: " + (f"{limit.reason}. {limit.advice or ''}".rstrip() if limit else otherwise)

    if not result.steps:
        return []
    columns = [Column("Unit"), Column("Highest fill", ".0%"), Column("Share of the time held", ".0%")]
    use: list[list[TableValue]] = [[unit, *shares] for unit, shares in charts.unit_use(result).items()]
    sentences = [
        sentence(
            "Batch size",
            result.size_limit,
            "no unit is full, so the simulator has set the size on grounds of its own.",
        ),
        sentence(
            "Cycle time",
            result.cycle_limit,
            "the simulator puts it down to no one unit. Look at crews, utilities and shifts.",
        ),
    ]
    return [
        *_sentences("Limits", "What holds it back", sentences),
        *charts.bottlenecks(result, rows),
        Table("Unit use", columns, use, on_page=False),
    ]


def _idle(result: Result, problem: Problem | None) -> list[Part]:
    if problem is None:
        return []
    used = {use.unit for use in result.steps}
    idle = [unit for unit in problem.unit_ids if unit not in used]
    columns = [
        Column("Larger unit"),
        Column("Litres", ",.0f"),
        Column("In place of"),
        Column("Why it is idle"),
    ]
    reasons: list[list[TableValue]] = [[u.unit, u.litres, words.idle_place(u), u.reason] for u in result.idle]
    return [
        f"Not used: {', '.join(idle)}." if idle else "No unit is idle.",
        *[Table("Idle units", columns, reasons)] * bool(reasons),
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
        points: list[list[TableValue]] = [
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
    rows: list[list[TableValue]] = [
        [label, *(getattr(design, key) for design in designs)] for key, label in figures.items()
    ]
    for block, row in enumerate(result.design):
        others = (option.design[block] for _, option in options)
        placings = ["same" if other == row else words.placing(other) for other in others]
        rows.append([words.block_name(row.tasks), words.placing(row), *placings])
    return Table(
        "Alternatives", [Column(""), *(Column(name, "amount") for name in ("Best", *dict(options)))], rows
    )


def _remedies(diagnosis: Diagnosis) -> list[Part]:
    rows: list[list[TableValue]] = [
        ["\n".join(step[0].upper() + step[1:] for step in remedy.steps), remedy.throughput_kg_per_h]
        for remedy in diagnosis.remedies
    ]
    then = "Then, kg/h" if all(remedy.proven for remedy in diagnosis.remedies) else "Then at least, kg/h"
    return (
        [Table("Remedies", [Column("Any one row is enough"), Column(then, "amount")], rows)] if rows else []
    )


def _eligibility(problem: Problem, flowsheet: Flowsheet | None, rows: int | None) -> list[Part]:
    reasons = [exclusions(problem, block) for block in problem.blocks]
    table: list[list[TableValue]] = [
        [
            f"{block.index + 1}. {block.label}",
            ", ".join(problem.names(problem.eligible[block.index]))
            or ("none is needed" if block.store else "none"),
            "\n".join(words.exclusions(out)),
        ]
        for block, out in zip(problem.blocks, reasons, strict=True)
    ]
    small = rows is None or len(problem.blocks) * len(problem.units) <= _GRID_CELLS
    return [
        *(charts.eligibility(problem, flowsheet, reasons, rows) if small else []),
        Table("Eligibility", [Column("Block"), Column("Eligible"), Column("Why the others are out")], table),
    ]
