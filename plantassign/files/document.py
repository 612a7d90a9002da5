"""A YAML or JSON file, or a mapping, as plain data that can say where each value came from."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from plantassign.errors import InputError
from plantassign.files import findings
from plantassign.files.json_tree import parse_json
from plantassign.files.text import read_text
from plantassign.files.tree import Builder, LimitError, UnreadableError, line_of
from plantassign.files.yaml_tree import parse_yaml
from plantassign.model.base import Place, Violation, shown

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Document:
    """`faults` are finished messages for what was wrong before any model saw the data.

    `covered` has the places of the values that they are about, where no further fault is reported.
    """

    name: str
    data: Mapping[str, Any]
    faults: tuple[str, ...] = ()
    covered: frozenset[Place] = frozenset()

    def where(self, place: Place) -> str:
        if line := line_of(self.data, place):
            return f"{self.name}, line {line}"
        if len(place) > 1 and isinstance(place[1], int):
            return f"{self.name}, {place[0]} entry {place[1] + 1}"
        return f"{self.name}, {place[0]}" if len(place) > 1 else self.name

    def warn(self, place: Place, message: str) -> None:
        findings.warn(f"{self.where(place)}: {message}")

    def note(self, fault: Violation) -> None:
        """Is told of each fault that the model finds, so that a table can show it at its cell."""


def open_document(source: Source, kind: str) -> Document:
    """`kind` says what is expected, such as "recipe". It also names a source that is no file."""
    if isinstance(source, Mapping):
        return Document(kind, source)
    if not isinstance(source, str | os.PathLike) or source == "" or "\n" in str(source):
        raise InputError(f"{kind}: {shown(source)} is no file name. Give the path of a file, or a mapping.")
    path = Path(source)
    try:
        tree = _parse(read_text(path), path.suffix.casefold(), str(path))
        data = _only_mapping(tree, str(path), kind)
    except UnreadableError as error:
        raise InputError(f"{path}, line {error.line}: {error.message}") from None
    return Document(
        str(path), data, tuple(f"{path}, line {line}: {message}" for line, message in tree.faults)
    )


def _parse(text: str, suffix: str, name: str) -> Builder:
    if suffix in (".csv", ".tsv"):
        raise InputError(f"{name}: is a table. Give a YAML or JSON file.")
    if suffix == ".json" and text.strip():
        return parse_json(text)
    if re.match(r'\s*\{\s*"', text):
        # JSON under another name. It is nearly YAML, but its tabs and escapes are not.
        try:
            return parse_json(text)
        except UnreadableError as error:
            if isinstance(error, LimitError):
                raise
    return parse_yaml(text)


def _only_mapping(tree: Builder, name: str, kind: str) -> Mapping[str, Any]:
    found = [
        (data, line) for data, line in zip(tree.documents, tree.documents.lines, strict=True) if data != ""
    ]
    if not found:
        raise InputError(f"{name}: is empty. Write the {kind} in it.")
    if len(found) > 1:
        raise UnreadableError(found[1][1], f"starts a second document. Keep one {kind} in each file.")
    data, line = found[0]
    if not isinstance(data, Mapping):
        what = "a list" if isinstance(data, list) else shown(data)
        raise UnreadableError(
            line, f"holds {what}, where the {kind} should be. Write it as 'key: value' lines."
        )
    return data
