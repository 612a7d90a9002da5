"""Name-value rows, such as "Batch size, 500, kg", around a table or on a sheet of their own."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.mapping import ColumnMapping
from plantassign.files.tables.parsing.cells import CellReader, read_cell
from plantassign.files.tables.parsing.names import Match, is_ignored, is_unit, match_header
from plantassign.files.tables.parsing.separators import Separators
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.parsing.unknown import misspelt
from plantassign.files.tables.sheet import Cell, ErrorCell, Location, Row, Sheet
from plantassign.files.tables.words import key_of
from plantassign.model.base import shown

_MAX_WIDTH = 50


class _Pair(NamedTuple):
    """A value with its row and column, its label, and the cells that the label takes."""

    row: Row
    position: int
    value: Cell
    label: str
    match: Match | None
    spots: tuple[tuple[int, int], ...] = ()


class SheetSettings:
    def __init__(self, spec: TableSpec, log: ReadLog, separators: Separators) -> None:
        self.spec, self.log, self.separators = spec, log, separators
        self.values: dict[str, Any] = {}
        self._found: dict[str, tuple[int, Location | None]] = {}

    def take(self, sheet: Sheet, rows: Sequence[Row], with_name: bool = True) -> set[tuple[int, int]]:
        """Returns the row and column of each cell that it has dealt with."""
        used = set()
        for pair in _pairs(rows, self.spec, self.log.mapping):
            spots = {*pair.spots, (pair.row.number, pair.position)}
            if is_ignored(pair.label, self.log.mapping) or (
                not pair.match and self._is_misspelt(sheet, pair)
            ):
                used |= spots
            elif pair.match and (with_name or pair.match.field.name != "name"):
                unit = self._unit_beside(pair, pair.match)
                if self._set(sheet, pair, pair.match._replace(unit=unit or pair.match.unit)):
                    used |= spots | ({(pair.row.number, pair.position + 1)} if unit else set())
        return used

    def location(self, name: str) -> Location | None:
        return self._found[name][1] if name in self._found else None

    def _is_misspelt(self, sheet: Sheet, pair: _Pair) -> bool:
        if not (near := misspelt(pair.label, self.spec)) or near.name in ("name", "basis"):
            return False
        message = f"{shown(pair.label)} is unknown. Did you mean '{near.name}'?"
        self.log.fault(sheet.at(pair.row.number, pair.position), message)
        self.log.covered.add((near.name,))
        return True

    def _unit_beside(self, pair: _Pair, match: Match) -> str:
        """A short word beside the value is its unit, even if it is none that we know."""
        if (pair.row.number, pair.position + 1) in pair.spots:
            return ""
        beside = str(pair.row.cells.get(pair.position + 1, "")).strip("[]()")
        is_short = match.field.measure and re.fullmatch(r"[^\s\d]\S{0,7}", beside) and not match.unit
        first = re.split("[ /]", beside)[0]
        return (
            beside
            if is_unit(beside, match.field)
            else first
            if is_unit(first, match.field)
            else beside * bool(is_short)
        )

    def _set(self, sheet: Sheet, pair: _Pair, match: Match) -> bool:
        """False if the value yields to one with a better label."""
        field, log = match.field, self.log
        record = RowValues(sheet, pair.row.number, {field.name: pair.position})
        beside = str(pair.row.cells.get(pair.position + 1, ""))
        if sheet.delimiter == "," and field.name != "name" and beside[:1].isdigit():
            log.refuse(record, field.name, f"{field.name} is cut in two by a comma. Write a decimal point.")
        else:
            reader = CellReader(field, match.unit, self.separators, log.mapping.replacements(field.name))
            read_cell(pair.value, reader, record, log)
        log.covered.update((name,) for name in record.failed)
        if (value := record.values.get(field.name)) is None:
            return True
        rank, place = self._found.get(field.name, (10**6, None))
        if place and value != self.values[field.name] and field.name != "name" and not (rank or match.rank):
            log.refuse(record, field.name, f"{field.name} is already given ({place}). Keep one of the two.")
        elif match.rank < rank:
            if place and value != self.values[field.name] and field.name != "name":
                log.doubt(record, field.name, f"{field.name} was taken from here, and not from {place}.")
            self.values[field.name], self._found[field.name] = value, (match.rank, record.at(field.name))
            log.places[(field.name,)] = record.at(field.name)
            unit = match.unit or (field.measure.base if field.measure else None)
            log.note(record.at(field.name), pair.label, "read", field.name, unit)
        return match.rank <= rank or value == self.values[field.name]


def _pairs(rows: Sequence[Row], spec: TableSpec, mapping: ColumnMapping) -> Iterator[_Pair]:
    """A value's label is beside it, above it, or before a colon in the same cell."""
    for row, below in zip(rows, [*rows[1:], None], strict=False):
        cells = list(row.cells.items())[:_MAX_WIDTH]
        matches = [match_header(str(cell), spec, mapping) for _, cell in cells]
        if len(cells) == 2 and not matches[0] and matches[1] and matches[1].rank <= 0:
            # Moving a table's columns can put a value to the left of its label.
            cells, matches = cells[::-1], matches[::-1]
        across = any(left and right and left.field != right.field for left, right in pairwise(matches))
        used = -1
        for n, ((position, cell), match) in enumerate(zip(cells, matches, strict=True)):
            if n <= used:
                continue
            label, _, rest = (
                part.strip() for part in str(cell).replace("=", ":").lstrip("# ").partition(":")
            )
            spot = row.number, position
            if across:
                if below and position in below.cells:
                    yield _Pair(below, position, below.cells[position], label, match, (spot,))
            elif rest:
                value = cell if isinstance(cell, ErrorCell) else rest
                yield _Pair(row, position, value, label, match_header(label, spec, mapping))
            elif n + 1 < len(cells) and key_of(str(cells[n + 1][1])) != "value":
                used, spots = n + 1, [spot]
                if match and n + 2 < len(cells) and is_unit(str(cells[used][1]), match.field):
                    spots.append((row.number, cells[used][0]))
                    match, used = match._replace(unit=str(cells[used][1])), n + 2
                yield _Pair(row, *cells[used], label, match, tuple(spots))
                used = used if match else n
