"""Temporary folders whose paths other programs can handle."""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PLAIN = re.compile(r"[\w\-.~:/\\]+", re.ASCII)
_lock = threading.RLock()


def plain_temp_root() -> Path:
    """The usual temporary folder, unless its path has a space, an accent or the like and another has none.

    An FMU gets its folder as a URL, which many decode wrongly. On Windows the usual path has the user's name.
    """
    usual = tempfile.gettempdir()
    others = [os.environ.get("PROGRAMDATA", "")] if os.name == "nt" else ["/tmp", "/var/tmp"]
    plain = (folder for folder in (usual, *others) if _PLAIN.fullmatch(folder) and os.access(folder, os.W_OK))
    return Path(next(plain, usual))


@contextmanager
def temp_files_for_openpyxl() -> Iterator[None]:
    """openpyxl writes each sheet to a temporary file through lxml, which fails on a path with a % in it."""
    with _lock:
        usual = tempfile.gettempdir()
        if "%" in usual:
            tempfile.tempdir = str(plain_temp_root())
        try:
            yield
        finally:
            tempfile.tempdir = usual
