"""An .xlsx or .xlsm workbook as sheets.

The XML is read directly: one pass then gives values, formulas, formats and merged cells, and can stop at a
limit. openpyxl needs a pass for each, and holds the whole workbook first.
"""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from pathlib import Path

from plantassign.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS
from plantassign.files.tables.formats import PLAIN, cell_formats, formatted
from plantassign.files.tables.package import Attributes, Package, local
from plantassign.files.tables.sheet import Broken, Cell, Number, Row, Sheet, clean, too_many

_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")
_EMPTY_ROW = re.compile(rb"<row r=[^<>]*+(?:(?<=/)>|>(?:<c [^<>]*+(?<=/)>)*+</row>)")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NO_VALUE = Broken(
    "is a formula with no stored value. Open the workbook in Excel or LibreOffice, and save it again."
)

Merge = tuple[int, int, int, int]  # first row, first column, last row, last column


def open_workbook(path: Path) -> list[Sheet]:
    package = Package(path)
    book = next((part for kind, part in package.related("").values() if kind == "officeDocument"), "")
    parts = package.related(book)
    by_kind = dict(parts.values())
    entries = [entry for tag, entry in package.elements(book) if tag == "sheet"]
    if len(entries) > MAX_SHEETS:
        raise too_many(package.name, "sheets", MAX_SHEETS)
    contents = []
    for entry in entries:
        link = next((value for key, value in entry.items() if key.endswith(":id")), "")
        if parts.get(link, ("", ""))[0] == "worksheet":
            contents.append((entry, _sheet_xml(package, parts[link][1])))
    strings = _strings(package, by_kind["sharedStrings"]) if "sharedStrings" in by_kind else []
    formats = cell_formats(package.elements(by_kind["styles"])) if "styles" in by_kind else {}
    sheets = []
    for entry, xml in contents:
        merges = _merges(xml, package.name)
        rows = partial(_rows, package, xml, strings, formats, merges)
        spans = {(row, left): right for top, left, bottom, right in merges for row in range(top, bottom + 1)}
        hidden = entry.get("state", "visible") != "visible"
        sheets.append(
            Sheet(package.name, entry.get("name", ""), rows, spans, hidden=hidden, in_workbook=True)
        )
    return sheets


def _sheet_xml(package: Package, part: str) -> bytes:
    xml = package.read(part)
    if xml.count(b"<row ") > MAX_ROWS:  # rows that are only formatted, down to the end of the sheet
        xml = _EMPTY_ROW.sub(b"", xml)
    if xml.count(b"</c></row>") > MAX_ROWS:
        raise too_many(package.name, "rows", MAX_ROWS)
    return xml


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(sign) - 64) * 26**power for power, sign in enumerate(reversed(letters))) - 1


def _merges(xml: bytes, name: str) -> list[Merge]:
    merges = [
        (int(found[2]), _column(found[1].decode()), int(found[4]), _column(found[3].decode()))
        for found in islice(_MERGED.finditer(xml), MAX_ROWS + 1)
    ]
    if sum(abs(bottom - top) + 1 for top, _, bottom, _ in merges) > MAX_ROWS:
        raise too_many(name, "merged rows", MAX_ROWS)
    return merges


class _Text:
    """Gathers the text of a cell or a shared string, without its formula or its phonetic guide."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.wanted = self.phonetic = False

    def start(self, tag: str) -> None:
        self.phonetic = self.phonetic or tag == "rPh"
        self.wanted = tag in ("v", "t") and not self.phonetic

    def add(self, text: str) -> None:
        if self.wanted:
            self.pieces.append(text)

    def take(self) -> str:
        text, self.pieces, self.phonetic = "".join(self.pieces), [], False
        return clean(_ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text)


def _strings(package: Package, part: str) -> list[str]:
    xml, text = package.read(part), _Text()
    if xml.count(b"si>") > 2 * MAX_CELLS:
        raise too_many(package.name, "cells", MAX_CELLS)
    strings: list[str] = []

    def end(tag: str) -> None:
        text.wanted = False
        if local(tag) == "si":
            strings.append(text.take())

    for _ in package.walk(xml, lambda tag, _: text.start(local(tag)), end, text.add):
        pass
    return strings


class _RowReader:
    def __init__(self, file: str, strings: list[str], formats: dict[str, Number]) -> None:
        self.strings, self.formats, self.text = strings, formats, _Text()
        self.file = file
        self.finished: list[Row] = []
        self.row, self.column = Row(0, {}), -1
        self.attributes: Attributes = {}
        self.formula = self.stored = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag) if ":" in tag else tag
        if tag == "c":
            place = attributes.get("r")
            self.column = _column(place.rstrip("0123456789")) if place else self.column + 1
            self.attributes, self.formula, self.stored = attributes, False, False
        elif tag == "row":
            self.row, self.column = Row(int(attributes.get("r") or self.row.number + 1), {}), -1
        elif tag == "f":
            self.formula = True
        else:
            self.stored = True
            self.text.start(tag)

    def end(self, tag: str) -> None:
        tag = local(tag) if ":" in tag else tag
        self.text.wanted = False
        if tag == "c":
            if self.column >= MAX_COLUMNS:
                raise too_many(self.file, "columns", MAX_COLUMNS)
            if cell := self._cell(self.text.take(), self.attributes.get("t", "n")):
                self.row.cells[self.column] = cell
        elif tag == "row":
            self.finished.append(self.row)

    def _cell(self, text: str, kind: str) -> Cell:
        if not text:
            return _NO_VALUE if self.formula and not (kind == "str" and self.stored) else ""
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            return formatted(float(text), self.formats.get(self.attributes.get("s", "0"), PLAIN))
        if kind == "b":
            return "true" if text == "1" else "false"
        if kind == "e":
            return Broken(f"holds the error {text[:20]}. Correct its formula.")
        if kind == "d":
            return text.lstrip("T") if re.fullmatch(r"T?\d\d:\d\d:\d\d", text) else Number(0, "date")
        return text


def _rows(
    package: Package, xml: bytes, strings: list[str], formats: dict[str, Number], merges: list[Merge]
) -> Iterator[Row]:
    """A cell that is merged downwards holds for each of its rows."""
    reader = _RowReader(package.name, strings, formats)
    downwards: dict[int, list[tuple[int, int]]] = {}
    for top, left, bottom, _ in merges:
        downwards.setdefault(top, []).append((left, bottom))
    carried: dict[int, dict[int, Cell]] = {}
    for _ in package.walk(xml, reader.start, reader.end, reader.text.add):
        for number, cells, _width in reader.finished:
            for left, bottom in downwards.pop(number, ()):
                for below in range(number + 1, bottom + 1) if left in cells else ():
                    carried.setdefault(below, {})[left] = cells[left]
            if cells:
                above = carried.pop(number, None)
                yield Row(number, dict(sorted((cells | above).items())) if above else cells)
        reader.finished.clear()
