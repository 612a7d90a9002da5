"""The engine in C++, from the folder `kernel`: loading it, and packing a problem for it.

The kernel is a port of the Python engine that takes the very same steps, so an install without a compiler gives the
same answers, only later. `tests/search/test_kernel.py` holds the two equal.
"""

import os
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib import import_module
from typing import Any

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.problem import Problem
from plantassign.rules.fit import fills
from plantassign.rules.modes import Arrangement, Choice, Layout
from plantassign.rules.objective import UNIT_COST, cost
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.exact.paces import has_paces
from plantassign.search.exact.query import Poll, Prediction, Query
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.engine import Placement, RecipePart, Steering
from plantassign.search.exact.tree.kernel import WORDS, checksum, module_name
from plantassign.search.exact.tree.scarcity import Needs
from plantassign.search.exact.tree.times import StepTime, Thresholds, Times, branches_first

# The kernel recurses once for each step, and a thread's stack may be as small as a megabyte.
_MAX_STEPS = 1000


def kernel_for(problem: Problem) -> Any:
    """The narrowest build that takes the problem, or None."""
    # One bit stays free, so that the kernel can tell the mask of all units from -1.
    words = next((words for words in WORDS if len(problem.units) < 64 * words), None)
    if words is None or os.environ.get("PLANTASSIGN_NO_KERNEL") or (kernel := _load(words)) is None:
        return None
    widest = max(
        min(max(block.max_parallel, block.max_staggered), pool.bit_count())
        for block, pool in zip(problem.blocks, problem.superstructure.units, strict=True)
    )
    steps = sum(block.max_series for block in problem.blocks)
    return kernel if widest <= kernel.MAX_STEP and steps <= _MAX_STEPS else None


@cache
def _load(words: int) -> Any:
    """None if it was not built, or was built from other sources than those of this checkout."""
    with suppress(ImportError):
        kernel = import_module(f"{__package__}.kernel.{module_name(words)}")
        if checksum() == kernel.SOURCES:
            return kernel
    import logging

    logging.getLogger(__name__).info(
        "The search runs in Python, since its kernel is not compiled. Install again with a C++ compiler for speed."
    )
    return None


class CompiledEngine:
    def __init__(self, problem: Problem, kernel: Any) -> None:
        self._kernel, self._blocks = kernel, problem.blocks
        self._pools = problem.superstructure.units
        self._problem = _pack_problem(kernel, problem)
        times = Times(problem)
        self.arrangements = [
            times.arrangements(block, self._pools[block.index].bit_count()) for block in self._blocks
        ]
        self._paced = [block for block in self._blocks if has_paces(block)]
        listed = self.arrangements
        self._pack = lru_cache(maxsize=2000)(
            lambda block, pool: _pack_block(kernel, times, block, listed[block.index], pool)
        )
        self._packed = [None if has_paces(block) else self._pack(block, -1) for block in self._blocks]

    def relax(self, query: Query, backward: bool, poll: Poll) -> "CompiledRelaxation":
        return CompiledRelaxation(
            self, self._kernel.Relaxation(self._problem, self._query(query), backward, poll)
        )

    def cheapest(
        self, query: Query, backward: bool, part: RecipePart, prices: Sequence[int], effort: int
    ) -> list[Placement] | None:
        found = self._kernel.cheapest(
            self._problem, self._query(query), backward, self._part(part), prices, effort
        )
        return None if found is None else [self.placement(*step) for step in found]

    def replay(self, layout: Layout, x: float, backward: bool) -> Prediction | None:
        query = self._query(Query(tuple(choice.mask for choice in layout), x, x, 0.0))
        part = self._part(dict(enumerate(layout)))
        if (figures := self._kernel.replay(self._problem, query, backward, part)) is None:
            return None
        cycle_h, units, floors = figures
        return Prediction(cycle_h, cost(units, floors))

    def placement(self, block: int, arrangement: int, stage: int, units: int) -> Placement:
        return Placement(self._blocks[block], self.arrangements[block][arrangement].mode, stage, units)

    def _part(self, part: RecipePart) -> tuple[Any, ...]:
        def packed(block: int, fixed: Choice) -> tuple[int, list[int]]:
            return self.arrangements[block].index(fixed.arrangement), [group.mask for group in fixed.groups]

        return ({block: packed(block, fixed) if fixed else None for block, fixed in part.items()},)

    def _query(self, query: Query) -> tuple[Any, ...]:
        """A block whose pace depends on its units is packed for each pool, because few units have few paces."""
        packed = list(self._packed)
        for block in self._paced:
            packed[block.index] = self._pack(block, query.allowed[block.index])
        return packed, query.allowed, query.low, query.high, query.throughput, query.widest or 0


