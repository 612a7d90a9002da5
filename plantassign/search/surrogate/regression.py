"""Bayesian regression for values of the shape of a cycle time: the largest of several sums of durations.

An observation is the largest of its rows. A row is a weighted sum of terms. A term is the largest of its factors,
as a task takes as long as in the slowest of its units. A factor is a known number times e to the power of some
effects, which are what is fitted. Each effect has a normal prior, whose spread is learnt for its whole family.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# What an effect belongs to. The first item names the family.
Feature = tuple[str | int, ...]
Vector = NDArray[np.float64]
Indices = NDArray[np.intp]


class Factor(NamedTuple):
    base: float
    features: tuple[tuple[Feature, float], ...] = ()  # each with its weight


Term = tuple[Factor, ...]
Row = dict[Term, float]
CONSTANT: Term = (Factor(1.0),)

_LEAST_NOISE, _FIRST_NOISE = 0.004, 0.03
# The maximum is softened, then sharpened step by step, so that a miss is not put down to one row too early.
_SOFTNESS = np.geomspace(0.08, 0.004, 8)
_DAMPING = 0.8
_MOST_OBSERVATIONS = 1500
# These keep a wild fit from overflowing: the largest step of an effect, and the largest power of e in a factor.
_LONGEST_STEP, _WILDEST = 1.0, 12.0


@dataclass
class Observation:
    """`slack` is how likely the value is to exceed its rows for an unknown reason: at 1 it only bounds them."""

    value: float
    slack: float
    rows: list[tuple[list[int], list[float]]]  # the numbers of each row's terms, and their weights


class Effects(dict[Feature, float]):
    """One draw of every effect. Those that no observation has touched are drawn from the prior when asked for."""

    def __init__(self, spreads: dict[str, float], rng: np.random.Generator, scatter: float) -> None:
        self._spreads, self._rng, self._scatter = spreads, rng, scatter

    def __missing__(self, feature: Feature) -> float:
        effect = self[feature] = self._scatter * self._spreads[str(feature[0])] * self._rng.standard_normal()
        return effect

    def of(self, factor: Factor) -> float:
        power = sum([self[feature] * weight for feature, weight in factor.features])
        return factor.base * math.exp(max(-_WILDEST, min(power, _WILDEST)))


class Regression:
    def __init__(self, spreads: dict[str, float]) -> None:
        self._prior, self.spreads, self.noise = spreads, dict(spreads), _FIRST_NOISE
        self._observations: list[Observation] = []
        self._terms: dict[Term, int] = {}
        self._columns: dict[Feature, int] = {}
        # For each factor of each term: the term's number and the base. For each of its features: the factor's
        # number, the feature's column and the weight.
        self._factors: list[tuple[int, float]] = []
        self._features: list[tuple[int, int, float]] = []

    def observe(self, rows: Iterable[Row], value: float, slack: float = 0.0) -> Observation:
        self._observations.append(observation := Observation(value, slack, []))
        for row in rows:
            self.extend(observation, row)
        return observation

    def extend(self, observation: Observation, row: Row) -> None:
        """Adds a row that has turned out to matter."""
        pairs = sorted((self._number(term), weight) for term, weight in row.items())
        packed = [number for number, _ in pairs], [weight for _, weight in pairs]
        if packed not in observation.rows:
            observation.rows.append(packed)

    def _number(self, term: Term) -> int:
        if term not in self._terms:
            for base, features in term:
                for feature, weight in features:
                    column = self._columns.setdefault(feature, len(self._columns))
                    self._features.append((len(self._factors), column, weight))
                self._factors.append((len(self._terms), base))
        return self._terms.setdefault(term, len(self._terms))

    def draw(self, rng: np.random.Generator, scatter: float) -> Effects:
        """Effects that agree with the observations, and are otherwise random (a fit to a randomised prior).

        At a `scatter` of 0 they are the likeliest ones.
        """
        effects = Effects(self.spreads, rng, scatter)
        if self._columns:
            spread = np.array([self.spreads[str(feature[0])] for feature in self._columns])
            table = _Table(self._observations[-_MOST_OBSERVATIONS:], self._factors, self._features)
            fitted = self._fit(table, spread, scatter * rng.standard_normal(len(spread)))
            effects.update(zip(self._columns, fitted.tolist(), strict=True))
        return effects

    def _fit(self, table: "_Table", spread: Vector, centre: Vector) -> Vector:
        """Gauss-Newton steps on the softened maximum. Effects are measured in spreads from here on."""
        effects = centre
        for softness in _SOFTNESS:
            noise = max(self.noise, softness / 2)
            slopes, misses = table.linearised(effects * spread, softness, noise)
            slopes *= spread
            goal = centre + _ridge(slopes, misses + slopes @ (effects - centre), noise)
            effects = effects + np.clip(
                _DAMPING * (goal - effects), -_LONGEST_STEP / spread, _LONGEST_STEP / spread
            )
        self._learn_spreads(
            slopes, spread, effects, centre, table.linearised(effects * spread, softness, noise)[1]
        )
        return effects * spread

    def _learn_spreads(
        self, slopes: Vector, spread: Vector, effects: Vector, centre: Vector, misses: Vector
    ) -> None:
        """MacKay's evidence updates, with each prior value counting as one observation."""
        resolution = _ridge(slopes, slopes, self.noise)
        mean, determined = spread * (effects - centre + resolution @ centre), resolution.diagonal()
        families = np.array([str(feature[0]) for feature in self._columns])
        for family, prior in self._prior.items():
            own = families == family
            self.spreads[family] = math.sqrt((mean[own] @ mean[own] + prior**2) / (determined[own].sum() + 1))
        freedom = max(len(misses) - determined.sum(), 0.0)
        self.noise = max(_LEAST_NOISE, math.sqrt((misses @ misses + _FIRST_NOISE**2) / (freedom + 1)))


