"""What a result keeps of its run, so that a report can be made without the search."""

from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from plantassign.analysis.problem import Problem
from plantassign.files.validate import validate
from plantassign.model.base import Model
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.simulation.protocol import ScheduleEntry


@dataclass
class Origin:
    """The name and SHA-256 of each input, and the version and options of the run. It is never saved."""

    inputs: dict[str, tuple[str, str]] = field(default_factory=dict)
    options: dict[str, object] = field(default_factory=dict)


class Improvement(Model):
    """A new best design, and the number of simulations that had been made by then."""

    simulations: int
    throughput_kg_per_h: float


class Record(Model):
    """`recipe` and `plant` are as in their files, in base units. `schedule` is the simulator's own, if it gave one."""

    recipe: dict[str, Any]
    plant: dict[str, Any]
    pin: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    exclude: tuple[str, ...] = ()
    history: tuple[Improvement, ...] = ()
    schedule: tuple[ScheduleEntry, ...] = ()

    def problem(self) -> Problem:
        recipe = validate(Recipe, self.recipe, lambda _: "result, record.recipe")
        plant = validate(Plant, self.plant, lambda _: "result, record.plant")
        return Problem(recipe, plant, self.pin, self.exclude)


def canonical(model: Recipe | Plant) -> dict[str, Any]:
    """The same data for every way of writing the model: no defaults, and no order that means nothing."""
    data = model.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    if pipes := data.get("connections"):
        data["connections"] = {unit: sorted(set(ends)) for unit, ends in sorted(pipes.items()) if ends}
    return data
