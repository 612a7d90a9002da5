"""A design: the units and the mode of every block."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from plantassign.model.base import FORMAT_VERSION, Model, Texts, Version
from plantassign.model.recipe import MAX_TASKS

Mode = Annotated[
    Literal["single", "parallel", "series"],
    BeforeValidator(lambda value: value.strip().casefold() if isinstance(value, str) else value),
]


class Assignment(Model):
    """One block of a design. Units in series are listed in the order in which the batch passes."""

    tasks: Texts
    mode: Mode = "single"
    units: Texts


class Design(Model):
    """Any object with a `design` key, so that a saved result is a design too."""

    model_config = ConfigDict(extra="ignore")

    format_version: Version = FORMAT_VERSION
    design: tuple[Assignment, ...] = Field(max_length=MAX_TASKS)
