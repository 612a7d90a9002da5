"""What a number format says about a cell: a time, a date, a percentage, a unit, or thousands."""

import datetime
import operator
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from plantassign.files.tables.sheet import DAY_ZERO, Cell, ErrorCell, Number, Style

# The formats that a workbook gives by their number alone.
BUILT_IN = {
    **dict.fromkeys([*range(14, 18), *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([20, 32, 34, 35], "h:mm"),
    **dict.fromkeys([21, 33], "h:mm:ss"),
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([11, 48], "0.00E+00"),
    **{18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 22: "m/d/yy h:mm", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0"},
}
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_ISO_TIME = re.compile(r"(?:(\d{4}-\d\d-\d\d)T|T)?(\d\d):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?")
_ISO_SPAN = re.compile(r"P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?")
_DAY_S = 86_400
_DAYS_TO_1904 = 1462


class _Section(NamedTuple):
    """One of a format's alternatives. `thousands` counts the times that it divides by 1000."""

    condition: tuple[str, float] | None
    pattern: str
    style: Style
    unit: str
    thousands: int

    def applies(self, value: float) -> bool:
        return not self.condition or bool(
            _COMPARE.get(self.condition[0], operator.ne)(value, self.condition[1])
        )


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    sections = []
    for text in _SECTION.findall(code[:255]) or [""]:
        unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(text)).strip()
        pattern = _LITERAL.sub("", text).casefold().replace("general", "").strip()
        condition, commas = _CONDITION.search(text), re.search(r"[0#?](,+)(?![0#?,])", pattern)
        limit = (condition[1], float(condition[2])) if condition else None
        sections.append(_Section(limit, pattern, _style(pattern), unit, len(commas[1]) if commas else 0))
    return sections


def _style(pattern: str) -> Style:
    if re.search("[yd]", pattern) or re.fullmatch(r"[^hs\[]*m[^hs]*", pattern):
        return "date"
    if re.search("[hms]", pattern):
        return "seconds" if re.search(r"s|\[m", pattern) else "time"
    if "%" in pattern:
        return "percent"
    return "scientific" if re.search("e[+-]", pattern) else "plain"


def formatted(value: float, code: str, from_1904: bool = False) -> Cell:
    """Workbooks from early Macs count their dates `from_1904`."""
    if not code:
        return Number(value)
    sections = _sections(code)
    _, pattern, style, unit, thousands = next((s for s in sections if s.applies(value)), sections[-1])
    if style == "date" and "h" in pattern and 0 <= value < 1:
        style = "time"  # a time of day, which some programs show with the date of day 0
    if style in ("time", "seconds"):
        return _time(value, pattern, style)
    if style == "date":
        return Number(value + _DAYS_TO_1904 * from_1904, style)
    if thousands and unit.casefold() in ("", "k", "m"):
        doubt = f"is shown in {'thousands' if thousands == 1 else 'millions'}, and was read as it is stored."
        return Number(value, style, doubt=f"{doubt} Check it against the unit of its column.")
    if thousands:
        value = float(Decimal(repr(value)) / 1000**thousands)
    return Number(value, style, len(pattern) if re.fullmatch("00+", pattern) else 0, unit)


def _time(days: float, pattern: str, style: Style) -> Cell:
    if not abs(days) < 1e9:
        return ErrorCell("is far too large. Correct it.")
    hours = round(days * _DAY_S, 3) / 3600  # as a fraction of a day, 0:50 is not exact
    doubt = ""
    if hours >= 24 and "[" not in pattern:
        doubt = f"has whole days that its format hides, and was read as {hours:g} h. Format it as [h]:mm."
    elif "am/pm" in pattern:
        doubt = f"is shown as a time of day, and was read as {hours:g} h. Format it as [h]:mm."
    return Number(hours, style, doubt=doubt)


def from_iso(text: str, code: str) -> Cell:
    """Strict workbooks and OpenDocument store times as text, such as 01:34:00.000 or PT36H15M."""
    if span := _ISO_SPAN.fullmatch(text[:100]):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups())
    elif clock := _ISO_TIME.fullmatch(text[:100]):
        days, (hours, minutes, seconds) = _serial(clock[1]), (float(part or 0) for part in clock.groups()[1:])
    else:
        days, hours, minutes, seconds = _serial(text[:10]), 0, 0, 0
    if _sections(code)[0].style not in ("time", "seconds"):
        code = "[h]:mm:ss" if span or (clock and not days) else "yyyy-mm-dd"
    return formatted(days + (hours * 3600 + minutes * 60 + seconds) / _DAY_S, code)


def _serial(date: str | None) -> float:
    """Excel's count of days, in which 1 January 1900 is day 1, and 1900 a leap year."""
    days = (datetime.datetime.fromisoformat(date) - DAY_ZERO).days if date else 0
    return days if days > 60 else max(days - 1, 0)
