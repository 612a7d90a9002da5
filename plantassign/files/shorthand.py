"""Values that a file may state by way of others: nominal volumes, and volumes per kg of a basis."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from plantassign.files.document import Document
from plantassign.files.fields import Field
from plantassign.files.keys import is_blank
from plantassign.model.base import Place, Violation, shown
from plantassign.model.measures import MASS, SPECIFIC_VOLUME, VOLUME, Measure, read_number, unit_after

BASIS = Field("basis", "measure", MASS)
FILL = Field("fill_fraction", "share")
OF_UNIT = (Field("nominal_volume", "measure", VOLUME), FILL, Field("min_fill", "share"))
PER_KG = ("volume", "volume_out")


class Expansion:
    """A document's data with the model's own keys alone, and what was wrong on the way there."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.data = dict(document.data)
        self.faults: list[Violation] = []
        self.covered = set(document.covered)

    def of_recipe(self) -> "Expansion":
        """A chemist writes 10 L/kg, or 10 vol, of the starting material."""
        basis, used = self.data.pop(BASIS.name, None), False
        for row, task in self._rows("tasks"):
            for key in PER_KG:
                text = task.get(key)
                if isinstance(text, str) and (unit := unit_after(text)) and SPECIFIC_VOLUME.knows(unit):
                    task[key], used = self._per_kg(text, basis, ("tasks", row, key)), True
        if not used and unit_after(str(basis)) is not None:
            message = f"basis {shown(basis)} was not used, since no volume is in L/kg or vol."
            self.document.warn((BASIS.name,), message)
        return self

    def of_plant(self) -> "Expansion":
        """A nominal volume times a fill fraction stands in for a working volume that is not given."""
        usual = self._share(self.data.pop(FILL.name, None), (FILL.name,))
        units = self._rows("units")
        if usual is not None and all(is_blank(unit.get("nominal_volume")) for _, unit in units):
            self._refuse((FILL.name,), _needs_nominal(FILL.name))
        for row, unit in units:
            self._working_volumes(unit, ("units", row), usual)
        return self

    def _rows(self, key: str) -> list[tuple[int, dict[str, Any]]]:
        """Copies that may be changed. Whatever is no list of mappings is left for the model to refuse."""
        if not isinstance(rows := self.data.get(key), list | tuple):
            return []
        self.data[key] = [dict(row) if isinstance(row, Mapping) else row for row in rows]
        return [(n, row) for n, row in enumerate(self.data[key]) if isinstance(row, dict)]

    def _refuse(self, place: Place, message: str) -> None:
        if place not in self.covered:
            self.faults.append(Violation(place, message))
        self.covered.add(place)

    def _read(self, measure: Measure, value: Any, place: Place) -> Decimal | None:
        try:
            return Decimal(repr(measure.read(value)))
        except ValueError as error:
            self._refuse(place, f"{place[-1]} {shown(value)} {error}")
            return None

    def _per_kg(self, text: str, basis: Any, place: Place) -> float | None:
        if is_blank(basis):
            remedy = (
                "State the mass that it is per, such as 'basis: 400 kg', or 'Basis, 400 kg' above a table."
            )
            self._refuse(
                (BASIS.name,), f"basis is missing, which a volume such as {shown(text)} needs. {remedy}"
            )
        else:
            # The material's name may follow the mass, as in "400 kg of aniline".
            mass = re.sub(r"^(\S+ ?[A-Za-z]+\.?) .*", r"\1", basis[:200]) if isinstance(basis, str) else basis
            litres, kg = self._read(SPECIFIC_VOLUME, text, place), self._read(MASS, mass, (BASIS.name,))
            if litres is not None and kg is not None:
                return float(litres * kg / 1000)
        self.covered.add(place)
        return None

    def _share(self, value: Any, place: Place) -> Decimal | None:
        if is_blank(value):
            return None
        text = str(value).strip()
        try:
            share = Decimal(repr(read_number(text.removesuffix("%")))) / (100 if text.endswith("%") else 1)
        except ValueError:
            share = Decimal(2)
        if share > 1:
            self._refuse(place, f"{place[-1]} {shown(value)} is not a fraction. Write 0.8 or 80%.")
        return share if share <= 1 else None

    def _working_volumes(self, unit: dict[str, Any], place: Place, usual: Decimal | None) -> None:
        if not is_blank(working := unit.pop("working_volume", None)):
            if not is_blank(unit.get("volume")):
                remedy = "Keep one, or rename volume to nominal_volume."
                self._refuse((*place, "working_volume"), f"working_volume means the same as volume. {remedy}")
            unit["volume"] = working
        written = unit.pop("nominal_volume", None)
        nominal = None if is_blank(written) else self._read(VOLUME, written, (*place, "nominal_volume"))
        for key, name, default in ("volume", FILL.name, usual), ("min_volume", "min_fill", None):
            own = self._share(unit.pop(name, None), (*place, name))
            share = default if own is None else own
            if own is not None and is_blank(written) and (*place, "nominal_volume") not in self.covered:
                self._refuse((*place, name), _needs_nominal(name))
            elif nominal is not None and not is_blank(unit.get(key)):
                self._compare(unit[key], nominal, own, (*place, key))
            elif nominal is not None and share is not None:
                unit[key] = float(nominal * share)
            elif nominal is not None and key == "volume" and not {(*place, name), (name,)} & self.covered:
                message = "a nominal volume needs a fill fraction. Give one, or the working volume."
                self._refuse((*place, "nominal_volume"), message)
            if (
                is_blank(unit.get(key))
                and {(*place, name), (*place, "nominal_volume"), (name,)} & self.covered
            ):
                self.covered.add((*place, key))

    def _compare(self, written: Any, nominal: Decimal, share: Decimal | None, place: Place) -> None:
        if (given := self._read(VOLUME, written, place)) is None:
            return
        subject = f"{place[-1]} {shown(written)} was used"
        if given > nominal:
            self.document.warn(
                place, f"{subject}, but is above the nominal volume. Check both, and their units."
            )
        elif share is not None and abs(given - nominal * share) > nominal / 50:
            self.document.warn(
                place, f"{subject}, but is not {share:.0%} of the nominal volume. Check which holds."
            )


def _needs_nominal(name: str) -> str:
    return (
        f"{name} needs a nominal volume. If the volume is one, call it nominal_volume; or else remove this."
    )
