"""PROMETHEE II, after Brans, Vincke and Mareschal, Eur. J. Oper. Res. 24 (1986) 228."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from plantassign.model.preferences import Criterion
from plantassign.sizing.line import Floats

# Relative differences below this are rounding, which a step function would turn into a full preference.
_ROUNDING = 1e-12
# Pairs compared at once, so that memory does not grow with the square of the front.
_PAIRS = 250_000


def net_flows(matrix: ArrayLike, criteria: Sequence[Criterion], senses: Sequence[str]) -> Floats:
    """From -1 to 1 for each row of `matrix`, which has a column for each criterion. Higher is better.

    `senses` are the natural ones, "min" or "max". A criterion's own overrides it. Bounds play no part here.
    """
    values = np.asarray(matrix, dtype=float)
    flows = np.zeros(len(values))
    if len(values) < 2:
        return flows
    for column, criterion, sense in zip(values.T, criteria, senses, strict=True):
        sign = {"max": 1, "min": -1}[criterion.sense or sense]
        flows += criterion.weight * _net_preference(sign * column, criterion)
    return flows / ((sum(criterion.weight for criterion in criteria) or 1.0) * (len(values) - 1))


def ranks(flows: ArrayLike) -> NDArray[np.intp]:
    """1 for the highest flow. Equal flows share a rank, as in 1, 2, 2, 4."""
    values = np.asarray(flows, dtype=float)
    no_better = np.searchsorted(np.sort(values), values + _ROUNDING, side="right")
    return np.asarray(len(values) + 1 - no_better)


def _net_preference(gains: Floats, criterion: Criterion) -> Floats:
    """How much each alternative is preferred to all others, less how much they are preferred to it."""
    net, step = np.zeros(len(gains)), max(1, _PAIRS // len(gains))
    for start in range(0, len(gains), step):
        own = gains[start : start + step, None]
        preference = _preference(own - gains, criterion, _ROUNDING * np.abs(own))
        net[start : start + step] += preference.sum(axis=1)
        net -= preference.sum(axis=0)
    return net


def _preference(lead: Floats, criterion: Criterion, rounding: Floats) -> Floats:
    q, p, s = criterion.q or 0.0, criterion.p or 0.0, criterion.s or 0.0
    match criterion.type:
        case "usual" | "u_shape":
            return (lead > q + rounding).astype(float)
        case "level":
            return 0.5 * (lead > q + rounding) + 0.5 * (lead > p + rounding)
        case "v_shape" | "linear":
            return np.clip((lead - q) / (p - q), 0.0, 1.0)
        case "gaussian":
            return -np.expm1(-0.5 * (np.maximum(lead, 0.0) / s) ** 2)
