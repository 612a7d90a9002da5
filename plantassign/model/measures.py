"""Numbers with units of measure. A bare number is in m³, h, °C, bar absolute or kg."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator

# Far beyond any plant, and near enough to 1 that no product of inputs overflows.
LARGEST = 1e9
SMALLEST = 1e-9

_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(.*)", re.ASCII)
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?: ?h)?", re.ASCII)
_HOURS_AND_MINUTES = re.compile(r"(\d{1,6}) ?h ?([0-5]?\d) ?min", re.ASCII | re.IGNORECASE)
_ONE = Decimal(1)


def _spelling(unit: str) -> str:
    return unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold().replace(" ", "").replace("^", "")


@dataclass(frozen=True)
class Measure:
    """A kind of quantity. Each unit has its spellings, a factor and an offset to the base unit."""

    name: str
    base: str
    usual: str
    units: dict[str, tuple[Decimal, Decimal]]
    least: float = 0.0

    def read(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError(f"is not a {self.name}. Write a number, such as 2.5 or '2.5 {self.base}'.")
        amount: Any = self._read_text(value) if isinstance(value, str) else value
        if not abs(amount) <= LARGEST:
            raise ValueError(f"is not a number up to {LARGEST:g} {self.base}. Check the value and its unit.")
        if amount < self.least:
            raise ValueError(f"is below {self.least:g} {self.base}, which no {self.name} can be. Correct it.")
        if self.least == 0 and 0 < amount < SMALLEST:
            raise ValueError(f"is below {SMALLEST:g} {self.base}. Check the value and its unit.")
        return float(amount)

    def read_positive(self, value: Any) -> float:
        amount = self.read(value)
        if amount == 0:
            raise ValueError(f"must be above 0 {self.base}.")
        return amount

    def read_range(self, value: Any) -> tuple[float, float]:
        if isinstance(value, str) and re.search(r"\d[^\d]{0,6}(?:(?<![eE])[-–]|to|\.\.) ?-?\d", value[:100]):
            raise ValueError("is not one value. Write a range as [low, high].")
        ends = list(value) if isinstance(value, list | tuple) else [value]
        if len(ends) not in (1, 2):
            raise ValueError("must be one value, or [low, high].")
        low, high = self.read(ends[0]), self.read(ends[-1])
        if low > high:
            raise ValueError("runs from high to low. Write [low, high].")
        return low, high

    def _read_text(self, text: str) -> float:
        text = " ".join(text.replace("−", "-").split())
        if self.base == "h" and (clock := _CLOCK.fullmatch(text)):
            hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            return (hours * 3600 + minutes * 60 + seconds) / 3600
        if self.base == "h" and (parts := _HOURS_AND_MINUTES.fullmatch(text)):
            return (int(parts[1]) * 60 + int(parts[2])) / 60
        match = _NUMBER.fullmatch(text) if len(text) < 100 else None
        if not match or re.match(r"[-–+\d.,:/]|to ", match[2]):
            raise ValueError(f"is not a {self.name}. Write a number, such as 2.5 or '2.5 {self.base}'.")
        factor, offset = self.conversion(match[2] or self.base)
        # Decimal arithmetic makes 6300 L exactly the 6.3 that the user would have typed.
        amount = _decimal(match[1]) * factor + offset
        # Ninths of a degree do not end, and 32 °F must still be 0.
        return round(float(amount), 12) if offset else float(amount)

    def knows(self, unit: str) -> bool:
        return _spelling(unit) in self.units

    def conversion(self, unit: str) -> tuple[Decimal, Decimal]:
        if found := self.units.get(_spelling(unit)):
            return found
        raise ValueError(f"has '{unit}', which is no unit of {self.name}. Use {self.usual}.")


def read_number(value: Any) -> float:
    """A number with no unit of measure, from 0 up."""
    if isinstance(value, str) and (match := _NUMBER.fullmatch(value.strip()[:100])) and not match[2]:
        value = float(_decimal(match[1]))
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("is not a plain number. Write one such as 2 or 0.5, with no unit.")
    amount: Any = value
    if not 0 <= amount <= LARGEST:
        raise ValueError(f"is not a number from 0 to {LARGEST:g}. Correct it.")
    return float(amount)


def _spread(value: Any) -> float:
    percent = isinstance(value, str) and value.rstrip().endswith("%")
    problem = "is not from 0 to 100% of the duration. Write a tenth as 10% or 0.1."
    try:
        share = read_number(value.rstrip()[:-1]) / 100 if percent else read_number(value)
    except ValueError:
        raise ValueError(problem) from None
    if share > 1:
        raise ValueError(problem)
    return share


def _decimal(text: str) -> Decimal:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"is ambiguous. Write {text.replace(',', '')} or {float(text.replace(',', '.')):g}.")
    if text.count(",") + text.count(".") > 1:
        raise ValueError("has more than one separator. Write it without thousands separators.")
    return Decimal(text.replace(",", "."))


def _units(*rows: tuple[str, Decimal | str | int, Decimal | str | int]) -> dict[str, tuple[Decimal, Decimal]]:
    return {
        _spelling(name): (Decimal(factor), Decimal(offset))
        for names, factor, offset in rows
        for name in names.split()
    }


_PSI = "0.06894757293168"
_ATMOSPHERE = "1.01325"

VOLUME = Measure(
    "volume",
    "m³",
    "m³, L, hL, mL or gal",
    _units(
        ("m³ cbm kL", 1, 0),
        ("L litre litres liter liters ltr dm³", "0.001", 0),
        ("hL", "0.1", 0),
        ("mL", "0.000001", 0),
        ("gal usgal gallon gallons", "0.003785411784", 0),
    ),
)
TIME = Measure(
    "time",
    "h",
    "h, min, s or d, or write h:mm",
    _units(
        ("h hr hrs hour hours", 1, 0),
        ("min mins minute minutes", _ONE / 60, 0),
        ("s sec second seconds", _ONE / 3600, 0),
        ("d day days", 24, 0),
    ),
)
TEMPERATURE = Measure(
    "temperature",
    "°C",
    "°C, K or °F",
    _units(("°C C degC", 1, 0), ("K", 1, "-273.15"), ("°F F degF", _ONE * 5 / 9, _ONE * -160 / 9)),
    least=-273.15,
)
PRESSURE = Measure(
    "pressure",
    "bar",
    "bar, mbar, barg, Pa, kPa, MPa, atm, psia or psig",
    _units(
        ("bar bara bar(a) barabs bar(abs)", 1, 0),
        ("mbar mbara mbar(a) mbarabs hPa", "0.001", 0),
        ("barg bar(g)", 1, _ATMOSPHERE),
        ("Pa", "0.00001", 0),
        ("kPa", "0.01", 0),
        ("MPa", 10, 0),
        ("atm", _ATMOSPHERE, 0),
        ("psia", _PSI, 0),
        ("psig", _PSI, _ATMOSPHERE),
    ),
)
MASS = Measure(
    "mass",
    "kg",
    "kg, g, t or lb",
    _units(("kg", 1, 0), ("g", "0.001", 0), ("t tonne tonnes", 1000, 0), ("lb lbs", "0.45359237", 0)),
)
FLOW = Measure(
    "flow rate",
    "m³/h",
    "m³/h, m³/min, L/h, L/min, L/s or gpm",
    _units(
        ("m³/h m³/hr", 1, 0),
        ("m³/min", 60, 0),
        ("L/h L/hr", "0.001", 0),
        ("L/min lpm", "0.06", 0),
        ("L/s", "3.6", 0),
        ("gal/min gpm", "0.22712470704", 0),
    ),
)
AREA = Measure(
    "area",
    "m²",
    "m², cm² or ft²",
    _units(("m² sqm", 1, 0), ("cm²", "0.0001", 0), ("ft² sqft", "0.09290304", 0)),
)

Area = Annotated[float, BeforeValidator(AREA.read_positive)]
Volume = Annotated[float, BeforeValidator(VOLUME.read)]
PositiveVolume = Annotated[float, BeforeValidator(VOLUME.read_positive)]
Hours = Annotated[float, BeforeValidator(TIME.read)]
Temperature = Annotated[float, BeforeValidator(TEMPERATURE.read)]
TemperatureRange = Annotated[tuple[float, float], BeforeValidator(TEMPERATURE.read_range)]
Pressure = Annotated[float, BeforeValidator(PRESSURE.read)]
PressureRange = Annotated[tuple[float, float], BeforeValidator(PRESSURE.read_range)]
Mass = Annotated[float, BeforeValidator(MASS.read_positive)]
Flow = Annotated[float, BeforeValidator(FLOW.read_positive)]
Spread = Annotated[float, BeforeValidator(_spread)]
