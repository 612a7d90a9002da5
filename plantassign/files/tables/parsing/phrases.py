"""Short phrases that people type where a number is wanted."""

import re
from functools import cache

from plantassign.files.tables.words import cell_words, section
from plantassign.model.words import entries

_FOOTNOTE = re.compile(r"(?<=[\w ])(?<!^10)(?:[*†]+\)?|⁽?[¹²³⁴-⁹]⁾?| \(\d\)| \d\))$")
_FLOOR_WORD = re.compile(r"\b(?:floor|flr|fl|level|lvl|storey|story|etage|ebene|stock|obergeschoss)\b|\.$")
_FLOOR = re.compile(r"(?:(b)|[lfe])?([-+]?\d{1,9})(?:st|nd|rd|th|\.)? ?(?:(ug)|og|f)?")
_AM_PM = re.compile(r"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d))? ?([ap])\.?m\.?", re.IGNORECASE)
_COUNTED = re.compile(r"x? ?(\d+) ?(?:x|×|nos?|off|pcs?|units?|stk|stück)\.?|x ?(\d+)", re.IGNORECASE)


def is_nothing(text: str) -> bool:
    return text.casefold() in cell_words("dashes", "nothing")


@cache
def _floors() -> dict[str, str]:
    return {word.casefold(): number for number, words in section("floors").items() for word in entries(words)}


def floor_number(text: str) -> str | None:
    """Of GF, 1st, "Level 2" or "2. OG"."""
    rest = _FLOOR_WORD.sub("", text[:50].casefold().replace("−", "-")).strip(" .")
    if found := _FLOOR.fullmatch(rest):
        return f"-{found[2].lstrip('+-')}" if found[1] or found[3] else found[2]
    return _floors().get(rest)


def count_in(text: str) -> str | None:
    """Of "2 Nos." or "x3"."""
    found = _COUNTED.fullmatch(text)
    return found[1] or found[2] if found else None


def mentions_count(text: str) -> bool:
    return bool(re.search(rf"(?<![\w.])(?:{_COUNTED.pattern})(?![\w.]| ?\d)", text[:500], re.IGNORECASE))


def time_of_day(text: str) -> str | None:
    """Of "10:30 PM"."""
    found = _AM_PM.fullmatch(text)
    return f"{int(found[1]) % 12 + 12 * (found[3].casefold() == 'p')}:{found[2] or '00'}" if found else None


def bounded_value(text: str) -> str | None:
    """The value in a limit such as "NMT 60" or "<45"."""
    found = re.fullmatch(r"(\D{1,9}?) ?([-+−]?\d.*)", text)
    return found[2] if found and found[1].casefold() in cell_words("bounds") else None


def without_footnote(text: str) -> str:
    """Of "4000*" or "4000 (1)". The 3 of m³ is no footnote."""
    mark = None if re.search("(?:m|ft)[²³]$", text) else _FOOTNOTE.search(text[:200])
    return text[: mark.start()].strip() if mark else text
