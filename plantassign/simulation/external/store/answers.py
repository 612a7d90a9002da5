"""Answers kept in SQLite, so that no question is asked twice and a run can be resumed."""

import hashlib
import json
import os
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from plantassign.analysis.designs import assignments
from plantassign.analysis.flowsheet import Flowsheet
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.simulation.external.processes.output import log
from plantassign.simulation.external.replies import Answer, read_reply, write_reply
from plantassign.simulation.external.store.data_files import DataFiles
from plantassign.simulation.external.store.file import checksum, connect
from plantassign.simulation.external.store.identity import Identity
from plantassign.simulation.protocol import Fault, Infeasible

_FAULTS = ("crashed", "timed_out", "malformed")


class Question(NamedTuple):
    """`design` is kept for people who look into a store."""

    key: str
    design: str


class Store:
    """Any thread may use it. Call `use` before all else."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        self._connection = connect(self._path)
        self._lock = threading.RLock()
        self._problems: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()
        self._forgotten: set[str] = set()
        self._data: DataFiles | None = None
        self._quiet = False

    def use(self, identity: Identity, timeout: float) -> None:
        self._identity, self._timeout = identity.text, timeout
        try:
            self._data = DataFiles(self._connection, identity)
        except sqlite3.Error as error:
            raise InputError(f"{self._path}: cannot be written: {error}. Choose another file.") from None

    def question(self, flowsheet: Flowsheet) -> Question:
        problem = flowsheet.problem
        if problem not in self._problems:
            self._problems[problem] = _digest([_contents(problem.recipe), _contents(problem.plant)])
        design = [[row.tasks, row.mode, row.units] for row in assignments(problem, flowsheet.layout)]
        simulator = self._identity, self._data and self._data.number
        return Question(_digest([simulator, self._problems[problem], design]), json.dumps(design))

    def get(self, question: Question) -> Answer | None:
        rows = []
        with self._guarded():
            query = "SELECT outcome, answer FROM answers WHERE key = ?"
            rows = self._connection.execute(query, (question.key,)).fetchall()
        if not rows:
            return None
        outcome, answer = rows[0][0], json.loads(rows[0][1])
        if outcome not in _FAULTS:
            return read_reply(answer)
        if outcome == "timed_out" and self._timeout > answer["timeout_s"]:
            return None
        return Fault(outcome, answer["message"])

    def put(self, question: Question, answer: Answer) -> None:
        outcome, text = self._written(answer)
        row = *question, outcome, text, checksum(question.key, outcome, text)
        with self._guarded():
            if self._data:
                self._data.drop_written()
            if not (isinstance(answer, Fault) and question.key in self._forgotten):
                self._connection.execute("INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?)", row)

    def forget(self, questions: Iterable[Question]) -> None:
        for key, _ in questions:
            with self._guarded():
                self._forgotten.add(key)
                delete = "DELETE FROM answers WHERE key = ? AND outcome IN (?, ?, ?)"
                self._connection.execute(delete, (key, *_FAULTS))

    def close(self) -> None:
        with self._guarded():
            if self._data:
                self._data.drop_written()
        with self._lock:
            self._quiet = True
            self._connection.close()

    def _written(self, answer: Answer) -> tuple[str, str]:
        if isinstance(answer, Fault):
            limit = {"timeout_s": self._timeout} if answer.kind == "timed_out" else {}
            return answer.kind, json.dumps({"message": answer.message, **limit})
        return "infeasible" if isinstance(answer, Infeasible) else "feasible", json.dumps(write_reply(answer))

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """A full disk is no reason to lose a night's run."""
        with self._lock:
            try:
                yield
            except sqlite3.Error as error:
                if not self._quiet:
                    log.warning("%s: %s. The run goes on, but answers may not be saved.", self._path, error)
                self._quiet = True


def _contents(model: Any) -> Any:
    """Without defaults, so that the new fields of later releases leave old keys as they are."""
    return model.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude={"format_version"})


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()
