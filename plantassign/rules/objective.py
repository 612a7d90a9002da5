"""Which of two designs is better: the higher throughput, then the fewer units, then the fewer floors."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

from plantassign.rules.tolerance import TOLERANCE

# Units and floors as one number that ranks as they do: a unit costs more than all floors together.
UNIT_COST = 1 << 32
ANY_COST = (1 << 60) - 1


def cost(units: int, floors: int) -> int:
    return units * UNIT_COST + floors


def cost_limit(units: int) -> int:
    """The highest cost of a design with so many units."""
    return cost(units + 1, 0) - 1


class Rated(Protocol):
    @property
    def throughput(self) -> float: ...

    @property
    def cost(self) -> int: ...


class Rating(NamedTuple):
    throughput: float
    cost: int


Candidate = TypeVar("Candidate", bound=Rated)


@dataclass(frozen=True)
class Objective:
    """Throughput beyond `enough` kg/h counts only between designs that tie in units and floors."""

    enough: float = math.inf

    def beats(self, design: Rated, other: Rated | None) -> bool:
        if other is None:
            return True
        mine, theirs = min(design.throughput, self.enough), min(other.throughput, self.enough)
        if exceeds(mine, theirs) or exceeds(theirs, mine):
            return mine > theirs
        if design.cost != other.cost:
            return design.cost < other.cost
        return exceeds(design.throughput, other.throughput)

    def best(self, designs: Iterable[Candidate | None]) -> Candidate | None:
        """The first of the best."""
        best = None
        for design in designs:
            if design and self.beats(design, best):
                best = design
        return best

    def is_met(self, throughput: float) -> bool:
        return not exceeds(self.enough, throughput)

    def key(self, design: Rated) -> tuple[float, int, float]:
        """For sorting, best first. Throughput is rounded, so that float noise decides no tie."""
        rounded = float(f"{design.throughput:.8e}")
        return -min(rounded, self.enough), design.cost, -rounded


MOST_THROUGHPUT = Objective()


def exceeds(throughput: float, other: float) -> bool:
    return throughput > other * (1 + TOLERANCE)


def as_much_as(throughput: float) -> float:
    """The least throughput that ties with this one."""
    return throughput / (1 + TOLERANCE)


def more_than(throughput: float) -> float:
    """A throughput just above all that tie with this one."""
    return throughput * (1 + 2 * TOLERANCE)
