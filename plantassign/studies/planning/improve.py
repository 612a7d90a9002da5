"""Large-neighbourhood search: a few campaigns are taken out and put back, each where and how it costs least.

Where the known variants fill a gap badly, the design search is asked for one among the units that are free in it.
Of the variants that fit, the one that takes least from the busy units is preferred, which leaves room for the rest.
"""

import math
from collections.abc import Sequence
from itertools import islice
from random import Random

import numpy as np
from numpy.typing import NDArray

from plantassign.studies.planning.designs import DesignSearch
from plantassign.studies.planning.insertion import FORBIDDEN_WEIGHT, LATENESS_WEIGHT, Gaps, open_positions
from plantassign.studies.planning.pool import Pool
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule, in_order, resized
from plantassign.studies.planning.variants import Variant

_MOST_REMOVED = 4
_POSITIONS = 13  # tried for one campaign
_WINDOWS = 6  # drawn for one request to the design search, which gets the roomiest
_NEIGHBOURS = 8  # of a design, that join the pool at a time
# For each campaign that is put back: the polls that the design searches may use, and the chance of trying neighbours.
_POLLS = 0.6
_VARY = 0.08
# Simulated annealing. The temperature is a share of a campaign's length, and falls anew in each longer cycle.
_HOT, _COLD = 0.08, 0.01
_FIRST_CYCLE = 300
_LOAD_WEIGHT = 0.5
_AIM = 0.15
_ALPHA = 1.0
_POW = 2


