"""From the rows of an equipment list to units: a row may stand for several, or for none."""

import re
from dataclasses import replace
from typing import Any

from plantassign.files.findings import assume
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.parsing.columns import is_working
from plantassign.files.tables.parsing.table import SheetTable
from plantassign.files.tables.sheet import too_many
from plantassign.files.tables.words import cell_words, mentions, section
from plantassign.model.base import shown
from plantassign.model.measures import VOLUME, is_bare, unit_after
from plantassign.model.plant import MAX_UNITS
from plantassign.model.vocabulary import kind_of

_LETTERED = re.compile(r"(.*\d[ -]?)([A-Z](?: ?[/,&] ?[A-Z])+)")
_SEVERAL = re.compile(r" ?(?:[/,&+]| and ) ?")
_RUN = re.compile(r"(\D+)(\d{1,6})(?: ?(?:\.{2,3}|…|–|to|bis) ?\1?| ?- ?\1|(?<= \d)-)(\d{1,6})", re.ASCII)
_TOLERANCE = re.compile("[±+]")
_VOLUMES = ("volume", "nominal_volume")


class Equipment:
    """`rows` are those that count. `aliases` has the units of each id that is not simply one unit's."""

    def __init__(self, table: SheetTable, log: ReadLog, settings: dict[str, Any]) -> None:
        self.table, self.log = table, log
        self.aliases: dict[str, list[str]] = {_id(record): [] for record in table.left_out}
        self._settle_volumes(settings)
        self._split_volume_ranges()
        self._detach_from_locations()
        self._attach_condensers()
        self.rows = [record for record in table.records if self._has_volume(record) and self._count(record)]
        self.rows = [record for record in self.rows if self._has_master(record)]
        if sum(len(self._ids(record)) for record in self.rows) > MAX_UNITS:
            raise too_many(table.sheet.name, "units", MAX_UNITS)
        for record in self.rows:
            if self.aliases.get(_id(record)) == []:  # an old row and a new one for the same unit
                del self.aliases[_id(record)]
        self._settle_linings()
        self.ids = [name for record in self.rows for name in self._ids(record) if name]

    def _ids(self, record: RowValues) -> list[str]:
        return self.aliases.get(_id(record)) or [_id(record)]

    def _not_used(self, name: str) -> None:
        if (position := self.table.columns.position(name)) is not None:
            self.log.note(self.table.sheet.at(None, position), self.table.header(name), "remark")

    def _settle_volumes(self, settings: dict[str, Any]) -> None:
        """Beside a fill fraction, a capacity is the nominal volume."""
        table, header = self.table, self.table.header("volume")
        has_fill = "fill_fraction" in settings or any("fill_fraction" in row.values for row in table.records)
        is_capacity = mentions(header, section("capacity")) and not is_working(header)
        position = table.columns.position("volume")
        if table.header("nominal_volume") or position is None:
            if all("volume" in row.values and "min_fill" not in row.values for row in table.records):
                self._not_used("nominal_volume")
                self._not_used("fill_fraction")
        elif has_fill and is_capacity:
            self.log.note(
                table.sheet.at(None, position), header, "read", "nominal_volume", table.unit("volume") or "m³"
            )
            for record in table.records:
                record.columns = {**record.columns, "nominal_volume": position}
                record.values["nominal_volume"] = record.values.pop("volume", None)
                record.failed |= {"nominal_volume"} if "volume" in record.failed else set()
        elif is_capacity:
            assume(f"The column {shown(header)} was taken as the working volume, to be filled in full.")
        if (
            "fill_fraction" in settings
            and is_working(header)
            and all("volume" in r.values for r in table.records)
        ):
            del settings["fill_fraction"]
            message = "the fill fraction was not used, since every unit has its working volume."
            self.log.warn(self.table.settings.location("fill_fraction") or table.sheet.at(), message)

    def _split_volume_ranges(self) -> None:
        """A working volume of 400 to 4000 is also the least that can be stirred."""
        for record in self.table.records:
            text = record.values.get("volume", "")
            ends = (
                VOLUME.ends(text)
                if re.search(r"\d ?(?:\w+ ?)?(?:[-–…]|to|bis|\.\.)", text[:100])
                and not _TOLERANCE.search(text)
                else []
            )
            if len(ends) == 2 and "min_volume" not in record.values and not self.table.columns.unit_columns:
                low, high = (
                    f"{end} {self.table.unit('volume')}".strip() if is_bare(end) else end for end in ends
                )
                record.values.update(min_volume=low, volume=high)
                record.columns = {**record.columns, "min_volume": record.columns["volume"]}

    def _detach_from_locations(self) -> None:
        """In a maintenance system, the parent of a vessel is its plant or building."""
        ids = {_id(record) for record in (*self.table.records, *self.table.left_out)}
        for record in self.table.records if mentions(self.table.header("attached_to"), "parent") else ():
            kind, parent = kind_of(record.values.get("class", "")), record.values.get("attached_to")
            if parent and " ".join(parent.split()) not in ids and kind and kind.unit_class != "condenser":
                del record.values["attached_to"]
                assume(f"The parent {shown(parent)} is no unit, and was taken for a location.")

    def _attach_condensers(self) -> None:
        """A column that names the row of each unit's condenser."""
        by_id = {_id(record): record for record in self.table.records}
        for record in self.table.records:
            other = by_id.get(record.values.get("condenser", "\0"))
            if other and other.values.setdefault("attached_to", _id(record)) == _id(record):
                del record.values["condenser"]

    def _has_volume(self, record: RowValues) -> bool:
        """Lists have pumps, mills and heat exchangers too, whose capacity is none or is no volume."""
        values, kind = record.values, kind_of(record.values.get("class", ""))
        for name in _VOLUMES if kind is None or kind.unit_class == "condenser" else ():
            if (unit := unit_after(str(values.get(name)))) and not VOLUME.knows(unit) and unit[0].isalpha():
                self.log.doubt(
                    record, name, f"{name} {shown(values.pop(name))} is no volume, and was ignored."
                )
        if any(values.get(name) is not None or name in record.failed for name in (*_VOLUMES, "attached_to")):
            return True
        if not any(row.values.get(name) for name in _VOLUMES for row in self.table.records):
            return True  # the model refuses a plant that has no volume at all
        remedy = "Give its working volume, or attached_to if it equips another unit."
        return self._leave_out(record, "volume", "it has no volume", remedy)

    def _leave_out(self, record: RowValues, name: str, reason: str, remedy: str) -> bool:
        self.log.leave_out(record, name, reason, remedy)
        self.aliases.setdefault(_id(record), [])
        return False

    def _has_master(self, record: RowValues) -> bool:
        master = " ".join(record.values.get("attached_to", "\0").split())
        if self.aliases.get(master) != [] or any(_id(row) == master for row in self.rows):
            return True
        return self._leave_out(record, "attached_to", f"{master} is not used", "Attach it to another unit.")

    def _count(self, record: RowValues) -> bool:
        name, written = _id(record), record.values.pop("quantity", None)
        listed = _listed_ids(name)
        if written is None:
            if len(listed) > 1 and all(re.search(r"\D\d", part) for part in listed):
                message = (
                    f"id {shown(name)} was taken for one unit. If it is {len(listed)}, give them a Quantity."
                )
                self.log.doubt(record, "id", message)
        elif not re.fullmatch(r"\d{1,4}(?:\.0*)?", written, re.ASCII):
            self.log.refuse(
                record, "quantity", f"quantity {shown(written)} must be a whole number, such as 2."
            )
        elif (count := int(float(written))) == 0:
            return self._leave_out(record, "quantity", "its quantity is 0", "Delete it, or give a quantity.")
        elif count > 1 and name:
            self.aliases[name] = listed if len(listed) == count else [f"{name}-{n + 1}" for n in range(count)]
        return True

    def _settle_linings(self) -> None:
        """The mixture touches the lining, or in an unlined unit the material."""
        if all("lining" in record.values for record in self.rows):
            self._not_used("material")
        for record in self.rows:
            material = record.values.pop("material", None)
            if record.values.get("lining", "").casefold() in cell_words("no"):
                del record.values["lining"]
            if material is not None and "lining" not in record.values:
                record.values["lining"] = material
                record.columns = {**record.columns, "lining": record.columns["material"]}

    def units(self) -> list[RowValues]:
        """An attachment of several units is there once for each."""
        units = []
        has_ticks = any(record.values.get("condenser") in cell_words("ticks") for record in self.rows)
        for record in self.rows:
            condenser = record.values.pop("condenser", "no").casefold()
            if condenser in cell_words("crosses") and has_ticks:
                self.log.refuse(record, "condenser", "condenser has both ticks and crosses. Write yes or no.")
            ids, masters = self._ids(record), self.aliases.get(record.values.get("attached_to", "\0"))
            if masters and len(ids) != len(masters):
                ids = [f"{_id(record)}-{n + 1}" for n in range(len(masters))]
            for n, name in enumerate(ids):
                own = ({"id": name} if name else {}) | ({"attached_to": masters[n]} if masters else {})
                units.append(replace(record, values=record.values | own))
                if condenser not in cell_words("no") and name:
                    values = {"id": f"{name} condenser", "class": "condenser", "attached_to": name}
                    units.append(replace(record, values=values))
        return units


def _id(record: RowValues) -> str:
    return " ".join(record.values.get("id", "").split())


def _listed_ids(name: str) -> list[str]:
    """R-101A/B is R-101A and R-101B, and both "R1, R2" and "R1 to R2" are R1 and R2."""
    if lettered := _LETTERED.fullmatch(name):
        return [lettered[1] + letter for letter in _SEVERAL.split(lettered[2])]
    if (run := _RUN.fullmatch(name)) and 0 < int(run[3]) - int(run[2]) < 100:
        return [f"{run[1]}{n:0{len(run[2])}}" for n in range(int(run[2]), int(run[3]) + 1)]
    first, *others = parts = _SEVERAL.split(name)
    prefix = first.rstrip("0123456789")
    return (
        [first, *(prefix + part if part.isdecimal() else part for part in others)] if all(parts) else [name]
    )
