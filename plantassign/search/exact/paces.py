"""The paces that a step can have, so that its units need not be known yet. A pace is the duration of each task."""

from typing import NamedTuple

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import mask_of, members
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import Pace, pace_of


class PaceClass(NamedTuple):
    """A step has this pace if its units are all among `units`, and include one from each mask in `one_from_each`."""

    pace: Pace
    units: int
    one_from_each: tuple[int, ...]


def has_paces(block: Block) -> bool:
    """Whether any of its durations depends on the unit."""
    return any(task.area or task.duration_in for task in block.tasks)


def pace_classes(problem: Problem, block: Block, pool: int, size: int) -> list[PaceClass]:
    """Every pace that `size` units of the pool can have together."""
    if not has_paces(block):
        return [PaceClass(pace_of(problem, block, ()), pool, ())]
    own = {unit: pace_of(problem, block, (unit,)) for unit in members(pool)}
    singles = set(own.values())
    if size == 1:
        return [PaceClass(p, mask_of(u for u in own if own[u] == p), ()) for p in sorted(singles)]
    paces = newest = singles
    for _ in range(size - 1):
        newest = {tuple(map(max, a, b)) for a in newest for b in singles} - paces
        paces = paces | newest
    classes = []
    for pace in sorted(paces):
        units = [unit for unit in own if all(map(float.__le__, own[unit], pace))]
        one_from_each = {
            mask_of(u for u in units if own[u][task] == hours) for task, hours in enumerate(pace)
        }
        classes.append(PaceClass(pace, mask_of(units), tuple(sorted(one_from_each - {mask_of(units)}))))
    return classes
