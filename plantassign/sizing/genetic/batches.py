"""The cycle equations solved backwards: the smallest batch that gives a productivity."""

import numpy as np

from plantassign.sizing.evaluate import Designs, largest_batches
from plantassign.sizing.line import Data, Floats, LineSection

_NEWTON_STEPS = 5
_SMALLEST_KG = 1e-3


def share_out(horizon: float, shares: Floats, least: Floats) -> Floats:
    """Hours by design and product: its `least`, and of what remains a part in proportion to `shares`.

    Merely raising a share to its least would leave a plateau, on which the search stalls.
    """
    spare = np.maximum(horizon - least.sum(axis=1, keepdims=True), 0.0)
    return np.asarray(np.maximum(least + spare * shares / shares.sum(axis=1, keepdims=True), 1e-9 * horizon))


def smallest_batches(data: Data, section: LineSection, designs: Designs, rate: Floats) -> Floats:
    """By design and product, for `rate` kg/h. Where that is out of reach, the most that fits.

    No larger batch can be cheaper, since vessels and tanks both grow with it.
    """
    stages = list(section.batch)
    size_factor = data.size_factor[:, stages]
    most = largest_batches(data, section, designs)[:, :, None]
    flow = (designs.in_phase * designs.size)[:, None]
    trains = np.stack(
        [(data.duty[:, train] / flow[:, :, train]).max(axis=2, initial=0.0) for train in section.trains],
        axis=2,
    )
    hours_per_kg = (
        designs.out_of_phase[:, None, stages] / rate[:, :, None] - trains[..., :-1] - trains[..., 1:]
    )
    exponent = data.time_exponent[:, stages]
    factor = data.time_factor[:, stages] / designs.in_phase[:, None, stages] ** exponent
    batch = _solve(hours_per_kg, data.time[:, stages], factor, exponent, most)
    return np.asarray(np.maximum((batch * (size_factor > 0)).max(axis=2), _SMALLEST_KG))


def _solve(slope: Floats, time: Floats, factor: Floats, exponent: Floats, most: Floats) -> Floats:
    """The least B with slope · B = time + factor · B ^ exponent, or else `most`."""
    # The time is concave, so Newton's method never overshoots from above.
    batch = most * np.ones_like(slope)
    for _ in range(_NEWTON_STEPS if factor.any() else 1):
        growing = factor * batch**exponent
        gain = np.maximum(slope - exponent * growing / batch, 1e-30)
        batch = np.clip(batch + (time + growing - slope * batch) / gain, _SMALLEST_KG, most)
    return np.asarray(batch)
