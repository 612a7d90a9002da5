"""Fronts of investment against hours: the exact one, and the hypervolume that compares another with it."""

import numpy as np

from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.exact.solve import solve_exact
from plantassign.sizing.line import Data


def points(data, designs):
    scores = evaluate(data, designs)
    return np.column_stack([scores.investment, scores.hours])


def exact_front(data, count, seconds=60):
    """The cheapest plant for each of `count` horizons, in equal ratios from the fastest plant's to the case's."""
    fastest = evaluate(data, Designs.largest(data)).hours[0]
    found = []
    for horizon in np.geomspace(fastest * 1.0001, data.case.horizon, count):
        outcome = solve_exact(Data.of(data.case.model_copy(update={"horizon": float(horizon)})), seconds)
        found.append((points(data, outcome.designs)[0], outcome.proven))
    return np.array([point for point, _ in found]), sum(proven for _, proven in found)


def hypervolume(front, corner):
    """The area between a front and `corner`, where less is better."""
    inside = front[(front < corner).all(axis=1)]
    x, y = inside[np.argsort(inside[:, 0])].T
    return float(np.diff(x, append=corner[0]) @ (corner[1] - np.minimum.accumulate(y)))


def corner_of(exact):
    """A tenth of each objective's range beyond its worst value on the exact front."""
    return exact.max(axis=0) + 0.1 * np.ptp(exact, axis=0)


def excess_costs(front, exact):
    """For each exact design, the share by which the front's cheapest that is as fast costs more."""
    as_fast = front[:, 1] <= exact[:, 1, None] * (1 + 1e-6)
    return np.where(as_fast, front[:, 0], np.inf).min(axis=1) / exact[:, 0] - 1
