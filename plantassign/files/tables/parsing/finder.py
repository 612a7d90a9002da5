"""Which sheet of a book holds what. A sheet that nobody asks for is warned of."""

from collections.abc import Iterator, Sequence
from typing import Any

from plantassign.errors import InputError, WrongKindError
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.parsing.header import Header, find_header
from plantassign.files.tables.parsing.names import match_header
from plantassign.files.tables.parsing.remarks import account_for_text
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.parsing.table import SheetTable, read_table
from plantassign.files.tables.parsing.transposed import transposed
from plantassign.files.tables.sheet import Row, Sheet
from plantassign.files.tables.sources import Book
from plantassign.files.tables.words import consists_of, key_of
from plantassign.model.base import shown


class SheetFinder:
    """`spec` is the book's main table. It may share the book with its `rival`, or be mistaken for it."""

    def __init__(self, book: Book, log: ReadLog, spec: TableSpec, rival: TableSpec | None = None) -> None:
        self.book, self.log, self.spec, self.rival = book, log, spec, rival
        self.mains = (spec, rival) if rival else (spec,)
        self.sides = tuple(side for main in self.mains for side in main.sides)
        wanted = [s for s in book.sheets if not self._is_remarks(s)]
        self.unread = [sheet for sheet in wanted if not sheet.hidden]
        self._hidden = [sheet for sheet in wanted if sheet.hidden]
        self._above: Sheet | None = None

    def title(self, sheet: Sheet) -> str:
        return self.log.mapping.title(sheet.title)

    def _is_remarks(self, sheet: Sheet) -> bool:
        title = self.title(sheet)
        if len(self.book.sheets) == 1 or not key_of(title):
            return False
        return key_of(title) == "readme" or consists_of(title, "remarks", "notes")

    def header(self, sheet: Sheet, spec: TableSpec) -> Header | None:
        return find_header(sheet, spec, self.log.mapping)

    def take(self, sheet: Sheet) -> None:
        if sheet in self.unread:
            self.unread.remove(sheet)

    def read(self, sheet: Sheet, header: Header, spec: TableSpec) -> SheetTable:
        self.take(sheet)
        table = read_table(sheet, header, spec, self.log, tuple(s for s in self.spec.sides if s is not spec))
        self.unread += [table.rest] if table.rest else []
        return table

    def untitled(self) -> list[Sheet]:
        """The sheets whose title does not say what they are."""
        known = (*self.sides, *self.mains)
        return [
            sheet for sheet in self.unread if not any(spec.has_title(self.title(sheet)) for spec in known)
        ]

    def titled(self, spec: TableSpec) -> list[Sheet]:
        return [sheet for sheet in self.unread if spec.has_title(self.title(sheet))]

    def main_table(self) -> SheetTable:
        spec = self.spec
        sheets = [sheet for sheet in self.unread if not self._is_side_table(sheet)]
        found = [(sheet, header) for sheet in sheets if (header := self._main_header(sheet))]
        complete = [pair for pair in found if pair[1].completes(spec)]
        if table := self._transposed_table(
            sheets, max((len(header.fields) for _, header in complete), default=0)
        ):
            return table
        best = (
            [pair for pair in complete or found if spec.has_title(self.title(pair[0]))] or complete or found
        )
        if not best:
            raise self._not_found()
        if len(best) > 1:
            raise InputError(
                f"{self.book.name}: sheets {' and '.join(shown(sheet.title) for sheet, _ in best[:5])} could each "
                f"hold the {spec.what}. If each has a part, put all the rows on one sheet. "
                f"If not, name only one of them '{spec.title.title()}'."
            )
        for sheet, _ in complete:
            if sheet is not best[0][0]:
                self.log.warn(sheet.at(), f"was passed over; sheet {best[0][0].title} has the {spec.what}.")
                self.take(sheet)
        return self.read(*best[0], spec)

    def _main_header(self, sheet: Sheet) -> Header | None:
        header = self.header(sheet, self.spec)
        if not header or len(header.fields) < min(2, len(self.spec.required)):
            return None
        other = self._rival_header(sheet)
        is_other = other and (not header.completes(self.spec) or len(other.fields) > len(header.fields))
        return None if is_other else header

    def _rival_header(self, sheet: Sheet) -> Header | None:
        header = self.header(sheet, self.rival) if self.rival else None
        return header if header and self.rival and header.completes(self.rival) else None

    def _transposed_table(self, sheets: Sequence[Sheet], upright: int) -> SheetTable | None:
        """If it names more fields than the `upright` table does: "Type, reactor" can pass for a header."""
        for sheet in sheets if upright <= len(self.spec.required) else ():
            turned, above = transposed(sheet, self.spec, self.log.mapping)
            if (
                (header := self._main_header(turned))
                and header.completes(self.spec)
                and len(header.fields) > upright
            ):
                self.take(sheet)
                self._above = above
                return self.read(turned, header, self.spec)
        return None

    def _is_side_table(self, sheet: Sheet) -> bool:
        """People also call their list of tasks "Operations"."""
        if len(self.unread) == 1 or not any(side.has_title(self.title(sheet)) for side in self.sides):
            return False
        header = self.header(sheet, self.spec)
        return not (header and header.completes(self.spec) and len(self.spec.required) > 2)

    def _not_found(self) -> InputError:
        name, spec = self.book.name, self.spec
        if not any(sheet.top for sheet in self.unread):
            return InputError(f"{name}: is empty. Write the {spec.what} in it.")
        if self.rival and self._has_rival():
            return WrongKindError(
                f"{name}: looks like a table of {self.rival.what}, not of {spec.what}. "
                "Check the order of the files: the recipe, then the plant."
            )
        return InputError(
            f"{name}: has no table of {spec.what}. It needs a header row with the columns "
            f"{', '.join(spec.required)}; rename yours, or give a column mapping (--columns)."
        )

    def _has_rival(self) -> bool:
        return self.rival is not None and any(
            self._rival_header(sheet)
            or self._rival_header(transposed(sheet, self.rival, self.log.mapping)[0])
            for sheet in self.unread
        )

    def side_tables(self, spec: TableSpec) -> Iterator[SheetTable]:
        """The tables on sheets that have one of the spec's titles."""
        for sheet in self.titled(spec):
            self.take(sheet)
            if header := self.header(sheet, spec):
                yield self.read(sheet, header, spec)
            elif sheet.top:
                self.log.fault(
                    sheet.at(sheet.top[0].number),
                    f"has no header with the columns {', '.join(spec.required)}. "
                    "Add one, or rename the sheet to have it passed over.",
                )

    def keyed(self, spec: TableSpec, section: str) -> dict[str, RowValues] | None:
        """The rows of side tables by their first required field, or None if there is no such sheet."""
        key, tables = spec.required[0], list(self.side_tables(spec))
        rows: dict[str, RowValues] = {}
        for record in (record for table in tables for record in table.records):
            if (name := record.values.pop(key, None)) is None:
                if key not in record.failed:
                    self.log.refuse(record, key, f"{key} is missing. Give it a value.")
            elif name in rows:
                self.log.refuse(
                    record, key, f"{key} {shown(name)} is already in row {rows[name].row}. Keep one."
                )
            else:
                rows[name] = record
                self.log.entry((section, name), record)
        return rows if tables else None

    def settings(self, table: SheetTable) -> dict[str, Any]:
        """The values that hold for the whole file: around the table, on sheets of their own, or beside frames."""
        settings, spec, untitled = table.settings, table.settings.spec, self.untitled()
        for sheet in [self._above, *self.unread] if self._above else list(self.unread):
            own = sheet is self._above or (
                spec.has_title(self.title(sheet)) and not self._rival_header(sheet)
            )
            # The header of a wide table may well name a batch size or a crew.
            rows = [row for row in sheet.top if own or len(row.cells) <= 4]
            if own or (sheet in untitled and any(self._names_setting(row, spec) for row in rows)):
                used = settings.take(sheet, rows, with_name=own or "name" not in settings.values)
                theirs = self.rival.settings if self.rival else None
                ours = [row for row in sheet.top if not (theirs and self._names_setting(row, theirs))]
                account_for_text(sheet, ours, used, (), self.log)
                self.take(sheet)
        given = {}
        for key, value in self.book.given.items():
            match = match_header(str(key), spec, self.log.mapping)
            given[match.field.name if match else key] = (
                f"{value} {match.unit}" if match and match.unit else value
            )
        self.log.places[()] = table.sheet.at()
        return settings.values | given

    def _names_setting(self, row: Row, spec: TableSpec) -> bool:
        match = match_header(str(next(iter(row.cells.values()))).partition(":")[0], spec, self.log.mapping)
        return match is not None and match.rank <= 0 and match.field.name not in ("name", "operators")

    def warn_of_unread(self) -> None:
        """Where the rival shares the book, the sheets that might be its own are left to its reader."""
        shared = self._has_rival()
        remedy = "To have it read, name it for what it holds; if not, map it to 'ignore' under 'sheets'."
        for sheet in self.unread:
            if sheet.top and not (shared and self._is_rivals(sheet)):
                self.log.warn(sheet.at(), f"holds no table that we know, and was passed over. {remedy}")
        for sheet in self._hidden:
            if sheet.top:
                self.log.warn(sheet.at(), "is hidden, and was passed over. Unhide it to have it read.")

    def _is_rivals(self, sheet: Sheet) -> bool:
        assert self.rival
        specs = (self.rival, *self.rival.sides, self.rival.settings or self.rival)
        if any(spec.has_title(self.title(sheet)) for spec in specs) or self._rival_header(sheet):
            return True
        if any(self._names_setting(row, specs[-1]) for row in sheet.top):
            return True
        # Only the reader of the equipment can tell an untitled list or matrix of pipes.
        return self.rival.field("pipes_to") is not None
