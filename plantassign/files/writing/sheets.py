"""A recipe or a plant laid out as sheets of cells, for workbooks and CSV alike."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from plantassign.files.fields import Field
from plantassign.files.tables.parsing.separators import AMBIGUOUS
from plantassign.files.writing.meanings import columns_of
from plantassign.files.writing.plain import plain
from plantassign.model.base import Model
from plantassign.model.operations import Operation
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.shifts import Shift
from plantassign.model.task import Task

Value = str | float | None

PIPE = {
    "From": Field("from", "id", meaning="The unit that sends."),
    "To": Field("to", "id", meaning="The unit that receives."),
}
_BOTH_WAYS = Field("both_ways", "switch", meaning="Whether the pipe also runs back. Default: it does not.")
_OPERATION = Field("operation", "word", meaning="A new operation, or a built-in one to change.")
_UTILITY = {
    "utility": Field("utility", "word", meaning="Its name, as the tasks' uses give it."),
    "capacity": Field("capacity", "number", meaning="In the same measure as the tasks' uses."),
}


@dataclass
class OutputSheet:
    """`settings` are the name-value rows above the header."""

    name: str
    columns: Mapping[str, Field]
    records: list[dict[str, Any]]
    settings: list[tuple[str, Value, Field]] = field(default_factory=list)

    def header(self) -> list[Value]:
        return [f"{key} [{kind.measure.base}]" if kind.measure else key for key, kind in self.columns.items()]

    def rows(self) -> list[list[Value]]:
        return [
            [cell(record.get(key), kind) for key, kind in self.columns.items()] for record in self.records
        ]


def sheets_of(model: Recipe | Plant) -> list[OutputSheet]:
    data = plain(model)
    if isinstance(model, Recipe):
        operations = [{"operation": name, **entry} for name, entry in data.get("operations", {}).items()]
        recipe = OutputSheet(
            "Recipe", columns_of(Task), data["tasks"], settings_of(model, columns_of(Recipe))
        )
        return (
            [
                recipe,
                OutputSheet("Operations", {"operation": _OPERATION, **columns_of(Operation)}, operations),
            ]
            if operations
            else [recipe]
        )
    values = {key: kind for key, kind in columns_of(Plant).items() if key != "utilities"}
    sheets = [OutputSheet("Equipment", columns_of(Unit), data["units"], settings_of(model, values))]
    if model.connections is not None:
        pipes = [{"From": _end(a), "To": _end(b)} for a, ends in model.connections.items() for b in ends]
        sheets.append(OutputSheet("Connections", PIPE | {"Both ways": _BOTH_WAYS}, pipes))
    if model.utilities is not None:
        utilities = [{"utility": name, "capacity": amount} for name, amount in data["utilities"].items()]
        sheets.append(OutputSheet("Utilities", _UTILITY, utilities))
    if model.shifts:
        shifts = [
            {"days": list(s.days), "start": _clock(s.start), "end": _clock(s.end)} for s in model.shifts
        ]
        sheets.append(
            OutputSheet("Shifts", {k: replace(f, measure=None) for k, f in columns_of(Shift).items()}, shifts)
        )
    return sheets


def settings_of(model: Model, known: Mapping[str, Field]) -> list[tuple[str, Value, Field]]:
    settings = []
    for key, kind in known.items():
        if (value := getattr(model, key)) is not None:
            value = int(value) if isinstance(value, float) and value.is_integer() else value
            written = (
                f"{_unambiguous(value)} {kind.measure.base}"
                if kind.measure and value not in kind.choices
                else cell(value, kind)
            )
            settings.append((key.replace("_", " ").capitalize(), written, kind))
    return settings


def _unambiguous(number: float) -> str:
    """1.125 kg could be read as 1125 kg, but 1.1250 kg cannot."""
    return f"{number}0" if AMBIGUOUS.fullmatch(str(number)) else str(number)


def _end(unit: str) -> str:
    """A pipe's cell may list several units, so an id that looks like a list goes inside one."""
    return _listed([unit]) if "," in unit or unit[0] in "[-–—" else unit


def _clock(hours: float) -> Value:
    minutes = round(hours * 60)
    return f"{minutes // 60}:{minutes % 60:02}" if minutes / 60 == hours else hours


def cell(value: Any, kind: Field) -> Value:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return f"{value[0]} to {value[1]}" if kind.kind == "range" else _listed(value)
    if isinstance(value, dict):
        pairs = ", ".join(f"{name}: {amount}" for name, amount in value.items())
        return (pairs or None) if _are_simple(value, ":") else json.dumps(value, ensure_ascii=False)
    written: Value = value
    return written


def _listed(items: list[str]) -> str:
    return ", ".join(items) if items and _are_simple(items) else json.dumps(items, ensure_ascii=False)


def _are_simple(names: Iterable[str], also: str = "") -> bool:
    """Whether commas alone can part them, with none mistaken for a blank, a formula or a number's tail."""
    return all(name[0].isalpha() and not set(name) & set(f",;[]{{}}/|{also}") for name in names)
