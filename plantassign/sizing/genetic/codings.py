"""The published chromosomes, each with its crossover and mutation. They always run full batches."""

from typing import Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from plantassign.sizing.evaluate import Designs
from plantassign.sizing.genetic.counts import Counts
from plantassign.sizing.line import Data, Floats

Genes = NDArray[np.int16]


class Variables:
    """What the papers decide: every size, then the counts and optional tanks that have several `levels`."""

    def __init__(self, data: Data, way: str) -> None:
        self._data, stages = data, data.case.stages
        self.sized = [position for position, stage in enumerate(stages) if stage.kind != "tank"]
        self._counts = Counts(data, way)
        self.levels = self._counts.levels

    def designs(self, shares: Floats, levels: Floats) -> Designs:
        """`shares` are the sizes as parts of their ranges, and `levels` count from 0."""
        stages = self._data.case.stages
        size = np.ones((len(shares), len(stages)))
        for position, share in zip(self.sized, shares.T, strict=True):
            (low, high), catalogue = stages[position].span, np.array(stages[position].catalogue)
            if len(catalogue):
                size[:, position] = catalogue[
                    np.minimum(share * len(catalogue), len(catalogue) - 1).astype(int)
                ]
            else:
                size[:, position] = np.minimum(low + share * (high - low), high)
        return self._counts.designs(size, levels)


class Coding(Protocol):
    def random(self, count: int, rng: Generator) -> Genes: ...

    def decode(self, genes: Genes) -> Designs: ...

    def swapped(self, pairs: int, rng: Generator) -> NDArray[np.bool_]:
        """For each pair of parents, the genes that crossover exchanges."""

    def mutate(self, genes: Genes, rng: Generator) -> None: ...


class Interleaved:
    """Wang et al. 1996: binary, with every variable's highest bit first, then every second-highest."""

    _SIZE_BITS = 10  # our own choice
    _CROSSOVER, _MUTATION = 0.62, 0.001

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        bits = [self._SIZE_BITS] * len(variables.sized) + [int(n - 1).bit_length() for n in variables.levels]
        places = [(own, rank) for rank in range(max(bits)) for own in range(len(bits)) if rank < bits[own]]
        self._weights = np.zeros((len(places), len(bits)))
        for place, (own, rank) in enumerate(places):
            self._weights[place, own] = 2 ** (bits[own] - 1 - rank)

    def random(self, count: int, rng: Generator) -> Genes:
        return rng.integers(2, size=(count, len(self._weights)), dtype=np.int8).astype(np.int16)

    def decode(self, genes: Genes) -> Designs:
        shares = genes @ self._weights / self._weights.sum(axis=0)
        sizes, counts = np.split(shares, [len(self._variables.sized)], axis=1)
        return self._variables.designs(sizes, np.rint(counts * (self._variables.levels - 1)))

    def swapped(self, pairs: int, rng: Generator) -> NDArray[np.bool_]:
        length = len(self._weights)
        width = rng.integers(1, length // 3 + 1, size=(pairs, 1))
        start, place = rng.integers(length - width + 1), np.arange(length)
        return np.asarray(
            (start <= place) & (place < start + width) & (rng.random((pairs, 1)) < self._CROSSOVER)
        )

    def mutate(self, genes: Genes, rng: Generator) -> None:
        genes ^= rng.random(genes.shape) < self._MUTATION


class WeightBoxes:
    """Ponsich et al. 2008: a size is 4 decimals of its range, each of 4 bits; a count is one gene."""

    _WEIGHTS = np.outer([1000, 100, 10, 1], [1, 2, 3, 3]).ravel()
    _CROSSOVER, _MUTATION = 0.6, 0.4

    def __init__(self, variables: Variables) -> None:
        self._variables, self._bits = variables, len(self._WEIGHTS) * len(variables.sized)
        self._length = self._bits + len(variables.levels)

    def random(self, count: int, rng: Generator) -> Genes:
        levels = self._variables.levels
        bits = rng.integers(2, size=(count, self._bits), dtype=np.int8)
        return np.hstack([bits, rng.integers(levels, size=(count, len(levels))).astype(np.int16)])

    def decode(self, genes: Genes) -> Designs:
        boxes = genes[:, : self._bits].reshape(len(genes), -1, len(self._WEIGHTS))
        return self._variables.designs(boxes @ self._WEIGHTS / 9999, genes[:, self._bits :].astype(float))

    def swapped(self, pairs: int, rng: Generator) -> NDArray[np.bool_]:
        cut = rng.integers(1, self._length, size=(pairs, 1))
        return np.asarray((np.arange(self._length) >= cut) & (rng.random((pairs, 1)) < self._CROSSOVER))

    def mutate(self, genes: Genes, rng: Generator) -> None:
        rows = np.flatnonzero(rng.random(len(genes)) < self._MUTATION)
        place = rng.integers(self._length, size=len(rows))
        old = genes[rows, place]
        genes[rows, place] = np.where(place < self._bits, 1 - old, np.maximum(old - 1, 0))
