"""A lone batch in an empty plant, watched to learn when later batches must start.

Nothing may wait in the model, so nobody can start a side line, or claim the vessel below a centrifuge, only
when it is needed. The pilot runs each line on its own clock, and the clocks are then set so that lines meet.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass, field

import simpy

from plantassign.analysis.blocks import Link
from plantassign.simulation.events.itinerary import Itinerary, Leg

Events = Generator[simpy.Event, object, None]


@dataclass
class _Log:
    """What was seen on one line, by its own clock."""

    needed: dict[int, float] = field(default_factory=dict)
    freed: dict[int, float] = field(default_factory=dict)
    ties: dict[Link, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Timetable:
    """Hours from a batch's release to the start of each line and to the claim on each unit."""

    line_start_h: list[float]
    claim_h: dict[int, float]


class Pilot:
    def __init__(self, lines: Itinerary, turnaround_h: Sequence[float]) -> None:
        env = simpy.Environment()
        self._logs = [_Log() for _ in lines]
        running = [env.process(_watch(env, legs, log)) for legs, log in zip(lines, self._logs, strict=True)]
        env.run(until=env.all_of(running))
        self.held_h = {
            unit: log.freed[unit] + turnaround_h[unit] - since
            for log in self._logs
            for unit, since in log.needed.items()
        }
        # The next batch can follow once the unit that was kept longest is clean.
        self.interval_h = max(self.held_h.values())

    def timetable(self) -> Timetable:
        starts = self._line_starts()
        claims = {
            unit: starts[line] + since
            for line, log in enumerate(self._logs)
            for unit, since in log.needed.items()
        }
        first = min(claims.values())
        return Timetable(
            [starts[line] - first for line in range(len(starts))],
            {unit: at - first for unit, at in claims.items()},
        )

    def _line_starts(self) -> dict[int, float]:
        """Shift each line so that it reaches a shared transfer together with the line at the other end."""
        starts, reached = {0: 0.0}, [0]
        for line in reached:
            for tie, at in self._logs[line].ties.items():
                other = tie.target.line if tie.source.line == line else tie.source.line
                if other not in starts:
                    starts[other] = starts[line] + at - self._logs[other].ties[tie]
                    reached.append(other)
        return starts


def _watch(env: simpy.Environment, legs: list[Leg], log: _Log) -> Events:
    for leg in legs:
        start = env.now
        if leg.tie:
            log.ties[leg.tie] = start
        yield env.timeout(leg.hours)
        end = env.now
        for unit in leg.units:
            since = start - leg.early_h if unit in leg.receivers else start
            until = end + leg.late_h if unit in leg.feeders else end
            log.needed[unit] = min(since, log.needed.get(unit, since))
            log.freed[unit] = max(until, log.freed.get(unit, until))
