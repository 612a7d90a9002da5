"""An endless run of batches. Each line starts as soon as its first units are free, and blocks where it must."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import simpy

from plantassign.analysis.blocks import Link
from plantassign.analysis.extras import capacities
from plantassign.simulation.events.pilot import Events
from plantassign.simulation.events.queueing.plan import Job, Mark, Plan
from plantassign.simulation.events.queueing.pool import Pool
from plantassign.simulation.events.queueing.roster import Roster
from plantassign.simulation.events.queueing.stay import Stay
from plantassign.simulation.events.queueing.ticks import ticks
from plantassign.simulation.events.queueing.work import Work

# For a batch's number, the factor on the time of each task that has one.
Luck = Callable[[int], Mapping[str, float]]


class Run:
    """Starts from an empty plant, at the first staffed moment of a week."""

    def __init__(self, plan: Plan, roster: Roster | None, luck: Luck) -> None:
        self.env = simpy.Environment(roster.opening(0, 0) if roster else 0)
        self.plan, self.roster, self.luck = plan, roster, luck
        self.pool = Pool(self.env, capacities(plan.problem.plant))
        self.under_way: deque[Batch] = deque()

    def finished(self) -> Iterator["Batch"]:
        """The batches in order, each once its last unit is clean."""
        self.under_way.append(Batch(self, None))
        while True:
            # With `until`, a deadlock is an error and not a quiet return.
            self.env.run(until=self.under_way[0].done)
            yield self.under_way.popleft()


class _Meeting(NamedTuple):
    """The line that came first to a transfer between two lines. The second does the work."""

    since: int
    waiting: list[Stay]
    over: simpy.Event


class Batch:
    def __init__(self, run: Run, previous: "Batch | None") -> None:
        self._run, self._env, plan = run, run.env, run.plan
        self.number: int = previous.number + 1 if previous else 1
        self._luck = run.luck(self.number)
        self._meetings: dict[Link, _Meeting] = {}
        self.stays: dict[str, Stay] = {}
        for name, hours in plan.turnaround_h.items():
            vacated = previous.stays[name].released if previous else None
            self.stays[name] = Stay(run.env, vacated, ticks(hours), 1 + plan.feeds[name], self._call_next)
        self.done = run.env.all_of([stay.released for stay in self.stays.values()])
        for line, jobs in enumerate(plan.lines):
            # The first batch keeps the zero-wait timetable, which shortens the warm-up.
            run.env.process(self._line(line, jobs, 0 if previous else ticks(max(0, plan.line_start_h[line]))))

    def _call_next(self) -> None:
        if self._run.under_way[-1] is self:
            self._run.under_way.append(Batch(self._run, self))

    def _line(self, line: int, jobs: list[Job], delay: int) -> Events:
        if delay:
            yield self._env.timeout(delay)
        for job in jobs:
            factor = self._luck.get(job.task, 1.0)
            for mark in job.frees:
                timer = self._env.timeout(ticks(mark.after_h * factor))
                timer.callbacks.extend(self.stays[name].let_go for name in mark.units)
            if job.claims:
                yield from self._with_receivers(line, job, factor)
            elif job.units:
                yield from self._job(line, job, factor)
            for name in job.leaves:
                self.stays[name].is_left = True
                self.stays[name].let_go()

    def _with_receivers(self, line: int, job: Job, factor: float) -> Events:
        """Loads cannot go on without the units that they discharge into."""
        at_once = [name for mark in job.claims if not mark.after_h for name in mark.units]
        yield from self._claim(at_once, job.own, job)
        midway = [self._env.process(self._claim_midway(m, job, factor)) for m in job.claims if m.after_h]
        yield from self._job(line, job, factor)
        if midway:
            since = int(self._env.now)
            yield self._env.all_of(midway)
            _note_blocked(self._kept(job.own, job), "next unit", since)

    def _claim_midway(self, mark: Mark, job: Job, factor: float) -> Events:
        yield self._env.timeout(ticks(mark.after_h * factor))
        for name in mark.units:
            self.stays[name].claim()
        yield self._env.all_of([self.stays[name].seized for name in mark.units])
        yield self._env.timeout(ticks((job.hours - mark.after_h) * factor))

    def _job(self, line: int, job: Job, factor: float) -> Events:
        if job.tie is None:
            yield from self._work(line, job, factor)
        elif meeting := self._meetings.pop(job.tie, None):
            _note_blocked(meeting.waiting, "other line", meeting.since)
            # Either line may be the second, which must not change the rank.
            yield from self._work(job.tie.source.line, job, factor)
            meeting.over.succeed()
        else:
            over = self._env.event()
            self._meetings[job.tie] = _Meeting(int(self._env.now), self._kept(job.own, job), over)
            yield over

    def _work(self, line: int, job: Job, factor: float) -> Events:
        yield from self._claim(job.units, job.units, job)
        work = Work(self._env, self._run.pool, self._run.roster, job, (self.number, line))
        yield from work.run([self.stays[name] for name in job.units], ticks(job.hours * factor))

    def _claim(self, wanted: Sequence[str], waiting: Sequence[str], job: Job) -> Events:
        stays = [self.stays[name] for name in wanted]
        for stay in stays:
            stay.claim()
        if taken := [stay.seized for stay in stays if not stay.seized.triggered]:
            since = int(self._env.now)
            yield from taken
            _note_blocked(self._kept(waiting, job), "next unit", since)

    def _kept(self, units: Sequence[str], job: Job) -> list[Stay]:
        """What stands idle while the job is held up. A feeder that its own line still uses does not."""
        feeders = [self.stays[name] for name in job.feeders if self.stays[name].is_left]
        return [self.stays[name] for name in units if self.stays[name].is_held] + feeders


def _note_blocked(stays: Sequence[Stay], cause: str, since: int) -> None:
    for stay in stays:
        stay.note_blocked(cause, since)
