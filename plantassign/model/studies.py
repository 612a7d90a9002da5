"""The files of studies: scenarios, a catalogue of units to buy, and a portfolio."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from plantassign.model.base import (
    FORMAT_VERSION,
    Fault,
    Model,
    Text,
    Texts,
    Version,
    Words,
    empty_lists,
    raise_any,
)
from plantassign.model.changes import Changes
from plantassign.model.measures import Hours, Mass

MAX_SCENARIOS = 1000
MAX_SWEEP = 200
MAX_PORTFOLIO = 200

Money = Annotated[float, Field(ge=0, le=1e15)]
Price = Annotated[float, Field(gt=0, le=1e15)]
Path = Annotated[str, Field(min_length=1, max_length=4096)]


class Sweep(Model):
    """One field of a unit, of a task or else of the recipe, over `values` or in even `steps`."""

    unit: Text | None = None
    task: Text | None = None
    field: Text
    values: tuple[Any, ...] = Field(default=(), max_length=MAX_SWEEP)
    start: Any = Field(default=None, alias="from")
    to: Any = None
    steps: int = Field(default=5, ge=2, le=MAX_SWEEP)

    @model_validator(mode="after")
    def _check(self) -> Self:
        ends = [end for end in (self.start, self.to) if end is not None]
        if self.unit and self.task:
            raise_any([Fault((), "a sweep names both a unit and a task. Keep one.")])
        if len(ends) != (0 if self.values else 2):
            raise_any([Fault((), "a sweep needs either 'values', or 'from' and 'to'. Give one of the two.")])
        return self


class Scenario(Changes):
    name: Text
    sweep: Sweep | None = None


class Scenarios(Model):
    format_version: Version = FORMAT_VERSION
    scenarios: tuple[Scenario, ...] = Field(max_length=MAX_SCENARIOS)


class Offer(Model):
    """The keys that a unit for sale has beyond those of a unit in a plant."""

    id: Text
    price: Price | None = None
    attachments: Words = ()
    pipes_from: Texts | None = None
    pipes_to: Texts | None = None


class Catalogue(Model):
    format_version: Version = FORMAT_VERSION
    pipe_price: Price | None = None
    units: tuple[dict[str, Any], ...] | None = Field(default=None, max_length=MAX_SCENARIOS)


class Order(Model):
    """A recipe and the demand for its product. `split` overrides the portfolio's `allow_split`."""

    file: Path
    name: Text | None = None
    operations: Path | None = None
    demand: Mass
    split: bool | None = None


class Site(Model):
    """A plant and its free hours. Each campaign there is preceded by one `changeover`."""

    file: Path
    name: Text | None = None
    connections: Path | None = None
    hours: Hours
    changeover: Hours = 0.0
    hourly_cost: Money | None = None


class Portfolio(Model):
    format_version: Version = FORMAT_VERSION
    name: Text = "Portfolio"
    allow_split: bool = False
    recipes: tuple[Order, ...] = Field(max_length=MAX_PORTFOLIO)
    plants: tuple[Site, ...] = Field(max_length=MAX_PORTFOLIO)

    @model_validator(mode="after")
    def _check(self) -> Self:
        raise_any(empty_lists(self, "recipes", "plants"))
        message = "hourly_cost is missing, though other plants have one. Give it for all plants, or for none."
        if any(site.hourly_cost is not None for site in self.plants):
            raise_any(
                [
                    Fault(("plants", row), message)
                    for row, site in enumerate(self.plants)
                    if site.hourly_cost is None
                ]
            )
        return self
