"""The design searches of one recipe in one plant: for its best design, and for one among the units that are free."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from random import Random

from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.objective import ANY_COST, cost_limit
from plantassign.rules.wiring import Rules
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.exact.query import OutOfEffort, Query
from plantassign.search.exact.sizes import SizeBounds
from plantassign.search.exact.solvers import quicker_restriction, solver_for
from plantassign.search.local.moves import Neighbourhood
from plantassign.search.stopping import OutOfWork, work_limit

_FIRST_POLLS = 300
_GROWTH = 3
_EFFORT = 40  # for each block, in one query
_RANGES = 3  # of batch sizes, that are tried for one request


class DesignSearch:
    """A large problem with reuse is searched without it first, and later requests keep to that if it has a design."""

    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self.problem, self.rules, self._poll = problem, Rules(problem), poll
        self.found: list[Flowsheet] = []  # by `advance`, for the caller to take away
        self.best: Scored | None = None
        self.bound_kg_per_h = math.inf
        self.polls = 0  # the work done so far
        self._limit: Callable[[], None] | None = None
        self._allowance = _FIRST_POLLS
        stages = (
            [quicker_restriction(problem), problem] if problem.is_served(problem.superstructure.units) else []
        )
        self._open = [solver_for(stage, self._count) for stage in stages if stage]
        self._supplier = self._open[0] if self._open else None
        self._refuted: dict[int, float] = {}  # for a set of units, a rate for which no design was found

    @property
    def is_done(self) -> bool:
        """Whether `best` is proven best, or else that there is no design."""
        return not self._open

    @property
    def may_fit(self) -> bool:
        return bool(self._open or self.best)

    def _count(self) -> None:
        self.polls += 1
        self._poll()
        if self._limit:
            self._limit()

    def advance(self, until_first: bool = False) -> None:
        """Works on the design with the most throughput, for longer at each call."""
        solver = self._open[0]
        evaluator = Evaluator(solver.problem)
        evaluator.on_design.append(lambda scored: self._note(scored, until_first))
        proof = Proof(evaluator, solver=solver)
        proof.offer(self.best)
        self._limit = work_limit(self._allowance)
        try:
            proof.run(warm=self._allowance > _FIRST_POLLS)
        except OutOfWork:
            self._allowance *= 1 if until_first and self.best else _GROWTH
        else:
            del self._open[0]
            self._supplier = self._supplier if self.best or not self._open else self._open[0]
        finally:
            self._limit = None
        if solver.problem is self.problem:
            self.bound_kg_per_h = min(self.bound_kg_per_h, proof.bound)

    def _note(self, scored: Scored, is_enough: bool) -> None:
        self.found += self._wired(scored.flowsheet.layout)
        if self.best is None or scored.throughput > self.best.throughput:
            self.best = scored
        if is_enough:
            self._limit = work_limit(0)

    def _wired(self, layout: Layout) -> list[Flowsheet]:
        return [wired] if isinstance(wired := self.rules.wire(layout), Flowsheet) else []

    def among(self, units: int, kg_per_h: float, rng: Random) -> list[Flowsheet]:
        """Designs in these units that make about this rate, each with fewer units than the last. It may miss some."""
        allowed = tuple(pool & units for pool in self.problem.superstructure.units)
        too_high = min(self._refuted.get(units, math.inf), self.bound_kg_per_h * 1.001)
        if self._supplier is None or kg_per_h >= too_high or not self.problem.is_served(allowed):
            return []
        found: list[Flowsheet] = []
        effort = _EFFORT * len(self.problem.blocks)
        for sizes in islice(SizeBounds(self._supplier, allowed, ANY_COST).open_ranges(kg_per_h), _RANGES):
            search, most = self._supplier.open(Query(allowed, sizes[0], sizes[-1], kg_per_h), rng), ANY_COST
            with suppress(OutOfEffort):
                while (layout := search.find(most, effort)) and (wired := self._wired(layout)):
                    found += wired
                    most = cost_limit(wired[0].units - 1)
            if found:
                return found
        self._refuted[units] = kg_per_h
        return []

    def near(self, flowsheet: Flowsheet, rng: Random) -> Iterator[Flowsheet]:
        """Designs with one unit added, removed or replaced, in random order."""
        return (other for _, other in Neighbourhood(self.rules, flowsheet.layout).valid(rng))
