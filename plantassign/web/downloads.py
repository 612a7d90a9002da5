"""The jobs that write a file for the user to take away."""

import base64
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import yaml

import plantassign
from plantassign.errors import InputError
from plantassign.web.answers import Payload
from plantassign.web.context import Context


def result(context: Context) -> Payload:
    """The report or the workbook of the very answer that is on the page, without another search."""
    if (found := context.kept(context.job.of)) is None:
        raise InputError("There is no answer to write yet.")
    if labels := [edit.label for edit in context.job.edits]:
        note = f"This is a scenario, and not the files as they stand. Its changes: {'; '.join(labels)}."
        found = found.model_copy(update={"warnings": (note, *found.warnings)})
    return _written(context, partial(plantassign.save, found))


def model(context: Context) -> Payload:
    edited = getattr(context.changed(context.job.edits), context.job.kind)
    return _written(context, partial(plantassign.convert, edited))


def scenarios(context: Context) -> Payload:
    rows = [
        {"name": row.name} | context.changed(row.edits, row.name).changes for row in context.job.scenarios
    ]
    return _yaml("plantassign what-if RECIPE PLANT scenarios.yaml", {"scenarios": rows})


def columns(context: Context) -> Payload:
    return _yaml("plantassign assign RECIPE PLANT --columns columns.yaml", context.job.columns)


def file(context: Context) -> Payload:
    """One of the page's files as it is: an example, or a draft made from BatchML."""
    return _content(next(context.folder.iterdir()).read_bytes())


def _written(context: Context, write: Callable[[Path], object]) -> Payload:
    with tempfile.TemporaryDirectory(dir=context.storage.folder) as folder:
        write(path := Path(folder, f"{context.job.kind}.{context.job.format}"))
        return _content(path.read_bytes())


def _yaml(usage: str, data: dict[str, Any]) -> Payload:
    text = yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
    return _content(f"# {usage}\n{text}".encode())


def _content(content: bytes) -> Payload:
    return {"base64": base64.b64encode(content).decode()}


HANDLERS: dict[str, Callable[[Context], Payload]] = {
    "result": result,
    "recipe": model,
    "plant": model,
    "scenarios": scenarios,
    "columns": columns,
    "file": file,
}
