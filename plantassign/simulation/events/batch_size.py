"""The batch size with the highest throughput, found with few pilot batches.

The sizes worth trying are the largest that fits and those that fill a whole number of loads. A pilot that
may run part of a load takes no longer than a real one, so its throughput is a ceiling. That ceiling has a
single peak, as its cycle time is convex in x. So sizes are tried outwards from the peak until it is too low.
"""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping

from plantassign.analysis.fit import at_most, load_count
from plantassign.rules.flowsheet import Flowsheet

# The cycle time at a size x, given the number of loads of each loads block.
CycleTime = Callable[[float, Mapping[int, float]], float]

# With no more sizes than this, walking down from the largest is quicker than looking for the peak.
_FEW_SIZES = 60
_PEAK_STEPS = 60
_A_LITTLE_LESS = 0.9999


def whole_loads(flowsheet: Flowsheet, x: float) -> dict[int, int]:
    return {block: load_count(x, one) for block, one in flowsheet.one_load.items()}


def best_x(flowsheet: Flowsheet, cycle_time: CycleTime) -> float:
    most = flowsheet.most_x
    if all(one >= most for one in flowsheet.one_load.values()):
        return most

    def throughput(x: float) -> float:
        return x / cycle_time(x, whole_loads(flowsheet, x))

    def ceiling(x: float) -> float:
        return x / cycle_time(x, {block: max(1, x / one) for block, one in flowsheet.one_load.items()})

    peak = _peak(flowsheet, ceiling)
    best = throughput(most)
    tried = {most: best}
    for x in _sizes_up(flowsheet, peak):
        if not at_most(best, ceiling(x)):
            break
        tried[x] = throughput(x)
        best = max(best, tried[x])
    for x in _sizes_down(flowsheet, peak):
        # A smaller batch must do better than tie. But two blocks may offer the same size, which ties with
        # itself even where the ceiling still rises, so look a little further down as well.
        if all(at_most(ceiling(size), best) for size in (x, x * _A_LITTLE_LESS)):
            break
        tried[x] = throughput(x)
        best = max(best, tried[x])
    return max(x for x, value in tried.items() if at_most(best, value))


def _peak(flowsheet: Flowsheet, ceiling: Callable[[float], float]) -> float:
    """The largest x at which the ceiling is highest, by ternary search on a log scale."""
    high = flowsheet.most_x
    if sum(whole_loads(flowsheet, high).values()) <= _FEW_SIZES:
        return high
    low = max(flowsheet.least_x, min(flowsheet.one_load.values()))
    for _ in range(_PEAK_STEPS):
        if high - low < min(flowsheet.one_load.values()):
            break
        third = (high / low) ** (1 / 3)
        if ceiling(low * third) > ceiling(high / third) * (1 + 1e-13):
            high /= third
        else:
            low *= third
    return high


def _sizes_up(flowsheet: Flowsheet, start: float) -> Iterator[float]:
    def multiples(one: float) -> Iterator[float]:
        return (n * one for n in range(math.floor(start / one) + 1, load_count(flowsheet.most_x, one)))

    return heapq.merge(*map(multiples, set(flowsheet.one_load.values())))


def _sizes_down(flowsheet: Flowsheet, start: float) -> Iterator[float]:
    def multiples(one: float) -> Iterator[float]:
        top = min(math.floor(start / one), load_count(flowsheet.most_x, one) - 1)
        return (n * one for n in range(top, load_count(flowsheet.least_x, one) - 1, -1))

    return heapq.merge(*map(multiples, set(flowsheet.one_load.values())), reverse=True)
