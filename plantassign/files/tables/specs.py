"""The tables of a recipe and of a plant: the keys of their models, and what only a table has."""

from dataclasses import replace

from plantassign.files import shorthand
from plantassign.files.fields import Field, cell_fields, fields_of
from plantassign.files.limits import MAX_ROWS
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.model.measures import PRESSURE, SPECIFIC_VOLUME, TEMPERATURE, VOLUME
from plantassign.model.operations import Operation
from plantassign.model.plant import MAX_UNITS, Plant, Unit
from plantassign.model.recipe import MAX_TASKS, Recipe
from plantassign.model.shifts import Shift
from plantassign.model.task import Task
from plantassign.model.vocabulary import kind_of, usual_operation

_SPARE = 200  # rows of headings and remarks among the entries
_LIMITS = tuple(fields_of(Unit)[name] for name in ("t_min", "t_max", "p_min", "p_max"))
_STATUS = Field("status", "id")
# Only for telling a unit in a header. The basis, which turns one into the other, is applied later.
_VOLUME_OR_PER_KG = replace(VOLUME, table=lambda _: {**SPECIFIC_VOLUME.units, **VOLUME.units})
# A database query repeats these in every row, so they may be columns too.
SCALE = tuple(fields_of(Recipe)[name] for name in ("batch_size", "transfer_rate"))

OPERATIONS = TableSpec(
    "operations", (Field("operation", "word"), *cell_fields(Operation)), ("operation",), MAX_TASKS
)
TASKS = TableSpec(
    "tasks",
    (
        *(
            replace(f, measure=_VOLUME_OR_PER_KG) if f.name in shorthand.PER_KG else f
            for f in cell_fields(Task)
        ),
        *_LIMITS,
        *SCALE,
    ),
    ("id", "operation", "duration"),
    MAX_TASKS + _SPARE,
    settings=TableSpec("recipe", (*cell_fields(Recipe), shorthand.BASIS)),
    sides=(OPERATIONS,),
    recognises=usual_operation,
)

_MANIFOLD = Field("manifold", "id"), Field("members", "names")
PIPES = TableSpec(
    "connections",
    (
        Field("from", "names"),
        Field("to", "names"),
        Field("both_ways", "switch"),
        Field("direction", "word"),
        *_MANIFOLD,
        _STATUS,
    ),
    ("from", "to"),
    MAX_ROWS,
)
MANIFOLDS = TableSpec("manifolds", _MANIFOLD, ("manifold", "members"), MAX_ROWS)
RANGES = TableSpec(
    "ranges",
    (Field("range", "id"), *_LIMITS, Field("min", "range"), Field("max", "range"), Field("unit", "id")),
    ("range",),
    MAX_UNITS,
)
UTILITIES = TableSpec(
    "utilities", (Field("utility", "word"), Field("capacity", "number")), ("utility", "capacity"), MAX_UNITS
)
SHIFTS = TableSpec("shifts", cell_fields(Shift), ("start", "end"), MAX_UNITS)
UNITS = TableSpec(
    "equipment",
    (
        *cell_fields(Unit),
        *shorthand.OF_UNIT,
        Field("quantity", "whole"),
        Field("material", "word"),
        Field("temperature_range", "id", TEMPERATURE),
        Field("pressure_range", "id", PRESSURE),
        Field("range", "names"),
        Field("condenser", "id"),
        Field("manifolds", "names"),
        Field("pipes_to", "names"),
        Field("pipes_from", "names"),
        _STATUS,
    ),
    ("id", "class"),
    MAX_UNITS + _SPARE,
    settings=TableSpec("plant", (*(f for f in cell_fields(Plant) if f.name != "utilities"), shorthand.FILL)),
    sides=(PIPES, MANIFOLDS, RANGES, UTILITIES, SHIFTS),
    recognises=kind_of,
)
