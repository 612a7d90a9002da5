"""The tuned chromosome. It shares out the horizon, and the vessels are sized to match.

Coded directly, the sizes of a good design lie on a thin ridge: all must move together, and again whenever a
count changes. Here nearly every chromosome uses the horizon exactly and has no vessel larger than it needs.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from plantassign.sizing.evaluate import Designs, largest_batches
from plantassign.sizing.genetic.batches import share_out, smallest_batches
from plantassign.sizing.genetic.horizon import count_limits
from plantassign.sizing.line import Data, Floats, Line, Section

# Two products' spare hours may be in e to this power times the ratio that their workloads suggest.
_SPREAD = 10.0
_ROUNDING = 1 + 1e-12


class Genome:
    """Genes run from 0 to 1: the products' shares, the semicontinuous rates, then the `whole` ones.

    Those are the batch stages' counts and the optional tanks, where there are several `levels` to choose from.
    """

    def __init__(self, data: Data, way: str | None) -> None:
        self._data, stages = data, data.case.stages
        is_batch = np.array([stage.kind == "batch" for stage in stages])
        self._batch = np.flatnonzero(is_batch)
        self._pumps = np.flatnonzero([stage.kind == "semicontinuous" for stage in stages])
        out_of_phase, self._in_phase = count_limits(data, way)
        self._low, self._high = np.array([[size or 1.0 for size in stage.span] for stage in stages]).T
        self._catalogues = {n: np.array(s.catalogue) for n, s in enumerate(stages) if s.sizes}
        tanks = [1 + stages[tank].optional for tank in data.case.tanks]
        levels = np.concatenate([out_of_phase, np.where(is_batch, self._in_phase, 1), tanks])
        self._free = levels > 1
        self.levels = levels[self._free]
        self.whole = slice(len(data.demand) + len(self._pumps), None)
        self.length = len(data.demand) + len(self._pumps) + len(self.levels)
        slowest = ((data.time + data.time_factor) * (data.size_factor > 0)).max(axis=1)
        self._workload = data.demand * data.size_factor[:, self._batch].max(axis=1) * slowest
        self._fastest_when_full = ~((data.time_exponent > 1) & (data.time_factor > 0)).any(axis=1)
        self._line = cache(lambda left_out: Line(data.case, left_out))

    def structure(self, genes: Floats) -> Floats:
        """The level of each whole gene, from 0."""
        return np.asarray(np.minimum(np.floor(genes[:, self.whole] * self.levels), self.levels - 1))

    def frame(self, genes: Floats) -> Designs:
        """The chromosomes' counts, tanks and rates, with every vessel at its largest."""
        counts, stages = np.ones((len(genes), len(self._free))), len(self._low)
        counts[:, self._free] += self.structure(genes)
        out_of_phase, in_phase, tanks = np.split(counts, [stages, 2 * stages], axis=1)
        designs = Designs.plain(self._data, np.tile(self._high, (len(genes), 1)), out_of_phase, in_phase)
        designs.built = tanks == 1
        low, high = self._low[self._pumps], (self._high * self._in_phase)[self._pumps]
        self._buy_pumps(designs, low * (high / low) ** genes[:, len(self._workload) : self.whole.start])
        return designs

    def shrink(self, genes: Floats, frame: Designs, frame_h: Floats) -> Designs:
        """`frame_h` are the hours of each product in the frame. What they leave of the horizon buys smaller vessels."""
        data, designs = self._data, frame.take(slice(None))
        shares = self._workload * np.exp(_SPREAD * genes[:, : len(self._workload)])
        rate = data.demand / share_out(data.case.horizon, shares, frame_h * self._fastest_when_full)
        for line, rows in self._lines(frame):
            own = frame.take(rows)
            for section in line.sections:
                self._shrink_section(section, own, rate[rows])
            designs.size[rows], designs.fill[rows] = own.size, own.fill
        return designs

    def _shrink_section(self, section: Section, designs: Designs, rate: Floats) -> None:
        stages, kg = np.array(section.batch), smallest_batches(self._data, section, designs, rate)
        volume = (kg[:, :, None] * self._data.size_factor[:, stages]).max(axis=1)
        designs.size[:, stages] = self._round_up(stages, volume / designs.in_phase[:, stages])
        fill = kg / largest_batches(self._data, section, designs)
        designs.fill[:, :, section.slot] = np.where(fill * _ROUNDING > 1, 1.0, fill)

    def _lines(self, designs: Designs) -> list[tuple[Line, NDArray[np.intp]]]:
        """Each choice of tanks, with the designs that make it."""
        pattern, tanks = designs.built @ (2.0 ** np.arange(designs.built.shape[1])), self._data.case.tanks
        groups = [np.flatnonzero(pattern == own) for own in np.unique(pattern)]
        return [
            (self._line(tuple(tanks[n] for n in np.flatnonzero(~designs.built[rows[0]]))), rows)
            for rows in groups
        ]

    def _buy_pumps(self, designs: Designs, flow: Floats) -> None:
        """Only the total flow of a semicontinuous stage matters, so it gets the cheapest count that gives it."""
        pumps = self._pumps
        count = np.minimum(1 + np.arange(self._in_phase.max())[:, None, None], self._in_phase[pumps])
        size = self._round_up(pumps, flow / count)
        enough = count * size * _ROUNDING >= flow
        cheapest = np.where(enough, count * size ** self._data.cost_exponent[pumps], np.inf).argmin(axis=0)
        designs.size[:, pumps] = np.take_along_axis(size, cheapest[None], axis=0)[0]
        designs.in_phase[:, pumps] = cheapest + 1

    def _round_up(self, stages: NDArray[np.intp], needed: Floats) -> Floats:
        """The smallest size on offer that is enough, or else the largest. The last axis is that of `stages`."""
        size = np.clip(needed, self._low[stages], self._high[stages])
        for column, stage in enumerate(stages):
            if (sizes := self._catalogues.get(int(stage))) is not None:
                size[..., column] = sizes[np.searchsorted(sizes, size[..., column] / _ROUNDING)]
        return size
