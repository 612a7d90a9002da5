"""A table on its side, with a column for each task or unit."""

from dataclasses import replace
from functools import partial

from plantassign.files.tables.mapping import ColumnMapping
from plantassign.files.tables.parsing.names import match_header
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.sheet import TOP_ROWS, Cell, Row, Sheet


def transposed(sheet: Sheet, spec: TableSpec, mapping: ColumnMapping) -> tuple[Sheet, Sheet]:
    """The table with rows and columns swapped, and the rows around it: titles, notes and values for the whole file."""
    rows = sheet.top if len(sheet.top) < TOP_ROWS else []
    fields = [_field(row, spec, mapping) for row in rows]
    start = next((n for n, name in enumerate(fields) if name), len(rows))
    key = spec.required[0]
    if key not in fields and 0 < start < len(rows):
        # The ids are in a row whose first cell is empty, or says "Parameter".
        start, side = start - 1, min(rows[start].cells)
        rows = [
            *rows[:start],
            rows[start]._replace(cells={**rows[start].cells, side: key}),
            *rows[start + 1 :],
        ]
    table = {
        row.number: row
        for row, name in zip(rows[start:], fields[start:], strict=True)
        if name or (len(row.cells) > 1 and not _is_setting(row, spec, mapping))
    }
    if sum(map(bool, fields)) < max(2, len(table) / 3):
        table = {}  # a first column with a name or two in it is no header
    columns: dict[int, dict[int, Cell]] = {}
    for row in table.values():
        for position, cell in row.cells.items():
            for covered in range(position, min(sheet.spans.get((row.number, position), position), 1_000) + 1):
                columns.setdefault(covered, {})[row.number - 1] = cell
    turned = [Row(position + 1, cells) for position, cells in sorted(columns.items())]
    comments = {(column + 1, row - 1): text for (row, column), text in sheet.comments.items()}
    return (
        replace(sheet, read_rows=partial(iter, turned), spans={}, comments=comments, transposed=True),
        replace(sheet, read_rows=partial(iter, [row for row in rows if row.number not in table])),
    )


def _label(row: Row) -> str:
    return str(next(iter(row.cells.values())))


def _is_setting(row: Row, spec: TableSpec, mapping: ColumnMapping) -> bool:
    return bool(len(row.cells) <= 3 and spec.settings and match_header(_label(row), spec.settings, mapping))


def _field(row: Row, spec: TableSpec, mapping: ColumnMapping) -> str:
    match = match_header(_label(row), spec, mapping)
    return match.field.name if match and len(row.cells) > 1 and not _is_setting(row, spec, mapping) else ""
