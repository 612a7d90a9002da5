"""A long run in which each batch starts as soon as it can, and its steady cycle time."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from plantassign.simulation.simpy.plan import BatchPlan
from plantassign.simulation.simpy.rehearsal import Rehearsal, own_cycles, with_few_waits
from plantassign.simulation.simpy.roster import Roster
from plantassign.simulation.simpy.run import Batch, PlantRun
from plantassign.simulation.simpy.work import Events

# For a batch's number, the factor on the time of each task that has one.
Luck = Callable[[int], Mapping[str, float]]


class Reading(NamedTuple):
    cycle: float
    spans: dict[tuple[str, ...], float]
    shown: list[Batch]


class _Passage(NamedTuple):
    """When a batch left, and how long it kept each unit without being blocked."""

    left: int
    spans: dict[tuple[str, ...], int]


class BatchSeries:
    """Batches of the rehearsed size, from an empty plant."""

    def __init__(self, rehearsal: Rehearsal, roster: Roster | None) -> None:
        self.rehearsal, self.roster = with_few_waits(rehearsal), roster
        self.plan = plan = BatchPlan(rehearsal.plan.flowsheet, rehearsal.plan.x, detailed=True)
        self.lead = max(start + job.length for job, start in self.rehearsal.starts(1).items())
        self._period = roster.period if roster else 1
        self._turns = max(map(len, plan.bookings))
        # Only a store could take more batches than this, and the units before it would run ahead for ever.
        self._most_under_way = len(plan.turnaround) + 2 + (self.lead + self._period) // rehearsal.cycle
        # Batches are timed as they leave the busiest unit, which cannot run ahead unless there is a store.
        cycles, has_store = own_cycles(self.rehearsal), any(block.store for block in plan.problem.blocks)
        self._pacer = None if has_store else plan.bookings[max(cycles, key=cycles.__getitem__)][-1]

    def read(self, measured: int, shown: int, luck: Luck | None = None) -> Reading:
        """Averages over a pattern that repeats, or else over at least `measured` batches after a warm-up."""
        passages: list[_Passage] = []
        first_batches: list[Batch] = []
        window = _Window(self._period, self._turns, len(self.plan.problem.blocks), measured)
        pattern = None if luck else _Pattern(self._period)
        span: slice | None = None
        for batch, under_way in self._finished(luck):
            passages.append(self._passage(batch))
            if batch.number <= shown:
                first_batches.append(batch)
            if pattern and not span:
                span = pattern.repeat(batch, passages, under_way + self._turns)
            if (span := span or window.complete(passages)) and batch.number >= shown:
                break
        assert span
        first, *rest = passages[span]
        spans = {rota: sum(each.spans[rota] for each in rest) / len(rest) for rota in first.spans}
        return Reading((rest[-1].left - first.left) / len(rest), spans, first_batches)

    def _finished(self, luck: Luck | None) -> Iterator[tuple[Batch, int]]:
        """The batches in order, each with the number that are under way behind it."""
        run, under_way = PlantRun(self.plan, self.roster), deque[Batch]()
        run.env.process(self._release(run, under_way, luck))
        while True:
            # Unlike `run`, `step` makes a deadlock an error and not a quiet return.
            while not (under_way and under_way[0].done.processed):
                run.env.step()
            yield under_way.popleft(), len(under_way)

    def _release(self, run: PlantRun, under_way: deque[Batch], luck: Luck | None) -> Events:
        firsts = [
            (own[0], other[0]) for own, other in zip(self.plan.lines, self.rehearsal.plan.lines, strict=True)
        ]
        while True:
            # The lines of the first round start as rehearsed, which shortens the warm-up.
            number = run.batches + 1
            starts = self.rehearsal.starts(number) if number <= self._turns else {}
            not_before = {job: run.start + starts.get(rehearsed, 0) for job, rehearsed in firsts}
            under_way.append(run.release(not_before, luck(number) if luck else None))
            yield under_way[-1].begun
            if len(under_way) >= self._most_under_way:
                yield under_way[0].done

    def _passage(self, batch: Batch) -> _Passage:
        spans = {
            rota: batch.span(bookings) - sum([batch.stays[booking].blocked for booking in bookings])
            for rota, bookings in self.plan.bookings.items()
        }
        return _Passage(batch.stays[self._pacer].end if self._pacer else max(batch.ended.values()), spans)


class _Window:
    """Whole rounds of staggered units. With shifts it is whole weeks instead, so that weekends count in full."""

    def __init__(self, period: int, turns: int, blocks: int, measured: int) -> None:
        self._period, self._round = period, turns if period == 1 else 1
        # The same for every design without staggering, so that they are all measured on the same draws.
        self._warm_up = 2 + 2 * (blocks + turns)
        self._measured = max(measured, 4 * turns)
        self._first: int | None = None

    def complete(self, passages: Sequence[_Passage]) -> slice | None:
        last = len(passages) - 1
        if last < self._warm_up or last % self._round:
            return None
        if self._period > 1 and passages[-1].left // self._period <= passages[-2].left // self._period:
            return None
        if self._first is None:
            self._first = last
        return slice(self._first, last + 1) if last - self._first >= self._measured else None


class _Pattern:
    """Finds a plantful of batches that fared just as an earlier one did, at the same time of the week."""

    def __init__(self, period: int) -> None:
        self._period = period
        self._kinds: dict[tuple[int, ...], int] = {}
        self._history: list[int] = []
        self._seen: dict[tuple[int, ...], int] = {}

    def repeat(self, batch: Batch, passages: Sequence[_Passage], plantful: int) -> slice | None:
        last, left = len(passages) - 1, passages[-1].left
        gap = left - passages[-2].left if last else -1
        times = (
            time - left
            for stay in batch.stays.values()
            for time in (stay.start, stay.end + stay.cleaning, *(row[2] for row in stay.rows))
        )
        self._history.append(self._kinds.setdefault((gap, left % self._period, *times), len(self._kinds)))
        first = self._seen.setdefault(tuple(self._history[-plantful:]), last)
        return slice(first, last + 1) if first < last else None
