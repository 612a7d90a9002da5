"""Answers that the store could not take, because another program had locked it.

They wait in a file beside the store, one to a line, until a write succeeds in this run or a later one.
"""

import json
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from plantassign.simulation.external.store.file import checksum


class AnswerRow(NamedTuple):
    """A row of the table `answers`. `design` is kept for people who look into a store."""

    key: str
    design: str
    outcome: str
    answer: str
    checksum: int


class Backlog:
    def __init__(self, store: Path) -> None:
        self.path = Path(f"{store.resolve()}-backlog")
        self.rows: dict[str, AnswerRow] = {}
        self._read()

    def add(self, row: AnswerRow) -> None:
        self.rows[row.key] = row
        with self.path.open("a", encoding="utf-8") as file:
            file.write(f"\n{json.dumps(row)}")  # a line that a crash cut short must not spoil the next

    def move_into(self, connection: sqlite3.Connection) -> None:
        if self.rows:
            self._read()  # another run may have added some
            for row in self.rows.values():
                insert(connection, row)
            self.rows.clear()
            self.path.unlink(missing_ok=True)

    def _read(self) -> None:
        with suppress(OSError):
            for line in self.path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):
                    row = AnswerRow(*json.loads(line))
                    if row.checksum == checksum(row.key, row.outcome, row.answer):
                        self.rows[row.key] = row


def insert(connection: sqlite3.Connection, row: AnswerRow) -> None:
    connection.execute("INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?)", row)
