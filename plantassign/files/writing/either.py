"""Reading a source that may be a recipe or a plant."""

from typing import Any

from plantassign.errors import InputError, WrongKindError
from plantassign.files.load import read_plant, read_recipe
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe


def read_either(source: Any, connections: Any, operations: Any, columns: Any) -> Recipe | Plant:
    if connections is not None and operations is not None:
        raise InputError("Connections belong to a plant, and operations to a recipe. Give one of the two.")
    if connections is not None:
        return read_plant(source, connections, columns)
    if operations is not None:
        return read_recipe(source, operations, columns)
    try:
        return read_recipe(source, None, columns) if not isinstance(source, Plant) else source
    except InputError as error:
        as_recipe = error
    try:
        return read_plant(source, None, columns)
    except InputError as as_plant:
        # Each reader says so when it is given the other's file, and then the other's faults are the real ones.
        raise (as_plant if isinstance(as_recipe, WrongKindError) else as_recipe) from None
