"""Which batch sizes fit which units, and which of those sizes can be a design's best."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from plantassign.analysis.blocks import Block
from plantassign.analysis.problem import Problem
from plantassign.rules.tolerance import TOLERANCE, at_most


class Window(NamedTuple):
    """The batch sizes, as x, that some units can both stir and hold."""

    least: float
    most: float

    def meets(self, low: float, high: float) -> bool:
        """Whether its `most` reaches `low`, and `high` reaches its `least`."""
        return at_most(low, self.most) and at_most(self.least, high)


def fills(block: Block, width: int, volume: float) -> float:
    """The x that fills `width` units of this volume in parallel; in a loads block, once."""
    return width * volume / block.largest


def stirs(block: Block, width: int, min_volume: float) -> float:
    """The least x at which `width` such units can be stirred throughout the block."""
    if min_volume == 0:
        return 0.0
    return width * min_volume / block.smallest if block.smallest else math.inf


def window(problem: Problem, block: Block, width: int, units: Iterable[int]) -> Window:
    """The sizes that all of these units take when `width` of them share a batch."""
    if not block.is_vessel:
        return Window(0.0, math.inf)
    units = list(units)
    return Window(
        stirs(block, width, max(problem.units[unit].min_volume for unit in units)),
        one_fill(problem, block, width, units),
    )


def one_fill(problem: Problem, block: Block, width: int, units: Iterable[int]) -> float:
    """The x that fills the smallest of these units once."""
    return fills(block, width, min(problem.volume[unit] for unit in units))


def load_count(x: float, one_load: float) -> int:
    return max(1, math.ceil(x / one_load / (1 + TOLERANCE)))


def candidate_sizes(fitting: Window, one_loads: Iterable[float], full: Iterable[float] = ()) -> list[float]:
    """The sizes that can be best, largest first: the largest that fits, and each that fills whole loads.

    To cover many designs at once, `full` has the sizes that fill a vessel in any of them.
    """
    least, most = fitting
    sizes = {most, *full}
    for one in set(one_loads):
        sizes.update(count * one for count in range(max(1, int(least / one)), int(most / one) + 1))
    falling = sorted((x for x in sizes if 0 < x <= most and at_most(least, x)), reverse=True)
    # The same size, reached by two sums, may differ in its last digits.
    return [x for above, x in zip([math.inf, *falling], falling, strict=False) if above > x * (1 + 1e-13)]
