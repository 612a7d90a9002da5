"""One question to the exact method: is there a design that makes this much at this batch size?"""

from collections.abc import Callable, Sequence
from functools import lru_cache

from plantassign.analysis.fit import fills
from plantassign.analysis.masks import members
from plantassign.analysis.problem import TOLERANCE, Problem
from plantassign.search.exact.groups import Groups
from plantassign.search.exact.outlook import Outlooks
from plantassign.search.exact.paths import Paths
from plantassign.search.exact.stages import Equipment, Stages

# Units of a group that must be at least this full are watched from the start.
_SCARCE = 0.6


class Prober:
    """Asks such questions of one problem. `allowed` narrows the units of each block."""

    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self.problem, self._poll = problem, poll
        self.equipment = Equipment(problem)
        self._most = sum(max(block.max_parallel, block.max_series) for block in problem.blocks)
        self._twin_sets = _twin_sets(problem)
        self._groups = lru_cache(maxsize=256)(lambda pools: Groups(pools, self._most))

    def sizes(self, allowed: Sequence[int], loads: bool = True) -> list[float]:
        """Every x that can be a design's best, rising: it fills a unit, or a whole number of loads."""
        rungs = self.equipment.by_volume.rungs
        full = {
            block: {
                fills(block, width, volume)
                for volume, units in rungs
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

    def relax(
        self,
        allowed: Sequence[int],
        low: float,
        high: float,
        throughput: float,
        widest: int | None = None,
        backward: bool = True,
    ) -> "Relaxation | None":
        """None if counting alone shows that no x from `low` to `high` reaches the throughput."""
        self._poll()
        limits = None
        if throughput:
            cycle = high * self.problem.recipe.batch_size / throughput
            limits = [cycle - unit.turnaround for unit in self.problem.units]
        stages = Stages(self.equipment, allowed, low, high, limits, widest, backward)
        if not stages.start.stages:
            return None
        groups = self._groups(tuple(dict.fromkeys(stage.units for stage in stages.every)))
        outlooks = Outlooks(stages, groups)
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
    def __init__(self, prober: Prober, stages: Stages, groups: Groups, outlooks: Outlooks) -> None:
        self._prober, self._stages, self._groups, self._outlooks = prober, stages, groups, outlooks
        self._need = outlooks.need or 0
        self.fewest_units = self._need & groups.all_units

    def paths(self, rank: Sequence[float] | None = None) -> Paths:
        """A search over real units and pipes. By default it tries the least sought-after units first."""
        groups, prober = self._groups, self._prober
        pressure = [0.0] * len(prober.problem.units)
        scarce = 0
        for mask, needed in zip(groups.masks[:0:-1], groups.counts(self._need)[:0:-1], strict=True):
            use = needed / mask.bit_count()
            if needed - (mask & scarce).bit_count() >= _SCARCE * (mask & ~scarce).bit_count() or (
                use >= _SCARCE and mask.bit_count() <= 12
            ):
                scarce |= mask
            for unit in members(mask) if needed else ():
                pressure[unit] += use**4
        twins = prober.twins(self._stages.allowed)
        paths = Paths(self._stages, groups, self._outlooks, rank or pressure, twins, prober._poll)
        paths.watch(scarce)
        return paths


def _twin_sets(problem: Problem) -> list[list[int]]:
    """Units alike in size, floor and pipes, whether or not they are piped to each other."""
    piping = problem.piping
    alike: dict[object, list[int]] = {}
    for n, unit in enumerate(problem.units):
        build = unit.volume, unit.min_volume, unit.turnaround, unit.floor
        for itself in 0, 1 << n:
            alike.setdefault((build, piping.reaches[n] | itself, piping.fed_by[n] | itself), []).append(n)
    return [units for units in alike.values() if len(units) > 1]
