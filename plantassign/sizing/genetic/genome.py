"""The tuned chromosome. It shares out the horizon, and the vessels are sized to match.

Coded directly, the sizes of a good design lie on a thin ridge: all must move together, and again whenever a
count changes. Here nearly every chromosome uses the horizon exactly and has no vessel larger than it needs.
"""

import numpy as np
from numpy.typing import NDArray

from plantassign.sizing.evaluate import Designs, largest_batches, lines_of, size_on_offer
from plantassign.sizing.genetic.batches import share_out, smallest_batches
from plantassign.sizing.genetic.counts import Counts
from plantassign.sizing.line import Data, Floats, LineSection

# Two products' spare hours may be in e to this power times the ratio that their workloads suggest.
_SPREAD = 10.0
_ROUNDING = 1 + 1e-12


class Genome:
    """Genes run from 0 to 1: the products' shares, the semicontinuous rates, then the `whole` ones.

    Those are the batch stages' counts and the optional tanks, where there are several `levels` to choose from.
    """

    def __init__(self, data: Data, way: str | None) -> None:
        self._data, stages = data, data.case.stages
        vessels = np.flatnonzero([stage.kind == "batch" for stage in stages])
        self._pumps = np.flatnonzero([stage.kind == "semicontinuous" for stage in stages])
        self._counts = Counts(data, way, with_pumps=False)
        self._in_phase = data.fewest_units[1, self._pumps], self._counts.most[1, self._pumps]
        self._low, self._high = np.array([[size or 1.0 for size in stage.span] for stage in stages]).T
        self.levels = self._counts.levels
        self.whole = slice(len(data.demand) + len(self._pumps), None)
        self.length = len(data.demand) + len(self._pumps) + len(self.levels)
        slowest = ((data.time + data.time_factor) * (data.size_factor > 0)).max(axis=1)
        self._workload = data.demand * data.size_factor[:, vessels].max(axis=1) * slowest

    def frame(self, genes: Floats) -> Designs:
        """The chromosomes' counts, tanks and rates, with every vessel at its largest."""
        levels = np.minimum(np.floor(genes[:, self.whole] * self.levels), self.levels - 1)
        designs = self._counts.designs(np.tile(self._high, (len(genes), 1)), levels)
        low, high = self._low[self._pumps] * self._in_phase[0], self._high[self._pumps] * self._in_phase[1]
        self._buy_pumps(designs, low * (high / low) ** genes[:, len(self._workload) : self.whole.start])
        return designs

    def shrink(self, genes: Floats, frame: Designs, frame_h: Floats) -> Designs:
        """`frame_h` are the hours of each product in the frame. What they leave of the horizon buys smaller vessels."""
        data, designs = self._data, frame.take(slice(None))
        shares = self._workload * np.exp(_SPREAD * genes[:, : len(self._workload)])
        rate = data.demand / share_out(data.case.horizon, shares, frame_h)
        for line, rows in lines_of(data, frame):
            own = frame.take(rows)
            for section in line.sections:
                self._shrink_section(section, own, rate[rows])
            designs.size[rows], designs.fill[rows] = own.size, own.fill
        return designs

    def _shrink_section(self, section: LineSection, designs: Designs, rate: Floats) -> None:
        stages, kg = np.array(section.batch), smallest_batches(self._data, section, designs, rate)
        volume = (kg[:, :, None] * self._data.size_factor[:, stages]).max(axis=1)
        designs.size[:, stages] = self._round_up(stages, volume / designs.in_phase[:, stages])
        fill = kg / largest_batches(self._data, section, designs)
        designs.fill[:, :, section.slot] = np.where(fill * _ROUNDING > 1, 1.0, fill)

    def _buy_pumps(self, designs: Designs, flow: Floats) -> None:
        """Only the total flow of a semicontinuous stage matters, so it gets the cheapest count that gives it."""
        pumps = self._pumps
        count = np.clip(1 + np.arange(self._counts.most[1].max())[:, None, None], *self._in_phase)
        size = self._round_up(pumps, flow / count)
        enough = count * size * _ROUNDING >= flow
        cheapest = np.where(enough, count * size ** self._data.cost_exponent[pumps], np.inf).argmin(axis=0)
        designs.size[:, pumps] = np.take_along_axis(size, cheapest[None], axis=0)[0]
        designs.in_phase[:, pumps] = np.clip(cheapest + 1, *self._in_phase)

    def _round_up(self, stages: NDArray[np.intp], needed: Floats) -> Floats:
        """The last axis is that of `stages`."""
        size = np.clip(needed, self._low[stages], self._high[stages])
        for column, position in enumerate(stages):
            if (stage := self._data.case.stages[position]).sizes:
                size[..., column] = size_on_offer(stage, size[..., column])
        return size
