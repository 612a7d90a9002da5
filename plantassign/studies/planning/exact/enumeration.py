"""Every variant of a small problem: all designs, with every number of batches that could be part of a best plan."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, product

import numpy as np

from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import arrangements
from plantassign.rules.tolerance import TOLERANCE
from plantassign.rules.wiring import Rules
from plantassign.search.local.enumerate import every_design
from plantassign.studies.planning.problem import Interval, PlanProblem
from plantassign.studies.planning.schedule import Schedule
from plantassign.studies.planning.variants import PlantDesign, Variant

# Beyond these a problem is not small. Work is counted in choices of units, and a variant counts as several.
_MAX_LAYOUTS = 1e8  # of one recipe in one plant, before any rule is applied
_MAX_WORK = 400_000
_VARIANT_WORK = 4
_MAX_VARIANTS = 3000
_MAX_FRONT = 6000  # before those with fewer units are compared with the rest
_MAX_COUNTS = 200  # numbers of batches for one design, where nothing else ends them


class TooLarge(Exception):
    """The problem has too many variants to list."""


def horizon_h(best: Schedule | None) -> float:
    """No campaign of a better plan need begin its last batch later. A plan that is less late may finish later."""
    if best is None:
        return math.inf
    dues = [due + best.lateness_h for due in best.problem.due if due < math.inf and best.lateness_h]
    return max([best.finish_h, *dues])


class Enumeration:
    """Leaves out a variant only if another can stand in for it, or no plan that beats `best` has room for it.

    No campaign can start before its `earliest` hours do.
    """

    def __init__(
        self,
        problem: PlanProblem,
        best: Schedule | None,
        earliest: dict[int, Interval],
        poll: Callable[[], None],
    ) -> None:
        self._problem, self._earliest, self._poll = problem, earliest, poll
        self.horizon_h = horizon_h(best)
        self._is_on_time = bool(best and not best.lateness_h)
        self._last_start: dict[int, float] = {}
        self.variants: list[list[Variant]] = [[] for _ in problem.recipes]
        self.is_complete = True  # false if some design might still gain from more batches than were tried
        self._work = 0
        self._steps = self._enumerate()

    def advance(self, work: int) -> bool:
        """Whether the list is now finished. Raises `TooLarge`."""
        until = self._work + work
        return all(self._work < until for _ in self._steps)

    def _count(self, work: int = 1) -> None:
        self._poll()
        self._work += work
        if self._work > _MAX_WORK:
            raise TooLarge

    def _enumerate(self) -> Iterator[None]:
        problem = self._problem
        if any(_layouts(own) > _MAX_LAYOUTS for row in problem.problems for own in row):
            raise TooLarge
        for recipe in reversed(problem.suppliers_first):
            amounts, end_h = self._amounts(recipe), self._last_end_h(recipe)
            room_h = end_h - self._earliest[recipe][0] + 2 * TOLERANCE * self.horizon_h
            for plant in problem.plants:
                yield from self._enumerate_in(recipe, plant, amounts, room_h)
            self._last_start[recipe] = end_h - min(
                (each.spans[-1, -1] for each in self.variants[recipe]), default=0
            )
            if sum(map(len, self.variants)) > _MAX_VARIANTS:
                raise TooLarge

    def _last_end_h(self, recipe: int) -> float:
        """Once a plan is on time, a better one keeps every due date, and leaves room for each consumer."""
        limits = (
            self._problem.due[recipe],
            *(self._last_start[each] for each in self._problem.consumers[recipe]),
        )
        return min(self.horizon_h, *limits) if self._is_on_time else self.horizon_h

    def _enumerate_in(self, recipe: int, plant: int, amounts: list[float], room_h: float) -> Iterator[None]:
        problem = self._problem
        front = _Front(problem.may_bridge(recipe, plant), bool(problem.needs[recipe]))
        for flowsheet in every_design(Rules(problem.problems[recipe][plant]), self._count):
            for amount_kg in amounts:
                for variant in self._with_any_batches(
                    PlantDesign(problem, recipe, plant, flowsheet), amount_kg, room_h
                ):
                    if not self._is_on_time or variant.spans[-1, -1] <= room_h:
                        front.add(variant)
                yield
        self.variants[recipe] += front.variants()

    def _amounts(self, recipe: int) -> list[float]:
        consumers = self._problem.consumers[recipe]
        outputs = [sorted({variant.output_kg for variant in self.variants[c]}) for c in consumers]
        if math.prod(map(len, outputs)) > _MAX_VARIANTS:
            raise TooLarge
        combinations = (dict(zip(consumers, own, strict=True)) for own in product(*outputs))
        return sorted({self._problem.amount_kg(recipe, own) for own in combinations})

    def _with_any_batches(self, train: PlantDesign, amount_kg: float, room_h: float) -> Iterator[Variant]:
        window, recipe = train.flowsheet.window, train.flowsheet.problem.recipe
        fewest, first = train.batches(amount_kg, window.most), None
        enough = train.batches(amount_kg, window.least) if window.least else math.inf
        # Further batches of the least size only last longer, unless they also change the size of a supplier's.
        has_surplus = enough < math.inf and any(
            map(self._has_free_size, self._problem.upstream[train.recipe])
        )
        work = _own_work(train.flowsheet)
        has_end = room_h < math.inf and any(own.real for own in work)
        for batches in count(fewest):
            x = amount_kg / recipe.batch_size / batches
            cycles_h = (batches - 1) * max(own.real + own.imag * x for own in work)
            if batches > enough and not (has_surplus and first):
                return
            # While plans are late, a campaign without a due date may come last however long it is.
            if cycles_h > room_h and (first or self._is_on_time):
                return
            if first and not has_surplus and _outlasts(cycles_h, first):
                return
            if not has_end and batches >= fewest + _MAX_COUNTS:
                self.is_complete = False
                return
            self._count(_VARIANT_WORK)
            if variant := train.variant(amount_kg, batches):
                first = first or variant
                yield variant

    def _has_free_size(self, recipe: int) -> bool:
        least, most = self._problem.problems[recipe][0].x_bounds
        return least < most


def _layouts(problem: Problem) -> float:
    sizes = [pool.bit_count() for pool in problem.superstructure.units]
    return math.prod(
        sum(
            (math.perm if each.mode.is_ordered else math.comb)(size, each.size)
            for each in arrangements(block, size)
        )
        for block, size in zip(problem.blocks, sizes, strict=True)
    )


def _own_work(flowsheet: Flowsheet) -> list[complex]:
    """For each unit, a part of the cycle that it needs at any batch size. Like any time, it is fixed + scaled * 1j."""
    network, extra = flowsheet.network, set(flowsheet.network.further_loads.values())
    work = []
    for unit, stays in flowsheet.stays.items():
        activities = {n for stay in stays for step in stay for n in network.sequences[step]} - extra
        hours = sum((flowsheet.times[n] for n in activities), 0j) + flowsheet.problem.units[unit].turnaround
        work.append(hours / flowsheet.turns[unit])
    return work


def _outlasts(cycles_h: float, first: Variant) -> bool:
    """Whether smaller batches whose cycles take this long must have every span longer than the `first` variant's."""
    return not first.may_wait and cycles_h - sum(first.timetable.lengths) >= first.spans.max()


