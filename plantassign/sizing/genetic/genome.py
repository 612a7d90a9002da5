"""The tuned chromosome. It shares out the horizon, and the vessels are sized to match.

Coded directly, the sizes of a good design lie on a thin ridge: all must move together, and again whenever a
count changes. Here nearly every chromosome uses the horizon exactly and has no vessel larger than it needs.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from plantassign.sizing.evaluate import Designs, largest_batches
from plantassign.sizing.genetic.batches import smallest_batches
from plantassign.sizing.genetic.horizon import count_limits
from plantassign.sizing.line import Data, Floats, Line

# Two products' hours may be in e to this power times the ratio that their workloads suggest.
_SPREAD = 5.0


class Genome:
    """Genes run from 0 to 1: the products' shares, the semicontinuous rates, then the `whole` ones.

    Those are the batch stages' counts and the optional tanks, where there are several `levels` to choose from.
    """

    def __init__(self, data: Data, way: str) -> None:
        self._data, stages = data, data.case.stages
        is_batch = np.array([stage.kind == "batch" for stage in stages])
        self._batch = np.flatnonzero(is_batch)
        self._pumps = np.flatnonzero([stage.kind == "semicontinuous" for stage in stages])
        out_of_phase, self._in_phase = count_limits(data, way)
        self._low, self._high = np.array([[size or 1.0 for size in stage.span] for stage in stages]).T
        self._catalogues = {n: np.array(s.catalogue) for n, s in enumerate(stages) if s.sizes}
        # More units in phase than the volume needs can only help by shortening a time that grows with the load.
        timed = is_batch & data.time_factor.any(axis=0)
        tanks = [1 + stages[tank].optional for tank in data.case.tanks]
        levels = np.concatenate([out_of_phase, np.where(timed, self._in_phase, 1), tanks])
        self._free = levels > 1
        self.levels = levels[self._free]
        self.whole = slice(len(data.demand) + len(self._pumps), None)
        self.length = len(data.demand) + len(self._pumps) + len(self.levels)
        slowest = ((data.time + data.time_factor) * (data.size_factor > 0)).max(axis=1)
        self._workload = data.demand * data.size_factor[:, self._batch].max(axis=1) * slowest
        self._line = cache(lambda left_out: Line(data.case, left_out))

    def structure(self, genes: Floats) -> Floats:
        """The level of each whole gene, from 0."""
        return np.asarray(np.minimum(np.floor(genes[:, self.whole] * self.levels), self.levels - 1))

    def decode(self, genes: Floats) -> Designs:
        data, products = self._data, len(self._data.demand)
        designs = self._frame(genes)
        pumps = self._pumps
        low, high = self._low[pumps], (self._high * self._in_phase)[pumps]
        self._buy(designs, pumps, low * (high / low) ** genes[:, products : self.whole.start])
        shares = self._workload * np.exp(_SPREAD * genes[:, :products])
        rate = data.demand * shares.sum(axis=1, keepdims=True) / (shares * data.case.horizon)
        lines, batch = self._lines(designs), np.ones_like(designs.fill)
        volume, room = np.zeros_like(designs.size), self._high * self._in_phase
        for line, rows in lines:
            own = designs.take(rows)
            for section in line.sections:
                kg, stages = smallest_batches(data, section, own, rate[rows], room), list(section.batch)
                batch[rows, :, section.slot] = kg
                volume[np.ix_(rows, stages)] = (kg[:, :, None] * data.size_factor[:, stages]).max(axis=1)
        self._buy(designs, self._batch, volume[:, self._batch])
        for line, rows in lines:
            own = designs.take(rows)
            for section in line.sections:
                share = batch[rows, :, section.slot] / largest_batches(data, section, own)
                designs.fill[rows, :, section.slot] = np.where(share > 1 - 1e-12, 1.0, share)
        return designs

    def _frame(self, genes: Floats) -> Designs:
        """The counts and the tanks, with no sizes yet."""
        counts, stages = np.ones((len(genes), len(self._free))), len(self._low)
        counts[:, self._free] += self.structure(genes)
        out_of_phase, in_phase, tanks = np.split(counts, [stages, 2 * stages], axis=1)
        designs = Designs.plain(self._data, np.ones_like(in_phase), out_of_phase, in_phase)
        designs.built = tanks == 1
        return designs

    def _lines(self, designs: Designs) -> list[tuple[Line, NDArray[np.intp]]]:
        """Each choice of tanks, with the designs that make it."""
        pattern, tanks = designs.built @ (2.0 ** np.arange(designs.built.shape[1])), self._data.case.tanks
        groups = [np.flatnonzero(pattern == own) for own in np.unique(pattern)]
        return [
            (self._line(tuple(tanks[n] for n in np.flatnonzero(~designs.built[rows[0]]))), rows)
            for rows in groups
        ]

    def _buy(self, designs: Designs, stages: NDArray[np.intp], capacity: Floats) -> None:
        """Give the stages their capacity by the cheapest units in phase, no fewer than they have already."""
        if not len(stages):
            return
        most, high = self._in_phase[stages], self._high[stages]
        count = np.minimum(designs.in_phase[:, stages] + np.arange(most.max())[:, None, None], most)
        needed = np.minimum(capacity, most * high) / count / (1 + 1e-13)
        size = np.clip(capacity / count, self._low[stages], high)
        for column, stage in enumerate(stages):
            if (sizes := self._catalogues.get(int(stage))) is not None:
                size[..., column] = sizes[
                    np.minimum(np.searchsorted(sizes, needed[..., column]), len(sizes) - 1)
                ]
        cost = np.where(needed <= high, count * size ** self._data.cost_exponent[stages], np.inf)
        cheapest = cost.argmin(axis=0)[None]
        designs.size[:, stages] = np.take_along_axis(size, cheapest, axis=0)[0]
        designs.in_phase[:, stages] = np.take_along_axis(count, cheapest, axis=0)[0]
