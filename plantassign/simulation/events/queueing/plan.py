"""A batch of one size as the jobs of each line, with the points at which units are claimed and let go.

The zero-wait model holds the neighbours of a loads step for a fixed time. Here that time is a stretch of the
loads step's own jobs, so whatever delays the loads keeps the neighbours too.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from plantassign.analysis.blocks import Link
from plantassign.analysis.extras import needs
from plantassign.analysis.problem import TOLERANCE
from plantassign.model.task import Task
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.events.batch_size import whole_loads
from plantassign.simulation.events.itinerary import Leg, itinerary
from plantassign.simulation.events.pilot import Pilot

# More loads than this run in groups, or a tiny centrifuge would take the simulator for ever.
MAX_LOAD_GROUPS = 40


class Mark(NamedTuple):
    """Units to claim or let go, so many hours into a job."""

    units: tuple[str, ...]
    after_h: float


@dataclass(eq=False)
class Job:
    """A task, a transfer, or one task of `loads` further loads."""

    kind: Literal["task", "transfer"]
    label: str
    units: tuple[str, ...]
    hours: float
    task: str = ""
    needs: dict[str, float] = field(default_factory=dict)
    attended: bool = False
    loads: int = 1
    tie: Link | None = None
    own: tuple[str, ...] = ()  # its units on this line: all of them, unless it has a tie
    claims: list[Mark] = field(default_factory=list)  # receivers of the loads
    frees: list[Mark] = field(default_factory=list)  # feeders of the loads
    feeders: tuple[str, ...] = ()  # those still kept when the job comes up
    leaves: tuple[str, ...] = ()  # units that the line is done with after it


class Plan:
    """Units go by id, in the order of their ids, so that their positions in the plant decide nothing."""

    def __init__(self, flowsheet: Flowsheet, x: float) -> None:
        self.problem, self.x = flowsheet.problem, x
        units, ids = self.problem.units, self.problem.unit_ids
        lines = itinerary(flowsheet, x, whole_loads(flowsheet, x))
        pilot = Pilot(lines, [unit.turnaround for unit in units])
        self.plain_cycle_h = pilot.interval_h
        self.line_start_h = pilot.timetable().line_start_h
        held_h = {ids[unit]: hours for unit, hours in pilot.held_h.items()}
        self.turnaround_h = {name: units[self.problem.number[name]].turnaround for name in sorted(held_h)}
        # Batches are timed as they leave the busiest unit, which cannot run ahead while the plant fills.
        self.pacer = max(self.turnaround_h, key=held_h.__getitem__)
        self._ends: dict[Link, list[Leg]] = {}
        for leg in (leg for legs in lines for leg in legs):
            if leg.tie:
                self._ends.setdefault(leg.tie, []).append(leg)
        self.lines = [self._line(legs) for legs in lines]
        feeds = (name for jobs in self.lines for job in jobs for mark in job.frees for name in mark.units)
        self.feeds = Counter(feeds)

    def _line(self, legs: list[Leg]) -> list[Job]:
        jobs: list[Job] = []
        transfers: list[tuple[int, Leg]] = []
        last_use: dict[int, Job] = {}
        for leg in legs:
            if leg.kind == "transfer":
                transfers.append((len(jobs), leg))
            for job in self._jobs(leg):
                job.own = self._names(list(leg.units))
                jobs.append(job)
            last_use |= dict.fromkeys(leg.units, jobs[-1])
        for unit, job in last_use.items():
            job.leaves += (self.problem.unit_ids[unit],)
        # The end of the line, for feeders that are kept beyond its last job.
        jobs.append(Job("task", "", (), 0.0))
        for position, leg in transfers:
            self._mark(jobs, position, leg)
        return jobs

    def _jobs(self, leg: Leg) -> Iterator[Job]:
        if leg.kind != "loads":
            units = self._names([unit for end in self._both_ends(leg) for unit in end.units])
            job = Job(leg.kind, leg.label, units, leg.hours, tie=leg.tie)
            yield self._doing(job, leg.tasks[0]) if leg.tasks else job
            return
        total, size = leg.loads + 1, math.ceil(leg.loads / MAX_LOAD_GROUPS)
        for first in range(2, total + 1, size):
            count = min(size, total + 1 - first)
            which = f"load {first}" if count == 1 else f"loads {first} to {first + count - 1}"
            for task in leg.tasks:
                label, units = f"{task.id}, {which} of {total}", self._names(list(leg.units))
                yield self._doing(Job("task", label, units, task.duration * count, loads=count), task)

    def _doing(self, job: Job, task: Task) -> Job:
        job.task, job.attended = task.id, task.is_attended
        job.needs = dict(sorted(needs(task, self.problem.plant).items()))
        return job

    def _mark(self, jobs: list[Job], position: int, leg: Leg) -> None:
        """Marks go on the line of the loads step, while the units that they name may be on the other."""
        others = [end for end in self._both_ends(leg) if end is not leg] or [leg]
        if receivers := self._names([unit for end in others for unit in end.receivers]):
            _claim_before(jobs[:position], receivers, leg.early_h)
        if feeders := self._names([unit for end in others for unit in end.feeders]):
            _free_after(jobs[position + 1 :], feeders, leg.late_h)

    def _both_ends(self, leg: Leg) -> list[Leg]:
        return self._ends[leg.tie] if leg.tie else [leg]

    def _names(self, units: list[int]) -> tuple[str, ...]:
        return tuple(sorted(self.problem.unit_ids[unit] for unit in units))


def _claim_before(jobs: list[Job], receivers: tuple[str, ...], hours: float) -> None:
    rounding = hours * TOLERANCE
    for job in reversed(jobs):
        hours -= job.hours
        if hours <= rounding:
            job.claims.append(Mark(receivers, -hours if hours < -rounding else 0.0))
            return


def _free_after(jobs: list[Job], feeders: tuple[str, ...], hours: float) -> None:
    rounding = hours * TOLERANCE
    for job in jobs:
        if hours <= rounding or hours < job.hours - rounding or job is jobs[-1]:
            job.frees.append(Mark(feeders, hours if hours > rounding else 0.0))
            return
        job.feeders += feeders
        hours -= job.hours
