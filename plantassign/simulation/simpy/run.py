"""The model: batches in one plant. Each line does its jobs as soon as it can, and blocks where it must."""

from collections.abc import Iterable, Mapping

import simpy

from plantassign.analysis.extras import capacities
from plantassign.simulation.simpy.plan import BatchPlan, Job, StayPlan
from plantassign.simulation.simpy.pool import Pool
from plantassign.simulation.simpy.roster import Roster
from plantassign.simulation.simpy.stay import Stay
from plantassign.simulation.simpy.ticks import scaled
from plantassign.simulation.simpy.work import Events, JobRun


class PlantRun:
    """Starts at the first staffed moment of a week. The units are clean by then, unless `clean_at` says later."""

    def __init__(
        self, plan: BatchPlan, roster: Roster | None = None, clean_at: Mapping[str, int] | None = None
    ) -> None:
        self.plan, self.roster, self.batches = plan, roster, 0
        self.start = roster.opening(0, 0) if roster else 0
        self.env = simpy.Environment(self.start)
        self.pool = Pool(self.env, capacities(plan.problem.plant))
        self._vacated = dict.fromkeys(plan.turnaround, self.env.event().succeed(self.start))
        self._vacated |= {unit: self.env.event().succeed(time) for unit, time in (clean_at or {}).items()}

    def release(self, not_before: Mapping[Job, int], luck: Mapping[str, float] | None = None) -> "Batch":
        """Adds a batch. `luck` has the factor on the time of each task that has one."""
        stays = {}
        for rota, bookings in self.plan.bookings.items():
            unit = rota[self.batches % len(rota)]
            for booking in bookings:
                cleaning = self.plan.turnaround[unit] if booking.rinse is None else booking.rinse
                stays[booking] = stay = Stay(booking, unit, cleaning, self._vacated[unit])
                self._vacated[unit] = stay.over
        self.batches += 1
        return Batch(self, stays, not_before, luck or {})


class Batch:
    """`begun` happens when its first job has its units, and `done` when its last job has ended."""

    def __init__(
        self,
        run: PlantRun,
        stays: dict[StayPlan, Stay],
        not_before: Mapping[Job, int],
        luck: Mapping[str, float],
    ) -> None:
        self.number, self.stays = run.batches, stays
        self._run, self._env, self._not_before, self._luck = run, run.env, not_before, luck
        self.started: dict[Job, int] = {}
        self.ended: dict[Job, int] = {}
        # The line that came first to a transfer between two lines, since when, and what it waits on.
        self._meetings: dict[Job, tuple[int, int, simpy.Event]] = {}
        self.begun = run.env.event()
        self.done = run.env.all_of([run.env.process(self._line(*line)) for line in enumerate(run.plan.lines)])

    def span(self, bookings: list[StayPlan]) -> int:
        """From the beginning of the first of a unit's stays to the end of the last."""
        return self.stays[bookings[-1]].end - self.stays[bookings[0]].start

    def _line(self, line: int, jobs: list[Job]) -> Events:
        for job in jobs:
            if len(job.kept) == 1:
                yield from self._job(job)
            elif job in self._meetings:
                other, since, over = self._meetings.pop(job)
                self._note_blocked(job, [other], "other line", since)
                yield from self._job(job)
                over.succeed()
            else:
                self._meetings[job] = line, int(self._env.now), (over := self._env.event())
                yield over

    def _job(self, job: Job) -> Events:
        env, run = self._env, self._run
        if job.claims or job in self._not_before:
            yield from self._claim(job)
        self.started[job] = start = int(env.now)
        length = self._drawn(job.length, job.task)
        if job.needs or (job.attended and run.roster):
            # Either line may be the one that does a transfer between two, which must not change the rank.
            line = job.transfer.source.block.line if job.transfer else next(iter(job.kept))
            work = JobRun(env, run.pool, run.roster, job, (self.number, line))
            yield from work.run([self.stays[booking] for booking in job.bookings], length)
        else:
            yield simpy.Timeout(env, length)
            for booking in job.bookings:
                self.stays[booking].note(job, start, start + length)
        self.ended[job] = end = int(env.now)
        for booking, extra, task in job.frees:
            self.stays[booking].let_go(end + self._drawn(extra, task))

    def _claim(self, job: Job) -> Events:
        """Waits until each unit has been clean for as long as the job needs it beforehand."""
        env, since, ready = self._env, int(self._env.now), self._not_before.get(job, 0)
        claims = [(self.stays[booking], self._drawn(extra, task)) for booking, extra, task in job.claims]
        for stay, extra in claims:
            if not stay.vacated.triggered:
                yield stay.vacated
            ready = max(ready, stay.clean_at + extra)
        if ready > env.now:
            yield simpy.Timeout(env, ready - env.now)
        self._note_blocked(job, job.kept, "next unit", since)
        for stay, extra in claims:
            stay.hold_from(int(env.now) - extra)
        if not self.begun.triggered:
            self.begun.succeed()

    def _drawn(self, length: int, task: str) -> int:
        return scaled(length, self._luck[task]) if task in self._luck else length

    def _note_blocked(self, job: Job, lines: Iterable[int], cause: str, since: int) -> None:
        """A unit that the batch has not reached is not blocked, nor a feeder that its own line still uses."""
        if (now := int(self._env.now)) > since:
            for booking in (booking for line in lines for booking in job.kept[line]):
                if booking.jobs[0 if booking in job.bookings else -1] in self.ended:
                    self.stays[booking].note_blocked(cause, since, now)
