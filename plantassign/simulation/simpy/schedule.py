"""What finished batches did, as the rows and the hours held of a `Performance`."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Literal

from plantassign.simulation.protocol import ScheduleEntry
from plantassign.simulation.simpy.plan import BatchPlan, Job
from plantassign.simulation.simpy.run import Batch
from plantassign.simulation.simpy.stay import Stay
from plantassign.simulation.simpy.ticks import HOUR

ScheduleRow = tuple[Literal["task", "transfer", "wait", "turnaround"], str, int, int]

# More loads than this are shown as one row.
MAX_SINGLE_LOADS = 200


def hours_held(plan: BatchPlan, spans: Mapping[tuple[str, ...], float]) -> dict[str, float]:
    """`spans` has the time for which one batch keeps each unit or staggered group, before the turnaround."""
    held = {unit: (span + plan.turnaround[unit]) / HOUR for rota, span in spans.items() for unit in rota}
    return {unit: held[unit] for unit in plan.problem.unit_ids if unit in held}


def schedule_of(plan: BatchPlan, batches: Iterable[Batch]) -> tuple[ScheduleEntry, ...]:
    activities = [
        ScheduleEntry(batch.number, stay.unit, kind, label, start / HOUR, end / HOUR)
        for batch in batches
        for stay in batch.stays.values()
        for kind, label, start, end in _stay_rows(plan, batch, stay)
        if end > start
    ]
    return tuple(sorted(activities, key=lambda row: (row.start_h, row.batch)))


def _stay_rows(plan: BatchPlan, batch: Batch, stay: Stay) -> Iterator[ScheduleRow]:
    """Only a neighbour's loads or filtration keep a unit idle without a note."""
    booking, reached = stay.booking, stay.start
    if booking is not plan.bookings[booking.rota][0]:
        yield "wait", "next stay", stay.clean_at, reached
    for what, start, end in stay.rows:
        if start > reached:
            is_early = start <= batch.started[booking.jobs[0]]
            yield "wait", booking.early_for if is_early else booking.late_for, reached, start
        if isinstance(what, str):
            yield "wait", what, start, end
        else:
            yield from _job_rows(plan, batch, what, start, end)
        reached = end
    yield "wait", booking.late_for, reached, stay.end
    yield "turnaround", "turnaround" if booking.rinse is None else "rinse", stay.end, stay.end + stay.cleaning


def _job_rows(plan: BatchPlan, batch: Batch, job: Job, start: int, end: int) -> Iterator[ScheduleRow]:
    if job.label:
        yield "task", job.label, start, end
    elif job.transfer:
        ends = [
            ", ".join(plan.problem.names(step.group.of_batch(batch.number - 1))) or "store"
            for step in (job.transfer.source, job.transfer.target)
        ]
        yield "transfer", " → ".join(ends), start, end
    elif job.loads >= MAX_SINGLE_LOADS:
        yield "task", f"loads 2 to {job.loads + 1}", start, end
    else:
        times = pairwise(start + (end - start) * n // job.loads for n in range(job.loads + 1))
        yield from (("task", f"load {n} of {job.loads + 1}", *span) for n, span in enumerate(times, 2))
