"""What the horizon and the size limits leave open, before any solving. Tight ranges make tight relaxations."""

from dataclasses import dataclass

import numpy as np

from plantassign.sizing.evaluate import Designs, largest_batches, section_times
from plantassign.sizing.line import BuiltLine, Data, Floats

# Logarithms need a floor where a section has no fixed time.
LEAST_BATCH_KG = 1e-6
LEAST_CYCLE_H = 1e-15


@dataclass(frozen=True)
class VariableBounds:
    """The least and the most along the last axis. By product, or by section and product."""

    rate: Floats
    batch: Floats
    cycle: Floats


def ranges(data: Data, line: BuiltLine) -> VariableBounds | None:
    """None if the line cannot meet the horizon."""
    largest = Designs.largest(data)
    most_batch = np.array([largest_batches(data, section, largest)[0] for section in line.sections])

    def cycles(batches: Floats) -> Floats:
        """In the largest plant. No time grows faster than the batch, so a full batch gives the highest rate."""
        pairs = zip(line.sections, batches[:, None], strict=True)
        least = [section_times(data, section, largest, batch)[0][0] for section, batch in pairs]
        return np.maximum(least, LEAST_CYCLE_H)

    most_rate = (most_batch / cycles(most_batch)).min(axis=0) * (1 + 1e-7)
    hours = data.demand / most_rate
    if (spare := data.case.horizon - hours.sum()) < 0:
        return None
    least_rate = data.demand / (hours + spare)
    least_batch = np.minimum(most_batch, LEAST_BATCH_KG)
    for _ in range(10):
        least_batch = np.clip(least_rate * cycles(least_batch), least_batch, most_batch)
    most_cycle = most_batch / least_rate
    return VariableBounds(
        np.stack([least_rate, most_rate], axis=-1),
        np.stack([least_batch, most_batch], axis=-1),
        np.stack([np.minimum(cycles(least_batch), most_cycle), most_cycle], axis=-1),
    )