class CompiledRelaxation:
    def __init__(self, engine: CompiledEngine, inner: Any) -> None:
        self._engine, self._inner = engine, inner
        self.needs = Needs(inner.sets, counts) if (counts := inner.needs) else None

    def search(self, steering: Steering) -> "CompiledSearch":
        return CompiledSearch(self._engine, self._inner.search(*steering))


class CompiledSearch:
    def __init__(self, engine: CompiledEngine, inner: Any) -> None:
        self._engine, self._inner = engine, inner

    @property
    def visits(self) -> float:
        return float(self._inner.visits)

    @property
    def stored(self) -> int:
        return int(self._inner.stored)

    @property
    def usable(self) -> dict[int, int]:
        return dict(self._inner.usable)

    def find(self, max_cost: int, effort: float, poll: Poll) -> list[Placement] | None:
        found = self._inner.find(max_cost, effort, poll)
        return None if found is None else [self._engine.placement(*step) for step in found]


# Each tuple below has the fields of a struct in `kernel/tables.hpp`, in order.


def _pack_problem(kernel: Any, problem: Problem) -> Any:
    constants = (
        TOLERANCE, UNIT_COST, limits.MAX_POOLS, limits.MAX_COMPLETIONS, limits.TOO_MANY_TO_COMPARE,
        limits.MAX_STORED, limits.MAX_REMEMBERED_PICKS, limits.MANY_PICKS, limits.MAX_SWEPT_PICKS,
        limits.POLL_EVERY, limits.VISITS_BEFORE_SWEEP, limits.FEW_REPEATS, limits.SWEEPING_A_NODE,
        limits.MAKING_A_NODE, limits.ESTIMATE_PERCENT, limits.CHEAPEST_UNITS,
    )  # fmt: skip
    lines = [
        (route.blocks[0].line, not route.ties, route.kind == "side", [block.index for block in route.blocks])
        for route in branches_first(problem.process.routes)
    ]
    turnaround, piping = [unit.turnaround for unit in problem.units], problem.piping
    by_turnaround = _pack_thresholds(Thresholds.of_each_unit([-hours for hours in turnaround]))
    return kernel.Problem(
        constants, problem.recipe.batch_size, lines, turnaround, by_turnaround,
        piping.reaches, piping.fed_by, piping.floor,
    )  # fmt: skip


def _pack_block(kernel: Any, times: Times, block: Block, listed: list[Arrangement], pool: int) -> Any:
    links = [
        (times.link(link), link.may_share) if link else (0j, False) for link in (block.inlet, block.outlet)
    ]
    branch_lines = [link.other(block).line for link in block.branches]
    arrangements = [_pack_arrangement(times, block, each, pool) for each in listed]
    return kernel.Block(*links, times.move(block), block.max_series, branch_lines, arrangements)


def _pack_arrangement(times: Times, block: Block, each: Arrangement, pool: int) -> tuple[Any, ...]:
    holding, stirring = map(_pack_thresholds, times.windows(block, each.width))
    levels = reversed(times.by_volume.levels) if block.loads else ()
    one_load = [(fills(block, each.width, volume), units) for volume, units in levels]
    stages = [
        [_pack_step(block, *paced) for paced in times.paced(block, each, stage, pool, True)]
        for stage in range(each.stages)
    ]
    return each.size, each.step_size, each.turns, holding, stirring, one_load, stages


def _pack_step(block: Block, units: int, one_from_each: tuple[int, ...], time: StepTime) -> tuple[Any, ...]:
    def overhang(link: Link | None) -> complex:
        return time.overhang.get(link, 0j) if link else 0j

    branches = [
        (link.other(block).line, link.kind == "side", after_loads, start, end, overhang(link))
        for link, start, end, after_loads in time.branches
    ]
    return (
        units,
        one_from_each,
        time.length,
        overhang(block.inlet),
        overhang(block.outlet),
        time.load_h,
        branches,
    )


def _pack_thresholds(thresholds: Thresholds) -> tuple[list[float], list[int]]:
    return thresholds.values, thresholds.masks
