"""One request in flight, and which line is its reply."""

import json
import re
import threading
import time

from plantassign.model.base import shown
from plantassign.simulation.request import Json

# After a line that looks like a botched reply, the true one has this long to follow. Without such a limit,
# a slip in an adapter would cost a whole time-out for each call.
DOUBT_S = 2.0


class Call:
    def __init__(self, number: int, previous: Json | None) -> None:
        self.id = number
        self.reply: Json | None = None
        self.answered = threading.Event()
        self.doubt: str | None = None
        self.doubt_ends = float("inf")
        self._previous = previous

    def offer(self, line: bytes) -> bool:
        """Whether this line is the reply."""
        if self.reply is not None:
            return False
        text = line.decode(errors="replace")
        try:
            message = json.loads(text)
        except (ValueError, RecursionError):
            if re.search(rf"""["']id["']\s*:\s*{self.id}\b""", text) and "protocol" not in text:
                self._suspect("it is not valid JSON")
            return False
        found = message.get("id")
        if found == self.id and "progress" in message and not _has_answer(message):
            return False
        if found == self.id and not isinstance(found, bool):
            self.reply = message
            self.answered.set()
        elif message != self._previous and _has_answer(message):
            given = "it has no id" if found is None else f"its id is {_as_json(found)}"
            self._suspect(f"{given}, but the request's is {self.id}. Copy the request's id into the reply")
        return self.reply is not None

    def _suspect(self, doubt: str) -> None:
        if self.doubt is None:
            self.doubt, self.doubt_ends = doubt, time.monotonic() + DOUBT_S


def _has_answer(message: Json) -> bool:
    return "infeasible" in message or ("batch_size_kg" in message and "cycle_time_h" in message)


def _as_json(value: object) -> str:
    return json.dumps(value[:40]) if isinstance(value, str) else shown(value)
