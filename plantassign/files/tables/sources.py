"""Which sources are tables, and opening them as sheets."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from plantassign.errors import InputError
from plantassign.files.tables.formats.frames import is_frame, open_frame
from plantassign.files.tables.sheet import Sheet
from plantassign.files.text import read_bytes

WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".ods")
DELIMITED = (".csv", ".tsv", ".tab", ".txt")
UNSUPPORTED = (".xlsb", ".fods", ".numbers")


@dataclass(frozen=True)
class Book:
    """`given` has the values that came beside frames, in the shape of a YAML file."""

    name: str
    sheets: list[Sheet]
    given: Mapping[str, Any] = field(default_factory=dict)


def is_table(source: object) -> bool:
    if isinstance(source, Mapping):
        return any(is_frame(value) for value in source.values())
    if not isinstance(source, str | os.PathLike):
        return is_frame(source)
    path = Path(source)
    if path.suffix.casefold() == ".txt":  # Excel's "Unicode text", unless it is YAML or JSON
        return not _is_document(path)
    return path.suffix.casefold() in (*WORKBOOKS, *DELIMITED, *UNSUPPORTED)


def _is_document(path: Path) -> bool:
    text = read_bytes(path).replace(b"\0", b"").decode("ascii", errors="ignore")
    if re.match(r"\s*\{", text) or re.search(r"(?m)^(tasks|units|connections) *:", text):
        return True
    return not re.search(r"(?m)^[^:#\n]*[\t,;|]", text)


def open_book(source: Any, kind: str, code_page: str | None = None) -> Book:
    """`kind` names a source that is no file, such as "recipe"."""
    if is_frame(source):
        return Book(kind, [open_frame(source, f"{kind} frame")], dict(source.attrs))
    if isinstance(source, Mapping):
        frames = {str(key): value for key, value in source.items() if is_frame(value)}
        given = {key: value for frame in frames.values() for key, value in frame.attrs.items()}
        given |= {key: value for key, value in source.items() if not is_frame(value)}
        return Book(kind, [open_frame(frame, f"{key} frame", key) for key, frame in frames.items()], given)
    path = Path(source)
    if path.suffix.casefold() in UNSUPPORTED:
        raise InputError(f"{path}: {path.suffix} files cannot be read. Save it as .xlsx or as CSV.")
    if path.suffix.casefold() in WORKBOOKS:
        return Book(str(path), _open_workbook(read_bytes(path), str(path)))
    from plantassign.files.tables.formats.delimited import open_delimited

    return Book(str(path), [open_delimited(path, code_page)])


def _open_workbook(content: bytes, name: str) -> list[Sheet]:
    """By its content, since files get renamed. Each reader is imported only if it is needed."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        from plantassign.files.tables.formats.xls import open_xls

        return open_xls(content, name)
    from plantassign.files.tables.formats.package import Package

    if (package := Package(content, name)).has("content.xml"):
        from plantassign.files.tables.formats.ods import open_ods

        return open_ods(package)
    from plantassign.files.tables.formats.xlsx import open_xlsx

    return open_xlsx(package)
