"""The steady cycle time of a run, read from the times at which batches leave."""

from collections.abc import Sequence
from typing import NamedTuple

from plantassign.simulation.events.queueing.run import Batch, Run
from plantassign.simulation.events.queueing.ticks import HOUR
from plantassign.simulation.protocol import Activity


class Reading(NamedTuple):
    cycle_h: float
    held_h: dict[str, float]
    schedule: list[Activity]


class _Passage(NamedTuple):
    """When a batch left the pacing unit, and how long it held each unit without being blocked."""

    left: int
    held: dict[str, int]


def read(run: Run, measured: int, shown: int, may_repeat: bool) -> Reading:
    """Averages over a pattern that repeats, or else over at least `measured` batches after a warm-up."""
    passages: list[_Passage] = []
    schedule: list[Activity] = []
    window = _Window(run, measured)
    pattern = _Pattern(run) if may_repeat else None
    span: slice | None = None
    for batch in run.finished():
        held = {name: stay.end - stay.start - stay.blocked for name, stay in batch.stays.items()}
        passages.append(_Passage(batch.stays[run.plan.pacer].end, held))
        if batch.number <= shown:
            schedule += _activities(batch)
        span = span or (pattern and pattern.repeat(batch, passages)) or window.complete(passages)
        if span and batch.number >= shown:
            break
    assert span
    first, *rest = passages[span]
    held_h = {name: sum(each.held[name] for each in rest) / (len(rest) * HOUR) for name in first.held}
    return Reading((rest[-1].left - first.left) / (len(rest) * HOUR), held_h, schedule)


class _Window:
    """With shifts it runs from the first batch of one week to that of another, so weekends count in full."""

    def __init__(self, run: Run, measured: int) -> None:
        self._period = run.roster.period if run.roster else 1
        # The same for every design, so that they are all measured on the same draws.
        self._warm_up = 4 + 2 * len(run.plan.problem.blocks)
        self._measured = measured
        self._first: int | None = None

    def complete(self, passages: Sequence[_Passage]) -> slice | None:
        last = len(passages) - 1
        if last < self._warm_up or passages[-1].left // self._period == passages[-2].left // self._period:
            return None
        if self._first is None:
            self._first = last
        return slice(self._first, last + 1) if last - self._first >= self._measured else None


class _Pattern:
    """Finds a plantful of batches that fared just as an earlier one did, at the same time of the week."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._period = run.roster.period if run.roster else 1
        self._kinds: dict[tuple[int, ...], int] = {}
        self._history: list[int] = []
        self._seen: dict[tuple[int, ...], int] = {}

    def repeat(self, batch: Batch, passages: Sequence[_Passage]) -> slice | None:
        last, left = len(passages) - 1, passages[-1].left
        gap = left - passages[-2].left if last else -1
        times = (row[3] - left for stay in batch.stays.values() for row in stay.rows)
        self._history.append(self._kinds.setdefault((gap, left % self._period, *times), len(self._kinds)))
        plantful = tuple(self._history[-len(self._run.under_way) - 1 :])
        first = self._seen.setdefault(plantful, last)
        return slice(first, last + 1) if first < last else None


def _activities(batch: Batch) -> list[Activity]:
    return [
        Activity(batch.number, name, kind, label, start / HOUR, end / HOUR)
        for name, stay in batch.stays.items()
        for kind, label, start, end in stay.rows
    ]
