"""The engine in plain Python. It defines the search, and runs wherever the compiled one does not."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from plantassign.analysis.masks import union
from plantassign.analysis.problem import Problem
from plantassign.rules.modes import MODES, Layout
from plantassign.search.exact.query import Poll, Prediction, Query
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.bounds import CompletionBounds
from plantassign.search.exact.tree.counting import Tallies
from plantassign.search.exact.tree.engine import Placement, RecipePart, Steering
from plantassign.search.exact.tree.layouts import SetClimbs
from plantassign.search.exact.tree.nodes import Nodes
from plantassign.search.exact.tree.options import StepOptions
from plantassign.search.exact.tree.prices import CheapestSearch, Prices
from plantassign.search.exact.tree.replay import replay
from plantassign.search.exact.tree.scarcity import Needs
from plantassign.search.exact.tree.search import DepthFirstSearch
from plantassign.search.exact.tree.times import Times


class InterpretedEngine:
    def __init__(self, problem: Problem) -> None:
        self.times, self.climbs = Times(problem), SetClimbs(problem.piping)
        most = sum(max(mode.most(block) for mode in MODES.values()) for block in problem.blocks)
        self.tallies = lru_cache(maxsize=64)(lambda everything, pools: Tallies(everything, pools, most))

    def relax(self, query: Query, backward: bool, poll: Poll) -> "InterpretedRelaxation":
        return InterpretedRelaxation(self, StepOptions(self.times, query, backward), poll)

    def cheapest(
        self, query: Query, backward: bool, part: RecipePart, prices: Sequence[int], effort: int
    ) -> list[Placement] | None:
        options, measure = StepOptions(self.times, query, backward, part), Prices(prices)
        if (bounds := CompletionBounds(options, measure, lambda: None)).need is None:
            return None
        return CheapestSearch(Nodes(options, measure, bounds), measure, self.climbs, part).find(effort)

    def replay(self, layout: Layout, x: float, backward: bool) -> Prediction | None:
        query = Query(tuple(choice.mask for choice in layout), x, x, 0.0)
        return replay(StepOptions(self.times, query, backward, dict(enumerate(layout))), layout, self.climbs)


class InterpretedRelaxation:
    def __init__(self, engine: InterpretedEngine, options: StepOptions, poll: Poll) -> None:
        self._climbs, self._options = engine.climbs, options
        self.needs: Needs | None = None
        if options.start.options:
            pools = Counter(option.pool for option in options.every if option.pool)
            commonest = sorted(pool for pool, _ in pools.most_common(limits.MAX_POOLS))
            self._tallies = tallies = engine.tallies(union(pools), tuple(commonest))
            self._bounds = CompletionBounds(options, tallies, poll)
            if self._bounds.need is not None and tallies.covers(tallies.stock, self._bounds.need):
                self.needs = Needs(tallies.sets, tallies.counts(self._bounds.need))

    def search(self, steering: Steering) -> DepthFirstSearch:
        nodes = Nodes(self._options, self._tallies, self._bounds)
        return DepthFirstSearch(nodes, self._tallies, self._climbs, steering)
