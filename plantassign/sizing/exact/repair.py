"""From a solution within the solver's tolerances to a design that keeps every limit exactly."""

import numpy as np

from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.line import Data

_STEPS = np.array([0.0, *np.geomspace(1e-8, 1e-3, 11)])


def cheapest_feasible(data: Data, designs: Designs) -> tuple[float, Designs] | None:
    """With its investment. The horizon's tolerance is not used."""
    scores, horizon = evaluate(data, designs), data.case.horizon
    feasible = np.flatnonzero((scores.hours <= horizon) & (scores.violation(horizon) == 0))
    # Sums over a population can round differently from those over one design.
    for row in feasible[np.argsort(scores.investment[feasible], kind="stable")]:
        alone = evaluate(data, design := designs.take(slice(row, row + 1)))
        if alone.hours[0] <= horizon and alone.violation(horizon)[0] == 0:
            return float(alone.investment[0]), design
    return None


def nearby(data: Data, design: Designs) -> Designs:
    """The design with slightly larger units, and slightly larger or smaller batches, in every combination."""
    fills = [*_STEPS, *-_STEPS[1:], 1 / design.fill.min()]
    growth, filling = (grid.ravel() for grid in np.meshgrid(1 + _STEPS, 1 + np.array(fills)))
    designs = design.take(np.zeros(len(growth), dtype=np.intp))
    for position, stage in enumerate(data.case.stages):
        if stage.kind != "tank" and not stage.sizes:
            designs.size[:, position] = np.minimum(designs.size[:, position] * growth, stage.span[1])
    designs.fill = np.minimum(designs.fill * filling[:, None, None], 1.0)
    return designs
