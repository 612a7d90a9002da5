"""Bayesian regression for values of the shape of a cycle time: the largest of several sums of durations.

An observation is the largest of its rows. A row is a weighted sum of terms. A term is the largest of its factors,
as a task takes as long as in the slowest of its units. A factor is a known number times e to the power of some
effects, which are what is fitted. Each effect has a normal prior, whose spread is learnt for its whole family.
"""

import math
import threading
from collections.abc import Callable, Iterable
from itertools import chain
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

# What an effect belongs to. The first item names the family.
Feature = tuple[str | int, ...]
Vector = NDArray[np.float64]
Indices = NDArray[np.intp]


class Regressor(NamedTuple):
    base: float
    features: tuple[tuple[Feature, float], ...] = ()  # each with its weight


Term = tuple[Regressor, ...]
Features = dict[Term, float]
CONSTANT: Term = (Regressor(1.0),)


def factor(base: float, *features: Feature) -> Regressor:
    return Regressor(base, tuple((feature, 1.0) for feature in features))


_LEAST_NOISE, _FIRST_NOISE = 0.004, 0.03
# The maximum is softened, then sharpened step by step, so that a miss is not put down to one row too early.
_SOFTNESS = np.geomspace(0.08, 0.004, 12)
_HALVINGS = 5
# In a sample: the share of its spread that a family other than the local one keeps, and the random part of an effect.
_HELD, _SCATTER = 0.2, 0.8
_MOST_OBSERVATIONS = 1500
# The largest power of e in a factor, which keeps a wild fit from overflowing.
_WILDEST = 12.0
# The libraries' number of threads is the whole process's, so fits that overlap take turns at changing it.
_LIBRARIES, _LIBRARIES_LOCK = ThreadpoolController(), threading.Lock()


class Trust(NamedTuple):
    """How far a value is believed when it is below its prediction, and above.

    At 1 a miss is noise. At 0 it means nothing, so the value is only a bound. Between the two it may be an
    outlier, and counts for less the larger it is (a Cauchy loss).
    """

    below: float = 1.0
    above: float = 1.0


EXACT = Trust()


class Observation(NamedTuple):
    value: float
    trust: Trust
    rows: list[tuple[list[int], list[float]]]  # the numbers of each row's terms, and their weights


class Effects(dict[Feature, float]):
    """A value for every effect. `unseen` gives those that no observation has touched, when they are asked for."""

    def __init__(self, unseen: Callable[[Feature], float] = lambda feature: 0.0) -> None:
        self._unseen = unseen

    def __missing__(self, feature: Feature) -> float:
        effect = self[feature] = self._unseen(feature)
        return effect

    def of(self, factor: Regressor) -> float:
        power = sum([self[feature] * weight for feature, weight in factor.features])
        return factor.base * math.exp(max(-_WILDEST, min(power, _WILDEST)))