class Improver:
    """`on_schedule` hears of each schedule that beats `best`."""

    def __init__(
        self,
        problem: PlanProblem,
        pools: Sequence[Pool],
        searches: Sequence[Sequence[DesignSearch]],
        rng: Random,
    ) -> None:
        self._problem, self._pools, self._searches, self._rng = problem, pools, searches, rng
        self._noise = np.random.default_rng(rng.getrandbits(64))
        self._busy = np.full(
            len(problem.unit_ids) + 1, 0.5
        )  # a moving average of each unit's share of the plan
        self._prices = self._busy / self._busy.sum()
        self._current: Schedule | None = None
        self.best: Schedule | None = None
        self._credit = 0.0
        self._step, self._cycle = 0, float(_FIRST_CYCLE)

    def start_from(self, order: Sequence[Variant]) -> None:
        if fitted := resized(self._problem, order):
            self._accept(in_order(self._problem, fitted))

    def adopt(self, schedule: Schedule) -> None:
        """Goes on from a schedule that was found elsewhere."""
        self.start_from(_by_time(schedule, 0.5))

    def step(self) -> None:
        assert self._current and self.best
        current, rng = self._current, self._rng
        order = [each.variant for each in current.placed.values()]
        order = _by_time(current, rng.random()) if rng.random() < 0.5 else order
        removed = self._removed(current)
        order = [variant for variant in order if variant.recipe not in removed]
        length_h = sum(each.variant.duration_h for each in current.placed.values()) / len(current.placed)
        target_h = current.finish_h - _AIM * length_h * rng.random()
        thrift = _ALPHA * math.exp(rng.gauss(0, 1))
        for recipe in removed:
            self._put_back(order, current.placed[recipe].variant, target_h, thrift)
        if fitted := resized(self._problem, order):
            new, heat = in_order(self._problem, fitted), _HOT * (_COLD / _HOT) ** (self._step / self._cycle)
            allowed = -heat * length_h * math.log(1 - rng.random())
            if new.beats(self.best) or self._energy(new) <= self._energy(current) + allowed:
                self._accept(new)
        self._step += 1
        if self._step >= self._cycle:
            self._step, self._cycle, self._current = 0, self._cycle * 1.5, self.best

    def _accept(self, schedule: Schedule) -> None:
        self._current = schedule
        self.best = schedule if schedule.beats(self.best) else self.best
        self._busy += 0.01 * (_hours_held(schedule) / (schedule.finish_h or 1.0) - self._busy)
        self._prices = (self._busy + 0.01) ** _POW
        self._prices /= self._prices.sum()

    def _energy(self, schedule: Schedule) -> float:
        load_h = float(self._prices @ _hours_held(schedule))
        worse = FORBIDDEN_WEIGHT * schedule.forbidden + LATENESS_WEIGHT * schedule.lateness_h
        return worse + schedule.finish_h + _LOAD_WEIGHT * load_h

    def _removed(self, schedule: Schedule) -> list[int]:
        """Random campaigns, or some that run at about the same time, in the order in which they are put back."""
        rng, placed = self._rng, schedule.placed
        count = rng.randint(1, min(_MOST_REMOVED, len(placed)))
        if rng.random() < 0.3:
            return rng.sample(list(placed), count)
        centre = placed[rng.choice(list(placed))]
        hour = rng.uniform(centre.start, centre.end)

        def distance(recipe: int) -> float:
            own = placed[recipe]
            elsewhere = own.variant.plant != centre.variant.plant
            return max(own.start - hour, hour - own.end, 0.0) + centre.variant.duration_h * (
                rng.random() + elsewhere / 2
            )

        return rng.sample(sorted(placed, key=distance)[:count], count)

    def _put_back(self, order: list[Variant], old: Variant, target_h: float, thrift: float) -> None:
        rng, pool = self._rng, self._pools[old.recipe]
        positions = list(open_positions(self._problem, order, old.recipe))
        positions = rng.sample(positions, _POSITIONS) if len(positions) > _POSITIONS else positions
        gaps = Gaps(self._problem, order, old.recipe, positions, target_h)
        self._credit += _POLLS
        if self._credit > 0:
            self._request(pool, gaps)
        if rng.random() < _VARY:
            for other in islice(self._searches[old.recipe][old.plant].near(old.flowsheet, rng), _NEIGHBOURS):
                pool.add(old.plant, other)
        loads = (self._prices[pool.units] * (pool.ends - pool.begins)).sum(0)
        loads *= thrift * self._noise.uniform(0.9, 1.1, len(loads))
        costs = gaps.costs(pool) + loads[:, None] + self._noise.random(len(positions)) * 1e-3 * old.duration_h
        column, position = divmod(int(costs.argmin()), len(positions))
        order.insert(positions[position], pool.take(column))

    def _request(self, pool: Pool, gaps: Gaps) -> None:
        """Asks for a design that makes the amount in one of the gaps, with the units that are free throughout it."""
        known = pool.quickest[plant := self._rng.choice(list(pool.quickest))]
        _, hours, free = max((self._window(gaps, known) for _ in range(_WINDOWS)), key=lambda w: w[0])
        search, first = self._searches[pool.recipe][plant], self._problem.first_unit[plant]
        units = sum(1 << unit for unit in range(len(search.problem.units)) if free[first + unit])
        # The first batch takes longer than a cycle, so the rate must be higher than the amount over the hours.
        running_h = hours - max(0.0, known.timetable.lead_time_h - known.timetable.cycle_h)
        rate = min(
            pool.amount_kg / max(running_h, 1e-9), search.best.throughput * 0.999 if search.best else math.inf
        )
        before = search.polls
        for flowsheet in search.among(units, rate, self._rng):
            pool.add(plant, flowsheet)
        self._credit -= 1 + search.polls - before

    def _window(self, gaps: Gaps, known: Variant) -> tuple[float, float, NDArray[np.bool_]]:
        """A random stretch of time: how much room it has, its hours, and which units are free in it."""
        rng, position = self._rng, self._rng.randrange(len(gaps.positions))
        free, until, last = gaps.free[:, position], gaps.finish.units[:, position], gaps.finish.end
        if gaps.due:
            until, last = np.minimum(until, gaps.due.units[:, position]), min(last, gaps.due.end)
        first = self._problem.first_unit[known.plant]
        own = slice(first, first + len(known.flowsheet.problem.units))
        begin = max(gaps.ready, rng.choice(free[own]))
        ends = [end for end in np.minimum(until[own], last) if end >= begin + known.duration_h]
        end = rng.choice(ends) if ends else begin + known.duration_h
        # A campaign needs its last units later than its first, and gives up its first ones sooner.
        slack = known.timetable.lead_time_h * rng.random()
        is_free = (free <= begin + slack) & (until >= end - slack)
        for unit in range(own.start, own.stop):
            if any(out < end - slack and back > begin + slack for out, back in self._problem.outages[unit]):
                is_free[unit] = False
        return (end - begin) * float(self._prices[own] @ is_free[own]) ** 2, end - begin, is_free


def _hours_held(schedule: Schedule) -> NDArray[np.float64]:
    hours = [0.0] * (len(schedule.problem.unit_ids) + 1)
    for variant, _ in schedule.placed.values():
        for unit, begin, end in variant.holds:
            hours[unit] += end - begin
    return np.array(hours)


def _by_time(schedule: Schedule, share: float) -> list[Variant]:
    """By when each is this far through. Campaigns that share no unit may so change places in the order."""
    placed = (schedule.placed[recipe] for recipe in schedule.problem.suppliers_first)
    return [
        each.variant for each in sorted(placed, key=lambda each: each.start + share * each.variant.duration_h)
    ]
