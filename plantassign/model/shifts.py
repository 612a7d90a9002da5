"""The hours of the week in which attended tasks may run."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from plantassign.model.base import Model, as_list
from plantassign.model.measures import TIME

MAX_SHIFTS = 100
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAYS = tuple(name[:3] for name in _NAMES)
_NUMBER = {spelling: n for n, name in enumerate(_NAMES) for spelling in (name, name[:3])}


def _days(value: Any) -> tuple[str, ...]:
    found = {day for entry in as_list(value) for day in _run_of_days(entry)}
    if not found:
        raise ValueError("is an empty list. Name the days, or leave it out for every day.")
    return tuple(day for day in DAYS if day in found)


def _run_of_days(entry: Any) -> list[str]:
    ends = [end.strip() for end in re.split("[-–]", str(entry).casefold())]
    if len(ends) > 2 or not all(end in _NUMBER for end in ends):
        raise ValueError(
            "is not made of days of the week. Write mon-fri, or a list such as [mon, wed, sat-sun]."
        )
    first, last = _NUMBER[ends[0]], _NUMBER[ends[-1]]
    return [DAYS[(first + n) % 7] for n in range((last - first) % 7 + 1)]


def _time_of_day(value: Any) -> float:
    problem = "is not a time of day. Write 0:00 to 24:00, such as 6:00 or 22:30."
    try:
        hours = TIME.read(value)
    except ValueError:
        raise ValueError(problem) from None
    if hours > 24:
        raise ValueError(problem)
    return hours


TimeOfDay = Annotated[float, BeforeValidator(_time_of_day), TIME, "clock"]


class Shift(Model):
    """Starts on each of its `days`. An `end` that is not after `start` is on the next day."""

    days: Annotated[tuple[str, ...], BeforeValidator(_days)] = DAYS
    start: TimeOfDay
    end: TimeOfDay

    def spans(self) -> list[tuple[float, float]]:
        """Each start and end, in hours from Monday 0:00."""
        length = (self.end - self.start) % 24 or 24
        starts = (24 * DAYS.index(day) + self.start for day in self.days)
        return [(start, start + length) for start in starts]
