"""What the model's continuous count of batches leaves out. It matters only in a short horizon."""

import math
from collections.abc import Iterator

import numpy as np

from plantassign.sizing.line import Data, Floats
from plantassign.sizing.result import LineDesign

_NOTABLE_EXCESS = 0.05


def passage_hours(data: Data, amounts: Floats) -> Floats:
    """By product, the least time from the first charge to the last discharge, in any plant.

    More units shorten the cycle, but a batch still passes through every stage.
    """
    used = (data.size_factor > 0) & (amounts[:, None] > 0)
    # Some unit of each stage gets at least an equal share, and splitting that into batches only takes longer.
    growing = data.time_factor * (amounts[:, None] / data.most_units.prod(axis=0)) ** data.time_exponent
    is_fixed = data.time_exponent == 0
    fixed = data.time + growing * is_fixed
    return np.asarray((fixed * used).sum(axis=1) + (growing * ~is_fixed * used).max(axis=1))


def slow_passages(data: Data, amounts: Floats) -> Iterator[str]:
    horizon = data.case.horizon
    for product, hours in zip(data.case.products, passage_hours(data, amounts), strict=True):
        if hours > horizon * (1 + 1e-9):
            yield f"{product.id} needs {hours:,.6g} h to pass through the line, and the horizon is {horizon:,g} h."


def overrun(data: Data, design: LineDesign) -> Iterator[str]:
    """A warning, if whole batches and the filling of the line would clearly overrun the horizon."""
    cycles = filling = 0.0
    passages = passage_hours(data, np.array(list(design.amounts.values())))
    for (name, amount), passage in zip(design.amounts.items(), passages, strict=True):
        sections = zip(design.batch_sizes[name], design.cycle_times[name], strict=True)
        cycles += max(math.ceil(amount / batch - 1e-6) * cycle for batch, cycle in sections)
        filling = max(filling, passage - max(design.cycle_times[name]))
    if cycles + filling > data.case.horizon * (1 + _NOTABLE_EXCESS):
        yield (
            f"with whole batches and the time to fill the line, this design needs about {cycles + filling:,.1f} h "
            f"of a horizon of {data.case.horizon:,g} h. The model counts neither, so size for a shorter horizon."
        )
