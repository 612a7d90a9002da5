"""The field and the unit of measure that one header names."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from plantassign.files.fields import NUMERIC, Field
from plantassign.files.spelling import is_foreign
from plantassign.files.tables.mapping import IGNORE, ColumnMapping, ColumnUse
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.words import consists_of, key_of, keys_in, mentions, section, words_of
from plantassign.model.base import shown
from plantassign.model.measures import SPECIFIC_VOLUME, TIME

CLOCK = re.compile(r"(?:hh?|hrs?)[:.](?:mm|mins?)(?::ss)?", re.IGNORECASE)
NO_UNIT = re.compile(
    r"[(\[]?\s*(?:[-–—]*|text|y/n|j/n|yes/no|units?|nos?\.?|pcs|[$€£]|usd|eur|stk\.?)\s*[)\]]?", re.IGNORECASE
)
MAPPED = -1
# The L is for "liquid" in the literature, and for litres in many a plant's list.
LIQUID_OR_LITRES = "L?"

_V_L = re.compile(r"v[_ ]?l[_ ]?(?:max|min)?", re.IGNORECASE)
BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\((?:[agü]|abs)\))*)[)\]}]")
_GAP = re.compile(r"\s*(?:[\s_]in[\s_]|[,/_\s]|-\s)\s*")
_FOOTNOTE = re.compile(r"(?<![mtM])[⁽¹²³⁴-⁹]+⁾?|[*†]+")
_DOUBTFUL_UNITS = ("psi", "ton", "tons", "%")
_MAX_WORDS = 7
_LOOSE = 100  # what a name's rank grows by if a word had to be passed over


class Match(NamedTuple):
    """Of two columns for one field, the lower `rank` wins. `unit` is as written, and may be none that we know."""

    field: Field
    rank: int
    unit: str = ""
    doubt: str = ""


class Cut(NamedTuple):
    """A header as a name and what may be a unit. `marked`: by brackets or a sign, and not by a mere space."""

    name: str
    unit: str = ""
    marked: bool = False
    bracketed: bool = False


def is_unit(text: str, field: Field) -> bool:
    if field.kind == "share":
        return text.casefold() in ("%", "percent", "pct")
    if field.measure is TIME and CLOCK.fullmatch(text):
        return True
    return field.measure is not None and field.measure.knows(text)


def cuts_of(text: str) -> Iterator[Cut]:
    """The whole comes first, for the sake of "T (min)"."""
    text = _tidy(text)
    yield Cut(text)
    for found in reversed(list(BRACKETS.finditer(text))):
        rest, inner = f"{text[: found.start()]} {text[found.end() :]}", found[1].strip()
        yield Cut(rest, inner, True, True)
        for gap in _GAP.finditer(inner):  # as in "Volume (max, L)"
            yield Cut(f"{rest} {inner[: gap.start()]}", inner[gap.end() :], True)
            yield Cut(f"{rest} {inner[gap.end() :]}", inner[: gap.start()], True)
    gaps = list(_GAP.finditer(text))[:8]
    for gap in gaps:
        yield Cut(text[: gap.start()], text[gap.end() :], bool(gap[0].strip(" _")))
    for n, gap in enumerate(gaps):
        for later in gaps[n + 1 : n + 3]:
            yield Cut(f"{text[: gap.start()]} {text[later.end() :]}", text[gap.end() : later.start()])


def _tidy(text: str) -> str:
    text = text[:200].replace("（", "(").replace("）", ")")
    return " ".join(_FOOTNOTE.sub("", text).split()).rstrip(":? ")


def mapped(text: str, mapping: ColumnMapping) -> tuple[ColumnUse, str] | None:
    """What the user's mapping says of a header, and the unit in that header."""
    cuts = cuts_of(text) if mapping.columns else ()
    return next(((use, cut.unit) for cut in cuts if (use := mapping.use_of(cut.name))), None)


def is_ignored(text: str, mapping: ColumnMapping) -> bool:
    use = mapped(text, mapping)
    return text.casefold().startswith("x-") or bool(use and (use[0].field or "").casefold() == IGNORE)


def match_as(use: ColumnUse, text: str, spec: TableSpec, unit: str = "") -> Match | None:
    """A header as the user's mapping has it read."""
    own = _match(_tidy(text), spec)
    meant = _match(use.field, spec) if use.field else own
    if meant is None:
        return None
    written = (
        cut.unit for cut in cuts_of(text) if cut.unit and cut.marked and is_unit(cut.unit, meant.field)
    )
    stated = meant.unit if meant.unit != LIQUID_OR_LITRES else ""
    return Match(meant.field, MAPPED, use.unit or stated or unit or next(written, ""))


