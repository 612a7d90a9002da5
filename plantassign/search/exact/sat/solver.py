"""The solver that proposes designs by SAT, and cuts off those that are too slow."""

import math
from functools import cache, cached_property
from random import Random

from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import has_instant_transfers, hours_per_m3
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.objective import ANY_COST, UNIT_COST, cost, exceeds
from plantassign.rules.timetable import best_timetable, deadlock, lengths_at, timetable
from plantassign.rules.wiring import Rules
from plantassign.search.exact.query import OutOfEffort, Poll, Prediction, Query
from plantassign.search.exact.sat.choices import Choices
from plantassign.search.exact.sat.cuts import Cuts
from plantassign.search.exact.sat.formula import FALSE, TRUE, Formula
from plantassign.search.exact.sat.timing import Timing
from plantassign.search.exact.sat.transfers import Transfers
from plantassign.search.exact.symmetry import earlier_twins

# What one proposal and one conflict count as, in the node visits of the branch and bound that take about as long.
_PROPOSAL, _CONFLICT = 30.0, 2.0
_CONFLICTS_BETWEEN_POLLS = 200


class Encoding:
    """One problem's formula, which grows with every query."""

    def __init__(self, problem: Problem, poll: Poll) -> None:
        self.problem, self.formula = problem, Formula()
        self.choices = Choices(problem, self.formula, poll)
        self._transfers = Transfers(self.choices, poll)
        self.timing, self._cuts = self._timed(hours_per_m3(problem))
        self._rules = Rules(problem)
        self._targets: dict[float, int] = {}
        self._floor_counts: list[int] = []
        self._restricted = cache(self._restrict)
        self._ordered = cache(self.choices.ordered)
        self._within = cache(self._limit_cost)

    def _timed(self, per_m3: float) -> tuple[Timing, Cuts]:
        timing = Timing(self.problem, self.choices.network, per_m3)
        return timing, Cuts(self.choices, self._transfers, timing)

    @cached_property
    def _timed_transfers(self) -> tuple[Timing, Cuts]:
        """For a recipe with instant transfers. Any rate will do, as only whether a loop takes time matters."""
        return self._timed(1.0)

    def assumptions(self, query: Query, max_cost: int) -> list[int]:
        """A cut holds for its own target and all higher ones, so each target has a literal that switches it on."""
        if query.throughput not in self._targets:
            literal = self.formula.new() if query.throughput else TRUE
            for target, other in self._targets.items():
                self.formula.add(*((-literal, other) if target < query.throughput else (literal, -other)))
            self._targets[query.throughput] = literal
        return [
            self._targets[query.throughput],
            self._restricted(query._replace(low=0.0, high=0.0, throughput=0.0)),
            self._within(max_cost),
            *(-literal for literal in self.choices.outside(query.low, query.high)),
        ]

    def _restrict(self, query: Query) -> int:
        """A literal that keeps designs to the query's units and arrangements, and breaks the symmetry of its twins."""
        choices, enforced = self.choices, self.formula.new()
        for (block, _), has in zip(choices.network.places, choices.has, strict=True):
            for unit in members(choices.pools[block.index] & ~query.allowed[block.index]):
                self.formula.add(-enforced, -has[unit])
        for own in choices.arranged:
            for literal in (literal for each, literal in own.items() if not query.permits(each)):
                self.formula.add(-enforced, -literal)
        for unit, earlier in enumerate(earlier_twins(self.problem, query.allowed)):
            if earlier:
                self.formula.add(-enforced, self._ordered(earlier.bit_length() - 1, unit))
        return enforced

    def _limit_cost(self, max_cost: int) -> int:
        units, floors = divmod(max_cost, UNIT_COST)
        if max_cost == ANY_COST or units + 1 >= len(self._units):
            return TRUE
        enforced = self.formula.new()
        self.formula.add(-enforced, -self._units[units + 1] if units >= 0 else FALSE)
        if floors < len(self._transfers.floors):
            self.formula.add(-enforced, -self._units[units], -self._floors(floors + 1))
        return enforced

    @cached_property
    def _units(self) -> list[int]:
        """Item n holds if the design has at least n units. Counting class by class shows shortages sooner."""
        units = sorted(
            members(union(self.choices.pools)), key=lambda unit: self.problem.units[unit].unit_class
        )
        used = [self.formula.any_of([has[unit] for has in self.choices.has if unit in has]) for unit in units]
        return self.formula.count(used, len(used) + 1)

    def _floors(self, count: int) -> int:
        if count >= len(self._floor_counts):
            self._floor_counts = self.formula.count(self._transfers.floors, count + 2)
        return self._floor_counts[count]

    def accepts(self, layout: Layout, size: int, throughput: float) -> bool:
        """Whether the proposed design makes the throughput. If not, it is cut off."""
        x, unless = self.choices.sizes[size], -self._targets[throughput]
        h_per_x = self.problem.recipe.batch_size / throughput if throughput else 0.0
        flowsheet = self.flowsheet(layout)
        lengths = lengths_at(flowsheet, x)
        loops = list(self.timing.long_holds(flowsheet, lengths, x * h_per_x)) if throughput else []
        if not loops and (loop := self.timing.any_loop(flowsheet, x, lengths, x * h_per_x or None)):
            loops.append(loop)
        for loop in loops:
            self._cuts.forbid(flowsheet, loop, size, h_per_x, unless if loop.cycles else FALSE)
        if loops or (has_instant_transfers(self.problem) and self._cuts_swap(flowsheet, size)):
            return False
        return self._is_own_size(layout, size, throughput)

    def flowsheet(self, layout: Layout) -> Flowsheet:
        flowsheet = self.timing.flowsheet(layout)
        if self.problem.process.rejoins or any(len(stays) > 1 for stays in flowsheet.stays.values()):
            return flowsheet
        return self.timing.flowsheet(layout, may_wait=False)

    def _cuts_swap(self, flowsheet: Flowsheet, size: int) -> bool:
        """Whether vessels would swap their contents in no time. If so, the design is cut off."""
        if not flowsheet.may_wait or not (loop := deadlock(flowsheet, self.choices.sizes[size])):
            return False
        if any(arc.kind == "no_wait" for arc in loop.arcs):
            self._forbid_exactly(flowsheet.layout, size)  # Its hours only happen to cancel.
        else:
            timing, cuts = self._timed_transfers
            cuts.forbid(timing.flowsheet(flowsheet.layout), loop, size, 0.0, FALSE)
        return True

    def _is_own_size(self, layout: Layout, size: int, throughput: float) -> bool:
        """Rejects a design that meets the target only at a size at which the evaluator never rates it."""
        flowsheet, x = self._rules.wire(layout), self.choices.sizes[size]
        if isinstance(flowsheet, Flowsheet):
            best = best_timetable(flowsheet)
            is_rated = any(math.isclose(x, own) for own in flowsheet.sizes())
            if is_rated or not exceeds(throughput, best.batch_size_kg / best.cycle_h * (1 - 5e-10)):
                return True
        elif flowsheet.rule != "timetable":
            return True  # The formula has let through a broken rule, which `verify` reports.
        self._forbid_exactly(layout, size)
        return False

    def _forbid_exactly(self, layout: Layout, size: int) -> None:
        design, at_least = self.choices.exactly(layout, self.problem.blocks), self.choices.x_at_least
        self.formula.add(*(-each for each in design), -at_least[size], at_least[size + 1])


