"""What the exact method can tell about a batch size before any search."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from random import Random

from plantassign.analysis.blocks import Block
from plantassign.analysis.fit import fills
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import TOLERANCE, Problem
from plantassign.search.exact.groups import MAX_POOLS, Groups
from plantassign.search.exact.outlook import Outlooks
from plantassign.search.exact.paths import Paths
from plantassign.search.exact.stages import Equipment, Stages
from plantassign.simulation.timing import hours

# A group of which this share is needed has its units watched from the start.
_SCARCE = 0.6


class Prober:
    """Shared by all questions about one problem. `allowed` is always the units that each block may use."""

    def __init__(self, problem: Problem, poll: Callable[[], None], widest: int | None = None) -> None:
        self.problem, self.poll, self._widest = problem, poll, widest
        self.equipment = Equipment(problem)
        self.backward = True  # the end of the recipe from which the last hard question was settled
        self.visits = 0.0
        most = sum(max(block.max_parallel, block.max_series) for block in problem.blocks)
        self._groups = lru_cache(maxsize=64)(lambda everything, pools: Groups(everything, pools, most))
        self._twin_sets = _twin_sets(problem)

    def sizes(self, allowed: Sequence[int], loads: bool = True) -> list[float]:
        """Every x that can be a design's best, rising: it fills a unit, or a whole number of loads."""
        full = {
            block: {
                fills(block, width, volume)
                for volume, units in self.equipment.by_volume.rungs
                if units & allowed[block.index]
                for width in range(1, block.max_parallel + 1)
            }
            for block in self.problem.blocks
        }
        top = min(max(sizes, default=0.0) for block, sizes in full.items() if not block.loads) * (
            1 + TOLERANCE
        )
        sizes = {x for block in full if not block.loads for x in full[block] if x <= top}
        for one_load in {x for block in full if block.loads and loads for x in full[block]}:
            sizes.update(count * one_load for count in range(1, int(top / one_load) + 1))
        rising = sorted(sizes)
        # The same size, reached by two sums, may differ in its last digits.
        return [
            x for x, above in zip(rising, [*rising[1:], 2 * top], strict=False) if above > x * (1 + 1e-13)
        ]

    def ceiling(self, allowed: Sequence[int], x: float) -> float:
        """A throughput that no design reaches at x, from each block alone at its quickest."""
        cycle = max(self._quickest(block, allowed[block.index], x) for block in self.problem.blocks)
        return (
            x
            * self.problem.recipe.batch_size
            / max(cycle * min(self.problem.slowness), 1e-30)
            * (1 + 4 * TOLERANCE)
        )

    def _quickest(self, block: Block, allowed: int, x: float) -> float:
        quickest = math.inf
        for width in range(1, block.max_parallel + 1):
            able = (
                allowed if block.loads else allowed & self.equipment.fitting(block, width, x, x)
            ).bit_count()
            if able >= width:
                for count in range(1, min(block.max_series, able) + 1) if width == 1 else (1,):
                    steps = self.equipment.times[block, width, count]
                    quickest = min(quickest, max([hours(step.length, x) for step in steps]))
        return quickest

    def relax(
        self,
        allowed: Sequence[int],
        low: float,
        high: float,
        throughput: float,
        backward: bool,
        widest: int | None = None,
    ) -> "Relaxation | None":
        """None if counting alone shows that no x from `low` to `high` reaches the throughput."""
        self.poll()
        limits = None
        if throughput:
            cycle = high * self.problem.recipe.batch_size / throughput
            limits = [
                cycle / slowness - unit.turnaround
                for unit, slowness in zip(self.problem.units, self.problem.slowness, strict=True)
            ]
        stages = Stages(self.equipment, allowed, low, high, limits, backward, widest or self._widest)
        if not stages.start.stages:
            return None
        demand = Counter(stage.units for stage in stages.every)
        groups = self._groups(union(demand), tuple(sorted(pool for pool, _ in demand.most_common(MAX_POOLS))))
        outlooks = Outlooks(stages, groups, self.poll)
        if outlooks.need is None or not groups.covers(groups.stock, outlooks.need):
            return None
        return Relaxation(self, stages, groups, outlooks)

    def twins(self, allowed: Sequence[int]) -> list[int]:
        """For each unit, the earlier ones that no design could tell from it."""
        earlier = [0] * len(self.problem.units)
        masks = set(allowed)
        for units in self._twin_sets:
            seen: dict[tuple[int, ...], int] = {}
            for unit in units:
                roles = tuple(mask >> unit & 1 for mask in masks)
                earlier[unit] = seen.get(roles, 0)
                seen[roles] = earlier[unit] | 1 << unit
        return earlier


class Relaxation:
    """A batch size and throughput that counting could not rule out."""

    def __init__(self, prober: Prober, stages: Stages, groups: Groups, outlooks: Outlooks) -> None:
        self._prober, self._stages, self._groups, self._outlooks = prober, stages, groups, outlooks
        self._needs = groups.counts(outlooks.need or 0)
        self.fewest_units = self._needs[0]

    @cached_property
    def strain(self) -> float:
        """Rises with the units needed and with how full the fullest groups are. The best design is mostly low."""
        sizes = [mask.bit_count() for mask in self._groups.masks]
        uses = sorted(needed / size for needed, size in zip(self._needs, sizes, strict=True) if size > 2)
        return self.fewest_units + sum(uses[-10:])

    def paths(self, rng: Random | None = None) -> Paths:
        """A search over real units and pipes, which tries the least sought-after units first, or random ones."""
        prober = self._prober
        rank = [rng.random() if rng else 0.0 for _ in prober.problem.units]
        scarce = 0
        for mask, needed in zip(self._groups.masks[:0:-1], self._needs[:0:-1], strict=True):
            use = needed / mask.bit_count()
            # A roomy group is not scarce just because it contains a tight one.
            if (
                use >= _SCARCE
                and needed - (mask & scarce).bit_count() >= _SCARCE * (mask & ~scarce).bit_count()
            ):
                scarce |= mask
            for unit in members(mask) if needed else ():
                rank[unit] += use**4
        paths = Paths(
            self._stages, self._groups, self._outlooks, rank, prober.twins(self._stages.allowed), prober.poll
        )
        paths.watch(scarce)
        return paths


def _twin_sets(problem: Problem) -> list[list[int]]:
    """Units alike in size, floor and pipes, whether or not they are piped to each other."""
    piping = problem.piping
    alike: dict[object, list[int]] = {}
    for n, unit in enumerate(problem.units):
        build = problem.volume[n], problem.slowness[n], unit.min_volume, unit.turnaround, unit.floor
        for itself in 0, 1 << n:
            alike.setdefault((build, piping.reaches[n] | itself, piping.fed_by[n] | itself), []).append(n)
    return [units for units in alike.values() if len(units) > 1]
