"""Large-neighbourhood search: a few campaigns are taken out and put back, each where and how it costs least.

Of the variants that fit a gap, the one that takes least from the busy units is preferred, which leaves room for the
rest. A worse schedule is sometimes accepted (simulated annealing).
"""

import math
from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from plantassign.studies.planning.local.insertion import (
    FORBIDDEN_WEIGHT,
    LATENESS_WEIGHT,
    Gaps,
    open_positions,
)
from plantassign.studies.planning.local.supply import VariantSupply
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule, in_order, resized
from plantassign.studies.planning.serial import by_urgency
from plantassign.studies.planning.variants import Floats, Variant

_MOST_REMOVED = 4
_PATIENCE = 25  # steps without gain before a restart, times the square of the number of campaigns
_NARROW_CHANCE = 0.4  # that a step prefers few units to few unit hours
_POSITIONS = 13  # tried for one campaign
# The temperature, as a share of a campaign's mean length. It falls anew in each cycle, and each cycle is longer.
_HOT, _COLD = 0.08, 0.01
_HOT_FOR_ONE = 1.2  # Few campaigns need more, since each move then changes more of the plan.
# A step aims to finish sooner by between this share of that length and all of it. A modest aim favours lean designs.
_LEAST_AIM = 0.01
_FIRST_CYCLE, _CYCLE_GROWTH = 300.0, 1.5
# Beside an hour of the finish: what an hour of all units' time counts in accepting a schedule, and in building one.
_LOAD_WEIGHT, _FIRST_THRIFT = 0.5, 3.0


