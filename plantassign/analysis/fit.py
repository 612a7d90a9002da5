"""Which batch sizes fit which units. Sizes are given as x: the batch size over the recipe's."""

import math

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import TOLERANCE, Problem


def fills(block: Block, width: int, volume: float) -> float:
    """The x that fills `width` units of this volume in parallel; in a loads block, once."""
    return width * volume / block.largest


def stirs(block: Block, width: int, min_volume: float) -> float:
    """The least x at which `width` such units can be stirred throughout the block."""
    if min_volume == 0:
        return 0.0
    return width * min_volume / block.smallest if block.smallest else math.inf


def load_count(x: float, one_load: float) -> int:
    return max(1, math.ceil(x / one_load / (1 + TOLERANCE)))


def at_most(a: float, b: float) -> bool:
    return a <= b * (1 + TOLERANCE)


def window(problem: Problem, block: Block, steps: tuple[int, ...]) -> tuple[float, float]:
    """The least and the greatest x that these steps take. For a loads block the greatest is one load's."""
    width = steps[0].bit_count()
    units = [unit for step in steps for unit in members(step)]
    most = fills(block, width, min(problem.volume[unit] for unit in units))
    if block.loads:
        return 0.0, most
    return stirs(block, width, max(problem.units[unit].min_volume for unit in units)), most
