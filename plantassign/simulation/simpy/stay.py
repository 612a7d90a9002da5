"""One batch's stay in one unit, and the record of what the unit did meanwhile."""

from typing import cast

import simpy

from plantassign.simulation.simpy.plan import Job, StayPlan


class Stay:
    """A unit serves its stays strictly in order, so the oldest batch never waits for a younger one.

    `vacated` happens when the stay before this one is over, and `over` when this one is. The value of each is
    the time from which the unit is clean.
    """

    def __init__(self, booking: StayPlan, unit: str, cleaning: int, vacated: simpy.Event) -> None:
        self.booking, self.unit, self.cleaning = booking, unit, cleaning
        self.vacated, self.over = vacated, simpy.Event(vacated.env)
        self._holds = booking.holds
        self.start = -1
        self.end = self.blocked = self.noted = 0
        self.rows: list[tuple[Job | str, int, int]] = []  # a job, or the cause of a wait, and its times

    @property
    def clean_at(self) -> int:
        """From when it could have begun. That is known once the unit is vacated."""
        return cast(int, self.vacated.value)

    def hold_from(self, time: int) -> None:
        if self.start < 0 or time < self.start:
            self.start = time

    def let_go(self, time: int) -> None:
        self.end = max(self.end, time)
        self._holds -= 1
        if not self._holds:
            self.over.succeed(self.end + self.cleaning)

    def note(self, what: Job | str, since: int, now: int) -> None:
        if now > since:
            self.rows.append((what, since, now))
        self.noted = now

    def note_blocked(self, cause: str, since: int, now: int) -> None:
        since = max(since, self.noted)
        self.blocked += now - since
        self.note(cause, since, now)
