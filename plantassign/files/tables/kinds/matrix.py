"""A matrix of connections. Rows send and columns receive, unless its labels say otherwise."""

import re
from collections import Counter
from collections.abc import Set
from typing import NamedTuple

from plantassign.files.fields import Field
from plantassign.files.findings import assume
from plantassign.files.limits import MAX_ROWS
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.parsing.cells import CellReader, read_cell
from plantassign.files.tables.parsing.names import is_ignored
from plantassign.files.tables.parsing.remarks import account_for_text, tells_of_status
from plantassign.files.tables.sheet import Cell, ErrorCell, Location, Row, Sheet
from plantassign.files.tables.words import cell_words, mentions, section
from plantassign.model.base import shown

_SENDING, _RECEIVING = section("sending"), section("receiving")


class Endpoint(NamedTuple):
    """A name at one end of a pipe, and the cell that gave it."""

    name: str
    location: Location


Connection = tuple[list[Endpoint], list[Endpoint]]


class Axes(NamedTuple):
    """The row and the column that name the units."""

    top: Row
    side: int


def _name(cell: Cell) -> str:
    return " ".join(str(cell).split()).zfill(getattr(cell, "digits", 0))


def find_matrix(sheet: Sheet, ids: Set[str], certain: bool) -> Axes | None:
    """Unless the sheet is `certain` to hold connections, units must be named along both sides."""
    for n, row in enumerate(sheet.top):
        named = [position for position, cell in row.cells.items() if _name(cell) in ids]
        if len(named) < (1 if certain else 2):
            continue
        senders = [
            position
            for below in sheet.top[n + 1 :]
            for position, cell in below.cells.items()
            if position < named[0] and _name(cell) in ids
        ]
        if senders or len(row.cells) > 1:  # or else it is a title
            return Axes(row, Counter(senders).most_common(1)[0][0]) if senders else None
    return None


