"""One batch's use of one unit, from the claim to the end of the turnaround."""

from collections.abc import Callable
from typing import Literal

import simpy

Kind = Literal["task", "transfer", "wait", "turnaround"]


class Stay:
    """Batches get a unit strictly in turn, so the oldest never waits for a unit and nothing can deadlock.

    `vacated` is the previous batch's `released`. The unit is cleaned once it has been let go `holds` times.
    """

    def __init__(
        self,
        env: simpy.Environment,
        vacated: simpy.Event | None,
        turnaround: int,
        holds: int,
        on_seizure: Callable[[], None],
    ) -> None:
        self._env, self._vacated, self._turnaround = env, vacated, turnaround
        self._holds, self._on_seizure = holds, on_seizure
        self._claimed = self.is_held = self.is_left = False
        self.seized, self.released = env.event(), env.event()
        self.start = self.end = self.blocked = 0
        self.rows: list[tuple[Kind, str, int, int]] = []

    def claim(self) -> None:
        if self._claimed:
            return
        self._claimed = True
        if self._vacated is None or self._vacated.triggered:
            self._seize()
        else:
            self._vacated.callbacks.append(self._seize)

    def let_go(self, _: object = None) -> None:
        self._holds -= 1
        if not self._holds:
            self.is_held = False
            self._env.timeout(self._turnaround).callbacks.append(self._release)

    def note(self, kind: Kind, label: str, since: int) -> None:
        """Record what has just ended. Only a neighbour's loads keep a unit idle without a note."""
        now = int(self._env.now)
        if since > self.end:
            self.rows.append(("wait", "loads", self.end, since))
        if now > (since := max(since, self.end)):
            self.rows.append((kind, label, since, now))
        self.end = now

    def note_blocked(self, cause: str, since: int) -> None:
        self.blocked += int(self._env.now) - max(since, self.end)
        self.note("wait", cause, since)

    def _seize(self, _: object = None) -> None:
        self.start = self.end = int(self._env.now)
        self.is_held = True
        self.seized.succeed()
        self._on_seizure()

    def _release(self, _: object) -> None:
        self.note("turnaround", "turnaround", int(self._env.now) - self._turnaround)
        self.released.succeed()
