"""Changes to a recipe and a plant, as scenarios and remedies state them."""

from collections.abc import Mapping, MutableMapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from plantassign.model.base import Model, Text, Texts
from plantassign.model.measures import read_number

# Fields of a unit or a task, as in its file. They are checked once they have been applied.
Fields = dict[str, Any]
# The same, where `null` clears a field. The readers drop the blank entries of a `dict`, but pass this type on whole.
NewValues = MutableMapping[str, Any]


def _factor(value: Any) -> float:
    percent = isinstance(value, str) and value.rstrip().endswith("%")
    return read_number(value.rstrip()[:-1]) / 100 if percent else read_number(value)


Factor = Annotated[float, Field(gt=0, le=1e6), BeforeValidator(_factor)]


class Changes(Model):
    """An added unit may be `like` an existing one, and an added task may go `below` a row.

    `pin` changes neither file: it names the units that a task must choose from.
    """

    remove_units: Texts = ()
    add_units: tuple[Fields, ...] = ()
    set_units: Mapping[Text, NewValues] = Field(default_factory=dict)
    remove_connections: dict[Text, Texts] = Field(default_factory=dict)
    add_connections: dict[Text, Texts] = Field(default_factory=dict)
    remove_tasks: Texts = ()
    add_tasks: tuple[Fields, ...] = ()
    set_tasks: Mapping[Text, NewValues] = Field(default_factory=dict)
    scale_durations: dict[Text, Factor] = Field(default_factory=dict)
    set_recipe: NewValues = Field(default_factory=dict)
    set_plant: NewValues = Field(default_factory=dict)
    pin: dict[Text, Texts] = Field(default_factory=dict)