class Improver:
    """`best` may still have forbidden changeovers, if no schedule without any has been found."""

    def __init__(self, problem: PlanProblem, supply: VariantSupply, first: Schedule, seed: int) -> None:
        self._problem, self._supply = problem, supply
        self._rng, self._noise = Random(seed), np.random.default_rng(seed)
        self._busy = np.full(
            len(problem.unit_ids) + 1, 0.5
        )  # a moving average of each unit's share of the plan
        self._prices: Floats = self._busy / self._busy.sum()
        self.best = self._current = first
        self._base, self._idle = first, 0  # the best since the last restart, and the steps since it was found
        self._step, self._cycle = 0, _FIRST_CYCLE

    def adopt(self, schedule: Schedule) -> None:
        """Goes on from a plan that was found elsewhere, as far as one order of its campaigns can give it."""
        self._try(_by_time(schedule, 0.5), 0.0)

    def rebuild(self, poll: Callable[[], None]) -> None:
        """Puts all campaigns into an empty plan, the most urgent first."""
        order: list[Variant] = []
        for recipe in by_urgency(self._problem):
            poll()
            self._put_back(order, self._current.placed[recipe].variant, 0.0, _FIRST_THRIFT)
        self._try(order, 0.0)

    def step(self) -> None:
        current, rng, length_h = self._current, self._rng, _mean_length_h(self._current)
        order = [each.variant for each in current.placed.values()]
        order = _by_time(current, rng.random()) if rng.random() < 0.5 else order
        removed = self._removed()
        order = [variant for variant in order if variant.recipe not in removed]
        target_h, thrift = current.finish_h - length_h * _LEAST_AIM ** rng.random(), math.exp(rng.gauss(0, 1))
        is_narrow = rng.random() < _NARROW_CHANCE
        for recipe in removed:
            self._put_back(order, current.placed[recipe].variant, target_h, thrift, is_narrow)
        hot = max(_HOT, _HOT_FOR_ONE / len(current.placed))
        heat = hot * (_COLD / hot) ** (self._step / self._cycle)
        self._try(order, heat * length_h * rng.expovariate(1))
        self._step, self._idle = self._step + 1, self._idle + 1
        if self._step >= self._cycle:
            self._step, self._cycle, self._current = 0, self._cycle * _CYCLE_GROWTH, self._base
            if self._idle > _PATIENCE * len(current.placed) ** 2:
                self._restart()

    def _restart(self) -> None:
        """With few campaigns the search soon settles on which run side by side, and seldom leaves that by steps."""
        order: list[Variant] = []
        is_narrow = self._rng.random() < 0.5
        for recipe in self._rng.sample(self._problem.recipes, len(self._problem.recipes)):
            self._put_back(
                order, self.best.placed[recipe].variant, self.best.finish_h, _FIRST_THRIFT, is_narrow
            )
        if fitted := resized(self._problem, order):
            self._base = self._current = in_order(self._problem, fitted)
            self._idle, self._cycle = 0, _FIRST_CYCLE

    def _try(self, order: Sequence[Variant], leeway_h: float) -> None:
        if (fitted := resized(self._problem, order)) is None:
            return
        new = in_order(self._problem, fitted)
        if new.beats(self._base):
            self._base, self._idle = new, 0
        if new.beats(self.best):
            self.best = new
        if new is self._base or self._energy(new) <= self._energy(self._current) + leeway_h:
            self._current = new
            self._busy += 0.01 * (_hours_held(new) / (new.finish_h or 1.0) - self._busy)
            self._prices = (self._busy + 0.01) ** 2
            self._prices /= self._prices.sum()

    def _energy(self, schedule: Schedule) -> float:
        """Most changes leave the finish as it is. So other late ends count too (a soft maximum), and so does load."""
        # With few campaigns it would only count against running them side by side, so it grows with their number.
        width_h = _mean_length_h(self.best) * min(0.5, (len(schedule.placed) / 50) ** 2) or 1.0
        ends = sum(math.exp((each.end - schedule.finish_h) / width_h) for each in schedule.placed.values())
        load_h = float(self._prices @ _hours_held(schedule))
        worse = FORBIDDEN_WEIGHT * schedule.forbidden + LATENESS_WEIGHT * schedule.lateness_h
        return worse + schedule.finish_h + width_h * math.log(ends) + _LOAD_WEIGHT * load_h

    def _removed(self) -> list[int]:
        """Random campaigns, or some that run at about the same time, in the order in which they are put back."""
        rng, placed = self._rng, self._current.placed
        count = rng.randint(1, min(_MOST_REMOVED, len(placed)))
        if rng.random() < 0.3:
            return rng.sample(list(placed), count)
        centre = placed[rng.choice(list(placed))]
        hour = rng.uniform(centre.start, centre.end)

        def distance(recipe: int) -> float:
            own = placed[recipe]
            blur = rng.random() + (own.variant.plant != centre.variant.plant) / 2
            return max(own.start - hour, hour - own.end, 0.0) + blur * centre.variant.duration_h

        return rng.sample(sorted(placed, key=distance)[:count], count)

    def _put_back(
        self, order: list[Variant], old: Variant, target_h: float, thrift: float, is_narrow: bool = False
    ) -> None:
        """`is_narrow`: units cost the same however long they are held, so that slow designs in few units get a turn."""
        positions = list(open_positions(self._problem, order, old.recipe))
        positions = self._rng.sample(positions, _POSITIONS) if len(positions) > _POSITIONS else positions
        gaps = Gaps(self._problem, order, old.recipe, positions, target_h)
        pool = self._supply.stock(old, gaps, self._prices, self._rng)
        loads = (self._prices[pool.units] * (old.duration_h if is_narrow else pool.ends - pool.begins)).sum(0)
        loads *= thrift * self._noise.uniform(0.9, 1.1, len(loads))
        ties = self._noise.random(len(positions)) * 1e-3 * old.duration_h
        column, position = divmod(int((gaps.costs(pool) + loads[:, None] + ties).argmin()), len(positions))
        order.insert(positions[position], pool.take(column))


def _mean_length_h(schedule: Schedule) -> float:
    return sum(each.variant.duration_h for each in schedule.placed.values()) / len(schedule.placed)


def _hours_held(schedule: Schedule) -> Floats:
    hours = [0.0] * (len(schedule.problem.unit_ids) + 1)
    for variant, _ in schedule.placed.values():
        for unit, begin, end in variant.holds:
            hours[unit] += end - begin
    return np.array(hours)


def _by_time(schedule: Schedule, share: float) -> list[Variant]:
    """By when each is this far through. Campaigns that share no unit may so change places in the order."""
    problem, hours = schedule.problem, dict[int, float]()
    for recipe in problem.suppliers_first:
        variant, start = schedule.placed[recipe]
        hours[recipe] = max([start + share * variant.duration_h, *(hours[s] for s in problem.needs[recipe])])
    return [schedule.placed[recipe].variant for recipe in sorted(hours, key=hours.__getitem__)]
