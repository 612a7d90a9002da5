"""Changes to a recipe and a plant, as scenarios and remedies state them."""

from typing import Annotated, Any

from pydantic import Field

from plantassign.model.base import Model, Text, Texts

# Fields of a unit or a task, as in its file. They are checked once they have been applied.
Fields = dict[str, Any]
Factor = Annotated[float, Field(gt=0, le=1e6)]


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
