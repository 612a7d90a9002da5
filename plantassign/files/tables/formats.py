"""What a workbook's number formats say about a cell: a time, a date, a percentage, a unit."""

import re

from plantassign.files.tables.package import Attributes
from plantassign.files.tables.sheet import Number, Style

PLAIN = Number(0)

_BUILT_IN = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([18, 20, 32, 34, 35], "h:mm"),
    **dict.fromkeys([19, 21, 33, 45, 46, 47], "h:mm:ss"),
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([11, 48], "0.00E+00"),
}
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]')


def cell_formats(styles: list[tuple[str, Attributes]]) -> dict[str, Number]:
    """For each style's index, a number of that style, to be given its value."""
    codes = {str(number): code for number, code in _BUILT_IN.items()}
    formats: dict[str, Number] = {}
    section = ""
    for tag, attributes in styles:
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "cellStyles", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")[:255]
        elif tag == "xf" and section == "cellXfs":
            formats[str(len(formats))] = _format(codes.get(attributes.get("numFmtId", ""), ""))
    return formats


def _format(code: str) -> Number:
    first = code.partition(";")[0]
    unit = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(first)).strip()
    pattern = _LITERAL.sub("", first).casefold().replace("general", "").strip()
    digits = len(pattern) if re.fullmatch("00+", pattern) else 0
    return Number(0, _style(pattern), digits, unit)


def _style(pattern: str) -> Style:
    if re.search("[yd]", pattern) or re.fullmatch(r"[^hs\[]*m[^hs]*", pattern):
        return "date"
    if re.search("[hms]", pattern):
        return "seconds" if re.search(r"s|\[m", pattern) else "time"
    if "%" in pattern:
        return "percent"
    return "scientific" if re.search("e[+-]", pattern) else "plain"


def formatted(value: float, like: Number) -> Number:
    if like.style in ("time", "seconds"):
        # A time is stored as a fraction of a day, in which 0:50 is not exact.
        value = round(value * 86_400, 3) / 3600
    return Number(value, like.style, like.digits, like.unit)