class SatSolver:
    range_ratio = math.inf
    least_effort = 100 * _PROPOSAL

    def __init__(self, problem: Problem, poll: Poll) -> None:
        self.problem, self.poll, self.effort_spent = problem, poll, 0.0
        self._rules = Rules(problem)
        self.last_found: list[int] = []  # as literals

    @staticmethod
    def takes(problem: Problem) -> bool:
        return True

    @cached_property
    def encoding(self) -> Encoding:
        return Encoding(self.problem, self.poll)

    def open(self, query: Query, rng: Random | None = None) -> "SatSearch":
        return SatSearch(self, query, rng)

    def predict(self, layout: Layout, x: float) -> Prediction | None:
        """Only timing is predicted. The formula's counts are checked whenever a query limits the cost."""
        wired, timed = self._rules.wire(layout), timetable(self.encoding.flowsheet(layout), x)
        if timed is None or not isinstance(wired, Flowsheet):
            return None
        return Prediction(timed.cycle_h, cost(timed.flowsheet.units, wired.floors))


class SatSearch:
    """All that is learnt stays in the shared formula, so a search has no state of its own."""

    least_cost = difficulty = 0.0
    memory = 0

    def __init__(self, solver: SatSolver, query: Query, rng: Random | None) -> None:
        self._solver, self._query, self._rng = solver, query, rng

    def find(self, max_cost: int = ANY_COST, effort: float = math.inf) -> Layout | None:
        solver, encoding = self._solver, self._solver.encoding
        formula, last = encoding.formula, solver.effort_spent + effort
        assumptions = encoding.assumptions(self._query, max_cost)
        if self._rng:
            formula.prefer(
                [self._rng.choice((-lit, -lit, lit)) for has in encoding.choices.has for lit in has.values()]
            )
        else:
            # Near a good design, proposals break few rules of timing.
            formula.prefer(solver.last_found)
        while solver.effort_spent <= last:
            solver.poll()
            before = formula.conflicts
            verdict = formula.solve(assumptions, _CONFLICTS_BETWEEN_POLLS)
            solver.effort_spent += _PROPOSAL + _CONFLICT * (formula.conflicts - before)
            if verdict is False:
                return None
            if verdict:
                layout, size = encoding.choices.design()
                if encoding.accepts(layout, size, self._query.throughput):
                    solver.last_found = formula.values_of(encoding.choices.variables)
                    return layout
        raise OutOfEffort
