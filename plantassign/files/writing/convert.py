"""A recipe or a plant as the files of another format, proven to read back the same."""

import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

from plantassign.errors import InputError
from plantassign.files.load import read_plant, read_recipe
from plantassign.files.writing.delimited import as_delimited
from plantassign.files.writing.plain import as_json, as_yaml, plain
from plantassign.files.writing.sheets import sheets_of
from plantassign.model.base import shown
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_OTHER_FORMAT = "Write a YAML or JSON file"


def render(model: Recipe | Plant, target: Path) -> dict[Path, bytes]:
    """`target` first, and then any second file for what a CSV file cannot hold."""
    suffix = target.suffix.casefold()
    if suffix in (".yaml", ".yml", ".json"):
        files = {target: (as_json if suffix == ".json" else as_yaml)(plain(model))}
    elif suffix == ".xlsx":
        from plantassign.files.writing.workbook import as_workbook

        files = {target: as_workbook(sheets_of(model))}
    elif suffix in _DELIMITERS:
        files = _delimited(model, target, _DELIMITERS[suffix])
    else:
        raise InputError(f"{target}: names no format. End it with .yaml, .json, .xlsx, .csv or .tsv.")
    _prove(model, files, target)
    return files


def _delimited(model: Recipe | Plant, target: Path, delimiter: str) -> dict[Path, bytes]:
    first, *others = sheets_of(model)
    files = {target: as_delimited(first, delimiter, str(target))}
    for sheet in others:
        if sheet.name == "Connections":
            path = target.with_stem(f"{target.stem}-connections")
            files[path] = as_delimited(sheet, delimiter, str(path))
        elif sheet.name == "Operations":
            path = target.with_name(f"{target.stem}-operations.yaml")
            files[path] = as_yaml({"operations": plain(model)["operations"]})
        elif sheet.records:
            raise InputError(f"{target}: cannot hold the plant's {sheet.name.lower()}. Write an .xlsx file.")
    return files


def _prove(model: Recipe | Plant, files: dict[Path, bytes], target: Path) -> None:
    """Tables are read with some goodwill, so an odd name might come back as something else."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        copies = [Path(folder, f"copy{number}{path.suffix}") for number, path in enumerate(files)]
        for copy, content in zip(copies, files.values(), strict=True):
            copy.write_bytes(content)
        second = copies[1] if len(copies) > 1 else None
        try:
            back = (read_recipe if isinstance(model, Recipe) else read_plant)(copies[0], second)
        except InputError as error:
            fault = error.faults[0].replace(str(copies[0]), target.name).replace(folder + os.sep, "")
            raise InputError(f"{target}: would not read back. {_OTHER_FORMAT}. The fault: {fault}") from None
    if change := _difference(meaning(model), meaning(back), "it"):
        raise InputError(
            f"{target}: cannot be written without loss: {change}. {_OTHER_FORMAT}, or rename it."
        )


def meaning(model: Recipe | Plant) -> dict[str, Any]:
    """The content, without what makes no difference: the order of pipes, and empty sets of utilities."""
    data = model.model_dump(by_alias=True)
    if isinstance(model, Recipe):
        for task in data["tasks"]:
            task.update(uses=task["uses"] or None, duration_in=task["duration_in"] or None)
        return data
    if model.connections is not None:
        data["connections"] = {start: sorted(set(ends)) for start, ends in model.connections.items() if ends}
    return data | {"utilities": model.utilities or None}


def _difference(old: Any, new: Any, name: str) -> str | None:
    if old == new:
        return None
    if isinstance(old, dict) and isinstance(new, dict):
        parts = [(old.get(key), new.get(key), key) for key in old | new]
    elif isinstance(old, tuple) and isinstance(new, tuple) and len(old) == len(new):
        parts = [(a, b, name) for a, b in zip(old, new, strict=True)]
    else:
        return f"{name} {shown(old)} would be read back as {'nothing' if new is None else shown(new)}"
    return next(filter(None, (_difference(*part) for part in parts)), f"{name} would change")
