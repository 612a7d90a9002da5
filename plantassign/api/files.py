"""The calls that write files: drafts from BatchML, templates, conversions and schemas."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from plantassign.errors import InputError, suggest
from plantassign.files.batchml.draft import Missing
from plantassign.files.in_use import separate_run
from plantassign.files.load import LibrarySource, PlantSource, RecipeSource
from plantassign.files.writing.convert import render
from plantassign.files.writing.either import read_either
from plantassign.files.writing.saving import save
from plantassign.files.writing.schemas import MODELS, schema_of
from plantassign.files.writing.templates import NOTE, TEMPLATES, template_sheets
from plantassign.model.base import shown

FileName = str | os.PathLike[str]

_SIZING = "sizing"


@dataclass(frozen=True)
class Drafts:
    """The two files written, and each value in them that is left to the user."""

    recipe: Path
    plant: Path
    missing: tuple[Missing, ...]

    def to_dict(self) -> dict[str, Any]:
        missing = [asdict(entry) for entry in self.missing]
        return {"recipe": str(self.recipe), "plant": str(self.plant), "missing": missing}


@separate_run()
def import_batchml(
    file: FileName, folder: FileName, *, recipe: str | None = None, force: bool = False
) -> Drafts:
    """Write drafts of `recipe.yaml` and `plant.yaml` into `folder`, from a BatchML file.

    `recipe` is the ID of one, if the file has several. The answer has the paths `recipe` and `plant`, and the
    values that are `missing`.
    """
    from plantassign.files.batchml.importer import read_drafts

    drafts = {Path(folder, draft.file): draft for draft in read_drafts(Path(file), recipe)}
    recipe_path, plant_path = save({path: draft.text.encode() for path, draft in drafts.items()}, force)
    missing = (replace(entry, file=str(path)) for path, draft in drafts.items() for entry in draft.missing)
    return Drafts(recipe_path, plant_path, tuple(missing))


@separate_run()
def write_template(kind: str, file: FileName, *, force: bool = False) -> Path:
    """Write a filled-in workbook to start from, and return its path.

    `kind` is `"recipe"`, `"plant"`, `"portfolio"` or `"sizing"`.
    """
    from plantassign.files.writing.workbook import as_workbook
    from plantassign.sizing.template import case_sheets

    _check_kind(kind, [*TEMPLATES, _SIZING])
    if Path(file).suffix.casefold() != ".xlsx":
        raise InputError(f"{file}: a template is a workbook. End its name with .xlsx.")
    sheets = case_sheets() if kind == _SIZING else template_sheets(kind)
    return save({Path(file): as_workbook(sheets, NOTE)}, force)[0]


@separate_run()
def convert(
    source: RecipeSource | PlantSource,
    target: FileName,
    *,
    connections: FileName | Mapping[str, Any] | None = None,
    operations: LibrarySource | None = None,
    columns: FileName | Mapping[str, Any] | None = None,
    force: bool = False,
) -> list[Path]:
    """Write a recipe or a plant in the format that `target` ends with.

    Returns the paths written: `target`, and any second file for what CSV cannot hold.
    """
    return save(render(read_either(source, connections, operations, columns), Path(target)), force)


def schema(kind: str) -> dict[str, Any]:
    """The JSON Schema of a kind of file, as a `dict`.

    `kind` is `"recipe"`, `"plant"`, `"design"`, `"operations"`, `"portfolio"` or `"sizing"`.
    """
    from plantassign.sizing.template import case_schema

    _check_kind(kind, [*MODELS, _SIZING])
    return case_schema() if kind == _SIZING else schema_of(kind, MODELS[kind])


def _check_kind(kind: str, known: Iterable[str]) -> None:
    if kind not in known:
        raise InputError(f"kind {shown(kind)} is unknown. {suggest(str(kind), known)}")
