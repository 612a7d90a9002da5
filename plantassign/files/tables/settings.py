"""Name-value rows, such as "Batch size, 500, kg", above a header or on a sheet of their own."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from plantassign.files.tables.cells import CellReader
from plantassign.files.tables.header import Meaning, is_set_aside, is_unit, meaning_of, misspelling_of
from plantassign.files.tables.layout import Layout, key_of
from plantassign.files.tables.mapping import ColumnMapping
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.numbers import Notation
from plantassign.files.tables.reading import Reading, Record
from plantassign.files.tables.sheet import Cell, Row, Sheet, letter
from plantassign.files.tables.table import read_cell
from plantassign.model.base import shown

_MAX_WIDTH = 50


class Settings:
    def __init__(self, layout: Layout, reading: Reading, notation: Notation) -> None:
        self.layout, self.reading, self.notation = layout, reading, notation
        self.values: dict[str, Any] = {}
        self._found: dict[str, tuple[int, str]] = {}

    def take(self, sheet: Sheet, rows: Sequence[Row], with_name: bool = True) -> None:
        for row, position, label, meaning, cell in _pairs(rows, self.layout, self.reading.mapping):
            if meaning is None:
                self._check_spelling(sheet.where(row.number, position), label)
            elif with_name or meaning.field.name != "name":
                self._set(sheet, row, position, label, meaning, cell)

    def _check_spelling(self, place: str, label: str) -> None:
        near = misspelling_of(label, self.layout)
        if near and near != "name" and not is_set_aside(label, self.reading.mapping):
            self.reading.faults.append(f"{place}: {shown(label)} is unknown. Did you mean '{near}'?")
            self.reading.covered.add((near,))

    def _set(self, sheet: Sheet, row: Row, position: int, label: str, meaning: Meaning, cell: Cell) -> None:
        field, reading = meaning.field, self.reading
        record = Record(sheet, row.number, {field.name: position})
        beside = str(row.cells.get(position + 1, "")).strip("[]()")
        # A short word beside the value is its unit, even if it is none that we know.
        is_short = field.measure and re.fullmatch(r"[^\s\d]\S{0,7}", beside) and not meaning.unit
        unit = beside if is_short or is_unit(beside, field) else meaning.unit
        if sheet.delimiter == "," and field.name != "name" and beside[:1].isdigit():
            reading.refuse(
                record, field.name, f"{field.name} is cut in two by a comma. Write a decimal point."
            )
        else:
            reader = CellReader(field, unit, self.notation, reading.mapping.replacements(field.name))
            read_cell(cell, reader, record, reading)
        reading.covered.update((name,) for name in record.failed)
        if (value := record.values.get(field.name)) is None:
            return
        rank, place = self._found.get(field.name, (99, ""))
        if place and field.name != "name" and value != self.values[field.name]:
            reading.refuse(
                record, field.name, f"{field.name} is already given ({place}). Keep one of the two."
            )
        elif meaning.rank < rank:
            self.values[field.name], self._found[field.name] = value, (meaning.rank, record.where(field.name))
            reading.places[(field.name,)] = record.where(field.name)
            unit = unit or (field.measure.base if field.measure else "")
            reading.notes.append(
                ColumnNote(
                    source=sheet.name,
                    column=letter(position),
                    header=label,
                    field=field.name,
                    unit=unit or None,
                )
            )


def _pairs(
    rows: Sequence[Row], layout: Layout, mapping: ColumnMapping
) -> Iterator[tuple[Row, int, str, Meaning | None, Cell]]:
    """Each value with its row, column and label: beside it, above it, or before a colon in the same cell."""
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        cells = list(row.cells.items())[:_MAX_WIDTH]
        meanings = [meaning_of(str(cell), layout, mapping) for _, cell in cells]
        across = len({m.field.name for m in meanings if m}) > 1 and any(
            left and right and left.field != right.field for left, right in pairwise(meanings)
        )
        used = -1
        for n, ((position, cell), meaning) in enumerate(zip(cells, meanings, strict=True)):
            if n <= used:
                continue
            label, _, rest = (
                part.strip() for part in str(cell).replace("=", ":").lstrip("# ").partition(":")
            )
            if across:
                if below and position in below.cells:
                    yield below, position, label, meaning, below.cells[position]
            elif rest:
                yield row, position, label, meaning_of(label, layout, mapping), rest
            elif n + 1 < len(cells) and key_of(str(cells[n + 1][1])) != "value":
                used = n + 1
                if meaning and n + 2 < len(cells) and is_unit(str(cells[used][1]), meaning.field):
                    meaning, used = meaning._replace(unit=str(cells[used][1])), n + 2
                yield row, cells[used][0], label, meaning, cells[used][1]
                used = used if meaning else n
