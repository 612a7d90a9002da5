"""Which columns are read. Every other one that is filled is known to be beside the point, or is warned of."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from plantassign.files.fields import NUMERIC, Field
from plantassign.files.tables.log import ReadLog
from plantassign.files.tables.mapping import IGNORE
from plantassign.files.tables.parsing.contents import is_count, is_label, litres_or_m3, shown_by, suits
from plantassign.files.tables.parsing.header import Header, SheetColumn
from plantassign.files.tables.parsing.names import (
    LIQUID_OR_LITRES,
    MAPPED,
    Match,
    is_ignored,
    is_unit,
    mapped,
)
from plantassign.files.tables.parsing.phrases import is_nothing
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.parsing.unknown import is_beside_the_point, is_notes, misspelt, resembled
from plantassign.files.tables.sheet import ErrorCell, Row, Sheet
from plantassign.files.tables.words import key_of, keys_in, mentions, section
from plantassign.model.base import shown

_IGNORING = "or map it to 'ignore' in a column mapping."
_FILLS = {"fill_fraction": "volume", "min_fill": "min_volume"}
_INFERRED = 1_000  # the rank of a column that is known by its cells alone


@dataclass
class Columns:
    """By position: each header, what a column holds, and which column has its units. `failed` fields are not read."""

    headers: dict[int, str]
    matches: dict[int, Match] = field(default_factory=dict)
    unit_columns: dict[int, int] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)

    def position(self, name: str) -> int | None:
        return next((n for n, match in self.matches.items() if match.field.name == name), None)


class ColumnChooser:
    def __init__(
        self, sheet: Sheet, header: Header, spec: TableSpec, rows: Sequence[Row], log: ReadLog
    ) -> None:
        self.sheet, self.spec, self.log, self.row = sheet, spec, log, header.rows[-1].number
        self.texts: dict[int, list[str]] = {}
        for row in rows:
            for position, cell in row.cells.items():
                self.texts.setdefault(position, []).append(str(cell))
        self.unreadable = {n for row in rows for n, cell in row.cells.items() if isinstance(cell, ErrorCell)}
        named = {column.position: column for column in header.columns}
        self.columns = [
            named.get(n) or SheetColumn(n, "", None) for n in sorted(named.keys() | self.texts.keys())
        ]
        self.named = header.fields
        self.columns = [self._fill_as_volume(column) for column in self.columns]
        self.chosen = Columns({column.position: column.header for column in self.columns})

    def choose(self) -> Columns:
        self._find_unit_columns()
        open_columns = [c for c in self.columns if c.position not in self.chosen.unit_columns.values()]
        for column in sorted((c for c in open_columns if c.match), key=self._preference):
            self._take(column)
        self._infer_required(open_columns)
        self._settle_litres()
        for column in open_columns:
            if column.position not in self.chosen.matches and not column.match:
                self._account_for(column)
        for name in self.spec.required:
            if self.chosen.position(name) is None and name not in self.chosen.failed:
                message = f"the header has no column for {name}. Add one, or map yours to it."
                self.log.fault(self.sheet.at(self.row), message)
                self.chosen.failed.add(name)
        return self.chosen

    def _values(self, position: int) -> list[str]:
        return [text for text in self.texts.get(position, ()) if not is_nothing(text)]

    def _fill_as_volume(self, column: SheetColumn) -> SheetColumn:
        """A "Max fill" is a volume if it is in litres, or if the table has no volume that it could be a share of."""
        match = column.match
        if (
            not match
            or match.rank == MAPPED
            or not (volume := self.spec.field(_FILLS.get(match.field.name, "")))
        ):
            return column
        if not match.unit and self.named.isdisjoint(("volume", "nominal_volume")):
            match = match._replace(doubt=f"was read as {volume.name}, since no other column has a volume.")
        elif not is_unit(match.unit, volume):
            return column
        return column._replace(match=match._replace(field=volume, rank=1))

    def _find_unit_columns(self) -> None:
        """Databases export a value and its unit side by side."""
        for n, column in enumerate(self.columns):
            if column.header and not key_of(column.header).endswith(tuple(keys_in(section("unit columns")))):
                continue
            units = set(self._values(column.position))
            fitting = [
                c for c in self.columns if c.match and any(is_unit(unit, c.match.field) for unit in units)
            ]
            if self.columns[n - 1] in fitting:
                owners = [self.columns[n - 1]]
            else:  # one column may serve several, such as a minimum and a maximum
                owners = [
                    c for c in fitting if c.match and all(is_unit(unit, c.match.field) for unit in units)
                ]
            if owners and n:
                others = [c for c in fitting if c.match and not c.match.unit and c.position < column.position]
                for owner in (*owners, *others):
                    self.chosen.unit_columns.setdefault(owner.position, column.position)

    def _suits(self, position: int, wanted: Field) -> bool:
        is_unreadable = position in self.unreadable and wanted.kind in NUMERIC
        return is_unreadable or suits(self._values(position), wanted, self.spec)

    def _preference(self, column: SheetColumn) -> tuple[bool, bool, bool, int]:
        assert column.match
        suits = self._suits(column.position, column.match.field)
        return column.match.rank != MAPPED, column.position not in self.texts, not suits, column.match.rank

    def _take(self, column: SheetColumn) -> None:
        assert column.match
        match, position, name = column.match, column.position, column.match.field.name
        is_vague = match.rank > 0 and match.field.kind in NUMERIC
        if (first := self.chosen.position(name)) is not None:
            self._second(column, first)
        elif (
            is_vague
            and name not in ("volume", *self.spec.required)
            and not self._suits(position, match.field)
        ):
            self._warn(column, f"holds no numbers, and was not used as {name}. Correct it, {_IGNORING}")
        elif self._is_least_time(column):
            self._refuse(
                column, name, "could mean minutes, or the least time. Keep one column, with its unit."
            )
        elif problem := _unit_problem(match):
            self._refuse(column, name, problem)
        else:
            self.chosen.matches[position] = match
            if match.doubt and position in self.texts:
                self.log.warn(self.sheet.at(self.row, position), f"{shown(column.header)} {match.doubt}")

    def _is_least_time(self, column: SheetColumn) -> bool:
        """ "Duration min" is in minutes, unless there is a "Duration max" too."""
        is_min = column.match is not None and column.match.unit.casefold().rstrip(".") == "min"
        others = {key_of(other.header) for other in self.columns} - {key_of(column.header)}
        return is_min and key_of(column.header).replace("min", "max") in others

    def _second(self, column: SheetColumn, first: int) -> None:
        """A second column for one field."""
        assert column.match
        name, other, nominal = (
            column.match.field.name,
            self.sheet.column(first),
            self.spec.field("nominal_volume"),
        )
        values, taken = self._values(column.position), self.chosen.matches[first]
        if name == "operation" and "id" not in self.named and values and column is self.columns[0]:
            self._infer(column.position, "id")  # "Op" beside "Operation"
        elif column.position not in self.texts or (name == "operation" and values and is_count(values)):
            self._note(column)
        elif column.match.rank == taken.rank and name == "duration" and column.match.unit != taken.unit:
            remedy = f"If they are parts of one time, join them, as in 1:30. If not, remove one, {_IGNORING}"
            self._refuse(column, name, f"gives {name}, as {other} does. {remedy}")
        elif column.match.rank == taken.rank:
            self._refuse(column, name, f"gives {name}, as {other} does. Which holds? Remove one, {_IGNORING}")
        elif name == "id" and is_label(values, self.spec):
            self._note(column)
        elif (
            name == "volume"
            and nominal
            and is_working(self.chosen.headers[first])
            and not is_working(column.header)
            and not any(c.match and c.match.field is nominal for c in self.columns)
            and not (self.chosen.position(nominal.name) or _unit_problem(column.match))
        ):
            self.chosen.matches[column.position] = column.match._replace(field=nominal)
        else:
            self._warn(
                column, f"was not used, since {other} gives {name}. Which holds? Remove one, {_IGNORING}"
            )

    def _infer_required(self, columns: list[SheetColumn]) -> None:
        """A column called Description that says reactor, tank and dryer gives the class."""
        free = [
            column
            for column in columns
            if column.position not in self.chosen.matches and self._values(column.position)
            if not self._is_ignored(column)
        ]
        missing = {
            name for name in self.spec.required if self.chosen.position(name) is None
        } - self.chosen.failed
        if self.spec.recognises and self.spec.required[1] in missing:
            for column in free:
                values = self._values(column.position)
                if sum(bool(self.spec.recognises(text)) for text in values) * 2 > len(values):
                    self._infer(column.position, self.spec.required[1])
                    free.remove(column)
                    break
        if "id" in missing and free and free[0] is columns[0]:
            first = free[0].position
            if not free[0].header or is_count(self._values(first)):
                self._infer(first, "id")
        if "duration" in missing and (position := self.chosen.position("duration_in")) is not None:
            self._infer(position, "duration", self.chosen.matches[position].unit)  # "Duration in [h]"

    def _infer(self, position: int, name: str, unit: str = "") -> None:
        if wanted := self.spec.field(name):
            self.chosen.matches[position] = Match(wanted, _INFERRED, unit)
        if name != "duration":
            message = f"no header says {name}, so this column was taken for it, by its cells. Name it so."
            self.log.warn(self.sheet.at(self.row, position), message)

    def _settle_litres(self) -> None:
        doubtful = {n: match for n, match in self.chosen.matches.items() if match.unit == LIQUID_OR_LITRES}
        unit = litres_or_m3([text for n in doubtful for text in self._values(n)])
        for position, match in doubtful.items():
            self.chosen.matches[position] = match._replace(unit=unit)
            if self._values(position) and position not in self.chosen.unit_columns:
                text = shown(self.chosen.headers[position])
                message = f"the L of {text} could mean liquid or litres. Its numbers were taken as {unit}."
                self.log.warn(self.sheet.at(self.row, position), f"{message} Add [L] or [m³] to the header.")

    def _is_ignored(self, column: SheetColumn) -> bool:
        use = self.log.mapping.use_of(self.sheet.mapping_key(column.position))
        return (use.field or "").casefold() == IGNORE if use else is_ignored(column.header, self.log.mapping)

    def _account_for(self, column: SheetColumn) -> None:
        text, values = column.header, self._values(column.position)
        if self._is_ignored(column):
            self.log.note(self.sheet.at(None, column.position), text, "ignored")
        elif not values or is_notes(text) or (column is self.columns[0] and not text and is_count(values)):
            self._note(column)
        elif not text:
            self._warn(column, "has no header, and was ignored. Give it one.")
        elif use := mapped(text, self.log.mapping):
            self._warn(column, f"was ignored, since {shown(use[0].field)} in the mapping is no field here.")
        elif near := self._if_missing(misspelt(text, self.spec), column):
            self._refuse(column, near, f"is unknown. Did you mean '{near}'? Rename it, {_IGNORING}")
        elif near := self._if_missing(resembled(text, self.spec) or shown_by(values, self.spec), column):
            self._warn(column, f"was ignored. If it holds {near}, rename it; {_IGNORING}")
        elif is_beside_the_point(text, self.spec):
            self._note(column)
        else:
            self._warn(column, f"is unknown, and was ignored. {self._hint(values)}Rename it, {_IGNORING}")

    def _if_missing(self, near: Field | None, column: SheetColumn) -> str | None:
        is_missing = near and self.chosen.position(near.name) is None and self._suits(column.position, near)
        return near.name if near and is_missing else None

    def _hint(self, values: list[str]) -> str:
        position = self.chosen.position("id") if self.spec.field("pipes_to") else None
        ids = set(self.texts.get(position, ())) if position is not None else set()
        names_units = any(part.strip() in ids for text in values for part in re.split("[,;/]", text))
        return "It names units: pipes go under 'Sends to' or 'Fed from'. " if names_units else ""

    def _note(self, column: SheetColumn) -> None:
        self.log.note(self.sheet.at(None, column.position), column.header, "remark")

    def _warn(self, column: SheetColumn, message: str) -> None:
        subject = shown(column.header) + " " if column.header else ""
        self.log.warn(self.sheet.at(self.row, column.position), subject + message)
        self.log.note(self.sheet.at(None, column.position), column.header, "unknown")

    def _refuse(self, column: SheetColumn, name: str, message: str) -> None:
        self.log.fault(self.sheet.at(self.row, column.position), f"header {shown(column.header)} {message}")
        self.log.note(self.sheet.at(None, column.position), column.header, "unknown")
        if self.chosen.position(name) is None:
            self.chosen.failed.add(name)


def is_working(header: str) -> bool:
    return mentions(header, section("working"))


def _unit_problem(match: Match) -> str | None:
    if not match.unit or match.unit == LIQUID_OR_LITRES or is_unit(match.unit, match.field):
        return None
    if measure := match.field.measure:
        return f"has '{match.unit}', which is no unit of {measure.name}. Use {measure.usual}."
    if match.field.name == "floor":
        return f"is a height, where a floor's number is needed. Correct it, {_IGNORING}"
    return f"has '{match.unit}', which {match.field.name} cannot be in. Remove that."
