"""Savings in start-up, which is most of a short run. They are only for a process that is ours alone."""

import atexit
import gc
import sys
from importlib import import_module
from types import ModuleType


class _NoPlugins(ModuleType):
    """Stands in for pydantic's loader, which reads the metadata of every installed package: a tenth of a short run.

    Pydantic's own switch for that is an environment variable, which a user's simulator would inherit.
    """

    get_plugins = staticmethod(tuple)

    def __getattr__(self, name: str) -> object:
        """The loader is private. If a later pydantic wants more of it, it gets the real one."""
        if name.startswith("__"):
            raise AttributeError(name)
        sys.modules.pop(self.__name__, None)
        return getattr(import_module(self.__name__), name)


def shorten() -> None:
    # Imports and searches make many objects and free few, so collections only slow them.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
    loader = _NoPlugins("pydantic.plugin._loader")
    sys.modules.setdefault(loader.__name__, loader)
