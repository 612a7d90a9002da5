"""What `assign` and `evaluate` return."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, PrivateAttr

from plantassign.errors import InputError, suggest
from plantassign.model.base import FORMAT_VERSION, Model, Version
from plantassign.model.design import Assignment, ModeName
from plantassign.search.record import Origin, Record

if TYPE_CHECKING:
    import pandas as pd

    from plantassign.search.exact.proof import Proven

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class UnitUse(Model):
    """One unit in one step. `fill` is a share of its volume; `held_h` covers all the steps that it serves.

    A staggered unit takes one batch in `turns`, and so may be held for that many cycles. `stay` is above 1
    where the batch has come back to the unit. `own_h` is the step alone: filling, tasks and emptying.
    """

    step: int
    line: str
    tasks: tuple[str, ...]
    mode: ModeName
    unit: str
    floor: int
    fill: float
    loads: int | None = None
    held_h: float | None = None
    turns: int = 1
    stay: int = 1
    litres: float | None = None
    lowest_fill: float | None = None
    min_fill: float | None = None
    own_h: float | None = None
    wait_h: float | None = None


class StoreUse(Model):
    """A step in drums or bags. `wait_h` is the time that the material lies there beyond the task's duration."""

    step: int
    line: str
    tasks: tuple[str, ...]
    litres: float
    own_h: float | None = None
    wait_h: float | None = None


class IdleUnit(Model):
    """Why a unit is not used for `tasks`, although it is larger than `instead_of`, which is."""

    unit: str
    litres: float
    instead_of: str
    tasks: tuple[str, ...]
    reason: str


class Limit(Model):
    """The units that keep the batch from being larger, or the cycle from being shorter."""

    units: tuple[str, ...]
    reason: str
    advice: str | None = None


class Campaign(Model):
    """Whole batches for a demand. `hours` runs from the first charge to the end of the last batch."""

    demand_kg: float
    batches: int
    output_kg: float
    hours: float


class Option(Model):
    """A design other than the winner. `proven`: on the trade-off curve, no design with so few units makes more."""

    throughput_kg_per_h: float
    batch_size_kg: float
    cycle_time_h: float
    units: int
    floors: int
    design: tuple[Assignment, ...]
    proven: bool = False


class Calls(Model):
    """What became of the questions to a simulator other than the shortcut."""

    stored: int = 0
    infeasible: int = 0
    crashed: int = 0
    timed_out: int = 0
    malformed: int = 0
    seconds_between: float = 0.0


class Conflict(Model):
    """Blocks that cannot be placed together, and the units that they may use."""

    kind: str
    tasks: tuple[tuple[str, ...], ...] = ()
    units: tuple[str, ...] = ()
    reason: str


class Remedy(Model):
    """Changes that give a design: in words, and as a scenario.

    `fewest`: no shorter list would do. `proven`: no design makes more with these changes.
    """

    steps: tuple[str, ...]
    changes: dict[str, Any]
    throughput_kg_per_h: float
    fewest: bool
    proven: bool = False


class Excluded(Model):
    """Why each unit that does not suit a block is out, by unit id."""

    tasks: tuple[str, ...]
    reasons: dict[str, str]


class Diagnosis(Model):
    conflict: Conflict
    remedies: tuple[Remedy, ...] = ()
    excluded: tuple[Excluded, ...] = ()


class Hint(Model):
    """A setting that would make more. `gain` is a share of the result's throughput, and the best may gain more."""

    text: str
    changes: dict[str, Any]
    gain: float
    throughput_kg_per_h: float
    design: tuple[Assignment, ...]


class Result(Model):
    """What `assign` and `evaluate` return. Its fields are those of the JSON result, in `docs/results.md`.

    It has `to_dict()`, and `to_frame(table)` for `"steps"`, `"design"`, `"alternatives"` or `"trade_off"`.
    """

    format_version: Version = FORMAT_VERSION
    status: Status
    throughput_kg_per_h: float | None = None
    batch_size_kg: float | None = None
    cycle_time_h: float | None = None
    units: int | None = None
    floors: int | None = None
    simulations: int = 0
    design: tuple[Assignment, ...] = ()
    recipe: str = ""
    plant: str = ""
    simulator: str = ""
    bound_kg_per_h: float | None = None
    gap: float | None = None
    at_least_kg_per_h: float | None = None
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    hints: tuple[Hint, ...] = ()
    reason: str | None = None
    diagnosis: Diagnosis | None = None
    interrupted: bool = False
    error: str | None = None
    calls: Calls | None = None
    cycle_interval_h: tuple[float, float] | None = None
    steps: tuple[UnitUse, ...] = ()
    stores: tuple[StoreUse, ...] = ()
    size_limit: Limit | None = None
    cycle_limit: Limit | None = None
    idle: tuple[IdleUnit, ...] = ()
    campaign: Campaign | None = None
    alternatives: tuple[Option, ...] = ()
    trade_off: tuple[Option, ...] = ()
    record: Record | None = Field(default=None, repr=False)

    _origin: Origin = PrivateAttr(default_factory=Origin)
    # What the proof has established, from which a study's later searches start.
    _known: "Proven | None" = PrivateAttr(default=None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash((self.status, self.design))

    def _with_origin(self, origin: Origin) -> "Result":
        self._origin = origin
        return self

    def to_dict(self) -> dict[str, Any]:
        """The JSON result."""
        return self.model_dump(mode="json")

    def to_frame(
        self, table: Literal["steps", "design", "alternatives", "trade_off"] = "steps"
    ) -> "pd.DataFrame":
        """One of the result's tables as a DataFrame."""
        import pandas as pd

        kinds: dict[str, type[Model]] = {
            "steps": UnitUse,
            "design": Assignment,
            "alternatives": Option,
            "trade_off": Option,
        }
        if table not in kinds:
            raise InputError(f"a result has no table '{table}'. {suggest(table, kinds)}")
        return pd.DataFrame(
            [row.model_dump() for row in getattr(self, table)], columns=list(kinds[table].model_fields)
        )
