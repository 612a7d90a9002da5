"""The whole-number decisions of a chromosome: the unit counts, and which optional tanks are built."""

import numpy as np

from plantassign.sizing.evaluate import Designs
from plantassign.sizing.line import Data, Floats

# Ponsich et al. relax a limit of 3 units to 4, 5 or 6. This is the middle one.
_EXTRA_UNITS = 2


class Counts:
    """Only a decision with several `levels` has a gene. `most` is the limit during the run, laid out as in `Data`."""

    def __init__(self, data: Data, way: str | None, with_pumps: bool = True) -> None:
        self._data, stages = data, data.case.stages
        self.most = data.most_units + (data.most_units > data.fewest_units) * _EXTRA_UNITS * (
            way == "relaxation"
        )
        choices = self.most - data.fewest_units + 1
        if not with_pumps:
            choices[:, [stage.kind == "semicontinuous" for stage in stages]] = 1
        levels = np.append(choices, [1 + stages[tank].optional for tank in data.case.tanks]).astype(int)
        self._free = levels > 1
        self.levels = levels[self._free]

    def designs(self, size: Floats, levels: Floats) -> Designs:
        """`levels` count from 0."""
        steps = np.zeros((len(size), len(self._free)))
        steps[:, self._free] = levels
        out_of_phase, in_phase, left_out = np.split(steps, [size.shape[1], 2 * size.shape[1]], axis=1)
        fewest = self._data.fewest_units
        designs = Designs.plain(self._data, size, fewest[0] + out_of_phase, fewest[1] + in_phase)
        designs.built = left_out == 0
        return designs
