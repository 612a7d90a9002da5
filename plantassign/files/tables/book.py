"""Which sheet of a book holds what."""

from collections.abc import Iterator
from typing import Any

from plantassign.errors import InputError
from plantassign.files.tables import layouts
from plantassign.files.tables.header import Header, find_header, meaning_of
from plantassign.files.tables.layout import Layout, key_of
from plantassign.files.tables.reading import Reading, Record
from plantassign.files.tables.settings import Settings
from plantassign.files.tables.sheet import Sheet
from plantassign.files.tables.sources import Book
from plantassign.files.tables.table import Table, read_table
from plantassign.model.base import shown

_PASSED_OVER = ("lists", "help", "notes", "readme", "instructions", "ignore")
_SIDE_TABLES = (
    layouts.OPERATIONS,
    layouts.PIPES,
    layouts.MANIFOLDS,
    layouts.RANGES,
    layouts.UTILITIES,
    layouts.SHIFTS,
)


class Shelf:
    """The sheets of a book that have not been read yet."""

    def __init__(self, book: Book, reading: Reading) -> None:
        self.book, self.reading = book, reading
        self.sheets = [s for s in book.sheets if not s.hidden and key_of(self.title(s)) not in _PASSED_OVER]

    def title(self, sheet: Sheet) -> str:
        return self.reading.mapping.title(sheet.title)

    def header(self, sheet: Sheet, layout: Layout) -> Header | None:
        return find_header(sheet, layout, self.reading.mapping)

    def read(self, sheet: Sheet, header: Header, layout: Layout) -> Table:
        self.sheets = [other for other in self.sheets if other is not sheet]
        return read_table(sheet, header, layout, self.reading)

    def untitled(self) -> list[Sheet]:
        """The sheets whose title does not say what they are."""
        known = (*_SIDE_TABLES, layouts.TASKS, layouts.UNITS)
        return [s for s in self.sheets if not any(layout.has_title(self.title(s)) for layout in known)]

    def titled(self, layout: Layout) -> list[Sheet]:
        for sheet in self.book.sheets:
            if sheet.hidden and layout.has_title(self.title(sheet)):
                self.reading.warn(f"{sheet.name}: is hidden, and was passed over. Unhide it to have it read.")
        return [sheet for sheet in self.sheets if layout.has_title(self.title(sheet))]

    def main_table(self, layout: Layout, rival: Layout | None = None) -> Table:
        """The one sheet that holds `layout`. `rival` is the kind of table that it might be mistaken for."""
        found = [
            (sheet, header)
            for sheet in self.sheets
            if not self._is_side_table(sheet)
            and (header := self.header(sheet, layout))
            and len(header.fields) > 1
            and not self._is_other(sheet, header, layout, rival)
        ]
        complete = [pair for pair in found if pair[1].fields >= set(layout.required)]
        best = (
            [pair for pair in complete or found if layout.has_title(self.title(pair[0]))] or complete or found
        )
        if not best:
            raise self._not_found(layout, rival)
        if len(best) > 1:
            raise InputError(
                f"{self.book.name}: sheets {' and '.join(shown(sheet.title) for sheet, _ in best[:5])} could each "
                f"hold the {layout.what}. Name only one of them '{layout.titles.partition(',')[0].title()}'."
            )
        for sheet, _ in complete:
            if sheet is not best[0][0]:
                self.reading.warn(
                    f"{sheet.name}: was passed over; sheet {best[0][0].title} has the {layout.what}."
                )
                self.sheets = [other for other in self.sheets if other is not sheet]
        return self.read(*best[0], layout)

    def _is_side_table(self, sheet: Sheet) -> bool:
        """People also call their list of tasks "Operations"."""
        if len(self.sheets) == 1 or not any(side.has_title(self.title(sheet)) for side in _SIDE_TABLES):
            return False
        header = (
            self.header(sheet, layouts.TASKS) if layouts.OPERATIONS.has_title(self.title(sheet)) else None
        )
        return not (header and "duration" in header.fields)

    def _is_other(self, sheet: Sheet, header: Header, layout: Layout, rival: Layout | None) -> bool:
        other = rival and self.header(sheet, rival)
        if not rival or not other or not other.fields >= set(rival.required):
            return False
        return not header.fields >= set(layout.required) or len(other.fields) > len(header.fields)

    def _not_found(self, layout: Layout, rival: Layout | None) -> InputError:
        name = self.book.name
        if not any(sheet.top for sheet in self.sheets):
            return InputError(f"{name}: is empty. Write the {layout.what} in it.")
        if rival and any(
            (h := self.header(s, rival)) and h.fields >= set(rival.required) for s in self.sheets
        ):
            return InputError(
                f"{name}: looks like a table of {rival.what}, not of {layout.what}. "
                "Check the order of the files: the recipe, then the plant."
            )
        return InputError(
            f"{name}: has no table of {layout.what}. It needs a header row with the columns "
            f"{', '.join(layout.required)}; rename yours, or give a column mapping (--columns)."
        )

    def side_tables(self, layout: Layout) -> Iterator[Table]:
        """The tables on sheets that have one of the layout's titles."""
        for sheet in self.titled(layout):
            if header := self.header(sheet, layout):
                yield self.read(sheet, header, layout)
            elif sheet.top:
                self.reading.faults.append(
                    f"{sheet.where(sheet.top[0].number)}: has no header with the columns "
                    f"{', '.join(layout.required)}. Add one, or rename the sheet to have it passed over."
                )

    def keyed(self, layout: Layout, section: str) -> dict[str, Record] | None:
        """The rows of side tables by their first required field, or None if there is no such sheet."""
        key, tables = layout.required[0], list(self.side_tables(layout))
        rows: dict[str, Record] = {}
        for record in (record for table in tables for record in table.records):
            if (name := record.values.pop(key, None)) is None:
                if key not in record.failed:
                    self.reading.refuse(record, key, f"{key} is missing. Give it a value.")
            elif name in rows:
                self.reading.refuse(
                    record, key, f"{key} {shown(name)} is already in row {rows[name].row}. Keep one."
                )
            else:
                rows[name] = record
                self.reading.entry((section, name), record)
        return rows if tables else None

    def values(self, layout: Layout, table: Table) -> dict[str, Any]:
        """The values that hold for the whole file: above the table, on sheets of their own, or beside frames."""
        settings = Settings(layout, self.reading, table.notation)
        settings.take(
            table.sheet, [row for row in table.sheet.top if row.number < table.header.rows[0].number]
        )
        untitled = self.untitled()
        for sheet in self.sheets:
            own = layout.has_title(self.title(sheet))
            if not (own or any(sheet is other for other in untitled)):
                continue
            # The header of a wide table may well name a batch size or a crew.
            rows = [row for row in sheet.top if own or len(row.cells) <= 4]
            if own or any(self._names_a_value(str(next(iter(row.cells.values()))), layout) for row in rows):
                settings.take(sheet, rows, with_name=own or "name" not in settings.values)
        given = {}
        for key, value in self.book.given.items():
            meaning = meaning_of(str(key), layout, self.reading.mapping)
            given[meaning.field.name if meaning else key] = (
                f"{value} {meaning.unit}" if meaning and meaning.unit else value
            )
        self.reading.places[()] = table.sheet.name
        return settings.values | given

    def _names_a_value(self, label: str, layout: Layout) -> bool:
        meaning = meaning_of(label.partition(":")[0], layout, self.reading.mapping)
        return meaning is not None and meaning.field.name in ("batch_size", "transfer_rate", "fill_fraction")
