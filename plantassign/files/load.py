"""Recipes, plants, portfolios and designs from files, mappings or model objects."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from plantassign.errors import InputError, WrongKindError
from plantassign.files import findings, shorthand
from plantassign.files.defaults import assume_units
from plantassign.files.document import Document, Source, open_document
from plantassign.files.fields import cell_fields, fields_of
from plantassign.files.keys import is_blank
from plantassign.files.shorthand import Expansion
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.sources import is_table
from plantassign.files.validate import M, Where, validate, validate_document
from plantassign.model.base import FORMAT_VERSION, Model, Place, Version, Violation
from plantassign.model.design import Design
from plantassign.model.operations import Library, Operation, Operations
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task

if TYPE_CHECKING:
    from pandas import DataFrame

    from plantassign.files.tables.log import ReadLog
    from plantassign.model.studies import Portfolio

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
    with table_logs(columns, notes) as new_log:
        if is_table(source):
            from plantassign.files.tables.kinds.recipe import open_recipe

            document: Document = open_recipe(source, new_log())
        else:
            document = _open(source, "recipe", "tasks")
        expansion = Expansion(document).of_recipe()
        if operations is not None:
            shared = read_library(operations).operations
            expansion.data["operations"] = _laid_over(expansion.data.get("operations"), shared)
        recipe = _validated(Recipe, expansion)
    if not isinstance(source, Recipe):
        assume_units("recipe", document.data, (*cell_fields(Task), *cell_fields(Recipe), shorthand.BASIS))
    return recipe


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
    with table_logs(columns, notes) as new_log:
        document = _open_plant(source, connections, new_log)
        plant = _validated(Plant, Expansion(document).of_plant())
    if not isinstance(source, Plant):
        assume_units("plant", document.data, (*cell_fields(Unit), *shorthand.OF_UNIT))
    return plant


def _open_plant(source: Any, connections: Any, new_log: Callable[[], "ReadLog"]) -> Document:
    plant: Document
    aliases: dict[str, list[str]] = {}
    if is_table(source):
        from plantassign.files.tables.kinds.plant import open_plant

        plant, aliases = open_plant(source, new_log())
    else:
        plant = _open(source, "plant", "units")
    if connections is None:
        _warn_of_pipes_beside(source, plant)
        return plant
    if is_table(connections):
        from plantassign.files.tables.kinds.pipes import open_connections

        pipes: Document = open_connections(connections, new_log(), _unit_ids(plant), aliases)
    else:
        pipes = _open(connections, "connections", "connections")
    if not is_blank(plant.data.get("connections")):
        raise InputError(
            f"{plant.where(('connections',))}: connections are given here and also separately "
            f"({pipes.name}). Keep one of the two."
        )
    return _with_pipes(plant, pipes)


def read_portfolio(source: TableSource, columns: Source | None = None) -> tuple["Portfolio", Where]:
    """Also returns what names the place of each of its values, for messages."""
    from plantassign.model.studies import Portfolio

    with table_logs(columns) as new_log:
        if is_table(source):
            from plantassign.files.tables.kinds.portfolio import open_portfolio

            document: Document = open_portfolio(source, new_log())
        else:
            document = open_document(source, "portfolio")  # type: ignore[arg-type]
        portfolio = validate_document(Portfolio, document)
    lists = (field.item for field in fields_of(Portfolio).values() if field.item)
    assume_units("portfolio", document.data, (field for item in lists for field in cell_fields(item)))
    return portfolio, document.where


def read_design(source: DesignSource) -> Design:
    """Read any object with a `design` key, such as a saved result."""
    if isinstance(source, Design):
        return source
    return validate_document(Design, _open(source, "design", "design"))


def read_library(source: LibrarySource) -> Library:
    """Read an operation library."""
    if isinstance(source, Library):
        return source
    with table_logs() as new_log:
        if is_table(source):
            from plantassign.files.tables.kinds.recipe import open_library

            return validate_document(Library, open_library(source, new_log()))
        return validate_document(Library, _open(source, "operation library", "operations"))


def _validated(model: type[M], expansion: Expansion) -> M:
    document = replace(expansion.document, covered=frozenset(expansion.covered))
    return validate_document(model, document, expansion.data, expansion.faults)


def _warn_of_pipes_beside(source: object, plant: Document) -> None:
    """`convert` puts a CSV plant's pipes in a second file. Without them, every unit would reach every other."""
    if isinstance(source, str | PathLike) and "connections" not in plant.data:
        beside = Path(source).with_stem(f"{Path(source).stem}-connections")
        if beside.is_file():
            message = (
                f"{source}: every unit is taken to reach every other. Give {beside.name} as its connections."
            )
            findings.warn(message)


@contextmanager
def table_logs(
    columns: Source | None = None, notes: list[ColumnNote] | None = None
) -> Iterator[Callable[[], "ReadLog"]]:
    """Gives a maker of logs, one for each table. Their warnings are issued at the end, even after an error."""
    logs: list[ReadLog] = []

    def new_log() -> "ReadLog":
        # The table readers are imported late, so that YAML files do not wait for them.
        from plantassign.files.tables.log import ReadLog
        from plantassign.files.tables.mapping import read_mapping

        logs.append(ReadLog(read_mapping(columns)))
        return logs[-1]

    try:
        yield new_log
    finally:
        for log in logs:
            ([] if notes is None else notes).extend(log.close())


def _unit_ids(plant: Document) -> list[str]:
    units = plant.data.get("units")
    entries = units if isinstance(units, list | tuple) else ()
    return [str(unit.get("id") if isinstance(unit, Mapping) else getattr(unit, "id", "")) for unit in entries]


def _open(source: Any, kind: str, key: str) -> Document:
    document = open_document(dict(source) if isinstance(source, Model) else source, kind)
    other = next((name for name in _KINDS if name in document.data), None)
    if other and key not in document.data:
        raise WrongKindError(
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


@dataclass(frozen=True)
class _PlantWithPipes(Document):
    """Two files as one document. `wrapped` says whether the second has the key `connections`."""

    plant: Document = field(kw_only=True)
    pipes: Document = field(kw_only=True)
    wrapped: bool = field(kw_only=True)

    def _part(self, place: Place) -> tuple[Document, Place]:
        if place[:1] != ("connections",):
            return self.plant, place
        return self.pipes, place if self.wrapped else place[1:]

    def where(self, place: Place) -> str:
        document, place = self._part(place)
        return document.where(place)

    def warn(self, place: Place, message: str) -> None:
        self.plant.warn(place, message)

    def note(self, fault: Violation) -> None:
        document, place = self._part(fault.place)
        document.note(Violation(place, fault.message))


def _with_pipes(plant: Document, pipes: Document) -> Document:
    wrapped = "connections" in pipes.data
    bare = {key: value for key, value in pipes.data.items() if key != "format_version"}
    wrapping = pipes.data if wrapped else {"format_version": pipes.data.get("format_version")}
    validate(_Pipes, wrapping, pipes.where)
    data = {**plant.data, "connections": pipes.data["connections"] if wrapped else bare}
    faults = plant.faults + pipes.faults
    return _PlantWithPipes(plant.name, data, faults, plant.covered, plant=plant, pipes=pipes, wrapped=wrapped)