class Regression:
    """`spreads` has each family's prior. `local` is the family whose effects each touch the fewest factors."""

    def __init__(self, spreads: dict[str, float], local: str) -> None:
        self._prior, self._local = spreads, local
        self.spreads, self.noise, self.likeliest = dict(spreads), _FIRST_NOISE, Effects()
        self._observations: list[Observation] = []
        self._terms: dict[Term, int] = {}
        self._columns: dict[Feature, int] = {}
        # For each factor of each term: the term's number and the base. For each of its features: the factor's
        # number, the feature's column and the weight.
        self._factors: list[tuple[int, float]] = []
        self._features: list[tuple[int, int, float]] = []

    def observe(self, rows: Iterable[Features], value: float, trust: Trust = EXACT) -> Observation:
        self._observations.append(observation := Observation(value, trust, []))
        for row in rows:
            self.extend(observation, row)
        return observation

    def extend(self, observation: Observation, row: Features) -> None:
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

    def update(self) -> None:
        """Fits `likeliest`, the spreads and the noise to the observations so far."""
        if not self._columns:
            return
        table, spread = self._table(self.spreads)
        zero, last = (
            np.zeros(len(spread)),
            np.array([self.likeliest[each] for each in self._columns]) / spread,
        )
        # The loss has many local minima, so the fit starts both afresh and from the last one.
        fits = self._fit(table, zero, zero, _SOFTNESS), self._fit(table, zero, last, _SOFTNESS[-4:])
        fit = min(fits, key=lambda fit: fit.loss)
        self.likeliest.update(zip(self._columns, (fit.effects * spread).tolist(), strict=True))
        self._learn_spreads(table.slopes(fit), fit.effects * spread, fit.misses)

    def sample(self, rng: Random, optimism: float) -> Effects:
        """Effects that still agree with the observations, but are otherwise random, and lower by `optimism`.

        Only local effects are lowered. The others have little freedom, or they would rise to cancel that.
        At an `optimism` of 0 they are the likeliest effects.
        """
        if not optimism:
            return self.likeliest
        spreads = {family: spread * _HELD for family, spread in self.spreads.items()}
        spreads[self._local] = max(self.spreads[self._local], self._prior[self._local])

        def wanted(feature: Feature) -> float:
            family, likeliest = str(feature[0]), self.likeliest[feature]
            # A high effect may have taken the blame for another row's length, so it is partly forgotten.
            kept = likeliest if len(feature) == 1 else min(likeliest, likeliest * rng.uniform(-0.5, 1))
            return rng.gauss(-optimism if family == self._local else kept, _SCATTER * spreads[family])

        effects = Effects(wanted)
        if self._columns:
            table, spread = self._table(spreads)
            centre = np.array([effects[feature] for feature in self._columns]) / spread
            fit = self._fit(table, centre, centre, _SOFTNESS)
            effects.update(zip(self._columns, (fit.effects * spread).tolist(), strict=True))
        return effects

    def _table(self, spreads: dict[str, float]) -> tuple["_Table", Vector]:
        spread = np.array([spreads[str(feature[0])] for feature in self._columns])
        return _Table(self._observations[-_MOST_OBSERVATIONS:], self._factors, self._features, spread), spread

    def _fit(self, table: "_Table", centre: Vector, effects: Vector, schedule: Vector) -> "_Fit":
        """Gauss-Newton steps with backtracking, towards the least loss for a prior with this centre."""
        for softness in schedule:
            noise = max(self.noise, softness / 2)
            fit = table.fit(effects, centre, softness, noise)
            slopes = table.slopes(fit)
            step = (
                centre
                - effects
                + _ridge(slopes, fit.misses + np.einsum("ij,j", slopes, effects - centre), noise)
            )
            trials = (table.fit(effects + step / 2**n, centre, softness, noise) for n in range(_HALVINGS))
            fit = next((trial for trial in trials if trial.loss < fit.loss), fit)
            effects = fit.effects
        return fit

    def _learn_spreads(self, slopes: Vector, effects: Vector, misses: Vector) -> None:
        """MacKay's evidence updates, with each prior value counting as one observation."""
        determined = _ridge(slopes, slopes, self.noise).diagonal()
        families = np.array([str(feature[0]) for feature in self._columns])
        for family, prior in self._prior.items():
            own = families == family
            self.spreads[family] = math.sqrt(
                (effects[own] @ effects[own] + prior**2) / (determined[own].sum() + 1)
            )
        freedom = max(len(misses) - determined.sum(), 0.0)
        self.noise = max(_LEAST_NOISE, math.sqrt((misses @ misses + _FIRST_NOISE**2) / (freedom + 1)))


def _ridge(slopes: Vector, targets: Vector, noise: float) -> Vector:
    """The ridge solution, by whichever of its two forms has the smaller system to solve."""
    rows, columns = slopes.shape
    ridge = noise**2 * np.eye(min(rows, columns))
    # While simulators keep the cores busy, several threads take up to a hundred times as long as one.
    with _LIBRARIES_LOCK, _LIBRARIES.limit(limits=1):
        if rows < columns:
            return np.asarray(slopes.T @ np.linalg.solve(slopes @ slopes.T + ridge, targets))
        return np.asarray(np.linalg.solve(slopes.T @ slopes + ridge, slopes.T @ targets))


