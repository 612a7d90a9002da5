"""A matrix of connections: rows send, and columns receive."""

from collections import Counter
from collections.abc import Set
from typing import NamedTuple

from plantassign.files.limits import MAX_ROWS
from plantassign.files.tables.cells import DASHES, NO, YES, CellReader
from plantassign.files.tables.header import is_set_aside
from plantassign.files.tables.layout import Field, key_of
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.reading import Reading, Record
from plantassign.files.tables.sheet import Broken, Cell, Row, Sheet, letter
from plantassign.files.tables.table import read_cell
from plantassign.model.base import shown

_NOTHING = NO | DASHES | {".", "·", "0.0", "0,0"}
_PIPE = YES | {"1.0", "1,0"}
_REMARKS = ("remark", "remarks", "comment", "comments", "note", "notes", "description")

End = tuple[str, tuple[Record, str]]


class Top(NamedTuple):
    """The row of receivers, and the column of senders."""

    row: Row
    side: int


def _name(cell: Cell) -> str:
    return " ".join(str(cell).split()).zfill(getattr(cell, "digits", 0))


def find_matrix(sheet: Sheet, ids: Set[str], certain: bool) -> Top | None:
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
            return Top(row, Counter(senders).most_common(1)[0][0]) if senders else None
    return None


def read_matrix(sheet: Sheet, top: Top, ids: Set[str], reading: Reading) -> list[tuple[list[End], list[End]]]:
    rows = sheet.rows_below(top.row.number, MAX_ROWS)
    receivers = _receivers(sheet, top, ids, rows, reading)
    links = []
    for row in rows:
        marks = {position: cell for position, cell in row.cells.items() if position > top.side}
        sender = _end(sheet, row, top.side, "sender", reading) if top.side in row.cells else None
        ends = []
        for position, cell in marks.items():
            mark = str(cell).casefold()
            if mark in _NOTHING or (position in top.row.cells and position not in receivers):
                continue
            if position in receivers and sender and receivers[position][0] == sender[0]:
                continue  # the diagonal is often struck out
            if problem := _problem(cell, mark, position in receivers, top.side in row.cells):
                reading.faults.append(f"{sheet.where(row.number, position)}: {problem}")
            elif position in receivers:
                ends.append(receivers[position])
        if sender and ends:
            links.append(([sender], ends))
    return links


def _problem(cell: Cell, mark: str, has_receiver: bool, has_sender: bool) -> str | None:
    if mark in _PIPE:
        if has_receiver and has_sender:
            return None
        return f"marks a pipe with no {'sender' if has_receiver else 'receiver'}. Name the unit."
    if not has_receiver or not has_sender:
        return None  # a remark beside the matrix
    if isinstance(cell, Broken):
        return f"the cell {cell.problem}"
    return f"{shown(str(cell))} is no mark. Write x, 1 or yes for a pipe, and nothing or 0 for none."


def _end(sheet: Sheet, row: Row, position: int, role: str, reading: Reading) -> End | None:
    record = Record(sheet, row.number, {role: position})
    read_cell(
        row.cells[position],
        CellReader(Field(role, "id"), replacements=reading.mapping.replacements("id")),
        record,
        reading,
    )
    return (" ".join(record.values[role].split()), (record, role)) if record.values else None


def _receivers(sheet: Sheet, top: Top, ids: Set[str], rows: list[Row], reading: Reading) -> dict[int, End]:
    """A column that names no unit and holds no mark is one of remarks."""
    marked = {n for row in rows for n, cell in row.cells.items() if str(cell).casefold() in _PIPE}
    receivers = {}
    for position, cell in top.row.cells.items():
        name = _name(cell)
        aside = key_of(name) in _REMARKS or is_set_aside(name, reading.mapping)
        wanted = position > top.side and (name in ids or (position in marked and not aside))
        if wanted and (end := _end(sheet, top.row, position, "receiver", reading)):
            receivers[position] = end
        field = "from" if position == top.side else "to" if position in receivers else None
        reading.notes.append(ColumnNote(source=sheet.name, column=letter(position), header=name, field=field))
    return receivers
