"""Several batches in one plant, each a set of processes that seize units, work in them and release them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

import simpy

from plantassign.analysis.blocks import Link
from plantassign.model.plant import Unit
from plantassign.simulation.events.itinerary import Itinerary, Leg
from plantassign.simulation.events.pilot import Events, Timetable
from plantassign.simulation.protocol import Activity

# More loads than this run as one event, or a tiny centrifuge would take the simulator for ever.
MAX_SINGLE_LOADS = 200
# Two clocks that should agree differ by the rounding of their sums.
_ROUNDING = 1e-11


class Campaign:
    """Releases a batch every `interval_h`. One that finds a unit taken, or a line late, queues."""

    def __init__(self, units: Sequence[Unit], lines: Itinerary, timetable: Timetable) -> None:
        self.env = simpy.Environment()
        self.units, self.lines, self.timetable = units, lines, timetable
        self.resources = {unit: simpy.Resource(self.env) for unit in timetable.claim_h}
        self.schedule: list[Activity] = []
        self.held_h: dict[str, float] = {}  # by the latest batch
        self.finished_h: list[float] = []
        self._longest_queue_h = 0.0

    def run(self, batches: int, interval_h: float) -> None:
        running = [self.env.process(_Batch(self, n + 1).run(n * interval_h)) for n in range(batches)]
        # Without `until`, SimPy would return quietly from a deadlock.
        self.env.run(until=self.env.all_of(running))

    def note_queue(self, since: float) -> None:
        self._longest_queue_h = max(self._longest_queue_h, self.env.now - since)

    @property
    def queued_h(self) -> float:
        """The longest that anything waited for a unit or for another line."""
        return self._longest_queue_h if self._longest_queue_h > _ROUNDING * self.env.now else 0.0


class _Stay:
    """One batch's use of one unit, from the claim to the end of the turnaround."""

    def __init__(self, campaign: Campaign, batch: int, unit: int) -> None:
        self._campaign, self._batch, self._unit = campaign, batch, campaign.units[unit]
        self._resource = campaign.resources[unit]
        self._busy_until = 0.0
        self.seized, self.emptied = campaign.env.event(), campaign.env.event()
        self.feeding: list[simpy.Event] = []

    def run(self, claim_h: float) -> Events:
        campaign, env = self._campaign, self._campaign.env
        yield env.timeout(claim_h)
        asked = env.now
        with self._resource.request() as request:
            yield request
            campaign.note_queue(asked)
            since = self._busy_until = env.now
            self.seized.succeed()
            yield self.emptied
            yield from self.feeding
            clean_from = env.now
            yield env.timeout(self._unit.turnaround)
            self.record("turnaround", "turnaround", clean_from)
            campaign.held_h[self._unit.id] = env.now - since

    def record(self, kind: Literal["task", "transfer", "turnaround"], label: str, start: float) -> None:
        """Note what has just ended, and any time before it in which the unit was held but idle."""
        schedule, now = self._campaign.schedule, self._campaign.env.now
        if start - self._busy_until > _ROUNDING * now:
            schedule.append(Activity(self._batch, self._unit.id, "wait", "loads", self._busy_until, start))
        if now > start:
            schedule.append(Activity(self._batch, self._unit.id, kind, label, start, now))
        self._busy_until = now


class _Batch:
    def __init__(self, campaign: Campaign, number: int) -> None:
        self._campaign, self._env = campaign, campaign.env
        self._stays = {unit: _Stay(campaign, number, unit) for unit in campaign.resources}
        self._meetings: dict[Link, simpy.Event] = {}

    def run(self, release_h: float) -> Events:
        campaign, env, timetable = self._campaign, self._env, self._campaign.timetable
        yield env.timeout(release_h)
        stays = [stay.run(timetable.claim_h[unit]) for unit, stay in self._stays.items()]
        lines = map(self._line, campaign.lines, timetable.line_start_h)
        yield env.all_of([env.process(part) for part in (*stays, *lines)])
        campaign.finished_h.append(env.now)

    def _line(self, legs: list[Leg], start_h: float) -> Events:
        leaving = _last_uses(legs)
        yield self._env.timeout(start_h)
        for position, leg in enumerate(legs):
            yield from self._get_ready(leg)
            yield from self._work(leg)
            for unit in leg.feeders:
                self._stays[unit].feeding.append(self._env.timeout(leg.late_h))
            for unit in leaving[position]:
                self._stays[unit].emptied.succeed()

    def _get_ready(self, leg: Leg) -> Events:
        since = self._env.now
        for unit in leg.units:
            if not self._stays[unit].seized.triggered:
                yield self._stays[unit].seized
        if leg.tie in self._meetings:
            self._meetings.pop(leg.tie).succeed()
        elif leg.tie:
            self._meetings[leg.tie] = self._env.event()
            yield self._meetings[leg.tie]
        self._campaign.note_queue(since)

    def _work(self, leg: Leg) -> Events:
        for label, hours in _pieces(leg):
            start = self._env.now
            yield self._env.timeout(hours)
            for unit in leg.units:
                self._stays[unit].record("transfer" if leg.kind == "transfer" else "task", label, start)


def _last_uses(legs: list[Leg]) -> dict[int, list[int]]:
    """The units that the line leaves after each leg."""
    leaving = defaultdict(list)
    for unit, position in {unit: n for n, leg in enumerate(legs) for unit in leg.units}.items():
        leaving[position].append(unit)
    return leaving


def _pieces(leg: Leg) -> Iterator[tuple[str, float]]:
    total = leg.loads + 1
    if leg.kind != "loads":
        yield leg.label, leg.hours
    elif total > MAX_SINGLE_LOADS:
        yield f"loads 2 to {total}", leg.hours
    else:
        yield from ((f"load {n} of {total}", leg.hours / leg.loads) for n in range(2, total + 1))
