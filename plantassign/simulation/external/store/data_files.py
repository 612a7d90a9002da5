"""The data files that a command names. One may be the simulator's input, or its log: only a run can tell."""

import json
import sqlite3
from pathlib import Path

from plantassign.simulation.external.plugins import file_digest
from plantassign.simulation.external.processes.output import log
from plantassign.simulation.external.store.identity import Identity


class DataFiles:
    """`number` stands for the simulator with its data as they are now, among those that the store has met."""

    def __init__(self, connection: sqlite3.Connection, identity: Identity) -> None:
        self._connection = connection
        self._paths = dict(identity.data)
        self._stamps = {name: _stamp(path) for name, path in identity.data}
        now = {name: file_digest(path) for name, path in identity.data}
        self.number, self._digests = self._find(identity.text, now) or self._add(identity.text, now)

    def drop_written(self) -> None:
        """A file that changes while the simulator runs is its output, and no longer counts."""
        written = [name for name in self._digests if self._has_changed(name)]
        for name in written:
            log.info("%s changed during the run, so the store takes it for the simulator's output", name)
            del self._digests[name]
        if written:
            row = json.dumps(self._digests), self.number
            self._connection.execute("UPDATE simulators SET data = ? WHERE id = ?", row)

    def _has_changed(self, name: str) -> bool:
        before, self._stamps[name] = self._stamps[name], _stamp(self._paths[name])
        return before != self._stamps[name] and file_digest(self._paths[name]) != self._digests[name]

    def _find(self, text: str, now: dict[str, str]) -> tuple[int, dict[str, str]] | None:
        query = "SELECT id, data FROM simulators WHERE identity = ? ORDER BY id DESC"
        for number, data in self._connection.execute(query, (text,)).fetchall():
            if (digests := json.loads(data)).items() <= now.items():
                return number, digests
        return None

    def _add(self, text: str, now: dict[str, str]) -> tuple[int, dict[str, str]]:
        insert = "INSERT INTO simulators (identity, data) VALUES (?, ?)"
        return self._connection.execute(insert, (text, json.dumps(now))).lastrowid or 0, now


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
