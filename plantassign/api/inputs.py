"""Reads a problem's files, and notes what went into a run."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import plantassign
from plantassign.analysis.assumptions import plant_assumptions, recipe_assumptions
from plantassign.analysis.doubts import doubts
from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.errors import InputError
from plantassign.files.document import Source
from plantassign.files.findings import Findings, assume, collecting, warn
from plantassign.files.load import LibrarySource, PlantSource, RecipeSource, read_plant, read_recipe
from plantassign.files.tables.notes import ColumnNote
from plantassign.model.base import Model
from plantassign.search.record import Origin


@dataclass
class Inputs:
    recipe: RecipeSource
    plant: PlantSource
    connections: Source | None = None
    operations: LibrarySource | None = None
    columns: Source | None = None
    notes: list[ColumnNote] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def findings(self) -> Findings:
        return Findings(self.warnings, self.assumptions)

    def problem(self, pin: Mapping[str, Iterable[str]] | None = None, exclude: Iterable[str] = ()) -> Problem:
        """Reports the faults of both files together, and fills in `notes`, `warnings` and `assumptions`."""
        with collecting(self.findings):
            try:
                recipe, plant = options.each(
                    lambda: read_recipe(self.recipe, self.operations, self.columns, self.notes),
                    lambda: read_plant(self.plant, self.connections, self.columns, self.notes),
                )
            except InputError as error:
                error.columns = tuple(self.notes)
                raise
            problem = Problem(
                recipe, plant, {task: _names(units) for task, units in (pin or {}).items()}, _names(exclude)
            )
            for doubt in doubts(problem):
                warn(doubt)
            for sentence in (*recipe_assumptions(recipe), *plant_assumptions(plant, recipe)):
                assume(sentence)
        return problem

    def origin(self, problem: Problem, settings: Mapping[str, object], **more: object) -> Origin:
        sources = {
            name: getattr(self, name) for name in ("recipe", "plant", "connections", "operations", "columns")
        }
        return origin(sources | more, settings, {"recipe": problem.recipe, "plant": problem.plant})


def _names(units: Iterable[str]) -> tuple[str, ...]:
    return (units,) if isinstance(units, str) else tuple(units)


def origin(
    sources: Mapping[str, object], settings: Mapping[str, object], models: Mapping[str, Model]
) -> Origin:
    """The name and SHA-256 of each input file, or else of the model that was read, and the options that were set."""
    inputs = {}
    for role, source in sources.items():
        if isinstance(source, str | PathLike) and Path(source).is_file():
            inputs[role] = Path(source).name, hashlib.sha256(Path(source).read_bytes()).hexdigest()
        elif role in models:
            inputs[role] = (
                "not from a file",
                hashlib.sha256(models[role].model_dump_json().encode()).hexdigest(),
            )
    chosen = {
        name: value for name, value in settings.items() if value or (name == "seed" and value is not None)
    }
    return Origin(inputs, {"plantassign": plantassign.__version__, **chosen})
