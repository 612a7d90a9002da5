"""The problems for which the assumptions of the branch and bound hold."""

from itertools import combinations

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import mask_of, members
from plantassign.analysis.problem import Problem

# The branch and bound lists every staggered group. Past so many turns, and so many unlike units, they are too many.
_FEW = 4


def in_scope(problem: Problem) -> bool:
    routes = problem.process.routes
    is_rooted_tree = sum(not route.ties for route in routes) == 1 and all(len(r.ties) < 2 for r in routes)
    return (
        is_rooted_tree
        and not may_return(problem)
        and all(_orders_are_free(problem, link) for link in problem.process.links)
        and not any(_overhangs_cross(route.blocks) for route in routes)
        and all(_groups_are_few(problem, block) for block in problem.blocks)
    )


def may_return(problem: Problem) -> bool:
    """Whether `reuse` is set and could matter. Two steps that are next to each other make one stay."""
    pools = problem.superstructure.units
    return problem.recipe.reuse and any(
        pools[a.index] & pools[b.index]
        and not (a.max_series == b.max_series == 1 and any(link.other(a) is b for link in a.links))
        for a, b in combinations(problem.blocks, 2)
    )


def _groups_are_few(problem: Problem, block: Block) -> bool:
    if block.max_staggered <= _FEW:
        return True
    pool = problem.superstructure.units[block.index]
    repeats = sum(max(0, (pool & mask_of(twins)).bit_count() - 1) for twins in problem.twins)
    return pool.bit_count() - repeats <= _FEW


def _orders_are_free(problem: Problem, link: Link) -> bool:
    """Whether the order of a staggered group cannot matter at this link.

    Groups of two and four meet in a pattern that their orders fix, and that is neither a pairing nor all to all.
    """
    senders, receivers = (
        members(problem.superstructure.units[end.index]) for end in (link.source, link.target)
    )
    fewer, more = sorted((len(senders), len(receivers)))
    if min(more, link.source.max_staggered) < 4 or fewer < 2:
        return True
    pipes = [(u, v) for u in senders for v in receivers if u != v]
    return all(map(problem.piping.has, pipes)) and len(set(map(problem.piping.rise, pipes))) == 1


def _overhangs_cross(blocks: tuple[Block, ...]) -> bool:
    """Whether one unit could feed a filter and later take in a filtrate, or loads in the place of either.

    The longer the work between the two, the shorter that unit's stay. A larger batch could then make less, and
    the options for a range of sizes would be no relaxation.
    """
    holding = [
        (link.kind, bool(link.other(block).flow_through))
        for block in blocks
        for link in block.branches
        if link.other(block).flow_through or link.other(block).loads
    ]
    return len({kind for kind, _ in holding}) > 1 and any(is_filter for _, is_filter in holding)
