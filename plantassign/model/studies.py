"""The files of studies: scenarios, a catalogue of units to buy, and a portfolio."""

import math
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from plantassign.model.base import (
    FORMAT_VERSION,
    DistinctKeys,
    Model,
    NeverBlank,
    Text,
    Texts,
    Version,
    Violation,
    Words,
    empty_lists,
    raise_any,
)
from plantassign.model.changes import Changes
from plantassign.model.measures import MASS, TIME, Hours, read_number

MAX_SCENARIOS = 1000
MAX_SWEEP = 200
MAX_PORTFOLIO = 200
MAX_OUTAGES = 1000
NEVER = "never"


def _changeover(value: Any) -> float | str:
    if isinstance(value, str) and value.strip().casefold() == NEVER:
        return NEVER
    try:
        return TIME.read(value)
    except ValueError as error:
        raise ValueError(f"{error} To forbid this order, write {NEVER}.") from None


def read_date(value: Any) -> str:
    """As ISO text. Only that order of year, month and day is taken, because 03/04 is ambiguous."""
    try:
        moment = datetime.fromisoformat(value.isoformat() if isinstance(value, date) else value.strip())
    except (ValueError, AttributeError):
        raise ValueError("is not a date. Write one such as 2027-03-01 or 2027-03-01 06:00.") from None
    return moment.replace(tzinfo=None).isoformat(" ", "minutes")


Money = Annotated[float, Field(ge=0, le=1e15)]
Price = Annotated[float, Field(gt=0, le=1e15)]
Path = Annotated[str, Field(min_length=1, max_length=4096)]
Ratio = Annotated[float, BeforeValidator(read_number)]
Changeover = Annotated[float | Literal["never"], BeforeValidator(_changeover), TIME]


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
            raise_any([Violation((), "a sweep names both a unit and a task. Keep one.")])
        if len(ends) != (0 if self.values else 2):
            raise_any(
                [Violation((), "a sweep needs either 'values', or 'from' and 'to'. Give one of the two.")]
            )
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
    demand: Annotated[float, BeforeValidator(MASS.read)] = 0.0
    split: bool | None = None
    release: Hours = 0.0
    due: Hours | None = None
    needs: Annotated[dict[Text, Ratio], DistinctKeys] | None = None


class Outage(Model):
    """No campaign has these units from `start` to `to`. Without `units`, it is the whole plant."""

    units: Annotated[Texts | None, NeverBlank("Name the units, or remove it for the whole plant.")] = None
    start: Hours = Field(alias="from")
    to: Hours

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.units == ():
            raise_any([Violation(("units",), "units is empty. Name some, or remove it for the whole plant.")])
        if self.to < self.start:
            raise_any([Violation(("to",), f"to {self.to:g} h is before from {self.start:g} h. Correct one.")])
        return self


class Site(Model):
    """A plant, its free hours, and the cleaning between campaigns. `changeovers` is by first and second recipe."""

    file: Path
    name: Text | None = None
    connections: Path | None = None
    hours: Hours = math.inf
    changeover: Hours = 0.0
    hourly_cost: Money | None = None
    changeovers: (
        Annotated[dict[Text, Annotated[dict[Text, Changeover], DistinctKeys]], DistinctKeys] | None
    ) = None
    outages: tuple[Outage, ...] = Field(default=(), max_length=MAX_OUTAGES)


class Portfolio(Model):
    """The file of both `allocate` and `plan`. Each checks what it needs beyond this."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Portfolio"
    allow_split: bool = False
    start_date: Annotated[str, BeforeValidator(read_date), "date"] | None = None
    recipes: tuple[Order, ...] = Field(max_length=MAX_PORTFOLIO)
    plants: tuple[Site, ...] = Field(max_length=MAX_PORTFOLIO)

    @model_validator(mode="after")
    def _check(self) -> Self:
        raise_any(empty_lists(self, "recipes", "plants"))
        message = "hourly_cost is missing, though other plants have one. Give it for all plants, or for none."
        if any(site.hourly_cost is not None for site in self.plants):
            raise_any(
                [
                    Violation(("plants", row), message)
                    for row, site in enumerate(self.plants)
                    if site.hourly_cost is None
                ]
            )
        return self

    def allocation_faults(self) -> list[Violation]:
        """What `allocate` lacks, and the keys of `plan` that it could not honour."""
        faults = [
            Violation(("recipes", row, "demand"), "demand is missing or 0. Give an amount above 0 kg.")
            for row, order in enumerate(self.recipes)
            if not order.demand
        ]
        faults += [
            Violation(("plants", row), "hours is missing. Give the hours for which the plant is free.")
            for row, site in enumerate(self.plants)
            if site.hours == math.inf
        ]
        timed = ("recipes", ("release", "due", "needs")), ("plants", ("changeovers", "outages"))
        return faults + [
            Violation(
                (section, row, key), f"allocate cannot honour {key}. Use the command plan, or remove it."
            )
            for section, keys in timed
            for row, entry in enumerate(getattr(self, section))
            for key in keys
            if getattr(entry, key) or (key == "due" and entry.due is not None)
        ]
