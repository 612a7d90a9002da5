"""What the studies return. `docs/studies.md` describes the fields."""

from typing import TYPE_CHECKING, Any

from pydantic import Field, PrivateAttr

from plantassign.errors import InputError, suggest
from plantassign.model.base import FORMAT_VERSION, Model, Version
from plantassign.model.design import Assignment
from plantassign.search.record import Origin
from plantassign.search.result import Result, Status

if TYPE_CHECKING:
    import pandas as pd

_SCALARS = (str, int, float, bool, type(None))


class ScenarioResult(Result):
    """`change` is the throughput's, as a share of the base's. `moved` has the blocks that run elsewhere."""

    name: str
    kind: str
    changes: dict[str, Any] = Field(default_factory=dict)
    change: float | None = None
    moved: tuple[Assignment, ...] = ()
    removed: str | None = None
    sweep: str | None = None
    field: str | None = None
    value: float | None = None
    price: float | None = None
    gain_per_price: float | None = None


class Study(Model):
    format_version: Version = FORMAT_VERSION
    interrupted: bool = False
    error: str | None = None
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()

    _origin: Origin = PrivateAttr(default_factory=Origin)

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        # Each option's record would repeat a recipe and a plant.
        return self.model_dump(mode="json", exclude={"options": {"__all__": {"record"}}})

    def _frame(self, table: str, tables: tuple[str, ...]) -> "pd.DataFrame":
        import pandas as pd

        if table not in tables:
            raise InputError(f"this result has no table '{table}'. {suggest(table, tables)}")
        return pd.DataFrame(
            [
                {key: value for key, value in row if isinstance(value, _SCALARS)}
                for row in getattr(self, table)
            ]
        )


class WhatIf(Study):
    """The base and a row for each scenario. `solves` counts the searches that were run."""

    base: Result
    scenarios: tuple[ScenarioResult, ...] = ()
    solves: int = 0

    def to_frame(self) -> "pd.DataFrame":
        return self._frame("scenarios", ("scenarios",))


class Booking(Model):
    """One campaign. `hours` and `cost` include the changeover, which lies between `start_h` and `charge_h`."""

    recipe: str
    plant: str
    batches: int
    output_kg: float
    hours: float
    cost: float | None = None
    start_h: float
    charge_h: float
    end_h: float


class Supply(Model):
    recipe: str
    demand_kg: float
    output_kg: float
    unmet_kg: float


class Load(Model):
    plant: str
    available_h: float
    used_h: float


class Allocation(Study):
    """`options` has every recipe in every plant, and `campaigns` the best choice among them."""

    name: str
    status: Status
    unmet_kg: float | None = None
    hours: float | None = None
    cost: float | None = None
    options: tuple[Result, ...] = ()
    campaigns: tuple[Booking, ...] = ()
    recipes: tuple[Supply, ...] = ()
    plants: tuple[Load, ...] = ()

    def to_frame(self, table: str = "campaigns") -> "pd.DataFrame":
        return self._frame(table, ("campaigns", "options", "recipes", "plants"))
