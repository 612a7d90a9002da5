"""The plant's shifts as stretches of staffed time. Tick 0 is Monday 0:00."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from plantassign.model.shifts import Shift
from plantassign.simulation.simpy.ticks import DAY, HOUR, WEEK, ticks

Stretch = tuple[int, int]

# Durations are rounded one by one, so tasks that fill a shift exactly may add up to a little more.
_GRACE = ticks(1e-3 / 3600)


class Roster:
    """Stretches that repeat every `period`. Only the last may run on into the next period."""

    def __init__(self, stretches: Sequence[Stretch], period: int) -> None:
        self._stretches, self.period = stretches, period
        self._longest = max(end - start for start, end in stretches)
        self.staffed_h = sum(end - start for start, end in stretches) / HOUR

    def opening(self, now: int, work: int) -> int:
        """The first time at which so much work fits, or a longest stretch starts if it fits in none."""
        needed = min(work, self._longest) - _GRACE
        return next(max(start, now) for start, end in self._from(now) if end - max(start, now) >= needed)

    def portion(self, now: int, work: int) -> int:
        """How much of the work can be done before the present stretch ends."""
        left = next(self._from(now))[1] - now
        return work if work <= left + _GRACE else left

    def _from(self, now: int) -> Iterator[Stretch]:
        for base in count((now // self.period - 1) * self.period, self.period):
            yield from ((base + start, base + end) for start, end in self._stretches if base + end > now)


def roster_of(shifts: Iterable[Shift]) -> Roster | None:
    """None if the plant is staffed round the clock."""
    spans = [(ticks(start), ticks(end)) for shift in shifts for start, end in shift.spans()]
    weeks = _joined((start + n * WEEK, end + n * WEEK) for start, end in spans for n in (-1, 0, 1))
    week = [(start, end) for start, end in weeks if 0 <= start < WEEK]
    if not week:
        return None
    day = [(start, end) for start, end in week if start < DAY]
    daily = week == [(start + n * DAY, end + n * DAY) for n in range(7) for start, end in day]
    return Roster(day, DAY) if daily else Roster(week, WEEK)


def _joined(spans: Iterable[Stretch]) -> list[Stretch]:
    """One shift hands its work over to the next, so those that touch or overlap are one stretch."""
    joined: list[Stretch] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
