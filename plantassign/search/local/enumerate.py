"""Every valid design, for problems so small that a slow simulator can be asked about them all."""

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise, permutations

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Choice, Layout, arrangements, choose
from plantassign.rules.wiring import Rules, link_groups, splits_group


def every_design(rules: Rules, poll: Callable[[], None]) -> Iterator[Flowsheet]:
    blocks = rules.problem.blocks
    stack: list[tuple[Layout, Iterator[Choice]]] = [((), _choices(rules, blocks[0], (), poll))]
    while stack:
        layout, choices = stack[-1]
        if (choice := next(choices, None)) is None:
            stack.pop()
        elif len(layout := (*layout, choice)) < len(blocks):
            stack.append((layout, _choices(rules, blocks[len(layout)], layout, poll)))
        elif isinstance(flowsheet := rules.wire(layout), Flowsheet):
            yield flowsheet


def _choices(rules: Rules, block: Block, layout: Layout, poll: Callable[[], None]) -> Iterator[Choice]:
    """Leaves out what plainly takes a unit twice or lacks a pipe. `Rules.wire` has the last word."""
    taken = 0 if rules.problem.recipe.reuse else union(choice.mask for choice in layout)
    if block.inlet and block.inlet.may_share:
        taken &= ~layout[block.inlet.source.index].groups[-1].mask
    units = members(rules.problem.superstructure.units[block.index] & ~taken)
    links = [link for link in block.links if link.other(block).index < block.index]
    for each in arrangements(block, len(units)):
        for picked in (permutations if each.mode.is_ordered else combinations)(units, each.size):
            poll()
            choice = choose(each.mode, picked)
            joins = {link: link_groups(link, (*layout, choice)) for link in links}
            if any(a.mask & b.mask for link, (a, b) in joins.items() if not link.may_share):
                continue
            if any(splits_group(choice, other) for other in layout):
                continue
            if all(
                rules.climbs[groups] is not None for groups in (*pairwise(choice.groups), *joins.values())
            ):
                yield choice
