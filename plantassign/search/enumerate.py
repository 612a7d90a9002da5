"""Every valid design, for problems so small that a slow simulator can be asked about them all."""

from collections.abc import Callable, Iterator
from itertools import combinations, permutations

from plantassign.analysis.blocks import Block
from plantassign.rules.flowsheet import Choice, Flowsheet, Layout, Rules
from plantassign.analysis.masks import mask_of, members, union


def every_design(rules: Rules, poll: Callable[[], None]) -> Iterator[Flowsheet]:
    blocks = rules.problem.blocks
    stack: list[tuple[Layout, int, Iterator[Choice]]] = [((), 0, _choices(rules, blocks[0], (), 0))]
    while stack:
        poll()
        layout, taken, choices = stack[-1]
        if (choice := next(choices, None)) is None:
            stack.pop()
        elif len(layout) + 1 < len(blocks):
            layout, taken = (*layout, choice), taken | union(choice)
            stack.append((layout, taken, _choices(rules, blocks[len(layout)], layout, taken)))
        elif isinstance(flowsheet := rules.wire((*layout, choice)), Flowsheet):
            yield flowsheet


def _choices(rules: Rules, block: Block, layout: Layout, taken: int) -> Iterator[Choice]:
    """Leaves out what plainly reuses a unit or lacks a pipe. `Rules.wire` has the last word."""
    before = layout[block.inlet.source.index][-1] if block.inlet else 0
    staying = before if block.inlet and block.inlet.may_share else 0
    units = members(rules.problem.superstructure.units[block.index] & (~taken | staying))
    climb = rules.problem.piping.climb
    for width in range(1, block.max_parallel + 1):
        for group in map(mask_of, combinations(units, width)):
            if not before or climb(before, group) is not None:
                yield (group,)
    for length in range(2, block.max_series + 1):
        for chain in permutations([1 << unit for unit in units], length):
            if not union(chain[1:]) & taken and all(
                not a or climb(a, b) is not None for a, b in zip((before, *chain), chain, strict=False)
            ):
                yield chain
