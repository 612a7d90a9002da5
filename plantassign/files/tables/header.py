"""Finding a table's header, and the field and unit of each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

from plantassign.files.tables.layout import NUMERIC, Field, Layout, key_of
from plantassign.files.tables.mapping import IGNORE, ColumnMapping
from plantassign.files.tables.sheet import Row, Sheet
from plantassign.model.measures import TIME

_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([ag]\))*)[)\]}]")
_GAP = re.compile(r"\s*(?:[\s_]in[\s_]|[,/_\s])\s*")
_NO_UNIT = re.compile(r"[(\[]?\s*(?:[-–—]*|text|y/n|yes/no|units?)\s*[)\]]?", re.IGNORECASE)
_CLOCK = re.compile(r"hh?:(?:mm|min)(?::ss)?", re.IGNORECASE)
_MAX_HEIGHT = 3  # a group, a name and a unit
_MAX_WIDTH = 1_000
_OTHER_UNITS = ("psi", "torr", "mmhg", "kpag", "mpag", "mbarg", "ft3", "ft³", "cuft", "bbl", "kg", "%")


class Meaning(NamedTuple):
    field: Field
    rank: int
    unit: str = ""


class Column(NamedTuple):
    position: int
    header: str
    meaning: Meaning | None


@dataclass(frozen=True)
class Header:
    rows: Sequence[Row]
    columns: list[Column]

    @property
    def fields(self) -> set[str]:
        return {column.meaning.field.name for column in self.columns if column.meaning}

    @property
    def score(self) -> tuple[int, int]:
        return len(self.fields), sum(bool(column.meaning and column.meaning.unit) for column in self.columns)


def is_unit(text: str, field: Field) -> bool:
    if field.kind == "share":
        return text.casefold() in ("%", "percent", "pct")
    return field.measure is not None and field.measure.knows(text)


def meaning_of(text: str, layout: Layout, mapping: ColumnMapping) -> Meaning | None:
    """The field that a header names. Its unit is as written, and may be none that we know."""
    text = " ".join(text[:200].split()).rstrip(":*? ")
    for name, unit, bracketed in _readings(text):
        if (ours := mapping.headers.get(key_of(name))) is not None:
            meant = meaning_of(ours, layout, _NO_MAPPING)
            return meant and Meaning(meant.field, -1, meant.unit or unit)
        if found := layout.by_key.get(key_of(name)):
            field, rank = found
            if not unit and field.kind == "share" and "%" in text:
                return Meaning(field, rank, "%")
            if field.measure is TIME and _CLOCK.fullmatch(unit):
                return Meaning(field, rank, "h")
            if bracketed and (_NO_UNIT.fullmatch(unit) or not (field.measure or field.kind in NUMERIC)):
                return Meaning(field, rank)
            if bracketed or not unit or is_unit(unit, field):
                return Meaning(field, rank, unit)
    return None


_NO_MAPPING = ColumnMapping()


def _readings(text: str) -> list[tuple[str, str, bool]]:
    """Ways to cut a header into a name and a unit. The whole comes first, for the sake of "T (min)"."""
    readings = [(text, "", False)]
    for found in reversed(list(_BRACKETS.finditer(text))):
        readings.append((text[: found.start()] + " " + text[found.end() :], found[1].strip(), True))
    readings += [(text[: gap.start()], text[gap.end() :], False) for gap in _GAP.finditer(text)]
    return readings


def is_set_aside(text: str, mapping: ColumnMapping) -> bool:
    """Whether the user has asked for the column to be ignored."""
    return text.casefold().startswith("x-") or any(
        mapping.headers.get(key_of(name), "").casefold() == IGNORE for name, _, _ in _readings(text[:200])
    )


def misspelling_of(text: str, layout: Layout, closeness: float = 0.8) -> str | None:
    """The field that a header nearly names, or names with what may be an unknown unit: "P max psi"."""
    name, _, last = text[:200].replace("_", " ").rpartition(" ")
    field, rank = layout.by_key.get(key_of(name), (None, 0))
    if field and field.measure and not rank and last.casefold() in _OTHER_UNITS:
        return field.name
    for name, _, _ in _readings(text[:200])[:2]:
        if len(key := key_of(name)) > 2 and (near := get_close_matches(key, layout.by_key, 1, closeness)):
            return layout.by_key[near[0]][0].name
    return None


def find_header(sheet: Sheet, layout: Layout, mapping: ColumnMapping) -> Header | None:
    """The rows that name most fields; on a tie, the fewest and highest. It may lack required fields."""
    best: Header | None = None
    for last, row in enumerate(sheet.top):
        beyond = best and row.number > best.rows[-1].number + _MAX_HEIGHT
        if best and beyond and best.fields > set(layout.required):
            break
        for first in range(last, max(last - _MAX_HEIGHT, -1), -1):
            if not _may_be_header(sheet.top[first], alone=first == last):
                break
            rows = sheet.top[first : last + 1]
            if rows[-1].number - rows[0].number >= _MAX_HEIGHT:
                break
            header = Header(rows, _columns(sheet, rows, layout, mapping))
            if header.fields and (best is None or header.score > best.score):
                best = header
    return best


def _may_be_header(row: Row, alone: bool) -> bool:
    """A header may have a year or two among its names, but a row of values is no part of one."""
    numbers = sum(bool(re.match(r"[-+]?\d", str(cell))) for cell in row.cells.values())
    return len(row.cells) <= _MAX_WIDTH and numbers * (4 if alone else 8) <= len(row.cells)


def _columns(sheet: Sheet, rows: Sequence[Row], layout: Layout, mapping: ColumnMapping) -> list[Column]:
    stacks: dict[int, list[str]] = {n: [] for n in sorted({n for row in rows for n in row.cells})}
    for row in rows:
        group, reach = "", -1
        for position, stack in stacks.items():
            if position in row.cells:
                group = str(row.cells[position])
                # Saved as text, a merged cell leaves only blanks to its right.
                open_ended = row is not rows[-1] and not sheet.spans
                reach = sheet.spans.get((row.number, position), position + open_ended * _MAX_WIDTH)
            if position <= reach and group not in stack and not (stack and _NO_UNIT.fullmatch(group)):
                stack.append(group)
    return [
        Column(position, " ".join(" ".join(stack).split()), _stacked_meaning(stack, layout, mapping))
        for position, stack in stacks.items()
    ]


def _stacked_meaning(stack: list[str], layout: Layout, mapping: ColumnMapping) -> Meaning | None:
    """The whole stack, or else its lower part, to which a group's unit still applies."""
    for first in range(len(stack)):
        if meaning := meaning_of(" ".join(stack[first:]), layout, mapping):
            above = [unit.strip() for unit in _BRACKETS.findall(" ".join(stack[:first])[:400])]
            unit = meaning.unit or next((unit for unit in above if is_unit(unit, meaning.field)), "")
            return meaning._replace(unit=unit)
    return None
