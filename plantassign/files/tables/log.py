"""The log of one reading: its faults and warnings, the use of each column, and the place of each value."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from plantassign.files import findings
from plantassign.files.document import Document
from plantassign.files.limits import MAX_FAULTS
from plantassign.files.tables.mapping import ColumnMapping
from plantassign.files.tables.notes import CellMessage, ColumnNote, Use
from plantassign.files.tables.sheet import Location, Sheet
from plantassign.model.base import MAX_TEXT, Place, Violation, shown


@dataclass
class RowValues:
    """A row's values by field. `failed` has the fields whose fault is already reported."""

    sheet: Sheet
    row: int
    columns: Mapping[str, int]
    values: dict[str, Any] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)

    def at(self, name: str = "") -> Location:
        return self.sheet.at(self.row, self.columns.get(name))


class _Message(NamedTuple):
    kind: Literal["fault", "warning"]
    location: Location
    text: str
    owner: str = ""

    def __str__(self) -> str:
        line = f"{self.location}{f' ({self.owner[:MAX_TEXT]})' if self.owner else ''}: {self.text}"
        return "".join(letter if letter.isprintable() else " " for letter in line)


class ReadLog:
    def __init__(self, mapping: ColumnMapping) -> None:
        self.mapping = mapping
        self.places: dict[Place, Location | RowValues] = {}
        self.covered: set[Place] = set()
        self._messages: dict[tuple[Sheet, int | None], list[_Message]] = {}
        self._notes: dict[Location, ColumnNote] = {}
        self._rows_of_ids: dict[Place, int] = {}

    def fault(self, location: Location, text: str, owner: str = "") -> None:
        self._messages.setdefault(location[:2], []).append(_Message("fault", location, text, owner))

    def warn(self, location: Location, text: str, owner: str = "") -> None:
        self._messages.setdefault(location[:2], []).append(_Message("warning", location, text, owner))

    def refuse(self, record: RowValues, name: str, text: str) -> None:
        self.fault(record.at(name), text, record.values.get("id", ""))
        record.failed.add(name)

    def doubt(self, record: RowValues, name: str, text: str) -> None:
        self.warn(record.at(name), text, record.values.get("id", ""))

    def leave_out(self, record: RowValues, name: str, reason: str, remedy: str) -> None:
        """What else is wrong with a row that is not used need not block the file."""
        self._messages.pop(record.at()[:2], None)
        self.doubt(record, name, f"{reason}, so the row was left out. {remedy}")

    def note(
        self, location: Location, header: str, use: Use, field: str | None = None, unit: str | None = None
    ) -> None:
        """Says how a column was read, or one cell if the location has a row."""
        sheet, row, column = location
        label = sheet.label(column or 0)
        key = header if row else sheet.mapping_key(column or 0)
        self._notes[location] = ColumnNote(
            source=sheet.name, column=label, header=header, field=field, unit=unit, use=use, key=key, row=row
        )

    def use_of(self, location: Location) -> Use | None:
        return self._notes[location].use if location in self._notes else None

    def entry(self, place: Place, record: RowValues) -> dict[str, Any]:
        """The record's values, as the entry at `place`."""
        self.places[place] = record
        if name := record.values.get("id"):
            first = self._rows_of_ids.setdefault((place[0], name), record.row)
            if first != record.row:
                other = record.sheet.line(first)
                self.refuse(record, "id", f"id {shown(name)} is already that of {other}. Rename one of them.")
        self.covered.update((*place, name) for name in record.failed)
        return record.values

    def lines(self, kind: str) -> list[str]:
        found = (str(message) for row in self._messages.values() for message in row if message.kind == kind)
        return list(dict.fromkeys(found))

    def document(self, name: str, data: Mapping[str, Any]) -> "TableDocument":
        return TableDocument(name, data, tuple(self.lines("fault")), frozenset(self.covered), log=self)

    def close(self) -> list[ColumnNote]:
        """Issues the warnings, and returns the notes, each with the messages about its cells."""
        warnings = self.lines("warning")
        for line in warnings[:MAX_FAULTS]:
            findings.warn(line)
        if len(warnings) > MAX_FAULTS:
            findings.warn(f"There are {len(warnings) - MAX_FAULTS:,} more warnings. Attend to these first.")
        about: dict[Location, list[CellMessage]] = {}
        for kind, location, text, _ in dict.fromkeys(m for row in self._messages.values() for m in row):
            owner = location if location in self._notes else location._replace(row=None)
            if location.row and len(about.setdefault(owner, [])) < MAX_FAULTS:
                about[owner].append(CellMessage(row=location.row, kind=kind, text=text))
        sheets = list(dict.fromkeys(location.sheet for location in self._notes))
        order = sorted(self._notes, key=lambda at: (sheets.index(at.sheet), at.row or 0, at.column or 0))
        return [self._notes[at].model_copy(update={"messages": tuple(about.get(at, ()))}) for at in order]


@dataclass(frozen=True)
class TableDocument(Document):
    log: ReadLog = field(kw_only=True)

    def _at(self, place: Place) -> Location | None:
        for length in range(len(place), -1, -1):
            found = self.log.places.get(place[:length])
            if isinstance(found, RowValues):
                return found.at(str(place[length]) if length < len(place) else "")
            if found:
                return found
        return None

    def where(self, place: Place) -> str:
        return str(self._at(place) or self.name)

    def warn(self, place: Place, message: str) -> None:
        if location := self._at(place):
            self.log.warn(location, message)
        else:
            super().warn(place, message)

    def note(self, fault: Violation) -> None:
        if location := self._at(fault.place):
            self.log.fault(location, fault.message)
