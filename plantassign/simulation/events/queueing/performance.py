"""A design's figures where batches wait: the batch size by trial, then replications if times are random."""

from functools import partial
from statistics import fmean

from plantassign.analysis.extras import has_shifts, is_random, unmet_needs
from plantassign.analysis.fit import at_most, load_count
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.events.plain import in_order, plain_x
from plantassign.simulation.events.queueing.chance import factors, interval
from plantassign.simulation.events.queueing.plan import Plan
from plantassign.simulation.events.queueing.roster import Roster, roster_of
from plantassign.simulation.events.queueing.run import Run
from plantassign.simulation.events.queueing.steady import Reading, read
from plantassign.simulation.events.queueing.ticks import HOUR
from plantassign.simulation.protocol import Infeasible, Performance

REPLICATIONS = 10
# The least number of batches measured in a replication, and in a run of fixed times that does not repeat.
_RANDOM_BATCHES = 20
_FIXED_BATCHES = 60
# With shifts, a smaller batch may catch a shift that a full one misses.
_PART_FILLS = (0.95, 0.9, 0.8, 0.7)
# Beyond these, a run through whole weeks would take the simulator for ever.
MAX_BATCHES_A_PERIOD = 5_000
MAX_PERIODS_A_BATCH = 1_000


def queued_performance(flowsheet: Flowsheet, shown: int, seed: int) -> Performance | Infeasible:
    problem = flowsheet.problem
    if reasons := unmet_needs(problem):
        return Infeasible(reasons[0])
    roster = roster_of(problem.plant.shifts or ()) if has_shifts(problem) else None
    plans = [Plan(flowsheet, x) for x in _sizes(flowsheet, roster)]
    if roster and (reason := _out_of_scale(plans[0], roster)):
        return Infeasible(reason)
    plan, reading = _best(plans, roster, shown)
    readings = _replicate(plan, roster, shown, seed) if is_random(problem) else [reading]
    cycles = [each.cycle_h for each in readings]
    used = [name for name in problem.unit_ids if name in reading.held_h]
    return Performance(
        batch_size_kg=plan.x * problem.recipe.batch_size,
        cycle_time_h=fmean(cycles),
        held_h={name: fmean(each.held_h[name] for each in readings) for name in used},
        schedule=in_order(readings[0].schedule),
        cycle_interval_h=interval(cycles) if len(cycles) > 1 else None,
    )


def _sizes(flowsheet: Flowsheet, roster: Roster | None) -> list[float]:
    """The zero-wait model's choice first, as it often rules the others out."""
    most = flowsheet.most_x
    sizes = [most, *((load_count(most, one) - 1) * one for one in flowsheet.one_load.values())]
    sizes += [most * fill for fill in _PART_FILLS if roster]
    fitting = sorted((x for x in sizes if x and at_most(flowsheet.least_x, x)), reverse=True)
    return list(dict.fromkeys([plain_x(flowsheet), *fitting]))


def _best(plans: list[Plan], roster: Roster | None, shown: int) -> tuple[Plan, Reading]:
    """By mean durations, so that luck does not choose. The larger batch wins a tie."""
    tried: list[tuple[float, Plan, Reading]] = []
    best = 0.0
    for plan in plans:
        # Waiting never makes a cycle shorter.
        if at_most(best, plan.x / plan.plain_cycle_h):
            reading = read(Run(plan, roster, lambda _: {}), _FIXED_BATCHES, shown, may_repeat=True)
            tried.append((plan.x / reading.cycle_h, plan, reading))
            best = max(best, tried[-1][0])
    equals = ((plan, reading) for rate, plan, reading in tried if at_most(best, rate))
    return max(equals, key=lambda pair: pair[0].x)


def _replicate(plan: Plan, roster: Roster | None, shown: int, seed: int) -> list[Reading]:
    recipe = plan.problem.recipe
    runs = (
        Run(plan, roster, partial(factors, recipe.tasks, seed, replication))
        for replication in range(recipe.replications or REPLICATIONS)
    )
    return [read(run, _RANDOM_BATCHES, 0 if n else shown, may_repeat=False) for n, run in enumerate(runs)]


def _out_of_scale(plan: Plan, roster: Roster) -> str | None:
    attended_h = sum(job.hours for jobs in plan.lines for job in jobs if job.attended)
    if roster.period / HOUR > MAX_BATCHES_A_PERIOD * plan.plain_cycle_h:
        problem = f"a cycle of {plan.plain_cycle_h:.3g} h is too short"
    elif attended_h > MAX_PERIODS_A_BATCH * roster.staffed_h:
        problem = f"{attended_h:.3g} h of attended work in a batch is too long"
    else:
        return None
    return f"{problem} to simulate in these shifts. Check the durations, the shifts and their units."
