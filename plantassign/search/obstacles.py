"""What keeps a design from making more, for the searches that solve some of its blocks again."""

from plantassign.analysis.masks import mask_of
from plantassign.rules.fit import window
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.timetable import timetable


def obstacles(flowsheet: Flowsheet, x: float, throughput: float) -> set[int]:
    """The blocks whose units do not fit at x, or are held too long for this throughput."""
    problem = flowsheet.problem
    if (timed := timetable(flowsheet, x)) is None:
        return set(range(len(problem.blocks)))
    cycle_h = x * problem.recipe.batch_size / throughput
    slow = mask_of(unit for unit, hours in timed.held_h.items() if hours > cycle_h * flowsheet.turns[unit])
    return {
        block.index
        for block, choice in zip(problem.blocks, flowsheet.layout, strict=True)
        if choice.mask & slow
        or not window(problem, block, choice.arrangement.width, choice.units).meets(x, x)
    }
