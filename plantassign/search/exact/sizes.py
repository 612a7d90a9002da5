"""The batch sizes that can be best, and an upper bound on the throughput at each."""

import math
from collections.abc import Iterable, Iterator, Sequence

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import hours_per_m3, pace_of
from plantassign.rules.fit import Window, candidate_sizes, fills
from plantassign.rules.modes import arrangements
from plantassign.rules.objective import more_than
from plantassign.rules.programme import paced_time, programme
from plantassign.rules.timetable import SHORTEST_CYCLE_H
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.exact.paces import has_paces
from plantassign.search.exact.query import Poll, Query, Search, Solver

# Neighbouring batch sizes, rising.
SizeRange = tuple[float, ...]

# Open searches are kept so that they can be resumed, up to this many nodes in all: about 100 MB.
_MAX_MEMORY = 150_000


def possible_sizes(problem: Problem, allowed: Sequence[int], loads: bool = True) -> list[float]:
    """The candidate sizes of all designs together, rising. Without `loads`, enough to tell whether any design fits."""
    filling = {
        block: {
            fills(block, width, volume)
            for volume in {problem.volume[unit] for unit in members(allowed[block.index])}
            for width in range(1, block.max_parallel + 1)
        }
        for block in problem.blocks
    }
    vessels = [sizes for block, sizes in filling.items() if block.is_vessel]
    least, most = problem.x_bounds
    fitting = Window(least, min(most, *(max(sizes, default=0.0) for sizes in vessels)))
    # Fewer loads may let a step wait, and so give a timetable to a design in which units return or lines rejoin.
    loads = loads or problem.recipe.reuse or problem.process.rejoins
    one_loads = [x for block, sizes in filling.items() if block.loads and loads for x in sizes]
    return candidate_sizes(fitting, one_loads, (x for sizes in vessels for x in sizes))[::-1]


def first_bounds(problem: Problem, allowed: Sequence[int], poll: Poll) -> dict[float, float]:
    """For each size, a throughput that no design reaches: no cycle is shorter than its slowest block's own work."""
    sizes = possible_sizes(problem, allowed)
    cycles = [SHORTEST_CYCLE_H] * len(sizes)
    for block in (block for block in problem.blocks if not block.store):
        poll()
        quickest = [math.inf] * len(sizes)
        for most, fixed_h, scaled_h in _quickest(problem, block, allowed[block.index]):
            quickest = [
                h if x > most or h < (own := fixed_h + scaled_h * x) else own
                for x, h in zip(sizes, quickest, strict=True)
            ]
        cycles = list(map(max, cycles, quickest))
    scale = problem.recipe.batch_size
    return {x: more_than(more_than(x * scale / cycle_h)) for x, cycle_h in zip(sizes, cycles, strict=True)}


def _quickest(problem: Problem, block: Block, pool: int) -> Iterator[tuple[float, float, float]]:
    """For each arrangement: the largest x that it holds, and the shortest cycle it allows, fixed and for each x."""
    units = members(pool)
    paces = [pace_of(problem, block, (unit,)) for unit in (units if has_paces(block) else units[:1])]
    pace = tuple(map(min, zip(*paces, strict=True)))
    turnaround = min((problem.units[unit].turnaround for unit in units), default=0.0)
    volumes = sorted((problem.volume[unit] for unit in units), reverse=True)
    for each in arrangements(block, len(units)):
        most = (
            fills(block, each.width, volumes[each.size - 1]) * (1 + TOLERANCE)
            if block.is_vessel
            else math.inf
        )
        steps = [
            sum(
                (
                    paced_time(block, a, each, stage, pace, hours_per_m3(problem))
                    for a in own
                    if a.kind == "work"
                ),
                0j,
            )
            for stage, own in enumerate(programme(block, each.stages))
        ]
        longest = max(steps, key=abs) + turnaround
        yield most, longest.real / each.turns, longest.imag / each.turns


class SizeBounds:
    """No design that costs at most `max_cost` makes `upper[x]` or more at size x."""

    def __init__(
        self, solver: Solver, allowed: Sequence[int], max_cost: int, widest: int | None = None
    ) -> None:
        self._solver, self.allowed, self._max_cost, self._widest = solver, tuple(allowed), max_cost, widest
        self.upper = first_bounds(solver.problem, allowed, solver.poll)
        self._open: dict[Query, Search] = {}

    def above(self, throughput: float, sizes: Iterable[float] | None = None) -> SizeRange:
        """The sizes at which a design might still make this much."""
        return tuple(x for x in (self.upper if sizes is None else sizes) if self.upper[x] > throughput)

    def search(self, sizes: SizeRange, throughput: float) -> Search:
        """The search of this query, resumed if it has been opened before."""
        query = self._query(sizes, throughput)
        if query not in self._open:
            self._open[query] = self._solver.open(query)
        return self._open[query]

    def refute(self, sizes: SizeRange, throughput: float) -> None:
        """Notes that no design makes this much at these sizes."""
        self._open.pop(self._query(sizes, throughput), None)
        for x in sizes:
            self.upper[x] = min(self.upper[x], throughput)

    def drop_searches(self) -> None:
        self._open.clear()

    def make_room(self) -> None:
        if sum(search.memory for search in self._open.values()) > _MAX_MEMORY:
            self.drop_searches()

    def open_ranges(self, throughput: float, sizes: SizeRange | None = None) -> Iterator[SizeRange]:
        """Bisects the sizes, refuting what needs no search, down to ranges that the solver can search as one."""
        sizes = self.above(throughput) if sizes is None else sizes
        if not sizes:
            return
        if self.search(sizes, throughput).least_cost > self._max_cost:
            self.refute(sizes, throughput)
        elif sizes[-1] <= sizes[0] * self._solver.range_ratio:
            yield sizes
        else:
            del self._open[self._query(sizes, throughput)]
            for half in self.likeliest_first(halves(sizes), throughput):
                yield from self.open_ranges(throughput, half)

    def likeliest_first(self, ranges: Iterable[SizeRange], throughput: float) -> list[SizeRange]:
        return sorted(ranges, key=lambda sizes: self.search(sizes, throughput).difficulty)

    def _query(self, sizes: SizeRange, throughput: float) -> Query:
        return Query(self.allowed, sizes[0], sizes[-1], throughput, self._widest)


def halves(sizes: SizeRange) -> tuple[SizeRange, SizeRange]:
    """Cut at the widest gap near the middle."""
    third = len(sizes) // 3
    middle = max(range(max(1, third), len(sizes) - third), key=lambda n: sizes[n] / sizes[n - 1])
    return sizes[:middle], sizes[middle:]