def match_header(text: str, spec: TableSpec, mapping: ColumnMapping) -> Match | None:
    if use := mapped(text, mapping):
        return match_as(use[0], text, spec, use[1])
    return None if text.casefold().startswith("x-") else _match(_tidy(text), spec)


@lru_cache(maxsize=4096)
def _match(text: str, spec: TableSpec) -> Match | None:
    if len(words_of(BRACKETS.sub("", text))) > _MAX_WORDS:
        return None  # a sentence, which would cost many cuts
    volume = spec.field("volume")
    if (
        volume
        and is_unit(text, volume)
        and SPECIFIC_VOLUME.knows(text)
        and text.casefold() not in ("v", "vol", "vol.")
    ):
        return Match(volume, _LOOSE, text)
    if spec.field("duration") and re.fullmatch(r"t ?[(\[/] ?(?:min|h|s)[)\]]?", text):
        return (match := _match(f"time {text[1:]}", spec)) and match._replace(
            rank=_LOOSE
        )  # a small t is a time
    cuts, fillers = list(cuts_of(text)), keys_in(section("fillers"))
    for loose in False, True:
        found = []
        for cut in cuts:
            words = tuple(word for word in words_of(cut.name) if not (loose and word in fillers))
            if words and (name := spec.named(words)):
                found.append((cut, Match(name.field, name.rank + _LOOSE * loose)))
        # "V [L]" is a volume in litres, before it is the "V_L" that its letters also spell.
        found.sort(key=lambda pair: not (pair[0].marked and is_unit(pair[0].unit, pair[1].field)))
        if match := next(filter(None, (_with_unit(cut, match, text) for cut, match in found)), None):
            return match
    return None


def _with_unit(cut: Cut, match: Match, text: str) -> Match | None:
    field, unit = match.field, cut.unit
    if not unit:
        percent = "%" if (field.kind == "share" or field.measure) and "%" in text else ""
        return match._replace(unit=LIQUID_OR_LITRES if _V_L.fullmatch(text) else percent)
    if is_unit(unit, field):
        per_kg = field.name.startswith("volume") and SPECIFIC_VOLUME.knows(unit)
        if per_kg and not cut.marked and "/" not in unit:
            return None  # the "vol" of "Heel vol"
        return match._replace(unit=unit, rank=match.rank + _LOOSE * per_kg)
    if not cut.bracketed:
        # What is surely some unit is kept, to be refused.
        surely = unit.casefold() in _DOUBTFUL_UNITS or (len(unit) > 3 and is_foreign(unit, field.measure))
        return match._replace(unit=unit) if surely and field.measure and not match.rank else None
    if mentions(unit, section("parts")):
        return None
    if NO_UNIT.fullmatch(unit) or consists_of(unit, "fillers"):
        return match
    if (
        field.measure
        or field.kind == "share"
        or (field.name == "floor" and key_of(unit) in ("m", "ft", "mm"))
    ):
        return match._replace(unit=unit)
    if field.kind not in NUMERIC and "/" in unit:
        return match  # the choices, as in "Lining (GL/SS)"
    return match._replace(doubt=f"was read as {field.name}, without regard to {shown(unit)}.")


def match_stack(stack: Sequence[str], spec: TableSpec, mapping: ColumnMapping) -> Match | None:
    """The cells of a header, from the top: all of them, or else the lower ones, under a group's name and unit."""
    for first in range(len(stack)):
        text, group = " ".join(stack[first:]), " ".join(stack[:first])[:400]
        if is_ignored(text, mapping):
            return None
        if not (match := match_header(text, spec, mapping)):
            continue
        units = (unit.strip() for unit in BRACKETS.findall(group) if is_unit(unit.strip(), match.field))
        match = match._replace(unit=match.unit or next(units, ""))
        is_physical = match.field.measure or match.field.name in ("lining", "material")
        if (
            match.rank == MAPPED
            or not is_physical
            or consists_of(BRACKETS.sub("", group), "fillers", "groups")
        ):
            return match
        if mentions(group, section("parts")):
            return None
        if spec.named(words_of(BRACKETS.sub("", group))) and first == 1:
            return match  # a neighbour's name, which a text file cannot tell from a merged cell
        doubt = f"was read as {match.field.name}, without regard to {shown(group)} above it."
        return match._replace(rank=match.rank + _LOOSE, doubt=doubt)
    return None
