"""The rows below a header, as records."""

from dataclasses import dataclass, replace

from plantassign.files.tables.cells import DASHES, CellReader
from plantassign.files.tables.columns import choose_columns
from plantassign.files.tables.header import Header
from plantassign.files.tables.layout import NUMERIC, Layout, key_of
from plantassign.files.tables.numbers import Notation
from plantassign.files.tables.reading import Reading, Record
from plantassign.files.tables.sheet import Broken, Cell, Number, Row, Sheet, letter
from plantassign.model.base import shown

_TOTALS = ("total", "totals", "sum", "subtotal", "grandtotal")


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: Header
    records: list[Record]
    notation: Notation
    units: dict[str, str]


def read_table(sheet: Sheet, header: Header, layout: Layout, reading: Reading) -> Table:
    rows = sheet.rows_below(header.rows[-1].number, layout.max_rows)
    chosen = choose_columns(sheet, header, layout, rows, reading)
    notation = _notation(
        sheet, header, rows, reading, [n for n, m in chosen.meanings.items() if m.field.kind in NUMERIC]
    )
    readers = {
        position: CellReader(
            meaning.field, meaning.unit, notation, reading.mapping.replacements(meaning.field.name)
        )
        for position, meaning in sorted(chosen.meanings.items(), key=lambda item: item[1].field.name != "id")
    }
    columns = {reader.field.name: position for position, reader in readers.items()}
    _check_widths(sheet, header, rows, reading)
    records = []
    for row, above in zip(rows, [header.rows[-1], *rows], strict=False):
        if not readers.keys() & row.cells.keys() or _is_aside(sheet, row, above, header, layout, reading):
            continue
        record = Record(sheet, row.number, columns, failed=set(chosen.failed))
        cells = _spread(sheet, row, readers) if sheet.spans else row.cells
        for position, reader in readers.items():
            if position in cells:
                unit = cells.get(chosen.unit_columns.get(position, -1))
                read_cell(
                    cells[position], replace(reader, unit=str(unit)) if unit else reader, record, reading
                )
        if record.values or record.failed - chosen.failed:
            records.append(record)
    return Table(sheet, header, records, notation, {r.field.name: r.unit for r in readers.values()})


def read_cell(cell: Cell, reader: CellReader, record: Record, reading: Reading) -> None:
    name = reader.field.name
    try:
        if (value := reader.read(cell)) is not None:
            record.values[name] = value
    except ValueError as error:
        unseen = isinstance(cell, Broken) or (isinstance(cell, Number) and cell.style != "plain")
        reading.refuse(record, name, f"{name} {error}" if unseen else f"{name} {shown(str(cell))} {error}")


def _notation(
    sheet: Sheet, header: Header, rows: list[Row], reading: Reading, numeric: list[int]
) -> Notation:
    if reading.mapping.decimal:
        return Notation.stated(reading.mapping.decimal)
    cells = (row.cells.get(position) for row in rows for position in numeric)
    # In [20,130] the comma parts a list.
    return Notation.seen_in((c for c in cells if isinstance(c, str) and c[:1] not in "[{"), sheet.delimiter)


def _spread(sheet: Sheet, row: Row, readers: dict[int, CellReader]) -> dict[int, Cell]:
    """A cell that is merged sideways holds for each of its columns."""
    cells = dict(row.cells)
    for first in readers.keys() & row.cells.keys():
        last = sheet.spans.get((row.number, first), first)
        cells |= {position: row.cells[first] for position in readers if first < position <= last}
    return cells


def _is_aside(sheet: Sheet, row: Row, above: Row, header: Header, layout: Layout, reading: Reading) -> bool:
    """A repeated header, a total, a comment, a heading across the table, or a remark below a gap."""
    if any(row.cells == part.cells for part in header.rows) or _repeats_units(row, above, header):
        return True
    position, first = next(iter(row.cells.items()))
    if not isinstance(first, str):
        return False
    if key_of(first) in _TOTALS and not any(
        column.meaning and column.meaning.field.name in layout.required[1:2] and column.position in row.cells
        for column in header.columns
    ):
        return len(layout.required) > 1
    if first.startswith("# ") or (first.startswith("#") and len(row.cells) == 1 and not first.endswith("!")):
        return True
    if len(row.cells) > 1 or position > header.columns[0].position:
        return False
    if sheet.spans.get((row.number, position), position) >= position + 2:
        return True
    if len(layout.required) > 1 and (
        len(first.split()) > 2 or (" " in first and row.number > above.number + 1)
    ):
        reading.warn(
            f"{sheet.where(row.number, position)}: {shown(first)} was taken for a remark, and ignored."
        )
        return True
    return False


def _repeats_units(row: Row, above: Row, header: Header) -> bool:
    """A row of units below a header that states the same ones."""
    if above is not header.rows[-1]:
        return False
    units = {column.position: column.meaning.unit for column in header.columns if column.meaning}
    return all(cell in DASHES or cell == units[n] for n, cell in row.cells.items() if n in units)


def _check_widths(sheet: Sheet, header: Header, rows: list[Row], reading: Reading) -> None:
    """A comma in a cell without quotes pushes the rest of its row into the wrong columns."""
    width = max(row.width for row in header.rows)
    regular = len({row.width for row in rows}) == 1 and len(rows) > 1
    for row in rows if sheet.delimiter else ():
        if row.width > width and (max(row.cells) >= width or (sheet.delimiter == "," and not regular)):
            reading.faults.append(
                f"{sheet.where(row.number, width)}: the row goes on past the header, which ends at column "
                f"{letter(width - 1)}. Put quotes around any cell that holds {sheet.delimiter!r}."
            )
