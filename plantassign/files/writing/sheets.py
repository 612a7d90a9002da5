"""A recipe or a plant laid out as sheets of cells, for workbooks and CSV alike."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from plantassign.files.writing import fields
from plantassign.files.writing.fields import Field
from plantassign.files.writing.plain import plain
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

Cell = str | float | None

PIPE = {"From": Field("text", "The unit that sends."), "To": Field("text", "The unit that receives.")}
BOTH_WAYS = {"Both ways": Field("switch", "Whether the pipe also runs back. Default: it does not.")}
_OWN_OPERATION = {
    "operation": Field("text", "A new operation, or a built-in one to change."),
    **fields.OPERATION,
}
_UTILITY = {
    "utility": Field("text", "Its name, as the tasks' uses give it."),
    "capacity": Field("number", "In the same measure as the tasks' uses."),
}


@dataclass
class Sheet:
    """`settings` are the name-value rows above the header."""

    name: str
    columns: Mapping[str, Field]
    records: list[dict[str, Any]]
    settings: list[tuple[str, Cell, Field]] = field(default_factory=list)

    def header(self) -> list[Cell]:
        return [f"{key} [{kind.measure.base}]" if kind.measure else key for key, kind in self.columns.items()]

    def rows(self) -> list[list[Cell]]:
        return [
            [cell(record.get(key), kind) for key, kind in self.columns.items()] for record in self.records
        ]


def sheets_of(model: Recipe | Plant) -> list[Sheet]:
    data = plain(model)
    if isinstance(model, Recipe):
        operations = [{"operation": name, **entry} for name, entry in data.get("operations", {}).items()]
        recipe = Sheet("Recipe", fields.TASK, data["tasks"], _settings(model, fields.RECIPE))
        return [recipe, Sheet("Operations", _OWN_OPERATION, operations)] if operations else [recipe]
    sheets = [Sheet("Equipment", fields.UNIT, data["units"], _settings(model, fields.PLANT))]
    if model.connections is not None:
        pipes = [{"From": _end(a), "To": _end(b)} for a, ends in model.connections.items() for b in ends]
        sheets.append(Sheet("Connections", PIPE | BOTH_WAYS, pipes))
    if model.utilities is not None:
        utilities = [{"utility": name, "capacity": amount} for name, amount in data["utilities"].items()]
        sheets.append(Sheet("Utilities", _UTILITY, utilities))
    if model.shifts:
        shifts = [
            {"days": list(s.days), "start": _clock(s.start), "end": _clock(s.end)} for s in model.shifts
        ]
        sheets.append(Sheet("Shifts", {k: f._replace(measure=None) for k, f in fields.SHIFT.items()}, shifts))
    return sheets


def _settings(model: Recipe | Plant, known: Mapping[str, Field]) -> list[tuple[str, Cell, Field]]:
    settings = []
    for key, kind in known.items():
        if (value := getattr(model, key)) is not None:
            value = int(value) if isinstance(value, float) and value.is_integer() else value
            written = (
                f"{value} {kind.measure.base}"
                if kind.measure and value not in kind.choices
                else cell(value, kind)
            )
            settings.append((key.replace("_", " ").capitalize(), written, kind))
    return settings


def _end(unit: str) -> str:
    """A pipe's cell may list several units, so an id that looks like a list goes inside one."""
    return _listed([unit]) if "," in unit or unit[0] in "[-–—" else unit


def _clock(hours: float) -> Cell:
    minutes = round(hours * 60)
    return f"{minutes // 60}:{minutes % 60:02}" if minutes / 60 == hours else hours


def cell(value: Any, kind: Field) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return f"{value[0]} to {value[1]}" if kind.form == "range" else _listed(value)
    if isinstance(value, dict):
        pairs = ", ".join(f"{name}: {amount}" for name, amount in value.items())
        return (pairs or None) if _are_simple(value, ":") else json.dumps(value, ensure_ascii=False)
    written: Cell = value
    return written


def _listed(items: list[str]) -> str:
    return ", ".join(items) if items and _are_simple(items) else json.dumps(items, ensure_ascii=False)


def _are_simple(names: Iterable[str], also: str = "") -> bool:
    """Whether commas alone can part them, with none mistaken for a blank, a formula or a number's tail."""
    return all(name[0].isalpha() and not set(name) & set(f",;[]{{}}/|{also}") for name in names)
