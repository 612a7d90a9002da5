"""A design: the units and the mode of every block."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from plantassign.model.base import FORMAT_VERSION, Model, Texts, Version
from plantassign.model.recipe import MAX_TASKS

ModeName = Annotated[
    Literal["single", "parallel", "series", "staggered"],
    BeforeValidator(lambda value: value.strip().casefold() if isinstance(value, str) else value),
]


class Assignment(Model):
    """One block of a design. Units in series are in the order of flow, and staggered ones in that of their turns."""

    tasks: Texts
    mode: ModeName = "single"
    units: Texts


class Design(Model):
    """Any object with a `design` key, so that a saved result is a design too."""

    model_config = ConfigDict(extra="ignore")

    format_version: Version = FORMAT_VERSION
    design: tuple[Assignment, ...] = Field(max_length=MAX_TASKS)
