"""Numbers with units of measure. A bare number is in m³, h, °C, bar absolute or kg."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator

from plantassign.model.units import Conversion, flow_rates, listed, pressures, specific_volumes, spelling
from plantassign.model.words import entries, word_file

# Far beyond any plant, and near enough to 1 that no product of inputs overflows.
LARGEST = 1e9
SMALLEST = 1e-9

_DIGITS = r"[+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({_DIGITS})\s*(.*)", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?(?: ?(?:h|hrs?|hours|std)\.?)?", re.ASCII | re.IGNORECASE
)
_TIME_PART = re.compile(r"(\d{1,6}) ?([a-z]*)\.?(?:,? (?:and )?)?", re.ASCII | re.IGNORECASE)
_FRACTION = re.compile(r"(\d*) ?([½¼¾])")
_QUARTERS = {"¼": ".25", "½": ".5", "¾": ".75"}
_RANGE_MARK = re.compile(r"(?<![a-z])(?:to|bis)(?![a-z])|\.{2,3}|->|[…;~→–—/-]|, ", re.IGNORECASE)
_TOLERANCE = re.compile(r"\(?([^()]+?) ?(?:±|\+ ?/? ?-) ?(\d[\d.,]*)\)? ?([^()]*)")
# Gauges show a full vacuum as -14.7 psig or -1.05 kg/cm², which is a little below none at all.
_VACUUM_ROUNDING = -0.025


@dataclass(frozen=True)
class Measure:
    """A kind of quantity. `table` gives each spelling of a unit its factor and offset to the base unit."""

    name: str
    base: str
    usual: str
    table: Callable[[str], Mapping[str, Conversion]] = listed
    least: float = 0.0

    @cached_property
    def units(self) -> Mapping[str, Conversion]:
        return self.table(self.name)

    @cached_property
    def _named_values(self) -> dict[str, float]:
        named = word_file()["values"].get(self.name, {})
        return {spelling(word): float(value) for value, words in named.items() for word in entries(words)}

    def read(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | Real):
            raise ValueError(f"is not a {self.name}. Write a number, such as 2.5 or '2.5 {self.base}'.")
        amount: Any = self._read_text(value) if isinstance(value, str) else value
        if not abs(amount) <= LARGEST:
            raise ValueError(f"is not a number up to {LARGEST:g} {self.base}. Check the value and its unit.")
        if amount < self.least:
            remedy = "If it is gauge, say so, as in barg." if self is PRESSURE else "Correct it."
            raise ValueError(f"is below {self.least:g} {self.base}, which no {self.name} can be. {remedy}")
        if self.least == 0 and 0 < amount < SMALLEST:
            raise ValueError(f"is below {SMALLEST:g} {self.base}. Check the value and its unit.")
        return float(amount)

    def read_positive(self, value: Any) -> float:
        amount = self.read(value)
        if amount == 0:
            raise ValueError(f"must be above 0 {self.base}.")
        return amount

    def read_range(self, value: Any) -> tuple[float, float]:
        """The lower end comes first, though a cooling step is written from 80 to 20."""
        ends = self.ends(value) if isinstance(value, str) else value
        ends = list(ends) if isinstance(ends, list | tuple) else [ends]
        if len(ends) not in (1, 2):
            raise ValueError("must be one value, or [low, high].")
        first, last = self.read(ends[0]), self.read(ends[-1])
        return min(first, last), max(first, last)

    def ends(self, text: str) -> list[str]:
        """The two ends of a range such as "20 to 80 °C" or "20 ± 5", or else the text alone.

        A unit after one end holds for both.
        """
        text = _tidy(text[:200])
        around = _TOLERANCE.fullmatch(text)
        middle = around and _NUMBER.fullmatch(around[1])
        if around and middle and len({spelling(middle[2]), spelling(around[3])} - {""}) < 2:
            centre, width = _decimal(middle[1]), _decimal(around[2])
            return [f"{end} {middle[2] or around[3]}".strip() for end in (centre - width, centre + width)]
        for mark in _RANGE_MARK.finditer(text, 1):
            ends = [_tidy(text[: mark.start()]), _tidy(text[mark.end() :])]
            if None not in (written := [self.unit_of(end) for end in ends]):
                return [f"{end} {written[0] or written[1]}".strip() if is_bare(end) else end for end in ends]
        return [text]

    def unit_of(self, text: str) -> str | None:
        """The unit of one value: "" if it has none, and None if the text is no value of this quantity."""
        if spelling(text) in self._named_values:
            return ""
        match = _NUMBER.fullmatch(text)
        return match[2] if match and (not match[2] or self.knows(match[2])) else None

    def _read_text(self, text: str) -> float:
        text = _tidy(text)
        match = _NUMBER.fullmatch(text) if len(text) < 100 else None
        if not match and (named := self._named_values.get(spelling(text[:100]))) is not None:
            return named
        if match and match[2] and self is TIME and (hours := _compound_time(text)) is not None:
            return hours
        if not match or re.match(r"[-–+±\d.,:/]|to ", match[2]):
            raise ValueError(f"is not a {self.name}. Write a number, such as 2.5 or '2.5 {self.base}'.")
        factor, offset = self.conversion(match[2] or self.base)
        # Decimal arithmetic makes 6300 L exactly the 6.3 that the user would have typed.
        amount = _decimal(match[1]) * factor + offset
        if offset and self is PRESSURE and _VACUUM_ROUNDING < amount < 0:
            return 0.0
        # Ninths of a degree do not end, and 32 °F must still be 0.
        return round(float(amount), 12) if offset else float(amount)

    def knows(self, unit: str) -> bool:
        return spelling(unit) in self.units

    def conversion(self, unit: str) -> Conversion:
        if found := self.units.get(spelling(unit)):
            return found
        raise ValueError(f"has '{unit}', which is no unit of {self.name}. Use {self.usual}.")


def is_bare(text: str) -> bool:
    """Whether the text is a number with no unit."""
    return bool(re.fullmatch(_DIGITS, text.strip().replace("−", "-"), re.ASCII))


def unit_after(text: str) -> str | None:
    """What follows the number that the text starts with, if it does."""
    return match[2] if (match := _NUMBER.fullmatch(_tidy(text[:100]))) else None


def _tidy(text: str) -> str:
    """With plain minus signs and decimals, and without a leading "about"."""
    if text.replace(".", "").isdigit():
        return text
    text = re.sub("^–", "-", " ".join(text.replace("−", "-").split()))
    text = re.sub(r"\(([-+])\) ?(?=\d)", r"\1", text)  # Indian lists write (-)15.
    text = _FRACTION.sub(lambda found: (found[1] or "0") + _QUARTERS[found[2]], text)
    for word in () if text[:1].isdigit() else entries(word_file()["approximately"]):
        if text.casefold().startswith(word) and _NUMBER.match(rest := text[len(word) :].lstrip()):
            return rest
    return text


def _compound_time(text: str) -> float | None:
    """2:30, or parts in falling units, such as 1 d 6 h, 1 hr 30 min or 1h30."""
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = (int(part or 0) for part in clock.groups())
        return (hours * 3600 + minutes * 60 + seconds) / 3600
    parts = _TIME_PART.findall(text)
    if len(parts) < 2 or _TIME_PART.sub("", text) or not TIME.knows(parts[0][1]):
        return None
    total, above = 0, 10**9
    for number, unit in parts:
        is_minutes = above == 3600 and (unit in ("m", "M") or (not unit and len(number) == 2))
        if not (is_minutes or TIME.knows(unit)):
            return None
        seconds = 60 if is_minutes else round(TIME.conversion(unit)[0] * 3600)
        if int(number) * seconds >= above:
            return None
        total, above = total + int(number) * seconds, seconds
    return total / 3600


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


VOLUME = Measure("volume", "m³", "m³, L, hL, mL, gal, ft³ or bbl")
TIME = Measure("time", "h", "h, min, s, d or weeks, or write h:mm")
TEMPERATURE = Measure("temperature", "°C", "°C, K or °F", least=-273.15)
PRESSURE = Measure(
    "pressure", "bar", "bar, mbar, barg, Pa, kPa, MPa, atm, mmHg, torr, kg/cm², psia or psig", pressures
)
MASS = Measure("mass", "kg", "kg, g, t or lb")
FLOW = Measure("flow rate", "m³/h", "m³/h, m³/min, L/h, L/min, L/s or gpm", flow_rates)
AREA = Measure("area", "m²", "m², cm² or ft²")
SPECIFIC_VOLUME = Measure("volume per mass", "L/kg", "L/kg, m³/kg, m³/t or vol", specific_volumes)
MEASURES = (VOLUME, TIME, TEMPERATURE, PRESSURE, MASS, FLOW, AREA, SPECIFIC_VOLUME)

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
Spread = Annotated[float, BeforeValidator(_spread), "share"]
