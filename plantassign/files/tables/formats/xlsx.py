"""An .xlsx or .xlsm workbook as sheets.

The XML is read directly: one pass then gives values, formulas, formats, fonts and merged cells, and can stop at a
limit. openpyxl needs two passes and cannot open Strict workbooks. calamine gives the values alone, so that it
cannot tell a struck row, a footnote mark or a format that shows litres.
"""

import re
from collections.abc import Iterator
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from plantassign.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS
from plantassign.files.tables.formats.markup import Merge, TextRun, error_cell, joined, struck, workbook_sheet
from plantassign.files.tables.formats.number_formats import BUILT_IN, formatted, from_iso
from plantassign.files.tables.formats.package import Attributes, Package, local
from plantassign.files.tables.sheet import Cell, ErrorCell, Row, Sheet, clean, too_many

_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")
_EMPTY_ROW = re.compile(rb"<row r=[^<>]*+(?:(?<=/)>|>(?:<c [^<>]*+(?<=/)>)*+</row>)")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
_NO_VALUE = ErrorCell(
    "is a formula with no stored value. Recalculate the workbook in Excel or LibreOffice, and save it again."
)


class _Style(NamedTuple):
    code: str = ""
    struck: bool = False


_PLAIN = _Style()


class _Shared(NamedTuple):
    """What all sheets share. An `uncalculated` workbook was saved with 0 in place of each formula's value."""

    strings: list[Cell]
    styles: dict[str, _Style]
    uncalculated: bool
    from_1904: bool


def open_xlsx(package: Package) -> list[Sheet]:
    book = next((part for kind, part in package.related("").values() if kind == "officeDocument"), "")
    parts, elements = package.related(book), package.elements(book)
    by_kind = dict(parts.values())
    entries = [entry for tag, entry in elements if tag == "sheet"]
    if len(entries) > MAX_SHEETS:
        raise too_many(package.name, "sheets", MAX_SHEETS)
    contents = []
    for entry in entries:
        link = next((value for key, value in entry.items() if key.endswith(":id")), "")
        if parts.get(link, ("", ""))[0] == "worksheet":
            contents.append((entry, parts[link][1], _sheet_xml(package, parts[link][1])))
    shared = _Shared(
        [cell for _, cell in _texts(package, by_kind.get("sharedStrings"), "si")],
        _styles(package.elements(by_kind["styles"])) if "styles" in by_kind else {},
        any(tag == "calcPr" and entry.get("fullCalcOnLoad") in _TRUE for tag, entry in elements),
        any(tag == "workbookPr" and entry.get("date1904") in _TRUE for tag, entry in elements),
    )
    return [
        workbook_sheet(
            package.name,
            entry.get("name", ""),
            partial(_rows, package, xml, shared),
            _merges(xml),
            _comments(package, part),
            entry.get("state", "visible") != "visible",
        )
        for entry, part, xml in contents
    ]


def _sheet_xml(package: Package, part: str) -> bytes:
    xml = package.read(part)
    if xml.count(b"<row ") > MAX_ROWS:  # rows that are only formatted, down to the end of the sheet
        xml = _EMPTY_ROW.sub(b"", xml)
    if xml.count(b"</c></row>") > MAX_ROWS:
        raise too_many(package.name, "rows", MAX_ROWS)
    return xml


def _styles(elements: list[tuple[str, Attributes]]) -> dict[str, _Style]:
    codes = {str(number): code for number, code in BUILT_IN.items()}
    styles: dict[str, _Style] = {}
    section, fonts, struck_fonts = "", 0, set()
    for tag, attributes in elements:
        if tag in ("numFmts", "fonts", "cellXfs", "cellStyleXfs", "cellStyles", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif (section, tag) == ("fonts", "font"):
            fonts += 1
        elif (section, tag) == ("fonts", "strike") and attributes.get("val", "1") in _TRUE:
            struck_fonts.add(str(fonts - 1))
        elif (section, tag) == ("cellXfs", "xf"):
            code = codes.get(attributes.get("numFmtId", ""), "")
            styles[str(len(styles))] = _Style(code, attributes.get("fontId") in struck_fonts)
    return styles


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(sign) - 64) * 26**power for power, sign in enumerate(reversed(letters))) - 1


