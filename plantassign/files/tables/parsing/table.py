"""The rows below a header, as records."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from plantassign.files.fields import NUMERIC
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.parsing.cells import CellReader, read_cell
from plantassign.files.tables.parsing.columns import ColumnChooser, Columns
from plantassign.files.tables.parsing.header import Header
from plantassign.files.tables.parsing.phrases import mentions_count
from plantassign.files.tables.parsing.remarks import (
    account_for_text,
    apply_stated_units,
    has_quantity,
    tells_of_status,
)
from plantassign.files.tables.parsing.rows import RowSorter
from plantassign.files.tables.parsing.separators import Separators
from plantassign.files.tables.parsing.settings import SheetSettings
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.parsing.unknown import is_notes
from plantassign.files.tables.sheet import Cell, ErrorCell, Number, Row, Sheet
from plantassign.files.tables.words import cell_words, mentions, section
from plantassign.model.base import shown
from plantassign.model.measures import is_bare

_ADDED_UP = ("duration", "quantity", "demand")  # one value for several rows may be each row's, or their sum
_MAX_REMARKS = 500


@dataclass(frozen=True)
class SheetTable:
    """`left_out` has the rows that are struck through or out of service, and `rest` a further table below."""

    sheet: Sheet
    columns: Columns
    records: list[RowValues]
    left_out: list[RowValues]
    separators: Separators
    settings: SheetSettings
    rest: Sheet | None

    def header(self, name: str) -> str:
        position = self.columns.position(name)
        return "" if position is None else self.columns.headers[position]

    def unit(self, name: str) -> str:
        position = self.columns.position(name)
        return "" if position is None else self.columns.matches[position].unit


def read_table(
    sheet: Sheet, header: Header, spec: TableSpec, log: ReadLog, sides: tuple[TableSpec, ...]
) -> SheetTable:
    """`sides` are the tables that may follow on the same sheet."""
    body = RowSorter(sheet, header, spec, log, sides).sort()
    titles = [row for row in sheet.top if row.number < header.rows[0].number]
    remarks = body.remarks[:_MAX_REMARKS]
    columns = ColumnChooser(sheet, header, spec, body.entries, log).choose()
    apply_stated_units(sheet, [*titles, *header.rows[:-1], *remarks], columns, log)
    _note_used(sheet, columns, log)
    _doubt_missing_units(sheet, header, columns, body.entries, log)
    separators = _separators(sheet, body.entries, columns, log)
    settings = SheetSettings(spec.settings or TableSpec("", ()), log, separators)
    table = SheetTable(sheet, columns, [], [], separators, settings, body.rest)
    _RecordReader(table, spec, log).read(body.entries)
    ids = {record.values.get("id", "") for record in (*table.records, *table.left_out)}
    account_for_text(sheet, titles, settings.take(sheet, titles), ids, log)
    account_for_text(sheet, remarks, settings.take(sheet, remarks, with_name=False), ids, log, inside=True)
    if len(body.remarks) > len(remarks):
        log.warn(sheet.at(body.remarks[len(remarks)].number), "this and further rows were taken for remarks.")
    for spot, text in sheet.comments.items():
        if tells_of_status(text) or has_quantity(text):
            log.warn(
                sheet.at(*spot), f"its comment {shown(text)} was ignored. If it matters, put it in the table."
            )
    return table


def _note_used(sheet: Sheet, columns: Columns, log: ReadLog) -> None:
    for position, (field, _, unit, _) in columns.matches.items():
        beside = columns.unit_columns.get(position)
        base = field.measure.base if field.measure and beside is None else None
        log.note(sheet.at(None, position), columns.headers[position], "read", field.name, unit or base)
    for position, beside in columns.unit_columns.items():
        name = f"unit of {columns.matches[position].field.name}" if position in columns.matches else None
        log.note(sheet.at(None, beside), columns.headers[beside], "read" if name else "remark", name)


def _doubt_missing_units(
    sheet: Sheet, header: Header, columns: Columns, rows: list[Row], log: ReadLog
) -> None:
    """Beside "P max [barg]", a bare "P min" is probably gauge too."""
    measured = {
        n: (match.field.measure, match.unit) for n, match in columns.matches.items() if match.field.measure
    }
    others = {
        m.name: unit
        for m, unit in measured.values()
        if m.knows(unit) and m.conversion(unit) != m.conversion(m.base)
    }
    for position, (measure, unit) in measured.items():
        if unit or position in columns.unit_columns or measure.name not in others:
            continue
        cells = (row.cells.get(position, "") for row in rows)
        if any(
            is_bare(str(c)) and not (isinstance(c, Number) and (c.unit or c.style != "plain")) for c in cells
        ):
            log.warn(
                sheet.at(header.rows[-1].number, position),
                f"{shown(columns.headers[position])} has no unit, and was read in {measure.base}, though another "
                f"column is in {others[measure.name]}. Put its unit in the header.",
            )


def _separators(sheet: Sheet, rows: list[Row], columns: Columns, log: ReadLog) -> Separators:
    if log.mapping.decimal:
        return Separators.stated(log.mapping.decimal)
    numeric = [
        position
        for position, match in columns.matches.items()
        if match.field.kind in NUMERIC or match.field.measure
    ]
    cells = (row.cells.get(position) for row in rows for position in numeric)
    # In [20,130] the comma parts a list.
    return Separators.seen_in((c for c in cells if isinstance(c, str) and c[:1] not in "[{"), sheet.delimiter)


class _RecordReader:
    def __init__(self, table: SheetTable, spec: TableSpec, log: ReadLog) -> None:
        self.table, self.spec, self.log = table, spec, log
        # The id is read first, so that every message can name it.
        matches = sorted(table.columns.matches.items(), key=lambda item: item[1].field.name != "id")
        self.readers = {
            position: CellReader(field, unit, table.separators, log.mapping.replacements(field.name))
            for position, (field, _, unit, _) in matches
        }
        self.positions = {reader.field.name: position for position, reader in self.readers.items()}
        self.key = next((name for name in spec.required if name in self.positions), "")

    def read(self, rows: list[Row]) -> None:
        above: Mapping[int, Cell] = {}
        for row in rows:
            record = RowValues(
                self.table.sheet, row.number, self.positions, failed=set(self.table.columns.failed)
            )
            above = cells = self._cells(row, above, record)
            self._read_cells(cells, record)
            if not record.values and record.failed == self.table.columns.failed:
                continue
            if self._is_struck(cells):
                record.values.setdefault("id", str(cells.get(self.positions.get("id", -1), "")))
                self.log.leave_out(
                    record, self.key, "this is struck through", "Delete it, or remove the line."
                )
                self.table.left_out.append(record)
            elif self._is_in_service(record):
                self._doubt_marks(row, record)
                self.table.records.append(record)
            else:
                self.table.left_out.append(record)

    def _cells(self, row: Row, above: Mapping[int, Cell], record: RowValues) -> dict[int, Cell]:
        """A ditto mark stands for the cell above, and a cell that is merged sideways holds for each of its columns."""
        cells, dittos = dict(row.cells), cell_words("ditto")
        for position, cell in row.cells.items():
            if isinstance(cell, str) and cell.casefold() in dittos and position != self.positions.get("id"):
                cells[position] = above.get(position) or ErrorCell(
                    "is a ditto mark below nothing. Write the value."
                )
            if (last := record.sheet.spans.get((row.number, position), position)) > position:
                cells |= {other: cells[position] for other in self.readers if position < other <= last}
        return cells

    def _read_cells(self, cells: dict[int, Cell], record: RowValues) -> None:
        for position, reader in self.readers.items():
            if position in cells:
                unit = str(cells.get(self.table.columns.unit_columns.get(position, -1), ""))
                own = replace(reader, unit=unit) if unit and unit not in cell_words("dashes") else reader
                read_cell(cells[position], own, record, self.log)

    def _is_struck(self, cells: dict[int, Cell]) -> bool:
        """A struck id alone strikes out its row. In a table without ids, every cell that is read must be."""
        positions = [self.positions["id"]] if "id" in self.positions else list(self.readers)
        filled = [cells[position] for position in positions if position in cells]
        return bool(filled) and all(isinstance(cell, ErrorCell) and cell.struck for cell in filled)

    def _is_in_service(self, record: RowValues) -> bool:
        if (status := record.values.pop("status", None)) is None:
            return True
        text = " ".join(status.casefold().split())
        if text in cell_words("no", "out of service") or (
            mentions(text, section("cells")["out of service"])
            and not mentions(text, "not, was, no, until, from")
        ):
            self.log.leave_out(
                record, "status", f"its status is {shown(status)}", "Empty the cell to have it used."
            )
            return False
        if text not in cell_words("yes", "in service") - cell_words("crosses"):
            message = (
                f"status {shown(status)} is none that we know, so the row was used. If it should not be,"
            )
            self.log.doubt(record, "status", f"{message} write 'out of service'.")
        return True

    def _doubt_marks(self, row: Row, record: RowValues) -> None:
        """What else in a row may mean that it does not count as it stands."""
        if row.hidden:
            self.log.doubt(
                record, self.key, "the row is hidden, and was read. Delete it if it should not be."
            )
        for position, cell in row.cells.items():
            reader = self.readers.get(position)
            name = reader.field.name if reader else ""
            last = record.sheet.spans.get((row.number, position), position)
            if position in row.merged and name in _ADDED_UP:
                message = f"{name} {cell} is merged over several rows, and was taken for each of them."
                self.log.doubt(record, name, f"{message} If it is their total, give each row its own.")
            elif reader and reader.field.kind in NUMERIC and any(position < n <= last for n in self.readers):
                self.log.doubt(
                    record, name, f"{name} {cell} is merged over several columns, and was taken for each."
                )
            elif isinstance(cell, str) and self._is_telling(position, cell):
                message = f"{shown(cell)} was not acted on: the row was used as it stands."
                self.log.warn(record.sheet.at(row.number, position), message, record.values.get("id", ""))

    def _is_telling(self, position: int, text: str) -> bool:
        """Whether an id or a remark says more than a name or a remark should."""
        if position in self.readers and position != self.positions.get("id"):
            return False
        if self.log.use_of(self.table.sheet.at(None, position)) == "ignored":
            return False
        if position in self.readers or not self._holds_notes(position):
            return bool(self.spec.field("status")) and mentions(text, section("cells")["out of service"])
        is_limit = has_quantity(text) and mentions(text, self.spec.words("limits"))
        is_status = bool(self.spec.field("status")) and tells_of_status(text)
        return is_limit or is_status or mentions_count(text) or mentions(text, self.spec.words("telling"))

    def _holds_notes(self, position: int) -> bool:
        header = self.table.columns.headers[position]
        return not header or is_notes(header) or mentions(header, section("remarks") + ", service, duty")
