"""Assign a batch recipe to the vessels of a multi-purpose plant.

The names in `__all__` are the public API, described in `docs/reference.md`. Submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from plantassign.api.assignment import assign, check, check_simulator, evaluate
    from plantassign.api.files import convert, import_batchml, schema, write_template
    from plantassign.api.output import chart, save
    from plantassign.api.planning import plan
    from plantassign.api.ranking import rank
    from plantassign.api.saved import read_result
    from plantassign.api.sizing import size
    from plantassign.api.studies import allocate, apply_changes, what_if
    from plantassign.api.survey import survey
    from plantassign.errors import InputError, InputWarning
    from plantassign.files.examples import write_examples
    from plantassign.files.load import read_plant, read_recipe
    from plantassign.model.plant import Plant
    from plantassign.model.recipe import Recipe
    from plantassign.search.local.classic import Classic
    from plantassign.search.result import Result

__version__ = "0.2.0"

__all__ = [
    "Classic",
    "InputError",
    "InputWarning",
    "Plant",
    "Recipe",
    "Result",
    "allocate",
    "apply_changes",
    "assign",
    "chart",
    "check",
    "check_simulator",
    "convert",
    "evaluate",
    "import_batchml",
    "plan",
    "rank",
    "read_plant",
    "read_recipe",
    "read_result",
    "save",
    "schema",
    "size",
    "survey",
    "what_if",
    "write_examples",
    "write_template",
]

# Names are imported on first use, so that `plantassign --help` waits for none of them.
_HOMES = {
    "api.assignment": ("assign", "check", "check_simulator", "evaluate"),
    "api.output": ("chart", "save"),
    "api.studies": ("allocate", "apply_changes", "what_if"),
    "api.survey": ("survey",),
    "api.files": ("convert", "import_batchml", "schema", "write_template"),
    "api.planning": ("plan",),
    "api.ranking": ("rank",),
    "api.saved": ("read_result",),
    "api.sizing": ("size",),
    "errors": ("InputError", "InputWarning"),
    "files.examples": ("write_examples",),
    "files.load": ("read_plant", "read_recipe"),
    "model.plant": ("Plant",),
    "model.recipe": ("Recipe",),
    "search.local.classic": ("Classic",),
    "search.result": ("Result",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"plantassign.{home}"), name)
    raise AttributeError(f"module 'plantassign' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