def _merges(xml: bytes) -> list[Merge]:
    return [
        Merge(int(found[2]), _column(found[1].decode()), int(found[4]), _column(found[3].decode()))
        for found in islice(_MERGED.finditer(xml), MAX_ROWS + 1)
    ]


def _comments(package: Package, sheet: str) -> dict[tuple[int, int], str]:
    part = dict(package.related(sheet).values()).get("comments")
    found = (
        (re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", ref), text) for ref, text in _texts(package, part, "comment")
    )
    return {(int(ref[2]), _column(ref[1])): str(text) for ref, text in found if ref}


class _Text:
    """Gathers the text of a cell or a shared string, without its formula or its phonetic guide."""

    def __init__(self) -> None:
        self.runs: list[TextRun] = []
        self.wanted = self.phonetic = self.struck = self.raised = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self.wanted = tag in ("v", "t") and not self.phonetic
        if tag == "r":
            self.struck = self.raised = False
        elif tag == "strike":
            self.struck = attributes.get("val", "1") in _TRUE
        elif tag == "vertAlign":
            self.raised = attributes.get("val") == "superscript"
        elif tag == "rPh":
            self.phonetic = True

    def add(self, text: str) -> None:
        if self.wanted:
            text = _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
            self.runs.append(TextRun(text, self.struck, self.raised))

    def take(self) -> Cell:
        runs, self.runs = self.runs, []
        is_plain = len(runs) == 1 and not (runs[0].struck or runs[0].raised)  # as nearly every cell is
        self.phonetic = self.struck = self.raised = False
        return clean(runs[0].text) if is_plain else joined(runs)


def _texts(package: Package, part: str | None, holder: str) -> list[tuple[str, Cell]]:
    """The text in each `holder` element of a part, with the cell that it refers to, if any."""
    xml, text = package.read(part) if part else b"", _Text()
    if xml.count(f"{holder}>".encode()) > 2 * MAX_CELLS:
        raise too_many(package.name, "cells", MAX_CELLS)
    found: list[tuple[str, Cell]] = []
    ref = ""

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal ref
        ref = attributes.get("ref", ref)
        text.start(local(tag), attributes)

    def end(tag: str) -> None:
        text.wanted = False
        if local(tag) == holder:
            found.append((ref, text.take()))

    for _ in package.walk(xml, start, end, text.add):
        pass
    return found


class _RowReader:
    def __init__(self, file: str, shared: _Shared) -> None:
        self.file, self.shared, self.text = file, shared, _Text()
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
            number = int(attributes.get("r") or self.row.number + 1)
            self.row, self.column = Row(number, {}, hidden=attributes.get("hidden") in _TRUE), -1
        elif tag == "f":
            self.formula = True
        else:
            self.stored = True
            self.text.start(tag, attributes)

    def end(self, tag: str) -> None:
        tag = local(tag) if ":" in tag else tag
        self.text.wanted = False
        if tag == "c":
            if self.column >= MAX_COLUMNS:
                raise too_many(self.file, "columns", MAX_COLUMNS)
            style = self.shared.styles.get(self.attributes.get("s", "0"), _PLAIN)
            if cell := self._cell(self.text.take(), self.attributes.get("t", "n"), style.code):
                self.row.cells[self.column] = struck(cell) if style.struck else cell
        elif tag == "row":
            self.finished.append(self.row)

    def _cell(self, text: Cell, kind: str, code: str) -> Cell:
        if not text:
            return _NO_VALUE if self.formula and not (kind == "str" and self.stored) else ""
        if not isinstance(text, str):
            return text
        if kind == "s":
            return self.shared.strings[int(text)]
        if kind == "n":
            is_placeholder = self.formula and self.shared.uncalculated and not float(text)
            return _NO_VALUE if is_placeholder else formatted(float(text), code, self.shared.from_1904)
        if kind == "b":
            return "true" if text == "1" else "false"
        if kind == "e":
            return error_cell(text)
        return from_iso(text, code) if kind == "d" else text


def _rows(package: Package, xml: bytes, shared: _Shared) -> Iterator[Row]:
    reader = _RowReader(package.name, shared)
    for _ in package.walk(xml, reader.start, reader.end, reader.text.add):
        yield from reader.finished
        reader.finished.clear()
