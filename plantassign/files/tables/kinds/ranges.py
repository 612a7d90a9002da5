"""Temperature and pressure ranges of units: named and shared, or written out in one cell."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from plantassign.errors import suggest
from plantassign.files.fields import Field
from plantassign.files.limits import MAX_FAULTS
from plantassign.files.tables import specs
from plantassign.files.tables.log import RowValues
from plantassign.files.tables.parsing.cells import CellReader
from plantassign.files.tables.parsing.finder import SheetFinder
from plantassign.files.tables.parsing.table import SheetTable
from plantassign.files.tables.words import mentions, section
from plantassign.model.base import shown
from plantassign.model.measures import PRESSURE, is_bare, unit_after

_PREFIXES = {"temperature_range": "t", "pressure_range": "p", "range": "tp"}
_AMBIENT = {"t": 30, "p": 1.1}  # a unit whose lower limit is above this could not stand idle
_FIELDS = {field.name: field for field in specs.UNITS.fields}


class Ranges:
    def __init__(self, finder: SheetFinder, units: SheetTable) -> None:
        self.log, self.units = finder.log, units
        self.unknown = 0
        self.named: dict[str, list[RowValues]] = {}
        for table in finder.side_tables(specs.RANGES):
            for record in table.records:
                if name := record.values.get("range"):
                    self.named.setdefault(name.casefold(), []).append(record)
                elif not record.failed:
                    self.log.refuse(record, "range", "range is missing. Give the range a name.")

    def apply(self, unit: RowValues) -> None:
        """Fills in the limits that the unit's own cells leave open."""
        self._split_vacuum_rating(unit)
        for column, prefixes in _PREFIXES.items():
            written = unit.values.pop(column, [])
            for name in written if isinstance(written, list) else [written]:
                if name.casefold() in self.named:
                    limits = self._shared(name, prefixes, unit, column)
                else:
                    limits = self._written_out(name, unit, column)
                for key, value in limits.items():
                    if key in unit.values and name.casefold() not in self.named:
                        self.log.doubt(
                            unit, column, f"{key} was taken from its own column, not from {shown(name)}."
                        )
                    elif key not in unit.values:
                        unit.values[key] = value
                        unit.columns = {**unit.columns, key: unit.columns[column]}

    def _split_vacuum_rating(self, unit: RowValues) -> None:
        """A nameplate gives its MAWP as "FV/150" or "150/FV"."""
        ends = [end.strip() for end in str(unit.values.get("p_max")).split("/")]
        rated = [end for end in ends if PRESSURE.unit_of(end) != "" or is_bare(end) or PRESSURE.read(end)]
        if len(ends) == 2 and len(rated) == 1 and "p_min" not in unit.values:
            header_unit = self.units.unit("p_max")
            if header_unit or not is_bare(rated[0]):
                unit.values.update(
                    p_min=0, p_max=f"{rated[0]} {header_unit}" if is_bare(rated[0]) else rated[0]
                )

    def _shared(self, name: str, prefixes: str, unit: RowValues, column: str) -> dict[str, Any]:
        limits: dict[str, Any] = {}
        records = self.named[name.casefold()]
        for record in records:
            for key in (f"{prefix}_{end}" for prefix in prefixes for end in ("min", "max")):
                source = key if key in record.values or len(prefixes) > 1 else key[2:]
                if source in record.values and key in limits:
                    self.log.refuse(record, source, f"range {shown(name)} already has {key}. Keep one.")
                elif source in record.values:
                    limits[key] = self._limit(record, source, _FIELDS[key], self.units.unit(column))
        if not limits and not any(record.failed for record in records):
            wanted = " or ".join(f"{prefix}_min, {prefix}_max" for prefix in prefixes)
            self.log.refuse(unit, column, f"range {shown(name)} has no {wanted}. Add them, or use another.")
        return limits

    def _limit(self, record: RowValues, source: str, field: Field, header_unit: str) -> Any:
        """Checked here, so that a fault is reported once, in the range's own row."""
        value, unit = record.values[source], record.values.get("unit", header_unit)
        try:
            if isinstance(value, str):
                value = CellReader(field, unit).read(value)
            if field.measure:
                field.measure.read(value)
        except ValueError as error:
            self.log.refuse(record, source, f"{source} {shown(value)} {error}")
            return None
        return value

    def _written_out(self, text: str, unit: RowValues, column: str) -> dict[str, Any]:
        field = replace(_FIELDS[column], kind="range")
        try:
            ends = CellReader(field, self.units.unit(column), self.units.separators).read_range(text)
        except ValueError as error:
            self.log.refuse(unit, column, f"{column} {shown(text)} {error}")
            return {}
        prefix = _PREFIXES[column]
        if isinstance(ends, list) and field.measure:
            with suppress(ValueError):  # which the model reports
                ends.sort(key=field.measure.read)
                if "/" in text and field.measure.read(ends[0]) > _AMBIENT[prefix]:
                    message = (
                        "was read as a range. If it is for the vessel and its jacket, keep the vessel's."
                    )
                    self.log.doubt(unit, column, f"{column} {shown(text)} {message}")
            return {f"{prefix}_min": ends[0], f"{prefix}_max": ends[1]}
        if mentions(self.units.header(column), section("ratings")) and unit_after(ends) is not None:
            return {f"{prefix}_max": ends}
        self.unknown += 1
        helpful = self.named and self.unknown < MAX_FAULTS
        remedy = suggest(text, (rows[0].values["range"] for rows in self.named.values())) if helpful else ""
        message = "is no named range. Write both ends, such as -20 to 180, or put min or max in the header."
        self.log.refuse(unit, column, f"{column} {shown(text)} {message} {remedy}".rstrip())
        return {}
