"""All that a search knows of a simulator."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

from plantassign.rules.flowsheet import Flowsheet

if TYPE_CHECKING:
    from concurrent.futures import Future


@dataclass(frozen=True)
class ScheduleEntry:
    """What one unit does for one batch from `start_h` to `end_h`. `label` is a task's id, or a few words."""

    batch: int
    unit: str
    kind: Literal["task", "transfer", "wait", "turnaround"]
    label: str
    start_h: float
    end_h: float


@dataclass(frozen=True)
class Performance:
    """What a design makes. `held_h` is by unit id; it and `schedule` may be empty.

    Where durations are random, `cycle_interval_h` is the 95% confidence interval of the mean cycle time.
    """

    batch_size_kg: float
    cycle_time_h: float
    held_h: Mapping[str, float]
    schedule: tuple[ScheduleEntry, ...] = ()
    cycle_interval_h: tuple[float, float] | None = None

    @property
    def throughput_kg_per_h(self) -> float:
        return self.batch_size_kg / self.cycle_time_h


@dataclass(frozen=True)
class Infeasible:
    """The simulator's verdict that a design cannot be run."""

    reason: str


class Simulator(Protocol):
    def simulate(self, flowsheet: Flowsheet) -> Performance | Infeasible: ...


@dataclass(frozen=True)
class Fault:
    """The simulator gave no usable answer. That says nothing about the design."""

    kind: Literal["crashed", "timed_out", "malformed"]
    message: str


class Reply(NamedTuple):
    """`stored`: it came from the store, and no call was made."""

    answer: Performance | Infeasible | Fault
    stored: bool = False


class Service(Protocol):
    """A simulator that is slow or may fail, with its workers and its store. It serves any number of problems."""

    name: str
    workers: int

    def submit(self, flowsheet: Flowsheet) -> "Future[Reply]":
        """Returns at once. Calls start in the order submitted, and a failure is a `Fault`, not an exception."""

    def forget(self, flowsheets: Iterable[Flowsheet]) -> None:
        """Drops any stored faults of these designs, so that a later run asks again."""

    def close(self) -> None:
        """Abandons unfinished calls and ends every worker."""
