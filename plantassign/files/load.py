"""Recipes, plants and designs from files, mappings or model objects."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from plantassign.errors import InputError, InputWarning
from plantassign.files.document import Document, Source, open_document
from plantassign.files.keys import is_blank
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.sources import is_table
from plantassign.files.validate import validate
from plantassign.model.base import FORMAT_VERSION, Model, Place, Version
from plantassign.model.design import Design
from plantassign.model.operations import Library, Operation, Operations
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe

if TYPE_CHECKING:
    from pandas import DataFrame

    from plantassign.files.tables.reading import Reading

    TableSource: TypeAlias = Source | DataFrame
else:
    TableSource = Source  # pandas is slow to import

RecipeSource: TypeAlias = TableSource | Recipe
PlantSource: TypeAlias = TableSource | Plant
DesignSource = Source | Design
LibrarySource: TypeAlias = TableSource | Library

# The key that shows what a file is. A design comes before a plant, because a result has `units` too.
_KINDS = {"tasks": "recipe", "design": "design", "units": "plant"}


def read_recipe(
    source: RecipeSource,
    operations: LibrarySource | None = None,
    columns: Source | None = None,
    notes: list[ColumnNote] | None = None,
) -> Recipe:
    """Read a recipe. Its own `operations` override those of the library `operations`, field by field.

    For a table, `columns` maps the user's names to ours, and `notes` is told how each column was read.
    """
    if isinstance(source, Recipe) and operations is None:
        return source
    if is_table(source):
        from plantassign.files.tables.recipe import open_recipe

        document: Document = open_recipe(source, _reading(columns, notes))
    else:
        document = _open(source, "recipe", "tasks")
    data = document.data
    if operations is not None:
        data = {**data, "operations": _laid_over(data.get("operations"), read_library(operations).operations)}
    return validate(Recipe, data, document.where, document.faults, document.covered)


def read_plant(
    source: PlantSource,
    connections: TableSource | None = None,
    columns: Source | None = None,
    notes: list[ColumnNote] | None = None,
) -> Plant:
    """Read a plant. Its pipes may be kept apart in `connections`, with or without that key."""
    if isinstance(source, Plant) and connections is None:
        return source
    if connections is None and isinstance(source, Mapping) and is_table(source):
        rest = {**source, "connections": None}
        if not is_table(rest):  # only the pipes are a frame
            source, connections = rest, source["connections"]
    if is_table(source):
        from plantassign.files.tables.plant import open_plant

        plant: Document = open_plant(source, _reading(columns, notes))
    else:
        plant = _open(source, "plant", "units")
    if connections is None:
        _warn_of_pipes_beside(source, plant)
        return validate(Plant, plant.data, plant.where, plant.faults, plant.covered)
    if is_table(connections):
        from plantassign.files.tables.pipes import open_connections

        pipes: Document = open_connections(connections, _unit_ids(plant), _reading(columns, notes))
    else:
        pipes = _open(connections, "connections", "connections")
    if not is_blank(plant.data.get("connections")):
        raise InputError(
            f"{plant.where(('connections',))}: connections are given here and also separately "
            f"({pipes.name}). Keep one of the two."
        )
    return _with_pipes(plant, pipes)


def read_design(source: DesignSource) -> Design:
    """Read any object with a `design` key, such as a saved result."""
    if isinstance(source, Design):
        return source
    document = _open(source, "design", "design")
    return validate(Design, document.data, document.where, document.faults)


def read_library(source: LibrarySource) -> Library:
    """Read an operation library."""
    if isinstance(source, Library):
        return source
    if is_table(source):
        from plantassign.files.tables.recipe import open_library

        document: Document = open_library(source, _reading(None, None))
    else:
        document = _open(source, "operation library", "operations")
    return validate(Library, document.data, document.where, document.faults, document.covered)


def _warn_of_pipes_beside(source: object, plant: Document) -> None:
    """`convert` puts a CSV plant's pipes in a second file. Without them, every unit would reach every other."""
    if isinstance(source, str | PathLike) and "connections" not in plant.data:
        beside = Path(source).with_stem(f"{Path(source).stem}-connections")
        if beside.is_file():
            message = (
                f"{source}: every unit is taken to reach every other. Give {beside.name} as its connections."
            )
            warnings.warn(message, InputWarning, stacklevel=3)


def _reading(columns: Source | None, notes: list[ColumnNote] | None) -> "Reading":
    """The table readers are imported late, so that YAML files do not wait for them."""
    from plantassign.files.tables.mapping import read_mapping
    from plantassign.files.tables.reading import Reading

    return Reading(read_mapping(columns), [] if notes is None else notes)


def _unit_ids(plant: Document) -> list[str]:
    units = plant.data.get("units")
    entries = units if isinstance(units, list | tuple) else ()
    return [str(unit.get("id") if isinstance(unit, Mapping) else getattr(unit, "id", "")) for unit in entries]


def _open(source: Any, kind: str, key: str) -> Document:
    document = open_document(dict(source) if isinstance(source, Model) else source, kind)
    other = next((name for name in _KINDS if name in document.data), None)
    if other and key not in document.data:
        raise InputError(
            f"{document.name}: looks like a {_KINDS[other]}, not the {kind}: it has '{other}' and no "
            f"'{key}'. Check the order of the files: the recipe, then the plant, then any design."
        )
    return document


class _OwnOperations(Model):
    """Unlike a library's, these need not be complete."""

    operations: Operations


def _laid_over(own: Any, shared: Mapping[str, Operation]) -> Any:
    if is_blank(own):
        return shared
    try:
        operations = validate(_OwnOperations, {"operations": own}, str).operations
    except InputError:
        # The recipe reports these faults, together with its others.
        return {**shared, **own} if isinstance(own, Mapping) else own
    return {
        **shared,
        **{name: entry.over(shared.get(name, Operation())) for name, entry in operations.items()},
    }


class _Pipes(Model):
    """The wrapping of a connections file. The plant checks what is in it."""

    format_version: Version = FORMAT_VERSION
    connections: Any = None


def _with_pipes(plant: Document, pipes: Document) -> Plant:
    wrapped = "connections" in pipes.data
    bare = {key: value for key, value in pipes.data.items() if key != "format_version"}
    wrapping = pipes.data if wrapped else {"format_version": pipes.data.get("format_version")}
    validate(_Pipes, wrapping, pipes.where)

    def where(place: Place) -> str:
        if place[:1] != ("connections",):
            return plant.where(place)
        return pipes.where(place if wrapped else place[1:])

    data = {**plant.data, "connections": pipes.data["connections"] if wrapped else bare}
    return validate(Plant, data, where, plant.faults + pipes.faults, plant.covered)
