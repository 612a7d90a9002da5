"""Finding and loading a user's Python simulator. Hosts import this, so it imports nothing slow."""

import hashlib
import inspect
import json
import sys
from collections.abc import Iterable, Mapping
from functools import reduce
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from plantassign.errors import InputError, suggest


class Plugin:
    """A function, or a class or object with `simulate`, behind one face."""

    def __init__(self, target: Any, name: str) -> None:
        self._object: Any = target() if inspect.isclass(target) and hasattr(target, "simulate") else target
        self._simulate: Any = getattr(self._object, "simulate", self._object)
        if not callable(self._simulate) or inspect.isclass(self._simulate):
            raise InputError(
                f"simulator {name}: is neither a function nor has a method simulate(request). Give it one."
            )

    @property
    def identity(self) -> str | None:
        identity = getattr(self._object, "identity", None)
        identity = identity() if callable(identity) else identity
        return None if identity is None else str(identity)

    def reply(self, request: dict[str, Any]) -> dict[str, Any]:
        """As plain JSON data, whatever kinds of number and mapping the plug-in used."""
        reply = self._simulate(request)
        if not isinstance(reply, Mapping):
            return {"returned": repr(reply)[:200]}
        plain: dict[str, Any] = json.loads(json.dumps(reply, default=_plain))
        return plain

    def close(self) -> None:
        if close := getattr(self._object, "close", None):
            close()


def load_plugin(name: str) -> tuple[Plugin, str]:
    """The plug-in `module:name` or `file.py:name`, and a digest of the source that it loaded."""
    place, _, attribute = name.rpartition(":")
    module = _load_file(Path(place), name) if place.endswith(".py") else _load_module(place, name)
    try:
        target = reduce(getattr, attribute.split("."), module)
    except AttributeError:
        known = [key for key, value in vars(module).items() if key[0] != "_" and not inspect.ismodule(value)]
        raise InputError(
            f"simulator {name}: {place} has no '{attribute}'. {suggest(attribute, known)}"
        ) from None
    plugin = Plugin(target, name)
    return plugin, source_digest([module, inspect.getmodule(target), *_neighbours(module)])


def source_digest(modules: Iterable[ModuleType | None]) -> str:
    files = {Path(file) for module in modules if (file := getattr(module, "__file__", None))}
    digests = sorted(file_digest(file) for file in files if file.is_file())
    return hashlib.sha256(" ".join(digests).encode()).hexdigest() if digests else ""


def file_digest(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return "unreadable"


def _neighbours(module: ModuleType) -> list[ModuleType]:
    """The loaded modules of its own package or folder, where its helpers are."""
    top = sys.modules.get(module.__name__.partition(".")[0])
    home = getattr(top, "__file__", None) or getattr(module, "__file__", None)
    if not home:
        return []
    folder = Path(home).parent
    return [
        other
        for name, other in list(sys.modules.items())
        if name.partition(".")[0] not in ("plantassign", *sys.stdlib_module_names)
        and isinstance(file := getattr(other, "__file__", None), str)
        and Path(file).is_relative_to(folder)
        and "site-packages" not in Path(file).relative_to(folder).parts
    ]


def _load_module(place: str, name: str) -> ModuleType:
    sys.path.insert(0, str(Path.cwd()))
    try:
        return import_module(place)
    except ModuleNotFoundError as error:
        if not f"{place}.".startswith(f"{error.name}."):
            raise
        remedy = "Install it, run from its folder, or name its file, as in path/file.py:name."
        raise InputError(f"simulator {name}: there is no module '{place}'. {remedy}") from None


def _load_file(path: Path, name: str) -> ModuleType:
    path = path.expanduser().absolute()
    spec = spec_from_file_location(f"_{path.stem}" if path.stem in sys.modules else path.stem, path)
    if not (path.is_file() and spec and spec.loader):
        raise InputError(f"simulator {name}: there is no file {path}. Check the path.")
    sys.path.insert(0, str(path.parent))
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    return float(value) if hasattr(value, "__float__") else repr(value)
