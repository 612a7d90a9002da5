"""BatchML's freely named parameters, and the few cases in which their meaning is certain."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from plantassign.files.batchml.xml_tree import text
from plantassign.model.measures import PRESSURE, TIME, Measure

_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "s": "sekunde sekunden",
        "min": "minuten",
        "h": "hur stunde stunden std",
        "°C": "cel celsius degreecelsius degreescelsius gradcelsius",
        "°F": "fah fahrenheit degreefahrenheit degreesfahrenheit",
        "K": "kel kelvin",
        "kg": "kgm kilogm kilogram kilograms kilogramm",
        "g": "grm gram grams gramm",
        "m³": "mtq kiloliter kiloliters kilolitre kilolitres cubicmetre cubicmeter kubikmeter",
    }.items()
    for spelling in spellings.split()
}
# A plain `bar` on a plant's instruments is as often gauge as absolute, and a gallon may be imperial.
_PRESSURES = {"bara", "bar(a)", "barg", "bar(g)", "mbara", "psia", "psig", "atm"}
_GALLONS = {"gal", "gallon", "gallons"}
_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6})S)?)?", re.ASCII)


def words(name: str) -> list[str]:
    """`HoldTime001` and `hold_time 1` are both hold, time."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).casefold())


@dataclass(frozen=True)
class Parameter:
    """`values` are pairs of a text and its unit. A bound or a formula is not `plain`."""

    names: tuple[str, ...]
    values: tuple[tuple[str, str], ...]
    plain: bool = True

    def __str__(self) -> str:
        values = ", ".join(f"{value} {_short(unit)}".strip() for value, unit in self.values)
        return f"{' / '.join(name[:70] for name in self.names)} = {values[:200] or 'no value'}".lstrip("= ")

    def is_named(self, kinds: set[str], extras: set[str]) -> bool:
        """Whether a name has a word of `kinds`, and otherwise only words of `extras`."""
        return any((found := set(words(name))) & kinds and found <= kinds | extras for name in self.names)

    def mentions(self, kinds: set[str]) -> bool:
        return any(kinds.intersection(words(name)) for name in self.names)

    def quantity(self, measure: Measure) -> str | None:
        """The value with its unit, if it is one number in a unit of `measure`."""
        if not self.plain or len(self.values) != 1:
            return None
        value, unit = self.values[0]
        if measure is TIME and (iso := _ISO_DURATION.fullmatch(value)) and any(iso.groups()):
            days, hours, minutes, seconds = (int(part or 0) for part in iso.groups())
            minutes += (days * 24 + hours) * 60
            return f"{minutes * 60 + seconds} s" if seconds else f"{minutes} min"
        key = re.sub(r"[ _-]", "", _short(unit)).casefold()
        if not (key and _NUMBER.fullmatch(value)) or key in _GALLONS:
            return None
        if measure is PRESSURE and key not in _PRESSURES:
            return None
        written = f"{value} {_SPELLINGS.get(key, _short(unit))}"
        try:
            measure.conversion(_SPELLINGS.get(key, key))
            measure.read(written)
        except ValueError:
            return None
        return written


def _short(unit: str) -> str:
    """A unit that is a URI goes by its last part."""
    return re.split("[/#]", unit)[-1] if "://" in unit else "" if unit == "NULL" else unit


def read_parameter(element: Element) -> Parameter:
    names = (text(element, "ID", "ConstraintID"), text(element, "Description"))
    holders = [child for child in element if child.tag in ("Value", "Range", "Amount")]
    values = (
        (text(holder, "ValueString", "QuantityString"), text(holder, "UnitOfMeasure")) for holder in holders
    )
    plain = all(
        holder.tag != "Range" and text(holder, "DataInterpretation") in ("", "Constant") for holder in holders
    )
    return Parameter(
        tuple(dict.fromkeys(name for name in names if name and not name.isdigit())),
        tuple(value for value in values if value[0]),
        plain,
    )


def certain(candidates: Iterable[Parameter], measure: Measure) -> str | None:
    """The one quantity on which all the candidates agree."""
    found = {parameter.quantity(measure) for parameter in candidates}
    return found.pop() if len(found) == 1 else None
