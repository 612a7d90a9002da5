"""The state of one reading: the faults found so far, and the place of each value in the tables."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from plantassign.errors import InputWarning
from plantassign.files.document import Document
from plantassign.files.tables.mapping import ColumnMapping
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.sheet import Sheet
from plantassign.model.base import Place, shown


@dataclass
class Record:
    """A row's values by field. `failed` has the fields whose fault is already reported."""

    sheet: Sheet
    row: int
    columns: Mapping[str, int]
    values: dict[str, Any] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)

    def where(self, name: str = "") -> str:
        return self.sheet.where(self.row, self.columns.get(name))


@dataclass
class Reading:
    mapping: ColumnMapping = field(default_factory=ColumnMapping)
    notes: list[ColumnNote] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    places: dict[Place, str | Record | tuple[Record, str]] = field(default_factory=dict)
    covered: set[Place] = field(default_factory=set)
    rows_of_ids: dict[Place, int] = field(default_factory=dict)

    def refuse(self, record: Record, name: str, message: str) -> None:
        owner = record.values.get("id")
        self.faults.append(f"{record.where(name)}{f' ({owner[:200]})' if owner else ''}: {message}")
        record.failed.add(name)

    def warn(self, message: str) -> None:
        warnings.warn(message, InputWarning, stacklevel=2)

    def entry(self, place: Place, record: Record) -> dict[str, Any]:
        """The record's values, as the entry at `place`."""
        self.places[place] = record
        if name := record.values.get("id"):
            first = self.rows_of_ids.setdefault((place[0], name), record.row)
            if first != record.row:
                self.refuse(
                    record, "id", f"id {shown(name)} is already that of row {first}. Rename one of them."
                )
        self.covered.update((*place, name) for name in record.failed)
        return record.values

    def document(self, name: str, data: Mapping[str, Any]) -> "TableDocument":
        faults = tuple(dict.fromkeys(self.faults))
        return TableDocument(name, data, faults, frozenset(self.covered), self.places)


@dataclass(frozen=True)
class TableDocument(Document):
    places: Mapping[Place, str | Record | tuple[Record, str]] = field(default_factory=dict)

    def where(self, place: Place) -> str:
        for length in range(len(place), -1, -1):
            found = self.places.get(place[:length])
            if isinstance(found, Record):
                return found.where(str(place[length]) if length < len(place) else "")
            if found:
                return found if isinstance(found, str) else found[0].where(found[1])
        return self.name
