"""A batch of one size as the jobs of each line, with the points at which units are claimed and let go."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plantassign.analysis.extras import needs
from plantassign.model.recipe import INSTANT
from plantassign.model.task import Task
from plantassign.rules.flowsheet import Flowsheet, Step, Transfer
from plantassign.simulation.simpy.ticks import scaled, ticks

# More loads than this run in groups, or a tiny centrifuge would take the simulator for ever.
MAX_LOAD_GROUPS = 40


@dataclass(eq=False, slots=True)
class StayPlan:
    """A stay that every batch makes. It is in one unit, or in that of `rota` whose turn it is."""

    rota: tuple[str, ...]
    rinse: int | None  # None after the batch's last stay there, which the turnaround follows
    jobs: list["Job"] = field(default_factory=list)
    holds: int = 1  # how many jobs must let it go
    early_for: str = "loads"  # what keeps the unit before its first job
    late_for: str = "loads"  # and after its last


class Hold(NamedTuple):
    """A unit that a job needs from `extra` before its start, or until `extra` after its end."""

    booking: StayPlan
    extra: int = 0
    task: str = ""  # whose random duration stretches `extra`


@dataclass(eq=False, slots=True)
class Job:
    """A task, a transfer, or further loads. A transfer between two lines is one job, and both lines list it."""

    label: str  # empty for a transfer, and for all further loads as one job
    length: int
    bookings: Sequence[StayPlan]
    transfer: Transfer | None = None
    loads: int = 1
    task: str = ""
    needs: Mapping[str, float] | None = None
    attended: bool = False
    claims: tuple[Hold, ...] = ()
    frees: tuple[Hold, ...] = ()
    kept: dict[int, list[StayPlan]] = field(default_factory=dict)  # by line: what idles if the job is held up


class BatchPlan:
    """`loads` has the number of loads of each loads block, which for a bound may be a fraction.

    Only a `detailed` plan knows of crews, utilities and shifts, and has a job for each task of each load.
    With `instant_h_per_m3`, instant transfers take that time.
    """

    def __init__(
        self,
        flowsheet: Flowsheet,
        x: float,
        loads: Mapping[int, float] | None = None,
        detailed: bool = False,
        instant_h_per_m3: float = 0.0,
    ) -> None:
        self.flowsheet, self.problem, self.x, self._detailed = flowsheet, flowsheet.problem, x, detailed
        self.loads = loads or {n: flowsheet.loads(self.problem.blocks[n], x) or 1 for n in flowsheet.one_load}
        rate = self.problem.recipe.transfer_rate
        self._h_per_m3 = instant_h_per_m3 if rate == INSTANT else 1 / float(rate)
        self.bookings: dict[tuple[str, ...], list[StayPlan]] = {}  # by rota, in order
        self.turnaround: dict[str, int] = {}
        self._booked: dict[Step, list[StayPlan]] = {step: [] for step in flowsheet.steps}
        self._book()
        self._transfers: dict[Step, list[tuple[Transfer, Job]]] = {step: [] for step in flowsheet.steps}
        for transfer in flowsheet.transfers:
            self._add_transfer(transfer)
        self.jobs = {step: self._step(step) for step in flowsheet.steps}
        self.lines: list[list[Job]] = [[] for _ in self.problem.process.routes]
        for step, jobs in self.jobs.items():
            self._add_to_line(step, jobs)
        for booking in (booking for bookings in self.bookings.values() for booking in bookings):
            booking.jobs[0].claims += (Hold(booking),)
            booking.jobs[-1].frees += (Hold(booking),)

    def _book(self) -> None:
        """Units go in the order of their ids, so that their positions in the plant decide nothing."""
        units, steps = self.problem.units, self.flowsheet.steps
        for unit, stays in sorted(self.flowsheet.stays.items(), key=lambda item: units[item[0]].id):
            self.turnaround[units[unit].id] = ticks(units[unit].turnaround)
            group = steps[stays[0][0]].group.rota or (unit,)
            if unit != group[0]:
                continue
            rota, rinse = tuple([units[n].id for n in group]), ticks(max([units[n].rinse for n in group]))
            self.bookings[rota] = [StayPlan(rota, None if stay is stays[-1] else rinse) for stay in stays]
            for booking, stay in zip(self.bookings[rota], stays, strict=True):
                for step in stay:
                    self._booked[steps[step]].append(booking)

    def _add_transfer(self, transfer: Transfer) -> None:
        task = transfer.link.task if transfer.link else None
        if task is None:
            hours = self.x * transfer.volume * self._h_per_m3
        else:
            hours = task.duration * (1 if task.scaling == "constant" else self.x)
        bookings = list(dict.fromkeys(self._booked[transfer.source] + self._booked[transfer.target]))
        job = self._doing(Job("", ticks(hours), bookings, transfer), task)
        for step in transfer.source, transfer.target:
            self._transfers[step].append((transfer, job))

    def _add_to_line(self, step: Step, jobs: list[Job]) -> None:
        line, booked = self.lines[step.block.line], self._booked[step]
        line += jobs[1:] if line and line[-1] is jobs[0] else jobs
        for booking in booked:
            booking.jobs += jobs
        for job in jobs:
            job.kept.setdefault(step.block.line, []).extend(booked)

    def _step(self, step: Step) -> list[Job]:
        """Its jobs in order, from the transfer that fills it to the one that empties it."""
        block, booked = step.block, self._booked[step]
        on_line = None, block.inlet, block.outlet
        own = [(t, job) for t, job in self._transfers[step] if t.link in on_line]
        branches = [(t.link, job) for t, job in self._transfers[step] if t.link and t.link not in on_line]
        jobs = [job for transfer, job in own if transfer.target is step]
        for task, part, _ in step.work:
            sides = {(link.task or link.giver).id: job for link, job in branches if link.receiver is task}
            jobs += [sides[name] for name in task.after or () if name in sides]
            scale = self.x / max(1, len(booked)) if task.scaling == "linear" and not block.loads else 1
            length = ticks(self._hours(step, task) * part * scale)
            jobs.append(self._doing(Job(task.id, length, booked), task))
            splits = {link.target.index: job for link, job in branches if link.giver is task}
            jobs += [splits[index] for index in sorted(splits)]
        jobs += [job for transfer, job in own if transfer.source is step]
        if self.loads.get(block.index, 1) > 1:
            self._add_loads(step, jobs)
        for task in block.flow_through:
            self._hold_for_filtration(step, jobs, task)
        return jobs

    def _hours(self, step: Step, task: Task) -> float:
        return max([self.problem.duration(task, unit) for unit in step.units], default=task.duration)

    def _doing(self, job: Job, task: Task | None) -> Job:
        if task and self._detailed:
            job.task, job.attended = task.id, task.is_attended
            job.needs = dict(sorted(needs(task, self.problem.plant).items()))
        return job

    def _add_loads(self, step: Step, jobs: list[Job]) -> None:
        """All loads but the first come just before the first outflow, and hold the step's neighbours as long."""
        further = list(self._further_loads(step))
        outflows = (n for n, job in enumerate(jobs) if job.transfer and job.transfer.source is step)
        position, length = next(outflows, len(jobs)), sum([job.length for job in further])
        jobs[position:position] = further
        for n, job in enumerate(jobs):
            if job.transfer and job.transfer.source is step:
                passed, extra, task = self._reach(jobs[:n][::-1], length)
                for receiver in self._booked[job.transfer.target]:
                    [job, *passed][-1].claims += (Hold(receiver, extra, task),)
            elif job.transfer:
                passed, extra, task = self._reach(jobs[n + 1 :], length)
                for feeder in self._booked[job.transfer.source]:
                    _keep(feeder, "loads", step, [job, *passed], extra, task)

    def _further_loads(self, step: Step) -> Iterator[Job]:
        booked, loads = self._booked[step], self.loads[step.block.index]
        lengths = [(task, ticks(self._hours(step, task))) for task in step.block.tasks]
        if not self._detailed:
            yield Job(
                "", scaled(sum([length for _, length in lengths]), loads - 1), booked, loads=int(loads) - 1
            )
            return
        total, size = int(loads), math.ceil((loads - 1) / MAX_LOAD_GROUPS)
        for first in range(2, total + 1, size):
            count = min(size, total + 1 - first)
            which = f"load {first}" if count == 1 else f"loads {first} to {first + count - 1}"
            for task, length in lengths:
                yield self._doing(
                    Job(f"{task.id}, {which} of {total}", length * count, booked, loads=count), task
                )

    def _reach(self, jobs: list[Job], length: int) -> tuple[list[Job], int, str]:
        """The jobs that fit in so much time, what is left of it, and the task in which it runs out.

        A detailed plan ties a neighbour's hold to those jobs, so whatever delays the loads keeps it too.
        """
        for n, job in enumerate(jobs):
            if not self._detailed or not length or length < job.length:
                return jobs[:n], length, job.task
            length -= job.length
        return jobs, length, ""

    def _hold_for_filtration(self, step: Step, jobs: list[Job], task: Task) -> None:
        position, fill = next(n for n, job in enumerate(jobs) if job.label == task.id), jobs[0].transfer
        is_polish = task is step.block.tasks[-1] and task.outflow > (task.volume or 0.0)
        receivers = [
            booking
            for transfer, _ in self._transfers[step]
            if transfer.link and transfer.link.giver is task and (is_polish or transfer.link.kind == "split")
            for booking in self._booked[transfer.target]
        ]
        for booking in receivers:
            booking.early_for = "filtration"
            jobs[position].claims += (Hold(booking),)
        for feeder in self._booked[fill.source] if fill and fill.link is step.block.inlet else ():
            # If the task takes no time, its filtrate may go back to its feeder, which must not wait for itself.
            returns = feeder.rinse == 0 and any(b.rota == feeder.rota and b is not feeder for b in receivers)
            until = position if returns and not jobs[position].length else position + 1
            _keep(feeder, "filtration", step, jobs[:until])


def _keep(feeder: StayPlan, cause: str, step: Step, jobs: list[Job], extra: int = 0, task: str = "") -> None:
    """`jobs` are the step's, from the feeder's transfer to the one after which it is let go."""
    feeder.holds, feeder.late_for = feeder.holds + 1, cause
    jobs[-1].frees += (Hold(feeder, extra, task),)
    for job in jobs[1:]:
        job.kept.setdefault(step.block.line, []).append(feeder)
