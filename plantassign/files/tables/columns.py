"""Which columns are read, and what is said about those that are not."""

import re
from dataclasses import dataclass, field

from plantassign.files.tables.header import Column, Header, Meaning, is_set_aside, is_unit, misspelling_of
from plantassign.files.tables.layout import Layout, key_of
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.reading import Reading
from plantassign.files.tables.sheet import Row, Sheet, letter
from plantassign.model.base import shown

_REMARKS = ("remark", "comment", "note", "description")
_UNIT_IN_TITLE = re.compile(r"(?i)\b(?:volume|time|duration|temperature|pressure)s? (?:are )?in ([\w°]+)")
_IGNORING = "or map it to 'ignore' in a column mapping."


@dataclass
class Chosen:
    """By position: what a column means, and which column holds its units. `failed` fields are not read."""

    meanings: dict[int, Meaning] = field(default_factory=dict)
    unit_columns: dict[int, int] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)


def choose_columns(sheet: Sheet, header: Header, layout: Layout, rows: list[Row], reading: Reading) -> Chosen:
    chosen = Chosen(unit_columns=_unit_columns(header, rows))
    filled = {position for row in rows for position in row.cells}
    taken: dict[str, Column] = {}

    def refuse(column: Column, name: str, message: str) -> None:
        place = sheet.where(header.rows[-1].number, column.position)
        reading.faults.append(f"{place}: header {shown(column.header)} {message}")
        if name not in taken:
            chosen.failed.add(name)

    columns = [column for column in header.columns if column.position not in chosen.unit_columns.values()]
    for column in sorted(
        columns, key=lambda c: (c.position not in filled, c.meaning.rank if c.meaning else 99)
    ):
        if not (meaning := column.meaning):
            continue
        name = meaning.field.name
        if (first := taken.get(name)) and first.meaning:
            if first.meaning.rank == meaning.rank and column.position in filled:
                refuse(
                    column,
                    name,
                    f"gives {name}, as column {letter(first.position)} does. Remove one, {_IGNORING}",
                )
        elif problem := _unit_problem(meaning):
            refuse(column, name, problem)
        else:
            taken[name], chosen.meanings[column.position] = column, meaning
    for column in columns:
        if column.meaning or column.position not in filled or is_set_aside(column.header, reading.mapping):
            continue
        if (near := misspelling_of(column.header, layout)) and near not in taken:
            refuse(column, near, f"is unknown. Did you mean '{near}'? Rename it, {_IGNORING}")
        elif (near := _resembles(column.header, layout, reading)) and near not in taken:
            place = sheet.where(header.rows[-1].number, column.position)
            reading.warn(f"{place}: {shown(column.header)} was ignored. If it holds {near}, rename it.")
    for name in layout.required:
        if name not in taken and name not in chosen.failed:
            place = sheet.where(header.rows[-1].number)
            reading.faults.append(
                f"{place}: the header has no column for {name}. Add one, or map yours to it."
            )
            chosen.failed.add(name)
    _check_titles(sheet, header, chosen, reading)
    _note(sheet, header, chosen, filled, reading)
    return chosen


def _check_titles(sheet: Sheet, header: Header, chosen: Chosen, reading: Reading) -> None:
    """A title such as "All volumes in L" must not leave the column to be read in m³."""
    titles = [row for row in sheet.top if row.number < header.rows[0].number]
    text = "\n".join(str(cell)[:500] for row in titles for cell in row.cells.values())
    for unit in _UNIT_IN_TITLE.findall(text)[:10]:
        for position, (meant, _, own) in chosen.meanings.items():
            measure = None if own or position in chosen.unit_columns else meant.measure
            if (
                measure
                and measure.knows(unit)
                and measure.conversion(unit) != measure.conversion(measure.base)
            ):
                reading.faults.append(
                    f"{sheet.where(header.rows[-1].number, position)}: a title mentions {unit}, but this "
                    f"header has no unit. Write '{meant.name} [{unit}]' or '{meant.name} [{measure.base}]'."
                )


def _unit_problem(meaning: Meaning) -> str | None:
    measure = meaning.field.measure
    if not meaning.unit or is_unit(meaning.unit, meaning.field):
        return None
    if measure:
        return f"has '{meaning.unit}', which is no unit of {measure.name}. Use {measure.usual}."
    if meaning.field.name == "floor" and key_of(meaning.unit) in ("m", "ft", "mm"):
        return f"is a height, where a floor's number is needed. Correct it, {_IGNORING}"
    return None


def _resembles(text: str, layout: Layout, reading: Reading) -> str | None:
    key = key_of(text)
    if any(word in key for word in _REMARKS):
        return None
    if key in reading.mapping.headers:
        return f"a field, which '{reading.mapping.headers[key]}' in the column mapping is not"
    inside = [name for name in layout.by_key if len(name) > 3 and name in key]
    return layout.by_key[max(inside, key=len)][0].name if inside else misspelling_of(text, layout, 0.72)


def _unit_columns(header: Header, rows: list[Row]) -> dict[int, int]:
    """Databases export a value and its unit side by side."""
    found = {}
    for column, beside in zip(header.columns, header.columns[1:], strict=False):
        if column.meaning and key_of(beside.header).endswith(("unit", "units", "uom", "unitofmeasure")):
            units = {str(row.cells[beside.position]) for row in rows if beside.position in row.cells}
            if any(is_unit(unit, column.meaning.field) for unit in units):
                found[column.position] = beside.position
    return found


def _note(sheet: Sheet, header: Header, chosen: Chosen, filled: set[int], reading: Reading) -> None:
    headers = {column.position: column.header for column in header.columns}
    units_of = {beside: position for position, beside in chosen.unit_columns.items()}
    for position in sorted(filled | headers.keys()):
        name = unit = None
        if meaning := chosen.meanings.get(position):
            name, measure = meaning.field.name, meaning.field.measure
            unit = meaning.unit or (measure.base if measure and position not in chosen.unit_columns else None)
        elif meaning := chosen.meanings.get(units_of.get(position, -1)):
            name = f"unit of {meaning.field.name}"
        text = headers.get(position, "")
        if not text and position > min(headers):
            reading.warn(f"{sheet.name}, column {letter(position)}: has no header, and was ignored.")
        reading.notes.append(
            ColumnNote(source=sheet.name, column=letter(position), header=text, field=name, unit=unit)
        )
