"""How NSGA-II writes a design: a row of genes, each from 0 to 1.

The genes are batch sizes, and each vessel is the smallest that holds them. With a gene for each vessel, all of
them would have to grow together for a plant to get faster, which crossover and mutation seldom achieve.
"""

import numpy as np

from plantassign.sizing.case import Stage
from plantassign.sizing.evaluate import Designs, size_on_offer
from plantassign.sizing.line import Data, Floats


class FrontCoding:
    """Only what can vary has a gene. Batches are always full."""

    def __init__(self, data: Data) -> None:
        self.data = data
        stages = data.case.stages
        self._vessels = [n for n, stage in enumerate(stages) if stage.kind == "batch"]
        self._pumps = [n for n, stage in enumerate(stages) if stage.kind == "semicontinuous"]
        self._spans = np.array([_reach(stage) for stage in stages]).T
        self._choices = data.most_units - data.fewest_units + 1
        self._amounts = np.array([product.amounts for product in data.case.products], dtype=float).T
        self._batches = self._batch_ranges()
        self._free = {
            "batch": self._batches[0] < self._batches[1],
            "rate": (self._spans[0] < self._spans[1])[self._pumps],
            "counts": self._choices > 1,
            "built": np.array([stages[tank].optional for tank in data.case.tanks], dtype=bool),
            "amount": self._amounts[0] < self._amounts[1],
        }
        # pymoo needs a variable even if the case leaves no choice.
        self.length = max(1, sum(int(free.sum()) for free in self._free.values()))

    def first_generation(self, population: int, seed: int) -> Floats:
        """Random but for the largest plants, since a tight horizon may leave no random one feasible."""
        genes = np.random.default_rng(seed).random((population, self.length))
        kinds = np.concatenate([np.full(free.sum(), name) for name, free in self._free.items()])
        genes[:2, : len(kinds)] = kinds != "amount"
        genes[1, np.flatnonzero(kinds == "built")] = 0.0  # an optional tank's pump may slow the line
        return genes

    def designs(self, genes: Floats) -> Designs:
        parts = self._split(genes)
        counts = self.data.fewest_units + np.maximum(np.ceil(parts["counts"] * self._choices) - 1, 0)
        designs = Designs.plain(self.data, np.ones_like(counts[:, 0]), counts[:, 0], counts[:, 1])
        designs.built = parts["built"] >= 0.5
        least, most = self._amounts
        designs.amount = np.minimum(least + parts["amount"] * (most - least), most)
        designs.size[:, self._pumps] = _between(self._spans[:, self._pumps], parts["rate"])
        self._hold(designs, _between(self._batches, parts["batch"]))
        for n in self._vessels + self._pumps:
            designs.size[:, n] = size_on_offer(self.data.case.stages[n], designs.size[:, n])
        return designs

    def _split(self, genes: Floats) -> dict[str, Floats]:
        parts, start = {}, 0
        for name, free in self._free.items():
            end = start + int(free.sum())
            parts[name] = np.ones((len(genes), *free.shape))
            parts[name][:, free] = genes[:, start:end]
            start = end
        return parts

    def _hold(self, designs: Designs, batches: Floats) -> None:
        """Size the vessels for `batches`, which are by design, product and section slot."""
        tanks, rows = self.data.case.tanks, np.arange(len(batches))
        slot = np.zeros(len(batches), dtype=int)
        for n in sorted(self._vessels + tanks):
            if n in tanks:
                slot[designs.built[:, tanks.index(n)]] = tanks.index(n) + 1
            else:
                volume = (batches[rows, :, slot] * self.data.size_factor[:, n]).max(axis=1)
                designs.size[:, n] = volume / designs.in_phase[:, n]

    def _batch_ranges(self) -> Floats:
        """By product and slot: the batch that fits any plant, and the largest that may fit one."""
        case = self.data.case
        ranges = np.ones((2, len(case.products), len(case.tanks) + 1))
        for slot, start in enumerate([-1, *case.tanks]):
            # Without its optional tanks, a section reaches to the next one that is always built.
            ends = [tank for tank in case.tanks if tank > start] + [len(case.stages)]
            far = next(end for end in ends if end == ends[-1] or not case.stages[end].optional)
            for row, factors in enumerate(self.data.size_factor):
                if used := [n for n in self._vessels if start < n < far and factors[n]]:
                    near = [n for n in used if n < ends[0]] or used[:1]
                    ranges[0, row, slot] = min(self._spans[0, used] / factors[used])
                    ranges[1, row, slot] = min(
                        self._spans[1, near] * self.data.most_units[1, near] / factors[near]
                    )
        return ranges


def _reach(stage: Stage) -> tuple[float, float]:
    """Sizes are rounded up, so a catalogue's range starts a step early, or its smallest would never be drawn."""
    low, high = stage.span
    return low * low / stage.catalogue[1] if len(stage.catalogue) > 1 else low, high


def _between(ends: Floats, share: Floats) -> Floats:
    """On a scale of logarithms, since costs and times go with ratios of sizes."""
    return np.asarray(ends[0] * (ends[1] / ends[0]) ** share)
