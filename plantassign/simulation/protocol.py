"""All that a search knows of a simulator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from plantassign.analysis.flowsheet import Flowsheet


@dataclass(frozen=True)
class Activity:
    """What one unit does for one batch from `start_h` to `end_h`. `label` is a task's id, or a few words."""

    batch: int
    unit: str
    kind: Literal["task", "transfer", "wait", "turnaround"]
    label: str
    start_h: float
    end_h: float


@dataclass(frozen=True)
class Performance:
    """What a design makes. `held_h` is by unit id; it and `schedule` may be empty."""

    batch_size_kg: float
    cycle_time_h: float
    held_h: Mapping[str, float]
    schedule: tuple[Activity, ...] = ()

    @property
    def throughput_kg_per_h(self) -> float:
        return self.batch_size_kg / self.cycle_time_h


@dataclass(frozen=True)
class Infeasible:
    """The simulator's verdict that a design cannot be run."""

    reason: str


class Simulator(Protocol):
    def simulate(self, flowsheet: Flowsheet) -> Performance | Infeasible: ...
