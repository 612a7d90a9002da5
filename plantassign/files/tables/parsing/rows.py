"""Which rows below a header are entries, and which are headings, totals, notes or the start of another table."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from plantassign.files.fields import NUMERIC
from plantassign.files.tables.log import ReadLog
from plantassign.files.tables.parsing.header import Header, header_of
from plantassign.files.tables.parsing.names import NO_UNIT, match_header
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.sheet import ErrorCell, Number, Row, Sheet, letter
from plantassign.files.tables.words import consists_of, keys_in, mentions, section, words_of
from plantassign.model.measures import is_bare
from plantassign.model.vocabulary import kind_of

_NOTE_MARK = re.compile(r"[*†¹²³]+\)?(?: |$)|\(?\d\)(?: |$)")


@dataclass
class Body:
    """`rest` is a further table below this one, as a sheet of its own."""

    entries: list[Row] = field(default_factory=list)
    remarks: list[Row] = field(default_factory=list)
    rest: Sheet | None = None


class RowSorter:
    def __init__(
        self, sheet: Sheet, header: Header, spec: TableSpec, log: ReadLog, sides: Sequence[TableSpec]
    ) -> None:
        self.sheet, self.header, self.spec, self.log, self.sides = sheet, header, spec, log, sides
        fields = {column.position: column.match.field for column in header.columns if column.match}
        self.numeric = {position for position, field in fields.items() if field.kind in NUMERIC}
        self.second = {position for position, field in fields.items() if field.name in spec.required[1:2]}

    def sort(self) -> Body:
        body, in_notes = Body(), False
        rows = self.sheet.rows_below(self.header.rows[-1].number, self.spec.max_rows)
        for n, (row, above) in enumerate(zip(rows, [self.header.rows[-1], *rows], strict=False)):
            gap = row.number > above.number + 1
            if self._says_nothing(row) or self._is_total(row, body.entries):
                continue
            if (gap or body.remarks[-1:] == [above]) and (side := self._side_table(row)):
                body.rest = replace(
                    self.sheet, title=side.title, read_rows=partial(iter, rows[n:]), comments={}
                )
                break
            if self._is_remark(row, gap, in_notes):
                body.remarks.append(row)
                in_notes = in_notes or _is_note(row)
            else:
                body.entries.append(row)
                in_notes = False
        self._check_widths(body.entries)
        return body

    def _says_nothing(self, row: Row) -> bool:
        """A repeated header, a rule of dashes, or what the user has marked as a comment."""
        if any(row.cells == part.cells for part in self.header.rows):
            return True
        first = str(next(iter(row.cells.values())))
        if first.startswith("# ") or (
            first.startswith("#") and len(row.cells) == 1 and not first.endswith("!")
        ):
            return True
        return not first[:1].isalnum() and all(NO_UNIT.fullmatch(str(cell)) for cell in row.cells.values())

    def _is_total(self, row: Row, entries: list[Row]) -> bool:
        """Only numbers may come before its label. Without a label, it must add up."""
        if len(self.spec.required) < 2:
            return False
        texts = (n for n, cell in row.cells.items() if not is_bare(str(cell)))
        label = next((n for n in texts if n not in self.numeric or not _is_number(row.cells[n])), None)
        if label is None:
            return len(entries) > 1 and row.cells.keys() <= self.numeric and _adds_up(row, entries)
        words = words_of(str(row.cells[label]))
        if not keys_in(section("totals")) & set(words[:2]) or not all(map(_may_follow_total, words)):
            return False
        return not (self.second - {label}) & row.cells.keys() and (
            label not in self.second or len(row.cells) > 1
        )

    def _side_table(self, row: Row) -> TableSpec | None:
        for side in self.sides if 1 < len(row.cells) < 20 else ():
            header = header_of(self.sheet, [row], side, self.log.mapping)
            if len(header.fields) > 1 and header.completes(side):
                return side
        return None

    def _is_remark(self, row: Row, gap: bool, in_notes: bool) -> bool:
        cells = {position: cell for position, cell in row.cells.items() if position not in row.merged}
        position, first = next(iter(cells.items()), (0, ""))
        recognises = self.spec.recognises
        if (
            recognises
            and len(row.cells) > 1
            and any(recognises(str(row.cells.get(n, ""))) for n in self.second)
        ):
            return False
        if self._is_setting(str(first), len(cells)):
            return True
        if any(_is_number(cells[n]) for n in self.numeric & cells.keys()):
            return False
        if recognises:
            is_short = len(cells) == 1 or (len(cells) == 2 and gap)
            return bool(cells) and (is_short or in_notes or _is_note(row))
        # In a list of pipes or stages, a name alone in its row is an entry.
        if len(cells) > 1 or position > self.header.columns[0].position or not isinstance(first, str):
            return False
        if self.sheet.spans.get((row.number, position), position) >= position + 2:
            return True
        return len(self.spec.required) > 1 and (
            len(first.split()) > 2 or (" " in first and gap) or _is_note(row)
        )

    def _is_setting(self, label: str, count: int) -> bool:
        settings = self.spec.settings if count <= 3 else None
        match = settings and match_header(label.partition(":")[0], settings, self.log.mapping)
        return bool(match and match.field.name != "name" and match.rank <= 0)

    def _check_widths(self, rows: list[Row]) -> None:
        """A comma in a cell without quotes pushes the rest of its row into the wrong columns."""
        width, delimiter = max(row.width for row in self.header.rows), self.sheet.delimiter
        regular = len({row.width for row in rows}) == 1 and len(rows) > 1
        for row in rows if delimiter else ():
            if row.width > width and (max(row.cells) >= width or (delimiter == "," and not regular)):
                self.log.fault(
                    self.sheet.at(row.number, width),
                    f"the row goes on past the header, which ends at column {letter(width - 1)}. "
                    f"Put quotes around any cell that holds {delimiter!r}.",
                )


def _adds_up(row: Row, entries: list[Row]) -> bool:
    try:
        return all(
            math.isclose(float(str(cell)), sum(float(str(entry.cells.get(n, 0))) for entry in entries))
            for n, cell in row.cells.items()
        )
    except ValueError:
        return False


def _may_follow_total(word: str) -> bool:
    return (
        consists_of(word, "totals", "significant", "fillers", "groups")
        or word.isdecimal()
        or bool(kind_of(word))
    )


def _is_number(cell: object) -> bool:
    return isinstance(cell, Number | ErrorCell) or bool(re.match(r"[-+−~]?\.?\d", str(cell)))


def _is_note(row: Row) -> bool:
    first = str(next(iter(row.cells.values())))
    is_labelled = keys_in(section("notes")) & set(words_of(first)[:1])
    return bool(_NOTE_MARK.match(first) or is_labelled or mentions(first, section("signatures")))
