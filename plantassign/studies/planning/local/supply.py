"""Fills the pools of variants: first with any design of each recipe, then with its best, and with designs for gaps."""

import math
from collections import deque
from collections.abc import Callable
from itertools import islice
from random import Random

from plantassign.analysis.masks import mask_of
from plantassign.studies.planning.local.designs import DesignSearch
from plantassign.studies.planning.local.insertion import Gaps
from plantassign.studies.planning.local.pool import VariantPool
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.variants import Floats, Variant

# Work is counted in the polls of the design searches. So many go into the best designs in each round of the planner,
# and so many into gaps for each campaign that is put back: more while its pool is small.
_POLLS_FOR_BEST = 1000
_POLLS_FOR_GAP, _POLLS_FOR_SMALL_POOL = 0.6, 3.0
_SMALL_POOL = 40  # variants for each plant
_WINDOWS = 6  # drawn for one request, which gets the roomiest
_RATE_SHARES = 1.0, 0.85, 0.7
_NEIGHBOURS, _NEIGHBOURS_CHANCE = 8, 0.08


class VariantSupply:
    """`searches` is by recipe and plant. `pools` is by recipe, and stays empty until every recipe has a variant."""

    def __init__(self, problem: PlanProblem, poll: Callable[[], None]) -> None:
        self._problem = problem
        self.searches = [[DesignSearch(each, poll) for each in row] for row in problem.problems]
        self.pools: list[VariantPool] = []
        self.unmade: list[int] = []  # the recipes that no plant can make
        self._unfinished = deque((r, self._plants(r)[n]) for n in problem.plants for r in problem.recipes)
        self._credit_for_best = self._credit_for_gaps = 0.0

    def _plants(self, recipe: int) -> list[int]:
        """In the order in which they are searched, which spreads the recipes over them."""
        return [(recipe + n) % len(self._problem.plants) for n in self._problem.plants]

    def possible_plants(self) -> list[list[int]]:
        return [[plant for plant, search in enumerate(row) if search.may_fit] for row in self.searches]

    def find_first_designs(self) -> None:
        """So that there is a plan as soon as can be."""
        problem, pools, outputs = self._problem, {}, dict[int, float]()
        for recipe in reversed(problem.suppliers_first):
            pool = pools[recipe] = VariantPool(problem, recipe, problem.amount_kg(recipe, outputs))
            plants = deque(self._plants(recipe))
            while plants and not pool.variants:
                search = self.searches[recipe][plant := plants.popleft()]
                self._advance(pool, plant, until_first=search.best is None)
                plants += [] if search.is_done else [plant]
            outputs[recipe] = pool.variants[0].output_kg if pool.variants else pool.amount_kg
            if not any(search.may_fit for search in self.searches[recipe]):
                self.unmade = sorted([*self.unmade, recipe])
        if all(pool.variants for pool in pools.values()):
            self.pools = [pools[recipe] for recipe in problem.recipes]

    def _advance(self, pool: VariantPool, plant: int, until_first: bool = False) -> None:
        search = self.searches[pool.recipe][plant]
        try:
            if not search.is_done:
                search.advance(until_first)
        finally:
            while search.found:
                pool.add(plant, search.found.pop())

    def seek_best_designs(self, at_least: int = 0) -> None:
        """A round's work on them, and on at least so many. They give the bound, and the plan of one at a time."""
        self._credit_for_best += _POLLS_FOR_BEST
        while self._unfinished and (self._credit_for_best > 0 or at_least > 0):
            recipe, plant = self._unfinished.popleft()
            search, at_least = self.searches[recipe][plant], at_least - 1
            before = search.polls
            self._advance(self.pools[recipe], plant)
            self._credit_for_best -= search.polls - before
            self._unfinished += [] if search.is_done else [(recipe, plant)]

    def stock(self, old: Variant, gaps: Gaps, prices: Floats, rng: Random) -> VariantPool:
        """The pool of a campaign that is to be put back, now and then with new variants."""
        pool = self.pools[old.recipe]
        is_small = len(pool.variants) < _SMALL_POOL * len(pool.quickest)
        self._credit_for_gaps += _POLLS_FOR_SMALL_POOL if is_small else _POLLS_FOR_GAP
        if self._credit_for_gaps > 0:
            self._fill_a_gap(pool, gaps, prices, rng)
        if rng.random() < _NEIGHBOURS_CHANCE:
            for other in islice(self.searches[old.recipe][old.plant].near(old.flowsheet, rng), _NEIGHBOURS):
                pool.add(old.plant, other)
        return pool

    def _fill_a_gap(self, pool: VariantPool, gaps: Gaps, prices: Floats, rng: Random) -> None:
        """Asks for a design that makes the amount in some stretch of time, with the units that are free throughout."""
        known = pool.quickest[plant := rng.choice(list(pool.quickest))]
        own_prices, search = prices[self._problem.first_unit[plant] :], self.searches[pool.recipe][plant]
        hours, units = max(
            (gaps.random_window(known, rng) for _ in range(_WINDOWS)),
            key=lambda window: window.hours * float(own_prices[window.units].sum()) ** 2,
        )
        # The first batch takes longer than a cycle, so the rate must be higher than the amount over the hours.
        running_h = hours - max(0.0, known.timetable.lead_time_h - known.timetable.cycle_h)
        most = search.best.throughput * 0.999 if search.best else math.inf
        before = search.polls
        rate = min(most, pool.amount_kg / max(running_h, 1e-9))
        # A design that nearly fits may still do, once other campaigns have moved.
        attempts = (search.among(mask_of(units), rate * share, rng) for share in _RATE_SHARES)
        for flowsheet in next(filter(None, attempts), []):
            pool.add(plant, flowsheet)
        self._credit_for_gaps -= 1 + search.polls - before