def _largest(logs: Vector, group: Indices, softness: float) -> tuple[Vector, Vector]:
    """The largest of each group, and each member's share in it (softmax). Groups are consecutive."""
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    top = np.maximum.reduceat(logs, starts)
    share = np.exp((logs - top[group]) / softness)
    return top, share / np.add.reduceat(share, starts)[group]


class _Fit(NamedTuple):
    """How well some effects explain the observations. The last three are what `_Table.slopes` needs."""

    effects: Vector
    loss: float
    misses: Vector
    counted: NDArray[np.bool_]
    of_entry: Vector
    of_factor: Vector


class _Table:
    """All observations as flat arrays, with effects measured in their spreads. An entry is one term in one row."""

    def __init__(
        self,
        observations: list[Observation],
        factors: list[tuple[int, float]],
        features: list[tuple[int, int, float]],
        spread: Vector,
    ) -> None:
        self._values = np.log([each.value for each in observations])
        self._trust: Vector = np.array([each.trust for each in observations])
        terms, weights = zip(*(row for each in observations for row in each.rows), strict=True)
        self._row_owner = np.repeat(np.arange(len(observations)), [len(each.rows) for each in observations])
        self._entry_row = np.repeat(np.arange(len(terms)), list(map(len, terms)))
        self._entry_term = np.fromiter(chain.from_iterable(terms), int)
        self._entry_weight = np.fromiter(chain.from_iterable(weights), float)
        self._factor_term, bases = map(np.array, zip(*factors, strict=True))
        self._log_base = np.log(np.maximum(bases, 1e-12))
        self._factor, self._column, weight = map(np.array, zip(*features, strict=True))
        self._weight = weight * spread[self._column]
        # The chain rule needs every pair of an entry and a feature of one of its term's factors.
        counts = np.bincount(self._factor_term[self._factor], minlength=self._factor_term[-1] + 1)
        own = counts[self._entry_term]
        self._pair_entry = np.repeat(np.arange(len(own)), own)
        self._pair_feature = (
            np.arange(own.sum()) + (counts.cumsum()[self._entry_term] - own.cumsum())[self._pair_entry]
        )
        owner = self._row_owner[self._entry_row[self._pair_entry]]
        self._pair_cell = owner * len(spread) + self._column[self._pair_feature]

    def fit(self, effects: Vector, centre: Vector, softness: float, noise: float) -> _Fit:
        powers = np.bincount(self._factor, self._weight * effects[self._column], len(self._log_base))
        logs = self._log_base + powers.clip(-_WILDEST, _WILDEST)
        terms, of_factor = _largest(logs, self._factor_term, softness)
        entries = self._entry_weight * np.exp(terms)[self._entry_term]
        rows = np.maximum(np.bincount(self._entry_row, entries), 1e-12)
        predicted, of_row = _largest(np.log(rows), self._row_owner, softness)
        misses = self._values - predicted
        squares, trust = (misses / noise) ** 2, np.where(misses > 0, self._trust[:, 1], self._trust[:, 0])
        losses = np.where(trust < 1, trust * np.log1p(squares), squares)
        weight = np.sqrt(np.where(trust < 1, trust / (1 + squares), 1.0))
        of_entry = entries * (weight[self._row_owner] * of_row / rows)[self._entry_row]
        loss, counted = losses.sum() + (effects - centre) @ (effects - centre), weight > 0
        return _Fit(effects, loss, (weight * misses)[counted], counted, of_entry, of_factor)

    def slopes(self, fit: _Fit) -> Vector:
        """How the logarithm of each prediction moves with each effect."""
        of_feature = self._weight * fit.of_factor[self._factor]
        pairs = fit.of_entry[self._pair_entry] * of_feature[self._pair_feature]
        slopes = np.bincount(self._pair_cell, pairs, len(self._values) * len(fit.effects))
        return slopes.reshape(len(self._values), -1)[fit.counted].astype(float, copy=False)
