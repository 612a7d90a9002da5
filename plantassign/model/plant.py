"""A multi-purpose plant: its units and pipes."""

from collections.abc import Callable, Container, Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from plantassign.errors import suggest
from plantassign.model.base import (
    FORMAT_VERSION,
    MAX_SUGGESTIONS,
    DistinctKeys,
    Model,
    NeverBlank,
    Outline,
    Text,
    Texts,
    Version,
    Violation,
    raise_any,
    repeated_ids,
    shown,
    with_every_id,
)
from plantassign.model.measures import Area, Hours, PositiveVolume, Pressure, Temperature, Volume
from plantassign.model.resources import Amount, Utilities
from plantassign.model.shifts import MAX_SHIFTS, Shift
from plantassign.model.vocabulary import Lining, UnitClass, kind_of

MAX_UNITS = 5_000
MAX_FLOOR = 1_000
_LIMITS = (("min_volume", "volume", "m³"), ("t_min", "t_max", "°C"), ("p_min", "p_max", "bar"))

Connections = Annotated[dict[Text, Texts], DistinctKeys]


class Unit(Model):
    """A piece of equipment. In files, `unit_class` is written `class`."""

    id: Text
    unit_class: UnitClass = Field(alias="class")
    volume: PositiveVolume | None = None
    min_volume: Volume = 0.0
    lining: Lining | None = None
    t_min: Temperature | None = None
    t_max: Temperature | None = None
    p_min: Pressure | None = None
    p_max: Pressure | None = None
    floor: int = Field(default=0, ge=-MAX_FLOOR, le=MAX_FLOOR)
    turnaround: Hours = 0.0
    rinse: Hours = 0.0
    area: Area | None = None
    attached_to: Text | None = None

    def generalised(self, named: Container[str]) -> Self:
        """A GLR as a reactor of enamel, unless its own class is among those `named` by a recipe's operations."""
        kind = None if self.unit_class in named else kind_of(self.unit_class)
        if kind is None:
            return self
        return self.model_copy(update={"unit_class": kind.unit_class, "lining": self.lining or kind.lining})

    @model_validator(mode="wrap")
    @classmethod
    def _check(cls, written: Any, read: Callable[[Any], Self]) -> Self:
        unit = read(written)
        faults = []
        if unit.volume is None and unit.attached_to is None:
            remedy = "Give the largest working volume, or attached_to if it equips another unit."
            faults.append(Violation(("volume",), f"volume is missing. {remedy}"))
        for low, high, measure in _LIMITS:
            least, most = getattr(unit, low), getattr(unit, high)
            if least is not None and most is not None and least > most:
                above, below = (_as_written(unit, written, key, measure) for key in (low, high))
                faults.append(Violation((low,), f"{above} is above {below}. Check both, and their units."))
        raise_any(faults)
        return unit


def _as_written(unit: Unit, written: Any, key: str, measure: str) -> str:
    """A field with the user's own unit of measure, so that it can be found in the file."""
    text = written.get(key) if isinstance(written, Mapping) else None
    if isinstance(text, str) and any(letter.isalpha() for letter in text.casefold().replace("e", "")):
        return f"{key} {shown(text)}"
    return f"{key} {getattr(unit, key):.12g} {measure}"


class Plant(Model):
    """Units and one-way pipes. Without `connections`, every unit reaches every other."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Plant"
    units: tuple[Unit, ...] = Field(max_length=MAX_UNITS)
    connections: Annotated[
        Connections | None,
        NeverBlank("List the pipes, write 'connections: {}' for none, or remove it to join every unit."),
    ] = None
    operators: Amount | None = None
    utilities: Utilities | None = None
    shifts: tuple[Shift, ...] | None = Field(default=None, max_length=MAX_SHIFTS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.units:
            raise_any([Violation(("units",), "units is empty. List at least one unit.")])
        if self.shifts == ():
            message = "shifts is empty. List the shifts, or remove it to work round the clock."
            raise_any([Violation(("shifts",), message)])
        raise_any(_naming_faults(self.units, self.connections))
        return self

    @classmethod
    def naming_faults(cls, data: Mapping[str, Any]) -> list[Violation]:
        try:
            outline = _PlantOutline.model_validate(with_every_id(data, "units"))
        except ValidationError:
            return []
        return _naming_faults(outline.units, outline.connections) if outline.units else []


class _UnitOutline(Outline):
    id: Text
    attached_to: Text | None = None


class _PlantOutline(Outline):
    units: tuple[_UnitOutline, ...] = Field(max_length=MAX_UNITS)
    connections: Connections | None = None


def _naming_faults(units: Sequence[Unit | _UnitOutline], connections: Connections | None) -> list[Violation]:
    ids = [unit.id for unit in units]
    return repeated_ids("units", ids) + _attachment_faults(units) + _pipe_faults(ids, connections or {})


def _attachment_faults(units: Sequence[Unit | _UnitOutline]) -> list[Violation]:
    masters = dict.fromkeys(unit.id for unit in units if unit.attached_to is None)
    faults: list[Violation] = []
    for row, unit in enumerate(units):
        if unit.attached_to is not None and unit.attached_to not in masters:
            remedy = suggest(unit.attached_to, masters) if len(faults) < MAX_SUGGESTIONS else ""
            message = f"attached_to '{unit.attached_to}' is no unit that stands by itself. {remedy}"
            faults.append(Violation(("units", row, "attached_to"), message))
    return faults


def _pipe_faults(ids: Sequence[str], connections: Connections) -> list[Violation]:
    known = dict.fromkeys(ids)
    faults: list[Violation] = []

    def unknown(name: str) -> str:
        return f"'{name}', which is no unit. {suggest(name, known) if len(faults) < MAX_SUGGESTIONS else ''}"

    for sender, receivers in connections.items():
        if sender not in known:
            faults.append(Violation(("connections", sender), f"a pipe starts at {unknown(sender)}"))
        for position, receiver in enumerate(receivers):
            if receiver not in known:
                message = f"a pipe from {sender} leads to {unknown(receiver)}"
                faults.append(Violation(("connections", sender, position), message))
    return faults
