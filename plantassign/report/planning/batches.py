"""A plan's batches, for the workbook: a row for each stay of each batch in each unit."""

from collections.abc import Iterator

from plantassign.report.parts.content import Column, Table, TableValue
from plantassign.report.planning.calendar import Calendar
from plantassign.studies.planning.schedule import Placed, Schedule

MAX_ROWS = 100_000


def batch_table(schedule: Schedule, calendar: Calendar) -> Table:
    columns = [Column("Plant"), Column("Unit"), Column("Recipe"), Column("Batch", "amount"), Column("Tasks")]
    columns += [Column("From, h", "amount"), Column("To, h", "amount")]
    columns += [Column("From"), Column("To")] if calendar.has_dates else []
    rows: list[list[TableValue]] = []
    for placed in sorted(schedule.placed.values(), key=lambda each: each.start):
        for row in _rows(placed, calendar):
            if len(rows) == MAX_ROWS:
                last: list[TableValue] = [
                    f"Only the first {MAX_ROWS:,} rows are listed.",
                    *[None] * (len(columns) - 1),
                ]
                return Table("Batches", columns, [*rows, last], on_page=False)
            rows.append(row)
    return Table("Batches", columns, rows, on_page=False)


def _rows(placed: Placed, calendar: Calendar) -> Iterator[list[TableValue]]:
    flowsheet, timetable = placed.variant.flowsheet, placed.variant.timetable
    problem = flowsheet.problem
    stays = sorted(
        (hours, unit, steps)
        for unit, own in flowsheet.stays.items()
        for steps, hours in zip(own, timetable.stays(unit), strict=True)
    )
    tasks = [
        ", ".join(dict.fromkeys(w.task.id for n in steps for w in flowsheet.steps[n].work))
        for *_, steps in stays
    ]
    for batch in range(placed.variant.batches):
        for (hours, unit, steps), done in zip(stays, tasks, strict=True):
            if flowsheet.groups[steps[0]].of_batch(batch) >> unit & 1:
                times = [placed.start + batch * timetable.cycle_h + hour for hour in hours]
                dates = map(calendar.text, times) if calendar.has_dates else ()
                yield [
                    problem.plant.name,
                    problem.unit_ids[unit],
                    problem.recipe.name,
                    batch + 1,
                    done,
                    *times,
                    *dates,
                ]
