"""The schedule of the first batches, as a Gantt chart and a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from plantassign.report.parts.chart import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    SKY,
    WIDTH,
    Chart,
    Spec,
    colours,
    names,
    number,
    pages,
    tips,
)
from plantassign.report.parts.content import Column, Part, Table, TableValue
from plantassign.report.words import counted
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.result import Result
from plantassign.simulation.protocol import ScheduleEntry
from plantassign.simulation.schedule import schedule, store_schedule, timetable_near

_BATCH_COLOURS = BLUE, SKY, GREEN
# With more bars than about this, a page is slow to draw.
_MOST_BARS = 8000
_ROWS_FOR_A_STORE = 4
_ROUNDING_H = 1e-6
_RETURN = "next stay"  # as SimPy labels it
# Waits in which the unit feeds its neighbour or is fed by it, by the labels of the built-in simulators.
_SERVING = {"filtration": "held for a filtration", "loads": "held for a neighbour's loads"}
_KINDS = {
    "transfer": ORANGE,
    "held for a neighbour": "#F0E442",
    "waiting": PINK,
    "kept for a return": "#DDD5F0",
    "cleaning": GREY,
}


def schedule_parts(result: Result, flowsheet: Flowsheet, rows: int | None) -> list[Part]:
    turns, own = max(flowsheet.turns.values()), result.record.schedule if result.record else ()
    # One batch more than the largest group shows the first unit's second turn.
    wanted = max(len(_BATCH_COLOURS), min(turns + 1, _MOST_BARS // (3 * len(flowsheet.network.activities))))
    # A simulator's first few batches may miss most turns. If its cycle is the model's, the model's chart says more.
    is_replaced = 0 < len({row.batch for row in own}) < turns and all(
        use.own_h is not None for use in result.steps
    )
    own = () if is_replaced else own
    if own:
        first = min(row.batch for row in own)
        activities = [replace(row, batch=row.batch - first + 1) for row in own if row.batch < first + wanted]
        stores: tuple[ScheduleEntry, ...] = ()
    else:
        timetable = timetable_near(flowsheet, result.batch_size_kg or 0.0)
        activities, stores = list(schedule(timetable, wanted)), store_schedule(timetable, wanted)
    activities += [*_between_stays(activities, result), *_in_rows(stores)]
    activities.sort(key=lambda row: (row.start_h, row.batch))
    batches = max((row.batch for row in activities), default=0)
    text = f"{counted(batches, 'batch', 'batches')}, from an empty plant"
    text += f", which is too few for each of {turns} staggered units to have its turn" * (batches < turns)
    text += ". Hover for details; hold Shift and scroll to zoom, and drag to pan."
    if is_replaced or (not own and result.simulator not in ("shortcut", "simpy")):
        text += f" This chart is our own model's, not that of {result.simulator}, so its times may differ."
    columns = [Column("Batch", "d"), *map(Column, ("Unit", "Kind", "What"))]
    columns += [Column("Start, h", ".2f"), Column("End, h", ".2f")]
    table: list[list[TableValue]] = [
        [r.batch, r.unit, r.kind, r.label, r.start_h, r.end_h] for r in activities
    ]
    charts = _gantt(activities, _row_order(result, activities), batches, rows)
    return [text, *charts, Table("Schedule", columns, table, on_page=False)]


def _between_stays(activities: Sequence[ScheduleEntry], result: Result) -> Iterator[ScheduleEntry]:
    """No other batch may enter a unit between two stays of one batch, although the unit is empty."""
    returned_to = {use.unit for use in result.steps if use.stay > 1}
    visits: dict[tuple[str, int], list[ScheduleEntry]] = {}
    for row in sorted(activities, key=lambda row: row.start_h):
        if row.unit in returned_to:
            visits.setdefault((row.unit, row.batch), []).append(row)
    for (unit, batch), own in visits.items():
        for before, after in pairwise(own):
            if after.start_h - before.end_h > _ROUNDING_H:
                yield ScheduleEntry(batch, unit, "wait", _RETURN, before.end_h, after.start_h)


def _store_row(task: str, place: int) -> str:
    return f"{task} (store{f', {place + 1}' if place else ''})"


def _in_rows(stores: Sequence[ScheduleEntry]) -> Iterator[ScheduleEntry]:
    """A store holds several batches at once, so it gets as many rows as that takes, up to a few."""
    for task in dict.fromkeys(row.unit for row in stores):
        own = [row for row in stores if row.unit == task]
        emptied = max(row.end_h for row in own if row.batch == 1)
        at_once = len({row.batch for row in own if row.start_h < emptied - _ROUNDING_H})
        for row in own:
            yield replace(
                row, unit=_store_row(task, (row.batch - 1) % max(1, min(at_once, _ROWS_FOR_A_STORE)))
            )


def _row_order(result: Result, activities: Sequence[ScheduleEntry]) -> list[str]:
    drawn = {row.unit for row in activities}
    stores = [
        (use.step, _store_row(use.tasks[0], n)) for use in result.stores for n in range(_ROWS_FOR_A_STORE)
    ]
    places = [(use.step, use.unit) for use in result.steps] + [row for row in stores if row[1] in drawn]
    return list(dict.fromkeys(name for _, name in sorted(places, key=lambda place: place[0])))


def _gantt(
    activities: Sequence[ScheduleEntry], units: list[str], batches: int, rows: int | None
) -> list[Chart]:
    count = len(_BATCH_COLOURS)
    legend = [f"batch {n}" + f", {n + count}, …" * (n + count <= batches) for n in range(1, count + 1)]
    bars = [_bar(activity, legend[(activity.batch - 1) % count]) for activity in activities]
    present = {bar["kind"] for bar in bars}
    palette = dict(zip(legend, _BATCH_COLOURS, strict=True)) | _KINDS
    colour = colours("kind", {kind: shade for kind, shade in palette.items() if kind in present})
    hours = [min((bar["start"] for bar in bars), default=0), max((bar["end"] for bar in bars), default=1)]
    zoom = {"type": "interval", "encodings": ["x"], "zoom": "wheel![event.shiftKey]"}
    return [
        Chart(
            "gantt",
            {
                "data": {"values": [bar for bar in bars if bar["Unit"] in own]},
                "width": WIDTH + 100,
                "height": {"step": 26 if len(own) < 15 else 19},
                "mark": {
                    "type": "bar",
                    "clip": True,
                    "height": {"band": 0.78},
                    "stroke": "white",
                    "strokeWidth": 0.3,
                    "aria": False,
                },
                "params": [{"name": "zoom", "bind": "scales", "select": zoom}],
                "encoding": {
                    "y": names("Unit", own),
                    "x": number("start", "Hours", scale={"domain": hours, "nice": False}),
                    "x2": {"field": "end"},
                    "color": colour,
                    "tooltip": tips("Unit", "Batch", "What", "When"),
                },
            },
        )
        for own in pages(units, rows)
    ]


def _bar(activity: ScheduleEntry, batch: str) -> Spec:
    label = activity.label
    if activity.kind == "task":
        kind, what = batch, label
    elif activity.kind == "turnaround":
        kind, what = "cleaning", label
    elif activity.kind == "transfer":
        kind, what = "transfer", f"transfer: {label}"
    elif label in _SERVING:
        kind, what = "held for a neighbour", _SERVING[label]
    else:
        kind, what = "kept for a return" if label == _RETURN else "waiting", f"waiting: {label}"
    return {
        "Unit": activity.unit,
        "Batch": activity.batch,
        "What": what,
        "When": f"{activity.start_h:.2f} to {activity.end_h:.2f} h ({activity.end_h - activity.start_h:.2f} h)",
        "kind": kind,
        "start": round(activity.start_h, 3),
        "end": round(activity.end_h, 3),
    }
