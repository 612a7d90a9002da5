"""The five ways of handling the horizon, after Ponsich et al., Chem. Eng. Process. 47 (2008) 420."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from plantassign.sizing.line import Floats

_Parents = NDArray[np.intp]

# The ways in which an infeasible design has no fitness, and so the first population must be feasible.
ELIMINATING = ("elimination", "relaxation")
_RHO = 100
# Our own settings of the single tournament: the share that wins, and Sr.
_WINNERS, _FROM_WINNERS = 0.4, 0.9


def merit(way: str, cost: Floats, violation: Floats) -> Floats:
    """Lower is better. The values compare only within one call."""
    if way in ELIMINATING:
        return np.where(violation > 0, np.inf, cost)
    if way == "penalty":
        return cost + _RHO * violation**2
    if way == "tournament":
        return np.where(violation > 0, cost.max() + violation, cost)
    no_worse = (cost[:, None] <= cost) & (violation[:, None] <= violation)
    return np.asarray((no_worse & ~no_worse.T).sum(axis=0), dtype=float)  # how many dominate each design


class Selection:
    """With `scale`, fitness is that of Wang et al.: from the worst cost so far, and scaled linearly."""

    def __init__(self, way: str, rng: Generator, scale: float | None = None) -> None:
        self.way, self._rng, self._scale = way, rng, scale
        self._worst: dict[str, float] = {}

    def parents(self, cost: Floats, violation: Floats) -> _Parents:
        """As many as there are designs, in random order."""
        if self.way == "tournament":
            return self._tournament(merit(self.way, cost, violation))
        if self.way == "two-objectives":
            drawn = np.concatenate([self._roulette("cost", cost), self._roulette("violation", violation**2)])
            order = merit(self.way, cost, violation)[drawn]
            return self._rng.permutation(
                drawn[np.lexsort((self._rng.random(len(drawn)), order))[: len(cost)]]
            )
        return self._roulette("cost", merit(self.way, cost, violation))

    def _tournament(self, values: Floats) -> _Parents:
        count = len(values)
        winners = np.argsort(values, kind="stable")[: max(1, round(_WINNERS * count))]
        won = self._rng.random(count) < _FROM_WINNERS
        return np.where(won, self._rng.choice(winners, count), self._rng.integers(count, size=count))

    def _roulette(self, wheel: str, values: Floats) -> _Parents:
        alive = np.flatnonzero(np.isfinite(values))
        if not len(alive):
            return self._rng.permutation(len(values))
        worst = float(values[alive].max())
        fitness = worst - values[alive]
        if self._scale:
            self._worst[wheel] = max(worst, self._worst.get(wheel, worst))
            fitness = scaled(self._worst[wheel] - values[alive], self._scale)
        return self._rng.choice(alive, len(values), p=fitness / fitness.sum() if fitness.any() else None)


def scaled(fitness: Floats, scale: float) -> Floats:
    """Keep the mean and give the best `scale` times as much. What would fall below 0 is 0."""
    mean, lead = fitness.mean(), fitness.max() - fitness.mean()
    if lead <= 1e-12 * mean:
        return np.ones_like(fitness)
    return np.asarray(np.maximum(mean + (fitness - mean) * (scale - 1) * mean / lead, 0.0))
