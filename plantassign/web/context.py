"""One job's inputs, as the arguments of the public calls."""

import json
import os
import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from warnings import WarningMessage

import plantassign
from plantassign.errors import InputError
from plantassign.web.messages import JobRequest, PollRequest, Role, ScenarioEdit
from plantassign.web.progress import Reporter
from plantassign.web.storage import Storage


@dataclass
class Context:
    """`options` come from the command line alone."""

    asked: PollRequest
    storage: Storage
    options: dict[str, Any]
    progress: Reporter
    caught: list[WarningMessage]

    @property
    def job(self) -> JobRequest:
        return self.asked.job

    @cached_property
    def folder(self) -> Path:
        return self.storage.together([*self.job.files, *self.job.roles.values()])

    @property
    def columns(self) -> dict[str, Any] | None:
        return self.job.columns or None

    @property
    def warnings(self) -> tuple[str, ...]:
        ours = (each for each in self.caught if issubclass(each.category, plantassign.InputWarning))
        return tuple(dict.fromkeys(str(each.message) for each in ours))

    @property
    def files(self) -> dict[str, Any]:
        """As `assign` and `check` take them."""
        paths = {role: self.path(role) for role in ("recipe", "plant")}
        return paths | {role: self.path(role) for role in self.job.roles} | {"columns": self.columns}

    @cached_property
    def models(self) -> tuple[plantassign.Recipe, plantassign.Plant]:
        files = self.files
        return (
            plantassign.read_recipe(files["recipe"], files.get("operations"), self.columns),
            plantassign.read_plant(files["plant"], files.get("connections"), self.columns),
        )

    def path(self, role: Role) -> Path:
        if role not in self.job.roles:
            raise InputError(f"There is no {role} yet. Add its file.")
        return self.folder / self.storage.file(self.job.roles[role]).name

    def changed(self, edits: Sequence[ScenarioEdit], name: str = "This scenario") -> Any:
        return plantassign.apply_changes(*self.models, *(edit.changes for edit in edits), name=name)

    def keep(self, result: Any) -> Any:
        """Stores the result for a later download, with all the warnings, and returns it as stored."""
        warnings = self.without_folder(list(dict.fromkeys((*result.warnings, *self.warnings))))
        result = result.model_copy(update={"warnings": tuple(warnings)})
        # JSON would lose the names and digests of the inputs. Nothing from a browser is ever written here.
        self.storage.keep(self.job.id, ".pickle", pickle.dumps(result))
        return result

    def kept(self, job: str | None) -> Any:
        path = self.storage.answer(job or "", ".pickle")
        return pickle.loads(path.read_bytes()) if path.exists() else None

    def without_folder(self, data: Any) -> Any:
        """Messages name a file as the user knows it, and not by the place of our copy."""
        if "folder" not in vars(self):
            return data
        return json.loads(json.dumps(data).replace(json.dumps(f"{self.folder}{os.sep}")[1:-1], ""))
