"""Results of `assign`, `evaluate` and `check` in the terminal."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from plantassign.analysis.checks import Overview
from plantassign.report import words
from plantassign.report.assignment.steps import StepRow, step_rows
from plantassign.report.console import print_table, say
from plantassign.search.result import Diagnosis, Limit, Option, Result

if TYPE_CHECKING:
    from plantassign.simulation.external.contract.check import ContractReport

_NOT_USED = {"remark": "ignored (a remark)", "ignored": "ignored (as asked)", "unknown": "ignored (unknown)"}
_IDLE_SHOWN = 3


def print_result(result: Result) -> None:
    say(f"{result.recipe} in {result.plant}: {words.standing(result)}")
    if result.reason:
        say("", result.reason)
    if result.diagnosis:
        _print_diagnosis(result.diagnosis)
    if result.design:
        _print_steps(result)
        say("", *(f"{name:<12}{text}" for name, text in _summary(result)))
        _print_idle(result)
    for hint in result.hints:
        say("", hint.text)
    if result.alternatives:
        say("", "Alternatives")
        _print_options(result, result.alternatives)
    if result.trade_off:
        say("", "Best throughput by number of units")
        _print_options(result, result.trade_off)
    _print_assumptions(result.assumptions)


def _print_assumptions(assumptions: tuple[str, ...]) -> None:
    if assumptions:
        say("", "Assumed:", *(f"  {text}" for text in assumptions))


def _print_diagnosis(diagnosis: Diagnosis) -> None:
    for block in diagnosis.excluded:
        if block.tasks in diagnosis.conflict.tasks:
            _print_exclusions(block.tasks, block.reasons)
    if diagnosis.remedies:
        say("", "Any one of these gives a design:" if len(diagnosis.remedies) > 1 else "This gives a design:")
        say(*(f"  {words.remedy(remedy)}" for remedy in diagnosis.remedies))


def _print_exclusions(tasks: tuple[str, ...], reasons: dict[str, str]) -> None:
    if reasons:
        say("", f"Out for {words.block_name(tasks)}:", *(f"  {line}" for line in words.exclusions(reasons)))


def _print_options(result: Result, options: tuple[Option, ...]) -> None:
    rows = [
        [
            words.amount(option.throughput_kg_per_h),
            f"{option.throughput_kg_per_h / (result.throughput_kg_per_h or 1):.0%}",
            str(option.units),
            str(option.floors),
            words.amount(option.batch_size_kg),
            "; ".join(words.changes(result.design, option.design)) or "the design above",
        ]
        for option in options
    ]
    print_table(
        [
            ">kg/h",
            ">Of best" if result.at_least_kg_per_h is None else ">Of above",
            ">Units",
            ">Floors",
            ">Batch kg",
            "What differs",
        ],
        rows,
    )


def _print_steps(result: Result) -> None:
    rows = step_rows(result, grouped=True)
    headers = [
        "Step",
        "Tasks",
        "Unit",
        "Mode",
        ">Litres",
        ">Fill",
        ">Low/min",
        ">Own h",
        ">Wait h",
        ">Held h",
    ]
    cells = [_step_cells(row, n == 0 or rows[n - 1].step != row.step) for n, row in enumerate(rows)]
    filled = [n for n in range(len(headers)) if any(row[n] for row in cells)]
    print_table([headers[n] for n in filled], [[row[n] for n in filled] for row in cells])
    rotas = {row.units for row in rows if len(row.units) > 1}
    for units in sorted(rotas):
        say("", f"In turn: {', '.join(units)}")


def _step_cells(row: StepRow, is_first: bool) -> list[str]:
    tasks = ", ".join(row.tasks) + ("" if row.line == "main" else f" ({row.line} line)")
    return [
        *((str(row.step), tasks) if is_first else ("", "")),
        words.few(row.units),
        row.mode,
        "" if row.litres is None else f"{row.litres:,.0f}" if row.litres >= 10 else f"{row.litres:.2g}",
        "" if row.fill is None else f"{row.fill:.0%}",
        f"{row.lowest_fill:.0%}/{row.min_fill:.0%}" if row.min_fill else "",
        *(f"{hours:.2f}" if hours else "" for hours in (row.own_h, row.wait_h, row.held_h)),
    ]


def _print_idle(result: Result) -> None:
    if result.idle:
        say("", "Larger, but idle")
    for unit in result.idle[:_IDLE_SHOWN]:
        say(f"  {unit.unit}, for {words.idle_place(unit)}: {unit.reason}")
    if rest := result.idle[_IDLE_SHOWN:]:
        say(f"  And {len(rest)} more, which --report explains.")


def _summary(result: Result) -> Iterator[tuple[str, str]]:
    def because(limit: Limit | None) -> str:
        return f": {limit.reason}" if limit else ""

    yield "Throughput", f"{words.amount(result.throughput_kg_per_h or 0)} kg/h"
    yield "Batch size", f"{words.amount(result.batch_size_kg or 0)} kg{because(result.size_limit)}"
    yield "Cycle time", f"{words.amount(result.cycle_time_h or 0)} h{because(result.cycle_limit)}"
    if result.cycle_limit and result.cycle_limit.advice:
        yield "", result.cycle_limit.advice
    yield (
        "Equipment",
        f"{words.counted(result.units or 0, 'unit')}, {words.counted(result.floors or 0, 'floor')} climbed",
    )
    if result.campaign:
        yield "Campaign", words.campaign(result.campaign)
    if result.cycle_interval_h:
        low, high = map(words.amount, result.cycle_interval_h)
        yield "Confidence", f"the mean cycle time is {low} to {high} h (95%)"
    if result.calls:
        yield "Simulator", words.calls(result)


def print_overview(overview: Overview) -> None:
    say(f"{overview.recipe} in {overview.plant}: {words.counted(len(overview.blocks), 'block')}")
    rows = [
        [
            str(block.block),
            block.line,
            ", ".join(block.tasks),
            ", ".join(block.modes),
            ", ".join(
                unit if unit in block.usable or not overview.ok else f"({unit})" for unit in block.eligible
            )
            or ("none is needed" if "stored" in block.modes else "none"),
        ]
        for block in overview.blocks
    ]
    print_table(["Block", "Line", "Tasks", "Modes", "Eligible units"], rows)
    if not overview.ok:
        cause = (
            "No pipes lead through"
            if all(block.eligible or "stored" in block.modes for block in overview.blocks)
            else "A block has no unit"
        )
        say("", f"{cause}, so there is no design. The assign command says what would give one.")
    elif any(block.eligible != block.usable for block in overview.blocks):
        say("", "A unit in brackets suits the block, but no pipes lead through it from the start to the end.")
    for block in overview.blocks:
        _print_exclusions(block.tasks, block.excluded)
    _print_assumptions(overview.assumptions)
    for source in dict.fromkeys(note.source for note in overview.columns):
        say("", f"Columns of {source}")
        notes = [note for note in overview.columns if note.source == source]
        across = "from" if sum(note.field == "from" for note in notes) > 1 else "to"
        if len(receivers := [note for note in notes if note.field == across]) > 1:
            span = {
                "column": f"{receivers[0].column} to {receivers[-1].column}",
                "header": f"{len(receivers)} units",
            }
            notes = [note for note in notes if note.field != across] + [receivers[0].model_copy(update=span)]
        print_table(
            ["Column", "Header", "Read as", "In"],
            [
                [f"{n.column}{n.row or ''}", n.header, n.field or _NOT_USED[n.use], n.unit or ""]
                for n in notes
            ],
        )


def print_contract(report: "ContractReport") -> None:
    for row in report.checks:
        verdict = "ok" if row.passed else "note" if row.remark else "FAIL"
        say(f"{verdict:<6}{row.name}: {row.detail}")
