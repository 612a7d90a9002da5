"""Tells what kind of file this is, and shows a table's cells as they stand."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import Field

from plantassign.errors import InputError
from plantassign.files.document import Source, open_document
from plantassign.files.tables import specs
from plantassign.files.tables.kinds.matrix import find_matrix
from plantassign.files.tables.kinds.plant import open_plant
from plantassign.files.tables.kinds.portfolio import open_portfolio
from plantassign.files.tables.kinds.recipe import open_recipe
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.mapping import ColumnMapping, read_mapping
from plantassign.files.tables.parsing.header import find_header
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.sheet import Cell, Number, Sheet
from plantassign.files.tables.sources import is_table, open_book
from plantassign.files.validate import validate_document
from plantassign.model.base import MAX_TEXT, Model
from plantassign.model.studies import Scenarios

_ROWS, _COLUMNS = 200, 60
# The key that shows what a YAML or JSON file is. The first that it has decides.
_KEYS = {
    "scenarios": "scenarios",
    "design": "design",
    "tasks": "recipe",
    "recipes": "portfolio",
    "units": "plant",
    "connections": "connections",
    "operations": "operations",
    **dict.fromkeys(("columns", "values", "sheets", "decimal", "encoding"), "columns"),
}
_SETTINGS: dict[str, type[Model]] = {"columns": ColumnMapping, "scenarios": Scenarios}


class Cells(Model):
    """The top left of a sheet. `source` and `keys` are as in a `ColumnNote`, and `rows` are by their numbers."""

    source: str
    title: str
    labels: tuple[str, ...]
    keys: tuple[str, ...]
    rows: dict[int, tuple[str, ...]]
    is_whole: bool


class Survey(Model):
    """`holds` is empty if the file is of no known kind.

    `fields` has the fields of each kind of table, with their usual units. `content` is that of a column mapping or
    of scenarios.
    """

    holds: tuple[str, ...]
    sheets: tuple[Cells, ...] = ()
    fields: dict[str, dict[str, tuple[str, ...]]] = Field(default_factory=dict)
    content: dict[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def surveyed(path: Path, columns: Source | None) -> Survey:
    if path.suffix.casefold() == ".xml":
        return Survey(holds=("batchml",))
    if not is_table(path):
        document = open_document(path, "recipe or plant")
        holds = tuple(kind for key, kind in _KEYS.items() if key in document.data)[:1]
        model = _SETTINGS.get("".join(holds))
        content = validate_document(model, document).model_dump(exclude_defaults=True) if model else None
        return Survey(holds=holds, content=content)
    names = read_mapping(columns)
    sheets = open_book(path, "table", names.encoding).sheets
    tables = (specs.TASKS, specs.UNITS, *specs.TASKS.sides, *specs.UNITS.sides)
    return Survey(
        holds=_kinds_of_table(path, sheets, names),
        sheets=tuple(_cells(sheet) for sheet in sheets if sheet.top),
        fields={spec.what: _choices(spec) for spec in tables},
    )


def _kinds_of_table(path: Path, sheets: list[Sheet], names: ColumnMapping) -> tuple[str, ...]:
    """Each reader is asked whether it finds its table. One workbook may hold both a recipe and a plant."""

    def has(opener: Callable[[Path, ReadLog], object], field: str) -> bool:
        with suppress(InputError):
            opener(path, log := ReadLog(names))
            return any(isinstance(row, RowValues) and field in row.columns for row in log.places.values())
        return False

    def has_header(spec: TableSpec, *fields: str) -> bool:
        headers = (find_header(sheet, spec, names) for sheet in sheets)
        return any(header and header.fields >= {*fields} for header in headers)

    if has(open_portfolio, "file"):
        return ("portfolio",)
    is_recipe, is_plant = has(open_recipe, "operation"), has(open_plant, "class")
    if is_recipe or is_plant:
        return ("recipe",) * is_recipe + ("plant",) * is_plant
    if has_header(specs.OPERATIONS, "operation", "runs_in"):
        return ("operations",)
    is_list = has_header(specs.PIPES, "from", "to") or has_header(specs.PIPES, "manifold", "members")
    return ("connections",) if is_list or any(map(_is_matrix, sheets)) else ()


def _is_matrix(sheet: Sheet) -> bool:
    """The plant is not at hand, so names that stand both at the side and further right are taken for its units."""
    side = min((column for row in sheet.top for column in row.cells), default=0)
    senders = {str(row.cells[side]) for row in sheet.top if side in row.cells}
    others = {str(cell) for row in sheet.top for column, cell in row.cells.items() if column > side}
    return find_matrix(sheet, senders & others, False) is not None


def _cells(sheet: Sheet) -> Cells:
    rows = list(islice(sheet.read_rows(), _ROWS + 1))
    width = 1 + max(column for row in rows for column in row.cells)
    shown = range(min(width, _COLUMNS))
    return Cells(
        source=sheet.name,
        title=sheet.tab,
        labels=tuple(map(sheet.label, shown)),
        keys=tuple(map(sheet.mapping_key, shown)),
        rows={row.number: tuple(_text(row.cells.get(n, "")) for n in shown) for row in rows[:_ROWS]},
        is_whole=len(rows) <= _ROWS and width <= _COLUMNS,
    )


def _text(cell: Cell) -> str:
    if not isinstance(cell, Number):
        return str(cell)[:MAX_TEXT]
    if cell.style == "percent":
        return f"{cell.value * 100:.10g}%"
    return f"{cell.value:.10g} {'h' if cell.style in ('time', 'seconds') else cell.unit}".strip()


def _choices(spec: TableSpec) -> dict[str, tuple[str, ...]]:
    return {
        field.name: tuple(filter(field.measure.knows, re.split(r",? or |, ", field.measure.usual)))
        if field.measure
        else ()
        for field in spec.fields
    }
