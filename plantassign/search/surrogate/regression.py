"""Bayesian linear regression in which an observation may be only the largest of several values.

A cycle time is the longest of the units' holding times, and does not say whose it is.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A feature's first item names its family. The features of a family share one prior spread, which is learnt.
Feature = tuple[str | int, ...]
# A value is its offset plus the weighted sum of its features' effects.
Row = tuple[float, dict[Feature, float]]
Vector = NDArray[np.float64]

_LEAST_NOISE = 0.004
_FIRST_NOISE = 0.03
# The maximum is softened, then sharpened step by step, so that the blame can still shift early on.
_SOFTNESS = np.geomspace(0.08, 0.003, 10)
_DAMPING = 0.8
_MOST_OBSERVATIONS = 3000


class Observation(NamedTuple):
    """The largest of the rows is `value`, or with `at_most`, no more than that."""

    rows: Sequence[Row]
    value: float
    at_most: bool = False


class _Entry(NamedTuple):
    """An observation whose `cells` are (row, column, weight)."""

    cells: Vector
    offsets: list[float]
    value: float
    at_most: bool


class Effects(dict[Feature, float]):
    """One draw of every feature's effect. Those that no observation has touched are drawn as they are asked for."""

    def __init__(self, spreads: dict[str, float], rng: np.random.Generator, boldness: float) -> None:
        self._spreads, self._rng, self._boldness = spreads, rng, boldness

    def __missing__(self, feature: Feature) -> float:
        effect = self[feature] = self._boldness * self._spreads[str(feature[0])] * self._rng.standard_normal()
        return effect

    def shake(self, families: tuple[str, ...], doubt: float) -> None:
        """Moves these effects at random, whatever the observations say."""
        for feature in self:
            if feature[0] in families:
                self[feature] += doubt * self._rng.standard_normal()

    def of(self, features: dict[Feature, float]) -> float:
        return sum([self[feature] * weight for feature, weight in features.items()])


class Regression:
    def __init__(self, spreads: dict[str, float]) -> None:
        self._prior, self.spreads = spreads, dict(spreads)
        self.noise = _FIRST_NOISE
        self._columns: dict[Feature, int] = {}
        self._entries: list[_Entry] = []

    def add(self, observation: Observation) -> None:
        cells = [
            (row, self._columns.setdefault(feature, len(self._columns)), weight)
            for row, (_, features) in enumerate(observation.rows)
            for feature, weight in features.items()
        ]
        offsets = [offset for offset, _ in observation.rows]
        self._entries.append(_Entry(np.array(cells), offsets, observation.value, observation.at_most))

    def draw(self, rng: np.random.Generator, boldness: float) -> Effects:
        """Effects that agree with the observations, and are otherwise random (a randomised-prior fit)."""
        effects = Effects(self.spreads, rng, boldness)
        if self._entries:
            spread = np.array([self.spreads[str(feature[0])] for feature in self._columns])
            guess = boldness * spread * rng.standard_normal(len(spread))
            fitted = self._fit(_Table(self._entries[-_MOST_OBSERVATIONS:], len(spread)), spread, guess)
            effects.update(zip(self._columns, fitted.tolist(), strict=True))
        return effects

    def _fit(self, table: "_Table", spread: Vector, guess: Vector) -> Vector:
        """Gauss-Newton steps on the softened maximum."""
        effects = guess
        for softness in _SOFTNESS if table.is_censored else _SOFTNESS[-1:]:
            slopes, misses = table.linearised(effects, softness)
            scaled = slopes * spread
            gain = _gain(scaled, max(self.noise, softness / 2))
            goal = guess + spread * (gain @ (misses + slopes @ (effects - guess)))
            effects = effects + (goal - effects) * (_DAMPING if table.is_censored else 1.0)
        mean = effects - guess + spread * (gain @ (slopes @ guess))
        self._learn_spreads(
            mean, np.einsum("ij,ji->i", gain, scaled), table.linearised(effects, _SOFTNESS[-1])[1]
        )
        return effects

    def _learn_spreads(self, mean: Vector, determined: Vector, misses: Vector) -> None:
        """MacKay's evidence updates, with each prior value counting as one observation."""
        families = np.array([str(feature[0]) for feature in self._columns])
        for family, prior in self._prior.items():
            own = families == family
            self.spreads[family] = math.sqrt((mean[own] @ mean[own] + prior**2) / (determined[own].sum() + 1))
        freedom = max(len(misses) - determined.sum(), 0.0)
        self.noise = max(_LEAST_NOISE, math.sqrt((misses @ misses + _FIRST_NOISE**2) / (freedom + 1)))


def _gain(slopes: Vector, noise: float) -> Vector:
    """The ridge solution as a matrix, by whichever of its two forms has the smaller system to solve."""
    rows, columns = slopes.shape
    if rows < columns:
        return np.asarray(slopes.T @ np.linalg.inv(slopes @ slopes.T + noise**2 * np.eye(rows)))
    return np.asarray(np.linalg.inv(slopes.T @ slopes + noise**2 * np.eye(columns)) @ slopes.T)


class _Table:
    """All observations as flat arrays."""

    def __init__(self, entries: list[_Entry], width: int) -> None:
        sizes = [len(entry.offsets) for entry in entries]
        self._starts = np.cumsum([0, *sizes[:-1]])
        self._owner = np.repeat(np.arange(len(sizes)), sizes)
        rows, columns, self._weight = np.concatenate([entry.cells for entry in entries]).T
        self._row = rows.astype(int) + np.repeat(self._starts, [len(entry.cells) for entry in entries])
        self._column = columns.astype(int)
        self._offsets = np.array([offset for entry in entries for offset in entry.offsets])
        self._values = np.array([entry.value for entry in entries])
        self._at_most = np.array([entry.at_most for entry in entries])
        self._width = width
        self.is_censored = max(sizes) > 1 or bool(self._at_most.any())

    def linearised(self, effects: Vector, softness: float) -> tuple[Vector, Vector]:
        """How each observation's prediction moves with each effect, and by how much it misses."""
        values = self._offsets + np.bincount(
            self._row, self._weight * effects[self._column], len(self._offsets)
        )
        top = np.maximum.reduceat(values, self._starts)
        blame = np.exp((values - top[self._owner]) / softness)
        blame /= np.add.reduceat(blame, self._starts)[self._owner]
        misses = self._values - top
        binding = ~self._at_most | (misses < 0)
        cells = self._owner[self._row] * self._width + self._column
        slopes = np.bincount(cells, self._weight * blame[self._row], len(top) * self._width)
        return slopes.reshape(-1, self._width)[binding].astype(float), misses[binding]
