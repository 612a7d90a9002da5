"""The rules' timetable as what each unit does, batch by batch."""

from collections.abc import Iterable, Iterator

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.timetable import Timetable, best_timetable, timetable
from plantassign.simulation.protocol import ScheduleEntry

# More loads than this are shown as one bar.
_MAX_SINGLE_LOADS = 200
_ROUNDING_H = 1e-9

_Row = tuple[str, str, float, float]  # kind, label, start and end


def timetable_near(flowsheet: Flowsheet, batch_size_kg: float) -> Timetable:
    """The timetable at a simulator's batch size, or at the model's own if it has none there."""
    return timetable(flowsheet, batch_size_kg / flowsheet.problem.recipe.batch_size) or best_timetable(
        flowsheet
    )


def store_schedule(timetable: Timetable, batches: int) -> tuple[ScheduleEntry, ...]:
    """What `schedule` leaves out: the time in each store, from its filling to its emptying. `unit` is the task's id."""
    found = []
    for step in (step for step in timetable.flowsheet.steps if step.block.store):
        name, now = step.block.label, None
        for number in timetable.flowsheet.network.sequences[step.index]:
            start = timetable.times[number]
            wait = "wait", "next step", start if now is None else now, start
            for batch in range(batches):
                found += _repeated(timetable, name, batch, [wait, *_pieces(timetable, number, batch)])
            now = start + timetable.lengths[number]
    return tuple(found)


def schedule(timetable: Timetable, batches: int) -> tuple[ScheduleEntry, ...]:
    """Batches are numbered from 1, and the first activity starts at 0 h. Stores have no unit, and no rows."""
    flowsheet, found = timetable.flowsheet, []
    for unit, stays in flowsheet.stays.items():
        name, group = flowsheet.problem.unit_ids[unit], flowsheet.groups[stays[0][0]]
        for batch in (batch for batch in range(batches) if group.of_batch(batch) >> unit & 1):
            found += _repeated(timetable, name, batch, _unit_rows(timetable, unit, batch))
    return tuple(sorted(found, key=lambda row: (row.start_h, row.batch)))


def _repeated(timetable: Timetable, name: str, batch: int, rows: Iterable[_Row]) -> list[ScheduleEntry]:
    later = batch * timetable.cycle_h
    return [
        ScheduleEntry(batch + 1, name, kind, label, start + later, end + later)  # type: ignore[arg-type]
        for kind, label, start, end in rows
        if end - start > _ROUNDING_H
    ]


def _unit_rows(timetable: Timetable, unit: int, batch: int) -> Iterator[_Row]:
    flowsheet = timetable.flowsheet
    details, stays = flowsheet.problem.units[unit], flowsheet.stays[unit]
    for steps, (now, end) in zip(stays, timetable.stays(unit), strict=True):
        activities = list(dict.fromkeys(n for step in steps for n in flowsheet.network.sequences[step]))
        for number in activities:
            start = timetable.times[number]
            yield "wait", _overhang(timetable, steps) if number == activities[0] else "next step", now, start
            yield from _pieces(timetable, number, batch)
            now = start + timetable.lengths[number]
        yield "wait", _overhang(timetable, steps), now, end
        cleaning = "turnaround" if steps is stays[-1] else "rinse"
        yield "turnaround", cleaning, end, end + getattr(details, cleaning)


def _overhang(timetable: Timetable, steps: list[int]) -> str:
    """Why a stay is longer than its own activities."""
    blocks = [timetable.flowsheet.steps[step].block for step in steps]
    return "filtration" if any(link.other(b).flow_through for b in blocks for link in b.links) else "loads"


def _pieces(timetable: Timetable, number: int, batch: int) -> Iterator[_Row]:
    flowsheet, start, length = timetable.flowsheet, timetable.times[number], timetable.lengths[number]
    network = flowsheet.network
    activity, owner = network.activities[number], network.owner[number]
    if activity.kind in ("link", "move"):
        ends = network.between(number)
        masks = (flowsheet.groups[step].of_batch(batch) for step in ends)
        names = (", ".join(flowsheet.problem.names(mask)) or "store" for mask in masks)
        yield "transfer", " → ".join(names), start, start + length
    elif activity.kind == "work":
        times = {
            work.task.id: work.time.real + work.time.imag * timetable.x
            for work in flowsheet.steps[owner].work
        }
        for task in activity.tasks:
            yield "task", task.id, start, (start := start + times[task.id])
    elif (total := flowsheet.loads(flowsheet.steps[owner].block, timetable.x) or 1) > _MAX_SINGLE_LOADS:
        yield "task", f"loads 2 to {total}", start, start + length
    else:
        for load in range(2, total + 1):
            yield "task", f"load {load} of {total}", start, (start := start + length / (total - 1))
