"""`survey`: what a file holds, for a program that has been handed it without being told."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from plantassign.files.document import Source

if TYPE_CHECKING:
    from plantassign.files.survey import Survey


def survey(file: str | PathLike[str], columns: Source | None = None) -> "Survey":
    """Faults in its values are left to the readers. Raises `InputError` only if it cannot be opened at all."""
    from plantassign.files.survey import surveyed

    return surveyed(Path(file), columns)
