"""`survey`: what a file holds, for a program that has been handed it without being told."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from plantassign.files.document import Source

if TYPE_CHECKING:
    from plantassign.files.survey import Survey


def survey(file: str | PathLike[str], columns: Source | None = None) -> "Survey":
    """Say what a file `holds`, without checking it.

    For a table, the answer also has the first cells of its `sheets`, and the `fields` and units that a column may
    be mapped to. For a column mapping or scenarios, it has their `content`. Faults in values are left to the
    readers: `InputError` is raised only if the file cannot be opened at all.
    """
    from plantassign.files.survey import surveyed

    return surveyed(Path(file), columns)
