"""What the horizon and the size limits leave open, before any solving. Tight ranges make tight relaxations."""

from dataclasses import dataclass

import numpy as np

from plantassign.sizing.evaluate import Designs, largest_batches
from plantassign.sizing.line import Data, Floats, Line, Section

# Logarithms need a floor where a section has no fixed time.
LEAST_BATCH_KG = 1e-6
LEAST_CYCLE_H = 1e-15


@dataclass(frozen=True)
class Ranges:
    """The least and the most along the last axis. By product, or by section and product."""

    rate: Floats
    batch: Floats
    cycle: Floats


def ranges(data: Data, line: Line) -> Ranges | None:
    """None if the line cannot meet the horizon."""
    largest = Designs.largest(data)
    most_batch = np.array([largest_batches(data, section, largest)[0] for section in line.sections])

    def cycles(batches: Floats) -> Floats:
        pairs = zip(line.sections, batches, strict=True)
        return np.array([_least_cycle(data, section, largest, batch) for section, batch in pairs])

    most_rate = (most_batch / cycles(most_batch)).min(axis=0) * (1 + 1e-7)
    hours = data.demand / most_rate
    if (spare := data.case.horizon - hours.sum()) < 0:
        return None
    least_rate = data.demand / (hours + spare)
    least_batch = np.minimum(most_batch, LEAST_BATCH_KG)
    for _ in range(10):
        least_batch = np.clip(least_rate * cycles(least_batch), least_batch, most_batch)
    most_cycle = most_batch / least_rate
    return Ranges(
        np.stack([least_rate, most_rate], axis=-1),
        np.stack([least_batch, most_batch], axis=-1),
        np.stack([np.minimum(cycles(least_batch), most_cycle), most_cycle], axis=-1),
    )


def _least_cycle(data: Data, section: Section, largest: Designs, batch: Floats) -> Floats:
    """In the largest plant. No time grows faster than the batch, so a full batch gives the highest rate."""
    per_kg = data.duty / (largest.in_phase * largest.size)
    trains = [batch * per_kg[:, list(train)].max(axis=1, initial=0.0) for train in section.trains]
    cycle = np.max(trains, axis=0)
    for stage, before, after in zip(section.batch, trains, trains[1:], strict=False):
        exponent = data.time_exponent[:, stage]
        growing = data.time_factor[:, stage] * (batch / largest.in_phase[0, stage]) ** exponent
        own = before + data.time[:, stage] + growing + after
        cycle = np.maximum(cycle, own / largest.out_of_phase[0, stage] * (data.size_factor[:, stage] > 0))
    return np.asarray(np.maximum(cycle, LEAST_CYCLE_H))
