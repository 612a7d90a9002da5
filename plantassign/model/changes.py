"""Changes to a recipe and a plant, as scenarios and remedies state them."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from plantassign.model.base import Model, Text, Texts
from plantassign.model.measures import read_number

# Fields of a unit or a task, as in its file. They are checked once they have been applied.
Fields = dict[str, Any]


def _factor(value: Any) -> float:
    percent = isinstance(value, str) and value.rstrip().endswith("%")
    return read_number(value.rstrip()[:-1]) / 100 if percent else read_number(value)


Factor = Annotated[float, Field(gt=0, le=1e6), BeforeValidator(_factor)]


class Changes(Model):
    """An added unit may be `like` an existing one, and an added task may go `below` a row."""

    remove_units: Texts = ()
    add_units: tuple[Fields, ...] = ()
    set_units: dict[Text, Fields] = Field(default_factory=dict)
    remove_connections: dict[Text, Texts] = Field(default_factory=dict)
    add_connections: dict[Text, Texts] = Field(default_factory=dict)
    remove_tasks: Texts = ()
    add_tasks: tuple[Fields, ...] = ()
    set_tasks: dict[Text, Fields] = Field(default_factory=dict)
    scale_durations: dict[Text, Factor] = Field(default_factory=dict)
    set_recipe: Fields = Field(default_factory=dict)
    set_plant: Fields = Field(default_factory=dict)
