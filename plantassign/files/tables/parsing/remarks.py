"""Text around a table. It may state a unit of measure; whatever else might bear on the result is warned of."""

import re
from collections.abc import Container, Iterable, Sequence

from plantassign.files.findings import assume
from plantassign.files.tables.log import ReadLog
from plantassign.files.tables.parsing.columns import Columns
from plantassign.files.tables.sheet import Number, Row, Sheet
from plantassign.files.tables.words import consists_of, key_of, keys_in, mentions, section, words_of
from plantassign.model.base import shown
from plantassign.model.measures import MEASURES, VOLUME, Measure
from plantassign.model.vocabulary import kind_of

_TOKEN = re.compile(r"bar ?\([agü]\)|[^\s,;:=()\[\]]+|[(\[:=]")
_BEFORE_UNIT = ("in", "(", "[", ":", "=")
_QUANTITY = re.compile(r"(?<![\w-])\d[\d.,]* ?(%|[^\s\d,;.)][^\s,;.)]*)")
_REMEDY = "If it bears on the result, put it in the table; if not, start it with '# '."

Spot = tuple[int, int]  # a row and a column


def _statements(text: str) -> tuple[list[tuple[Measure, str]], str]:
    """The units that a text such as "Volumes in L, times in min" states, and what is left of it."""
    tokens = [token.rstrip(".") or token for token in _TOKEN.findall(text[:500])]
    found, used = [], set[int]()
    for n in range(1, len(tokens)) if not mentions(text, section("parts")) else ():
        if tokens[n - 1].casefold() not in _BEFORE_UNIT:
            continue
        start = n - 1
        while start and start - 1 not in used and _is_statement_word(tokens[start - 1]):
            start -= 1
        for length in 2, 1:
            unit, subject = " ".join(tokens[n : n + length]), " ".join(tokens[start:n])
            if measure := next((m for m in MEASURES if m.knows(unit) and _is_about(subject, m, unit)), None):
                found.append((measure, unit))
                used.update(range(start, n + length))
                break
    return found, " ".join(token for n, token in enumerate(tokens) if n not in used) if found else text


def _is_statement_word(token: str) -> bool:
    nouns = ",".join(section("quantities").values())
    return consists_of(token, "statement") or key_of(token) in keys_in(nouns)


def _is_about(subject: str, measure: Measure, unit: str) -> bool:
    named = [name for name, nouns in section("quantities").items() if mentions(subject, nouns)]
    if named:
        return measure.name in named
    return bool(words_of(subject.removesuffix("in"))) and (len(unit) > 1 or measure is VOLUME)


def apply_stated_units(sheet: Sheet, rows: Iterable[Row], columns: Columns, log: ReadLog) -> None:
    """A title such as "All volumes in L" holds for the columns that have no unit of their own."""
    stated: dict[str, str] = {}
    for text in [sheet.tab, *(str(cell) for row in rows for cell in row.cells.values())]:
        for measure, unit in _statements(text)[0]:
            if measure.conversion(stated.setdefault(measure.name, unit)) != measure.conversion(unit):
                message = (
                    f"its titles give {measure.name} in {stated[measure.name]} and in {unit}. Which holds?"
                )
                log.fault(sheet.at(), f"{message} Put the units in the headers.")
    for position, match in columns.matches.items():
        name = match.field.measure.name if match.field.measure and not match.unit else ""
        if name in stated and position not in columns.unit_columns:
            columns.matches[position] = match._replace(unit=stated[name])
            assume(f"A {name} without a unit in {sheet.name} was taken as {stated[name]}, as its text says.")


def tells_of_status(text: str) -> bool:
    words = section("cells")
    return mentions(text, words["out of service"]) or mentions(text, words["restricted"])


def has_quantity(text: str) -> bool:
    units = _QUANTITY.findall(text[:500])
    return any(
        unit in ("%", "h", "L") or (len(unit) > 1 and any(m.knows(unit) for m in MEASURES)) for unit in units
    )


def _may_matter(text: str, ids: Container[str]) -> bool:
    tokens = [token.rstrip(".") for token in _TOKEN.findall(text[:500])]
    return (
        tells_of_status(text)
        or has_quantity(text)
        or mentions(text, section("significant"))
        or any(
            len(token) > 1 and token in ids and not token.isalpha() and not token.isdecimal()
            for token in tokens
        )
        or any(len(token) > 1 and VOLUME.knows(token) for token in tokens)
    )


def account_for_text(
    sheet: Sheet,
    rows: Sequence[Row],
    used: Container[Spot],
    ids: Container[str],
    log: ReadLog,
    inside: bool = False,
) -> None:
    """The cells of `rows` that are not `used`. Text `inside` or below a table is more likely to matter than a title."""
    for row in rows:
        cells = {position: cell for position, cell in row.cells.items() if (row.number, position) not in used}
        whole = " ".join(map(str, cells.values()))
        if not cells or whole.startswith("#"):
            continue
        text, location = _statements(whole)[1], sheet.at(row.number, next(iter(cells)))
        labelled = bool(keys_in(section("remarks")) & set(words_of(text)[:2]))
        has_value = len(cells) > 1 and any(_is_plain_number(cell) for cell in cells.values())
        heading = kind_of(text)
        is_legend = "=" in text and consists_of(text, "notes", "legend")
        if is_legend or consists_of(text, "notes", "statement") or (heading and not heading.lining):
            matters = False
        else:
            matters = _may_matter(text, ids) or ((inside or has_value) and not labelled)
        if matters:
            log.warn(location, f"{shown(whole)} was taken for a remark, and ignored. {_REMEDY}")
        log.note(location, " ".join(whole[:200].split()), "unknown" if matters else "remark")


def _is_plain_number(cell: object) -> bool:
    return (
        cell.style != "date"
        if isinstance(cell, Number)
        else bool(re.fullmatch(r"\d+(?:[.,]\d+)?", str(cell)))
    )
