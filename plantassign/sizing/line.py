"""A case with its optional tanks decided: sections, trains, and the data as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plantassign.sizing.case import Case

Floats = NDArray[np.float64]
# Semicontinuous stages that follow one another, by position among the case's stages. It may be empty.
Train = tuple[int, ...]


@dataclass(frozen=True)
class Data:
    """Arrays by stage, or by product and stage. What a stage does not have is 0.

    The limits on units have a row for those out of phase, and one for those in phase.
    """

    case: Case
    demand: Floats
    cost_factor: Floats
    cost_exponent: Floats
    fewest_units: Floats
    most_units: Floats
    size_factor: Floats
    duty: Floats
    time: Floats
    time_factor: Floats
    time_exponent: Floats
    cost_per_batch: Floats

    @classmethod
    def of(cls, case: Case) -> "Data":
        def by_product(key: str) -> Floats:
            return np.array(
                [np.broadcast_to(getattr(stage, key) or 0.0, len(case.products)) for stage in case.stages]
            ).T

        return cls(
            case,
            np.array([product.demand for product in case.products]),
            np.array([stage.cost_factor for stage in case.stages]),
            np.array([stage.cost_exponent for stage in case.stages]),
            np.array([(stage.min_out_of_phase, stage.min_in_phase) for stage in case.stages], dtype=float).T,
            np.array([(stage.max_out_of_phase, stage.max_in_phase) for stage in case.stages], dtype=float).T,
            *map(
                by_product, ("size_factor", "duty", "time", "time_factor", "time_exponent", "cost_per_batch")
            ),
        )


class LineSection(NamedTuple):
    """`trains[n]` lies before `batch[n]`, and one more follows the last.

    `slot` is 0 for the first section, and otherwise 1 + the number of the tank before it among all the case's.
    """

    slot: int
    batch: tuple[int, ...]
    trains: tuple[Train, ...]


class BuiltLine:
    """`built` are the stages that exist, and `tanks[n]` lies between `sections[n]` and `sections[n + 1]`."""

    def __init__(self, case: Case, left_out: Iterable[int] = ()) -> None:
        """`left_out` are the positions of optional tanks that are not built."""
        absent = {position for tank in left_out for position in (tank, case.pump_of(tank))}
        self.built = [position for position in range(len(case.stages)) if position not in absent]
        self.tanks = [position for position in case.tanks if position not in absent]
        self.sections = [
            _section(
                case,
                case.tanks.index(start) + 1 if start >= 0 else 0,
                [n for n in self.built if start < n < end],
            )
            for start, end in zip([-1, *self.tanks], [*self.tanks, len(case.stages)], strict=True)
        ]


def _section(case: Case, slot: int, positions: list[int]) -> LineSection:
    batch, trains = [], list[Train]([()])
    for position in positions:
        if case.stages[position].kind == "batch":
            batch.append(position)
            trains.append(())
        else:
            trains[-1] += (position,)
    return LineSection(slot, tuple(batch), tuple(trains))