def _ridge(slopes: Vector, targets: Vector, noise: float) -> Vector:
    """The ridge solution, by whichever of its two forms has the smaller system to solve."""
    rows, columns = slopes.shape
    if rows < columns:
        return np.asarray(slopes.T @ np.linalg.solve(slopes @ slopes.T + noise**2 * np.eye(rows), targets))
    return np.asarray(np.linalg.solve(slopes.T @ slopes + noise**2 * np.eye(columns), slopes.T @ targets))


def _largest(logs: Vector, group: Indices, softness: float) -> tuple[Vector, Vector]:
    """The largest of each group, and each member's share in it (softmax). Groups are consecutive."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    top = np.maximum.reduceat(logs, starts)
    share = np.exp((logs - top[group]) / softness)
    return top, share / np.add.reduceat(share, starts)[group]


class _Table:
    """All observations as flat arrays. An entry is one term in one row."""

    def __init__(
        self,
        observations: list[Observation],
        factors: list[tuple[int, float]],
        features: list[tuple[int, int, float]],
    ) -> None:
        self._values = np.log([each.value for each in observations])
        self._slack = np.array([each.slack for each in observations])
        terms, weights = zip(*(row for each in observations for row in each.rows), strict=True)
        self._row_owner = np.repeat(np.arange(len(observations)), [len(each.rows) for each in observations])
        self._entry_row = np.repeat(np.arange(len(terms)), list(map(len, terms)))
        self._entry_term = np.fromiter(chain.from_iterable(terms), int)
        self._entry_weight = np.fromiter(chain.from_iterable(weights), float)
        self._factor_term, bases = map(np.array, zip(*factors, strict=True))
        self._log_base = np.log(np.maximum(bases, 1e-12))
        self._factor, self._column, self._weight = map(np.array, zip(*features, strict=True))
        # The chain rule needs every pair of an entry and a feature of one of its term's factors.
        counts = np.bincount(self._factor_term[self._factor], minlength=self._factor_term[-1] + 1)
        own = counts[self._entry_term]
        self._pair_entry = np.repeat(np.arange(len(own)), own)
        self._pair_feature = (
            np.arange(own.sum()) + (counts.cumsum()[self._entry_term] - own.cumsum())[self._pair_entry]
        )
        owner = self._row_owner[self._entry_row[self._pair_entry]]
        self._pair_cell = owner * (self._column.max() + 1) + self._column[self._pair_feature]

    def linearised(self, effects: Vector, softness: float, noise: float) -> tuple[Vector, Vector]:
        """How the logarithm of each prediction moves with each effect, and by how much it misses."""
        powers = np.bincount(self._factor, self._weight * effects[self._column], len(self._log_base))
        terms, factor_share = _largest(
            self._log_base + powers.clip(-_WILDEST, _WILDEST), self._factor_term, softness
        )
        entries = self._entry_weight * np.exp(terms)[self._entry_term]
        rows = np.maximum(np.bincount(self._entry_row, entries), 1e-12)
        predicted, row_share = _largest(np.log(rows), self._row_owner, softness)
        misses = self._values - predicted
        # A value well above its prediction counts for less, the likelier it is to have slack (a mixture model).
        tight = (1 - self._slack) / (1 + (misses / noise) ** 2) ** 2
        weight = np.where(misses > 0, np.sqrt(tight / (tight + self._slack + 1e-300)), 1.0)
        of_entry = entries * (weight[self._row_owner] * row_share / rows)[self._entry_row]
        of_feature = self._weight * factor_share[self._factor]
        pairs = of_entry[self._pair_entry] * of_feature[self._pair_feature]
        slopes = np.bincount(self._pair_cell, pairs, len(misses) * len(effects)).reshape(-1, len(effects))
        counted = weight > 0.1
        return slopes[counted].astype(float), (weight * misses)[counted]
