"""Finding a table's header, which may take several rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from plantassign.files.tables.mapping import ColumnMapping
from plantassign.files.tables.parsing.names import (
    NO_UNIT,
    Match,
    is_unit,
    match_as,
    match_header,
    match_stack,
)
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.sheet import Row, Sheet
from plantassign.files.tables.words import consists_of, mentions, section
from plantassign.model.units import spelling

_MAX_HEIGHT = 3  # a group, a name and a unit
_MAX_WIDTH = 1_000


class SheetColumn(NamedTuple):
    position: int
    header: str
    match: Match | None


@dataclass(frozen=True)
class Header:
    rows: Sequence[Row]
    columns: list[SheetColumn]

    @property
    def fields(self) -> set[str]:
        return {column.match.field.name for column in self.columns if column.match}

    @property
    def score(self) -> tuple[int, int]:
        return len(self.fields), sum(bool(column.match and column.match.unit) for column in self.columns)

    def completes(self, spec: TableSpec) -> bool:
        return self.fields >= set(spec.required)


def find_header(sheet: Sheet, spec: TableSpec, mapping: ColumnMapping) -> Header | None:
    """The rows that name most fields, with those next to them that qualify the names. It may lack required fields."""
    best: Header | None = None
    span = 0, 0
    for last, row in enumerate(sheet.top):
        if best and row.number > best.rows[-1].number + _MAX_HEIGHT and best.fields > set(spec.required):
            break
        for first in range(last, max(last - _MAX_HEIGHT, -1), -1):
            if not _may_be_header(sheet.top[first], alone=first == last):
                break
            if row.number - sheet.top[first].number >= _MAX_HEIGHT:
                break
            header = header_of(sheet, sheet.top[first : last + 1], spec, mapping)
            if header.fields and (best is None or header.score > best.score):
                best, span = header, (first, last + 1)
    if best is None:
        return None
    first, end = span
    first -= first > 0 and _names_groups(sheet.top[first - 1], best, spec, mapping)
    end += end < len(sheet.top) and _qualifies(sheet.top[end], best)
    return best if (first, end) == span else header_of(sheet, sheet.top[first:end], spec, mapping)


def _may_be_header(row: Row, alone: bool) -> bool:
    """A header may have a year or two among its names, but a row of values is no part of one."""
    numbers = sum(bool(re.match(r"[-+]?\d", str(cell))) for cell in row.cells.values())
    return len(row.cells) <= _MAX_WIDTH and numbers * (4 if alone else 8) <= len(row.cells)


def _names_groups(row: Row, header: Header, spec: TableSpec, mapping: ColumnMapping) -> bool:
    """Whether the row above says what the columns are about, as "Jacket" does. A title starts at the left."""
    if row.number + 1 != header.rows[0].number or not _may_be_header(row, alone=False):
        return False
    texts = [str(cell) for cell in row.cells.values()]
    if header.rows[0].merged or any(
        len(text) < 30 and mentions(text, section("parts")) for text in texts[1:]
    ):
        return True
    is_setting = spec.settings and match_header(texts[0].partition(":")[0], spec.settings, mapping)
    return min(row.cells) > header.columns[0].position and not is_setting


def _qualifies(row: Row, header: Header) -> bool:
    """Whether the row below has only units, and words such as "max"."""
    fields = {column.position: column.match.field for column in header.columns if column.match}
    texts = {n: str(cell).strip("[]()") for n, cell in row.cells.items() if n not in row.merged}
    said = [n for n, text in texts.items() if n in fields and not NO_UNIT.fullmatch(text)]
    return (
        row.number == header.rows[-1].number + 1
        and bool(said)
        and all(is_unit(texts[n], fields[n]) or _is_qualifier(texts[n]) for n in said)
        and all(fields[n].measure or fields[n].kind == "share" for n in said)
    )


def _is_qualifier(text: str) -> bool:
    return bool(text.strip("?")) and (consists_of(text, "qualifiers") or mentions(text, section("parts")))


def header_of(sheet: Sheet, rows: Sequence[Row], spec: TableSpec, mapping: ColumnMapping) -> Header:
    positions = {n for row in rows for n in row.cells}
    if mapping.columns:  # it may name a column that has no header
        positions |= {n for row in sheet.top for n in row.cells if mapping.use_of(sheet.mapping_key(n))}
    stacks: dict[int, list[str]] = {n: [] for n in sorted(positions)}
    for row in rows:
        group, reach = "", -1
        for position, stack in stacks.items():
            if position in row.cells:
                group = str(row.cells[position])
                # Saved as text, a merged cell leaves only blanks to its right.
                open_ended = row is not rows[-1] and not sheet.spans
                reach = sheet.spans.get((row.number, position), position + open_ended * _MAX_WIDTH)
            if position <= reach and not (stack and _adds_nothing(group, stack)):
                stack.append(group)
    columns = []
    for position, stack in stacks.items():
        text = " ".join(" ".join(stack).split())
        use = mapping.use_of(sheet.mapping_key(position)) if mapping.columns else None
        match = match_as(use, text, spec) if use else match_stack(stack, spec, mapping)
        columns.append(SheetColumn(position, text, match))
    return Header(rows, columns)


def _adds_nothing(text: str, stack: list[str]) -> bool:
    """A merged cell again, a dash, or the unit that the name above already has in brackets."""
    unit = spelling(text.strip("[]()"))
    above = spelling(stack[-1])
    return text in stack or bool(NO_UNIT.fullmatch(text)) or above.endswith((f"[{unit}]", f"({unit})"))
