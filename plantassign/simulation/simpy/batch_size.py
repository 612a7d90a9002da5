"""The batch size with the highest throughput, found with few rehearsals.

`cycle_bound` puts a ceiling on the throughput at each size. That ceiling has a single peak, as the bound is
convex in x. So sizes are tried outwards from the peak until it is too low.
"""

from bisect import bisect_left
from functools import cache

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.tolerance import at_most
from plantassign.simulation.simpy.rehearsal import Rehearsal, cycle_bound, rehearse

# With no more sizes than this, walking down from the largest is quicker than looking for the peak.
_FEW_SIZES = 30
# Two sizes must be this far apart for their ceilings to tell on which side the peak is.
_A_LITTLE_LESS = 0.9999


def best_size(flowsheet: Flowsheet) -> Rehearsal | None:
    """On a tie, the larger. None if no size has a timetable."""
    ceiling = cache(lambda x: throughput(cycle_bound(flowsheet, x)))
    sizes, peak = flowsheet.sizes(), 0
    if len(sizes) > _FEW_SIZES:
        peak = bisect_left(
            sizes, True, hi=len(sizes) - 1, key=lambda x: at_most(ceiling(x * _A_LITTLE_LESS), ceiling(x))
        )
    best = rehearse(flowsheet, sizes[peak])
    for x in reversed(sizes[:peak]):
        if not at_most(throughput(best), ceiling(x)):
            break
        if at_most(throughput(best), throughput(found := rehearse(flowsheet, x))):
            best = found
    for x in sizes[peak + 1 :]:
        if best and x < best.plan.x * _A_LITTLE_LESS and at_most(ceiling(x), throughput(best)):
            break
        if not at_most(throughput(found := rehearse(flowsheet, x)), throughput(best)):
            best = found
    return best


def throughput(rehearsal: Rehearsal | None) -> float:
    return rehearsal.plan.x / rehearsal.cycle if rehearsal else 0.0