class _Front:
    """The variants of one recipe in one plant for which no other can stand in (a Pareto front).

    One can stand in for another if it takes no other units and has no longer span. It must take the very same units
    where passing through one can save others a changeover, and make the same output where that sets a supplier's.
    """

    def __init__(self, same_units: bool, same_output: bool) -> None:
        self._same_units, self._same_output = same_units, same_output
        self._kept: dict[tuple[float, float], dict[int, list[Variant]]] = defaultdict(dict)
        self._size = 0

    def add(self, new: Variant) -> None:
        by_units = self._kept[new.amount_kg, new.output_kg * self._same_output]
        kept = by_units.setdefault(new.mask, [])
        if not _is_outdone(new, kept):
            self._size -= len(kept)
            kept[:] = [*(old for old in kept if not _is_outdone(old, [new])), new]
            self._size += len(kept)
        if self._size > _MAX_FRONT:
            raise TooLarge

    def variants(self) -> list[Variant]:
        return [
            variant
            for by_units in self._kept.values()
            for mask, kept in by_units.items()
            for variant in kept
            if self._same_units
            or not any(
                _is_outdone(variant, others)
                for fewer, others in by_units.items()
                if fewer != mask and not fewer & ~mask
            )
        ]


def _is_outdone(variant: Variant, others: Sequence[Variant]) -> bool:
    """The others all take the same units, and none that the variant does not."""
    if not (
        others := [other for other in others if other.spans[-1, -1] <= variant.spans[-1, -1] * (1 + 1e-13)]
    ):
        return False
    rows = [variant.slots.index(slot) for slot in others[0].slots]
    own = variant.spans[np.ix_(rows, rows)] + 1e-13 * variant.duration_h
    return bool((np.array([other.spans for other in others]) <= own).all(axis=(1, 2)).any())
