"""The shortest cycle at which one timetable can repeat, found by running a lone batch again and again.

Two rules need foresight: some steps may not wait, and a unit must be clean in time for its next batch. So
there is a gate before each unit, and before each chain of such steps. Where a rehearsal breaks a rule, that gate
opens later in the next one. Gates that hold each other up in a circle show that the cycle is too short, and
by how much. To see which gate held up a moment, each opens at a time whose last digits are its number.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from plantassign.model.recipe import INSTANT
from plantassign.rules.flowsheet import Flowsheet, Step
from plantassign.simulation.simpy.plan import BatchPlan, Job
from plantassign.simulation.simpy.run import Batch, PlantRun
from plantassign.simulation.simpy.ticks import NANOSECOND, ticks

# Durations are rounded one by one, so lines that should meet exactly may miss each other by this much.
_ROUNDING = 100 * NANOSECOND
# A recipe whose every time is 0 would otherwise make an infinite amount.
_SHORTEST_CYCLE = ticks(1e-9)


class Rehearsal(NamedTuple):
    """A batch that can be repeated every `cycle`."""

    plan: BatchPlan
    cycle: int
    batch: Batch

    def starts(self, number: int) -> dict[Job, int]:
        """When each job of this batch starts, if batch 1 starts at 0."""
        first = _untagged(min(self.batch.started.values())) - (number - 1) * self.cycle
        return {job: _untagged(start) - first for job, start in self.batch.started.items()}


class _Delay(NamedTuple):
    """A gate must open `length` after gate `cause`, less so many cycles."""

    cause: int
    length: int
    cycles: int


def rehearse(flowsheet: Flowsheet, x: float) -> Rehearsal | None:
    """None if there is no timetable at this size."""
    if flowsheet.may_wait and flowsheet.problem.recipe.transfer_rate == INSTANT:
        slowed = BatchPlan(flowsheet, x, instant_h_per_m3=_sliver_per_m3(flowsheet, x))
        if _settle(slowed, _loads_steps(slowed), None) is None:
            return None
    plan = BatchPlan(flowsheet, x)
    return _shortest(plan, _loads_steps(plan))


def _sliver_per_m3(flowsheet: Flowsheet, x: float) -> float:
    """Stands in for instant transfers when asking if a timetable exists: two vessels still cannot swap contents."""
    tasks = flowsheet.problem.recipe.tasks
    longest = max(task.duration * (x if task.scaling == "linear" else 1.0) for task in tasks)
    return 1e-7 * longest / (x * max(task.volume or 0.0 for task in tasks))


def cycle_bound(flowsheet: Flowsheet, x: float) -> Rehearsal | None:
    """With part of a load allowed, and waits in loads steps, the cycle is no longer, and is convex in x."""
    loads = {block: max(1.0, x / one) for block, one in flowsheet.one_load.items()}
    return _shortest(BatchPlan(flowsheet, x, loads), set())


def with_few_waits(rehearsal: Rehearsal) -> Rehearsal:
    """The same cycle with no waits at all, or else with none on each line that can do without them."""
    plan, cycle, _ = rehearsal
    if not plan.flowsheet.may_wait:
        return rehearsal
    if best := _settle(plan, set(plan.jobs), cycle, is_fixed=True):
        return best
    no_wait = _loads_steps(plan)
    for line in range(len(plan.lines)):
        steps = {step for step in plan.jobs if step.block.line == line and not step.block.store}
        if found := _settle(plan, no_wait | steps, cycle, is_fixed=True):
            best, no_wait = found, no_wait | steps
    return best or _settle(plan, no_wait, cycle, is_fixed=True) or rehearsal


def _loads_steps(plan: BatchPlan) -> set[Step]:
    """A step of two or more loads never waits."""
    return {step for step in plan.jobs if plan.loads.get(step.block.index, 1) > 1}


def _shortest(plan: BatchPlan, no_wait: set[Step]) -> Rehearsal | None:
    if plan.flowsheet.may_wait:
        return _settle(plan, no_wait, _SHORTEST_CYCLE)
    # Nothing waits outside a store, so the next batch can follow once the unit that was kept longest is clean.
    lone = _settle(plan, {step for step in plan.jobs if not step.block.store}, None)
    return lone and lone._replace(cycle=max(_SHORTEST_CYCLE, *own_cycles(lone).values()))


def own_cycles(rehearsal: Rehearsal) -> dict[tuple[str, ...], int]:
    """The cycle that each unit or staggered group would allow on its own."""
    return {
        rota: _per_cycle(_untagged(clean) - _untagged(start), len(rota))
        for rota, start, clean in _uses(rehearsal.plan, rehearsal.batch)
    }


def _settle(
    plan: BatchPlan, no_wait: set[Step], cycle: int | None, is_fixed: bool = False
) -> Rehearsal | None:
    """Postpones gates until the rules hold, or returns None if they never can.

    It lengthens `cycle` as far as needed, unless that is fixed. Without one, no other batch follows.
    """
    chains = list(_chains(plan, no_wait))
    units = [rota[0] for rota in plan.bookings] if cycle else []
    opens = list(range(1 + len(chains) + len(units)))  # gate 0 is the start of the run
    delays: dict[int, _Delay] = {}
    cycle = cycle or 0
    while batch := _lone_batch(plan, chains, units, opens):
        breaches = list(_breaches(plan, batch, chains, cycle))
        if not breaches:
            return Rehearsal(plan, cycle, batch)
        for gate, moment, cycles in breaches:
            cause = moment % NANOSECOND
            delays[gate] = _Delay(cause, moment - opens[cause], cycles)
        for length, cycles in _circles(delays):
            if length > cycles * cycle:
                if is_fixed or not cycles:
                    return None
                cycle = _per_cycle(length, cycles)
        for gate, moment, cycles in breaches:
            opens[gate] = max(opens[gate], _untagged(moment) - cycles * cycle + gate)
    return None


def _lone_batch(plan: BatchPlan, chains: list[list[Job]], units: list[str], opens: list[int]) -> Batch | None:
    """None if it deadlocks. The gates of the chains come first in `opens`, and then those of the units."""
    run = PlantRun(plan, clean_at=dict(zip(units, opens[1 + len(chains) :], strict=True)))
    batch = run.release({chain[0]: opens[gate] for gate, chain in enumerate(chains, 1)})
    run.env.run()
    return batch if batch.done.triggered else None


def _chains(plan: BatchPlan, no_wait: set[Step]) -> Iterator[list[Job]]:
    """The jobs of neighbouring steps that may not wait, which must all follow each other at once."""
    steps = sorted(plan.jobs, key=lambda step: step.block.line)
    for (_, is_chain), neighbours in groupby(steps, lambda step: (step.block.line, step in no_wait)):
        if is_chain:
            yield list(dict.fromkeys([job for step in neighbours for job in plan.jobs[step]]))


def _breaches(
    plan: BatchPlan, batch: Batch, chains: list[list[Job]], cycle: int
) -> Iterator[tuple[int, int, int]]:
    """Each gate that was passed too early, with the moment and the cycles before it at which it should open."""
    for gate, chain in enumerate(chains, 1):
        due = batch.ended[chain[-1]] - sum([job.length for job in chain])
        if due > batch.started[chain[0]] + _ROUNDING:
            yield gate, due, 0
    for gate, (rota, start, clean) in enumerate(_uses(plan, batch) if cycle else (), 1 + len(chains)):
        if _untagged(clean) > start + len(rota) * cycle:
            yield gate, clean, len(rota)


def _uses(plan: BatchPlan, batch: Batch) -> Iterator[tuple[tuple[str, ...], int, int]]:
    """When each unit is taken, and when it is clean again. A staggered group counts its longest turnaround."""
    for rota, bookings in plan.bookings.items():
        turnaround = max([plan.turnaround[unit] for unit in rota])
        yield rota, batch.stays[bookings[0]].start, batch.stays[bookings[-1]].end + turnaround


def _circles(delays: dict[int, _Delay]) -> Iterator[tuple[int, int]]:
    """The length and the cycles round each circle of gates that hold each other up."""
    unseen = dict(delays)
    for gate in delays:
        trail = []
        while gate in unseen:
            trail.append(gate)
            gate = unseen.pop(gate).cause
        if gate in trail:
            circle = [delays[each] for each in trail[trail.index(gate) :]]
            yield sum(delay.length for delay in circle), sum(delay.cycles for delay in circle)


def _per_cycle(length: int, cycles: int) -> int:
    """Rounded up to a whole nanosecond."""
    return -(-length // (cycles * NANOSECOND)) * NANOSECOND


def _untagged(time: int) -> int:
    return time - time % NANOSECOND
