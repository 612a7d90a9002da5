"""The cheapest way to equip a part of a recipe, when each unit has a price: an A* search over the nodes.

The completion bounds work as well with sums of prices as with tallies, and so give A* its estimate. The search is
greedy and cuts corners, and it proves nothing. `search/local/negotiation.py` sets the prices.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations, count
from typing import NamedTuple

from plantassign.analysis.masks import mask_of, members
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.engine import Placement, RecipePart
from plantassign.search.exact.tree.layouts import SetClimbs
from plantassign.search.exact.tree.nodes import DONE, Extension, Node, Nodes


class Prices:
    """The `Arithmetic` in which a need is a sum of prices."""

    total = -1

    def __init__(self, of_unit: Sequence[int]) -> None:
        self.of_unit = of_unit

    def of_any(self, pool: int) -> int:
        return min(map(self.of_unit.__getitem__, members(pool)))

    def least(self, a: int, b: int) -> int:
        return min(a, b)

    def covers(self, a: int, b: int) -> bool:
        return a >= b


class _Path(NamedTuple):
    node: Node
    price: int
    taken: int  # by the free blocks. A fixed block may repeat a unit, which is for the prices to mend.
    step: Placement | None = None
    before: "_Path | None" = None


class CheapestSearch:
    """The queue has paths, and paths with an extension whose units are still to be picked."""

    def __init__(self, nodes: Nodes, prices: Prices, climbs: SetClimbs, part: RecipePart) -> None:
        self._nodes, self._prices, self._climbs, self._part = nodes, prices, climbs, part
        self._queue: list[tuple[int, int, int, _Path, Extension | None]] = []
        self._arrivals, self._expanded = count(), set[Node]()

    def find(self, effort: int) -> list[Placement] | None:
        """None if it has found nothing after expanding so many nodes."""
        self._push(_Path(self._nodes.root, 0, 0), 0, None)
        while self._queue and len(self._expanded) < effort:
            *_, path, extension = heappop(self._queue)
            if extension:
                for onward in self._picked(path, extension):
                    self._push(onward, onward.node.need, None)
            elif path.node is DONE:
                return list(_steps(path))
            elif path.node not in self._expanded:
                self._expand(path)
        return None

    def _push(self, path: _Path, estimate: int, extension: Extension | None) -> None:
        rank = 100 * path.price + limits.ESTIMATE_PERCENT * estimate
        heappush(self._queue, (rank, path.node.height, next(self._arrivals), path, extension))

    def _expand(self, path: _Path) -> None:
        self._expanded.add(path.node)
        for each in self._nodes.extensions(path.node):
            own = each.new and each.new * self._prices.of_any(each.pool)
            self._push(path, own + each.state.need + path.node.then.need, each)

    def _picked(self, path: _Path, extension: Extension) -> Iterator[_Path]:
        state, kept, kept_mask, new, pool, reach, _ = extension
        node, option, price_of = path.node, state.option, self._prices.of_unit.__getitem__
        barred = -1 if self._part[option.block.index] is None else 0
        among = sorted(members(pool & ~(path.taken & barred)), key=price_of)
        for units in combinations(among[: limits.CHEAPEST_UNITS] if new > 1 else among, new):
            mask = mask_of(units)
            ends = (
                (kept_mask | mask, node.mask) if node.transitions.backward else (node.mask, kept_mask | mask)
            )
            if reach and self._climbs[*ends, True] is None:
                continue
            child = self._nodes.child(state, kept + units, node.then)
            if child and child not in self._expanded:
                step = Placement(option.block, option.arrangement.mode, option.stage, kept_mask | mask)
                yield _Path(
                    child, path.price + sum(map(price_of, units)), path.taken | mask & barred, step, path
                )


def _steps(path: _Path) -> Iterator[Placement]:
    while path.step and path.before:
        yield path.step
        path = path.before
