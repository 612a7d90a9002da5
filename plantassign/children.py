"""The one way to run a module of ours in a child Python.

`multiprocessing` is avoided, because it runs a user's script again in each child unless the script guards
against that.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

_START = (
    "import importlib, json, sys; sys.path[:] = json.loads(sys.argv.pop(1)); "
    "importlib.import_module(sys.argv.pop(1)).main(*sys.argv[1:])"
)


def python_command(module: str, *arguments: str) -> list[str]:
    """The command that calls `main(*arguments)` of the module with this full name, with our import path."""
    # -P keeps a file in the working folder, such as json.py, from being taken for a standard module.
    path = json.dumps([str(entry) for entry in sys.path])
    return [sys.executable, "-P", "-c", _START, path, module, *arguments]


def start_apart(arguments: Sequence[str], bufsize: int = 0, **options: Any) -> "subprocess.Popen[bytes]":
    """In a group of its own, so that a terminal's Ctrl-C reaches us alone and is not taken for a crash."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    return subprocess.Popen(arguments, bufsize, stdin=subprocess.PIPE, **options)
