"""A multi-purpose plant: its units and pipes."""

from typing import Self

from pydantic import Field, model_validator

from plantassign.errors import suggest
from plantassign.model.base import (
    FORMAT_VERSION,
    Fault,
    Model,
    Text,
    Texts,
    Version,
    Word,
    raise_any,
    repeated_ids,
)
from plantassign.model.measures import Hours, PositiveVolume, Pressure, Temperature, Volume

MAX_UNITS = 5_000
MAX_FLOOR = 1_000
_SUGGESTIONS = 20  # each one compares a name with every unit


class Unit(Model):
    """A piece of equipment. In files, `unit_class` is written `class`."""

    id: Text
    unit_class: Word = Field(alias="class")
    volume: PositiveVolume | None = None
    min_volume: Volume = 0.0
    lining: Word | None = None
    t_min: Temperature | None = None
    t_max: Temperature | None = None
    p_min: Pressure | None = None
    p_max: Pressure | None = None
    floor: int = Field(default=0, ge=-MAX_FLOOR, le=MAX_FLOOR)
    turnaround: Hours = 0.0
    attached_to: Text | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = []
        if self.volume is None and self.attached_to is None:
            message = "volume is missing. Give the largest working volume, or attached_to if it equips another unit."
            faults.append(Fault(("volume",), message))
        for low, high, measure in (
            ("min_volume", "volume", "m³"),
            ("t_min", "t_max", "°C"),
            ("p_min", "p_max", "bar"),
        ):
            least, most = getattr(self, low), getattr(self, high)
            if least is not None and most is not None and least > most:
                message = f"{low} {least:g} {measure} is above {high} {most:g} {measure}. Check both, and their units."
                faults.append(Fault((low,), message))
        raise_any(faults)
        return self


class Plant(Model):
    """Units and one-way pipes. Without `connections`, every unit reaches every other."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Plant"
    units: tuple[Unit, ...] = Field(max_length=MAX_UNITS)
    connections: dict[Text, Texts] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.units:
            raise_any([Fault(("units",), "units is empty. List at least one unit.")])
        ids = [unit.id for unit in self.units]
        raise_any(repeated_ids("units", ids) + self._attachment_faults() + self._pipe_faults())
        return self

    def _attachment_faults(self) -> list[Fault]:
        masters = dict.fromkeys(unit.id for unit in self.units if unit.attached_to is None)
        faults: list[Fault] = []
        for row, unit in enumerate(self.units):
            if unit.attached_to is not None and unit.attached_to not in masters:
                remedy = suggest(unit.attached_to, masters) if len(faults) < _SUGGESTIONS else ""
                message = f"attached_to '{unit.attached_to}' is no unit that stands by itself. {remedy}"
                faults.append(Fault(("units", row, "attached_to"), message))
        return faults

    def _pipe_faults(self) -> list[Fault]:
        known = dict.fromkeys(unit.id for unit in self.units)
        faults: list[Fault] = []

        def unknown(name: str) -> str:
            return f"'{name}', which is no unit. {suggest(name, known) if len(faults) < _SUGGESTIONS else ''}"

        for sender, receivers in (self.connections or {}).items():
            if sender not in known:
                faults.append(Fault(("connections", sender), f"a pipe starts at {unknown(sender)}"))
            for position, receiver in enumerate(receivers):
                if receiver not in known:
                    message = f"a pipe from {sender} leads to {unknown(receiver)}"
                    faults.append(Fault(("connections", sender, position), message))
        return faults
