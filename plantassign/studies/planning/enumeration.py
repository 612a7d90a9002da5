"""Every variant of a small problem: all designs, with every number of batches that could be part of a best plan."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import count, product

import numpy as np

from plantassign.analysis.problem import Problem
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import arrangements
from plantassign.rules.wiring import Rules
from plantassign.search.local.enumerate import every_design
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.variants import Train, Variant

# Beyond these a problem is not small. Work is counted in choices of units, and a variant counts as several.
_MAX_LAYOUTS = 1e8  # of one recipe in one plant, before any rule is applied
_MAX_WORK = 400_000
_VARIANT_WORK = 4
_MAX_VARIANTS = 3000
_MAX_COUNTS = 200  # numbers of batches for one design


class TooLarge(Exception):
    """The problem has too many variants to list."""


class Enumeration:
    """Leaves out a variant only if another can stand in for it in any plan, or its cycles alone pass `horizon_h`."""

    def __init__(self, problem: PlanProblem, horizon_h: float, poll: Callable[[], None]) -> None:
        self._problem, self.horizon_h, self._poll = problem, horizon_h, poll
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
            amounts = self._amounts(recipe)
            for plant, own in enumerate(problem.problems[recipe]):
                front = _Front(problem.may_bridge(recipe, plant), bool(problem.needs[recipe]))
                for flowsheet in every_design(Rules(own), self._count):
                    for amount_kg in amounts:
                        for variant in self._with_any_batches(
                            Train(problem, recipe, plant, flowsheet), amount_kg
                        ):
                            front.add(variant)
                        yield
                self.variants[recipe] += front.variants()
                if sum(map(len, self.variants)) > _MAX_VARIANTS:
                    raise TooLarge

    def _amounts(self, recipe: int) -> list[float]:
        consumers = self._problem.consumers[recipe]
        outputs = [sorted({variant.output_kg for variant in self.variants[c]}) for c in consumers]
        if math.prod(map(len, outputs)) > _MAX_VARIANTS:
            raise TooLarge
        combinations = (dict(zip(consumers, own, strict=True)) for own in product(*outputs))
        return sorted({self._problem.amount_kg(recipe, own) for own in combinations})

    def _with_any_batches(self, train: Train, amount_kg: float) -> Iterator[Variant]:
        window, recipe = train.flowsheet.window, train.flowsheet.problem.recipe
        fewest, first = train.batches(amount_kg, window.most), None
        enough = train.batches(amount_kg, window.least) if window.least else math.inf
        # Further batches of the least size only last longer, unless they also change the size of a supplier's.
        has_surplus = any(map(self._has_free_size, self._problem.upstream[train.recipe]))
        work = _own_work(train.flowsheet)
        for batches in count(fewest):
            x = amount_kg / recipe.batch_size / batches
            cycles_h = (batches - 1) * max(own.real + own.imag * x for own in work)
            if batches > enough and not (has_surplus and first):
                return
            if first and (cycles_h > self.horizon_h or (not has_surplus and _outlasts(cycles_h, first))):
                return
            if batches >= fewest + _MAX_COUNTS:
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

    def add(self, new: Variant) -> None:
        by_units = self._kept[new.amount_kg, new.output_kg * self._same_output]
        kept = by_units.setdefault(new.mask, [])
        if not _is_outdone(new, kept):
            kept[:] = [*(old for old in kept if not _is_outdone(old, [new])), new]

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
