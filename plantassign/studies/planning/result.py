"""What `plan` returns. `docs/planning.md` describes the fields. Times are hours from the start of the plan."""

from typing import TYPE_CHECKING

from pydantic import PrivateAttr

from plantassign.model.base import Model
from plantassign.model.design import Assignment
from plantassign.search.result import Result, Status
from plantassign.studies.results import Study

if TYPE_CHECKING:
    import pandas as pd

    from plantassign.studies.planning.schedule import Schedule


class PlannedCampaign(Model):
    """`unit_hours` says from when to when it has each unit. `delay` says why a late one is late."""

    recipe: str
    plant: str
    batches: int
    batch_size_kg: float
    cycle_time_h: float
    start_h: float
    end_h: float
    design: tuple[Assignment, ...]
    unit_hours: dict[str, tuple[float, float]]
    amount_kg: float
    output_kg: float
    due_h: float | None = None
    late_h: float = 0.0
    delay: str | None = None


class Cleaning(Model):
    """The changeover in a unit between two campaigns. It is shown as soon as the first has ended."""

    plant: str
    unit: str
    after: str
    before: str
    start_h: float
    end_h: float


class Downtime(Model):
    plant: str
    unit: str
    start_h: float
    end_h: float


class UnitLoad(Model):
    """Until the finish: the hours for which campaigns have the unit, and those in which a batch is in it."""

    plant: str
    unit: str
    campaigns: int
    booked_h: float
    occupied_h: float


class Plan(Study):
    """`unmade` has the diagnosis, in each plant, of each recipe that no plant can make."""

    name: str
    status: Status
    lateness_h: float | None = None
    finish_h: float | None = None
    finish_bound_h: float | None = None
    gap: float | None = None
    one_at_a_time_h: float | None = None
    one_at_a_time_lateness_h: float | None = None
    start_date: str | None = None
    reason: str | None = None
    campaigns: tuple[PlannedCampaign, ...] = ()
    changeovers: tuple[Cleaning, ...] = ()
    outages: tuple[Downtime, ...] = ()
    units: tuple[UnitLoad, ...] = ()
    unmade: tuple[Result, ...] = ()

    _schedule: "Schedule | None" = PrivateAttr(default=None)

    def to_frame(self, table: str = "campaigns") -> "pd.DataFrame":
        return self._frame(table, ("campaigns", "changeovers", "outages", "units"))
