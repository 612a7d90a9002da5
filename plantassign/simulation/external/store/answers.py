"""Answers kept in SQLite, so that no question is asked twice and a run can be resumed."""

import hashlib
import json
import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from plantassign.analysis.problem import Problem
from plantassign.rules.designs import assignments
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.processes.output import log
from plantassign.simulation.external.replies import Answer, read_reply, write_reply
from plantassign.simulation.external.store.backlog import AnswerRow, Backlog, insert
from plantassign.simulation.external.store.data_files import DataFiles
from plantassign.simulation.external.store.file import checksum, connect, refusal
from plantassign.simulation.external.store.identity import Identity
from plantassign.simulation.protocol import Fault, Infeasible

_FAULTS = ("crashed", "timed_out", "malformed")
_WAIT_MS = 500  # long enough for another run to write an answer


class StoreKey(NamedTuple):
    """`digest` covers the simulator, the recipe, the plant and the design."""

    digest: str
    design: str


class Store:
    """Any thread may use it. Call `use` before all else."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        self._connection = connect(self._path)
        self._backlog = Backlog(self._path)
        self._lock = threading.RLock()
        self._problems: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()
        self._forgotten: set[str] = set()
        self._data: DataFiles | None = None
        self._quiet = False

    def use(self, identity: Identity, timeout: float) -> None:
        self._identity, self._timeout = identity, timeout
        try:
            self._data = DataFiles(self._connection, identity)
        except sqlite3.Error as error:
            raise refusal(self._path, error) from None
        self._connection.execute(f"PRAGMA busy_timeout = {_WAIT_MS}")

    def key(self, flowsheet: Flowsheet) -> StoreKey:
        problem = flowsheet.problem
        if problem not in self._problems:
            contents = [_contents(problem.recipe), _contents(problem.plant)]
            # The first release freed a filter's neighbours too early, so its own answers to such recipes are wrong.
            if self._identity.uses_our_timing and any(block.flow_through for block in problem.blocks):
                contents.append("flow_through")
            self._problems[problem] = _digest(contents)
        design = [[row.tasks, row.mode, row.units] for row in assignments(problem, flowsheet.layout)]
        simulator = self._identity.text, self._data and self._data.number
        return StoreKey(_digest([simulator, self._problems[problem], design]), json.dumps(design))

    def get(self, key: StoreKey) -> Answer | None:
        row = self._backlog.rows.get(key.digest)
        with self._guarded():
            found = self._connection.execute("SELECT * FROM answers WHERE key = ?", (key.digest,)).fetchall()
            row = row or (AnswerRow(*found[0]) if found else None)
        if row is None:
            return None
        answer = json.loads(row.answer)
        if row.outcome not in _FAULTS:
            return read_reply(answer)
        if row.outcome == "timed_out" and self._timeout > answer["timeout_s"]:
            return None
        return Fault(row.outcome, answer["message"])  # type: ignore[arg-type]

    def put(self, key: StoreKey, answer: Answer) -> None:
        outcome, text = self._written(answer)
        row = AnswerRow(*key, outcome, text, checksum(key.digest, outcome, text))
        with self._guarded():
            if isinstance(answer, Fault) and key.digest in self._forgotten:
                return
            try:
                insert(self._connection, row)
            except sqlite3.OperationalError:
                if not isinstance(answer, Fault):  # a fault is only asked again
                    self._backlog.add(row)
                raise
        self._catch_up()

    def forget(self, keys: Iterable[StoreKey]) -> None:
        for digest, _ in keys:
            with self._guarded():
                self._forgotten.add(digest)
                delete = "DELETE FROM answers WHERE key = ? AND outcome IN (?, ?, ?)"
                self._connection.execute(delete, (digest, *_FAULTS))

    def close(self) -> None:
        self._catch_up()
        with self._lock:
            self._quiet = True
            self._connection.close()

    def _catch_up(self) -> None:
        with self._guarded():
            self._backlog.move_into(self._connection)
            if self._data:
                self._data.drop_written()

    def _written(self, answer: Answer) -> tuple[str, str]:
        if isinstance(answer, Fault):
            limit = {"timeout_s": self._timeout} if answer.kind == "timed_out" else {}
            return answer.kind, json.dumps({"message": answer.message, **limit})
        return "infeasible" if isinstance(answer, Infeasible) else "feasible", json.dumps(write_reply(answer))

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Neither a lock nor a full disk is a reason to stall or lose a night's run."""
        with self._lock:
            try:
                yield
            except (sqlite3.Error, OSError) as error:
                if not self._quiet:
                    where = f"wait in {self._backlog.path.name}" if self._backlog.rows else "may not be saved"
                    log.warning("%s: %s. The run goes on, and answers %s.", self._path, error, where)
                    self._quiet = True
                    with suppress(sqlite3.Error):
                        self._connection.execute("PRAGMA busy_timeout = 10")


def _contents(model: Any) -> Any:
    """Without defaults, so that the new fields of later releases leave old keys as they are."""
    return model.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude={"format_version"})


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