class MatrixReader:
    def __init__(self, sheet: Sheet, axes: Axes, ids: Set[str], log: ReadLog) -> None:
        self.sheet, self.top, self.side, self.ids, self.log = sheet, axes.top, axes.side, ids, log
        self.rows = sheet.rows_below(axes.top.number, MAX_ROWS)
        self.yes = cell_words("yes") | {"1.0", "1,0"}
        self.no = cell_words("no", "dashes", "nothing") | {".", "·", "0.0", "0,0"}
        self.marks: dict[str, Location] = {}

    def links(self) -> list[Connection]:
        flipped = self._columns_send()
        columns = self._columns("from" if flipped else "to", "to" if flipped else "from")
        links, remarks = [], []
        for row in self.rows:
            if _name(row.cells.get(self.side, "")) not in self.ids and not self._has_mark(row):
                remarks.append(row)
                continue
            start = self._endpoint(row, self.side) if self.side in row.cells else None
            ends = [
                columns[position] for position in row.cells if self._is_pipe(row, position, start, columns)
            ]
            if start and ends:
                links.append((ends, [start]) if flipped else ([start], ends))
        self._check_marks()
        titles = [row for row in self.sheet.top if row.number < self.top.number]
        account_for_text(self.sheet, titles, (), self.ids, self.log)
        account_for_text(self.sheet, remarks[:100], (), self.ids, self.log, inside=True)
        return links

    def _has_mark(self, row: Row) -> bool:
        return any(n > self.side and str(cell).casefold() in self.yes for n, cell in row.cells.items())

    def _columns_send(self) -> bool:
        """By the corner, as in "To \\ From", or by labels above the columns and beside the rows."""
        corner = " ".join(str(cell) for position, cell in self.top.cells.items() if position <= self.side)[
            :200
        ]
        parts = re.split(r"[\\/|\n]", corner)
        if len(parts) == 1 and mentions(corner, _SENDING) and mentions(corner, _RECEIVING):
            parts = re.split(r"(?i)(?<=[\s→↓>)-])(?=\b(?:to|from|von|nach)\b)", corner, maxsplit=1)
        if re.search(r"(?i)→|col", parts[0]) and re.search(r"(?i)↓|row", parts[-1]):
            parts.reverse()
        above = [row for row in self.sheet.top if row.number < self.top.number][-1:]
        of_rows = [parts[0], *(str(c) for row in self.rows for n, c in row.cells.items() if n < self.side)]
        of_columns = [*parts[1:], *(str(c) for row in above for n, c in row.cells.items() if n > self.side)]
        votes = {
            mentions(label, _SENDING) == is_column
            for labels, is_column in ((of_rows, False), (of_columns, True))
            for label in labels[:100]
            if len(label) < 30 and mentions(label, _SENDING) != mentions(label, _RECEIVING)
        }
        if len(votes) > 1 or (votes == {True} and len(parts) == 1 and not any(of_columns + of_rows[1:])):
            message = "does not say whether rows or columns send. Write 'From \\ To' if rows do, or else 'To \\ From'."
            self.log.fault(self.sheet.at(self.top.number, self.side), f"the corner {shown(corner)} {message}")
        elif not votes:
            assume("In the matrix of connections, rows were taken to send and columns to receive.")
        return votes == {True}

    def _columns(self, role: str, side_role: str) -> dict[int, Endpoint]:
        """A column that names no unit and holds no mark is one of remarks."""
        marked = {n for row in self.rows for n, cell in row.cells.items() if str(cell).casefold() in self.yes}
        columns = {}
        for position, cell in self.top.cells.items():
            name = _name(cell)
            aside = mentions(name, section("notes")) or is_ignored(name, self.log.mapping)
            wanted = position > self.side and (name in self.ids or (position in marked and not aside))
            if wanted and (end := self._endpoint(self.top, position)):
                columns[position] = end
            field = side_role if position == self.side else role if position in columns else None
            self.log.note(self.sheet.at(None, position), name, "read" if field else "remark", field)
        return columns

    def _endpoint(self, row: Row, position: int) -> Endpoint | None:
        record = RowValues(self.sheet, row.number, {"unit": position})
        reader = CellReader(Field("unit", "id"), replacements=self.log.mapping.replacements("id"))
        cell = row.cells[position]
        # A unit that is struck out of the equipment list is often struck out here too.
        read_cell(
            str(cell) if isinstance(cell, ErrorCell) and _name(cell) in self.ids else cell,
            reader,
            record,
            self.log,
        )
        if isinstance(cell, ErrorCell) and record.values:
            self.log.doubt(record, "unit", f"{shown(str(cell))} is struck through, but its pipes were read.")
        return Endpoint(" ".join(record.values["unit"].split()), record.at("unit")) if record.values else None

    def _is_pipe(self, row: Row, position: int, start: Endpoint | None, columns: dict[int, Endpoint]) -> bool:
        cell, end = row.cells[position], columns.get(position)
        mark = str(cell).casefold()
        if position <= self.side or mark in self.no or (start and end and start.name == end.name):
            return False  # the diagonal is often struck out
        location = self.sheet.at(row.number, position)
        if end and isinstance(cell, ErrorCell):
            self.log.fault(location, f"the cell {cell.problem}")
        elif mark not in self.yes and end and start:
            self.log.fault(
                location,
                f"{shown(str(cell))} is no mark. Write x, 1 or yes for a pipe, and nothing or 0 for none.",
            )
        elif mark not in self.yes or (not end and position in self.top.cells):
            if position not in self.top.cells or tells_of_status(mark):
                self.log.warn(location, f"{shown(str(cell))} was taken for a remark, and ignored.")
        elif end and start:
            self.marks.setdefault(mark, location)
            return True
        elif not end or self.side not in row.cells:
            self.log.fault(
                location, f"marks a pipe with no {'sender' if end else 'receiver'}. Name the unit."
            )
        return False

    def _check_marks(self) -> None:
        """Alone, a cross marks a pipe. Beside another mark, it may well say that there is none."""
        crosses, others = (
            sorted(self.marks.keys() & kind)
            for kind in (cell_words("crosses"), self.yes - cell_words("crosses"))
        )
        if not self.marks:
            self.log.warn(
                self.sheet.at(), "the matrix marks no pipe. Colours are not read: write x for a pipe."
            )
        elif crosses and others:
            message = f"the matrix has both '{others[0]}' and '{crosses[0]}'. Is a cross a pipe, or none? "
            if self.marks.keys() & cell_words("ticks"):
                self.log.fault(
                    self.marks[crosses[0]], message + "Use one mark, and leave the other cells empty."
                )
            else:
                self.log.warn(self.marks[crosses[0]], message + "Both were read as pipes.")
