"""A design's figures where batches queue: the batch size by trial, then replications if times are random."""

from functools import partial
from statistics import fmean

from plantassign.analysis.extras import has_shifts, is_random
from plantassign.rules.tolerance import at_most
from plantassign.simulation.protocol import Infeasible, Performance
from plantassign.simulation.simpy.batch_size import throughput
from plantassign.simulation.simpy.chance import factors, interval
from plantassign.simulation.simpy.rehearsal import Rehearsal, rehearse
from plantassign.simulation.simpy.roster import Roster, roster_of
from plantassign.simulation.simpy.schedule import hours_held, schedule_of
from plantassign.simulation.simpy.steady import BatchSeries, Reading
from plantassign.simulation.simpy.ticks import HOUR

REPLICATIONS = 10
# The least number of batches measured in a replication, and in a run of fixed times that does not repeat.
_RANDOM_BATCHES = 20
_FIXED_BATCHES = 60
# With shifts, a smaller batch may catch a shift that a full one misses.
_PART_FILLS = (0.95, 0.9, 0.8, 0.7)
# Beyond these, a run through whole weeks, or through a store, would take the simulator for ever.
MAX_BATCHES_A_PERIOD = 5_000
MAX_PERIODS_A_BATCH = 1_000


def queued_performance(rehearsal: Rehearsal, shown: int, seed: int) -> Performance | Infeasible:
    """`rehearsal` is at the size that would be best if nothing queued."""
    problem, recipe = rehearsal.plan.problem, rehearsal.plan.problem.recipe
    roster = roster_of(problem.plant.shifts or ()) if has_shifts(problem) else None
    if reason := _out_of_scale(BatchSeries(rehearsal, roster)):
        return Infeasible(reason)
    campaign, reading = _best(rehearsal, roster, shown)
    readings = [reading]
    if is_random(problem):
        draws = [partial(factors, recipe.tasks, seed, n) for n in range(recipe.replications or REPLICATIONS)]
        readings = [campaign.read(_RANDOM_BATCHES, 0 if n else shown, luck) for n, luck in enumerate(draws)]
    # Here a step of several loads may wait, but that must not make a design better than the rules allow.
    least = campaign.rehearsal.cycle
    floor = 0 if at_most(least, reading.cycle) else least
    cycles = [max(floor, each.cycle) / HOUR for each in readings]
    plan = campaign.plan
    return Performance(
        batch_size_kg=plan.x * recipe.batch_size,
        cycle_time_h=fmean(cycles),
        held_h=hours_held(
            plan, {rota: fmean(each.spans[rota] for each in readings) for rota in plan.bookings}
        ),
        schedule=schedule_of(plan, readings[0].shown),
        cycle_interval_h=interval(cycles) if len(cycles) > 1 else None,
    )


def _other_sizes(rehearsal: Rehearsal, roster: Roster | None) -> list[Rehearsal]:
    flowsheet = rehearsal.plan.flowsheet
    (least, most), blocks = flowsheet.window, flowsheet.problem.blocks
    sizes = {
        most,
        *(((flowsheet.loads(blocks[n], most) or 1) - 1) * one for n, one in flowsheet.one_load.items()),
    }
    sizes |= {most * fill for fill in _PART_FILLS if roster}
    fitting = sorted((x for x in sizes - {rehearsal.plan.x} if x and at_most(least, x)), reverse=True)
    return [found for x in fitting if (found := rehearse(flowsheet, x))]


def _best(first: Rehearsal, roster: Roster | None, shown: int) -> tuple[BatchSeries, Reading]:
    """By mean durations, so that luck does not choose. The larger batch wins a tie."""
    tried: list[tuple[float, BatchSeries, Reading]] = []
    best = 0.0
    for rehearsal in first, *_other_sizes(first, roster):
        # Queueing never makes a cycle shorter, so the first size often rules the others out.
        if at_most(best, throughput(rehearsal)):
            campaign = BatchSeries(rehearsal, roster)
            reading = campaign.read(_FIXED_BATCHES, shown)
            tried.append((rehearsal.plan.x / max(rehearsal.cycle, reading.cycle), campaign, reading))
            best = max(best, tried[-1][0])
    equals = ((campaign, reading) for rate, campaign, reading in tried if at_most(best, rate))
    return max(equals, key=lambda pair: pair[0].plan.x)


def _out_of_scale(campaign: BatchSeries) -> str | None:
    roster, cycle = campaign.roster, campaign.rehearsal.cycle
    attended_h = sum(job.length for jobs in campaign.plan.lines for job in jobs if job.attended) / HOUR
    if roster and roster.period > MAX_BATCHES_A_PERIOD * cycle:
        problem = f"a cycle of {cycle / HOUR:.3g} h is too short to simulate in these shifts"
    elif roster and attended_h > MAX_PERIODS_A_BATCH * roster.staffed_h:
        problem = f"{attended_h:.3g} h of attended work in a batch is too long to simulate in these shifts"
    elif campaign.lead > MAX_BATCHES_A_PERIOD * cycle:
        problem = f"{campaign.lead // cycle:,} batches in the plant at once are too many to simulate"
    else:
        return None
    return f"{problem}. Check the durations, any shifts, and their units."
