"""The zero-wait model, which knows nothing of crews, utilities, shifts or random durations."""

from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.events.batch_size import best_x, whole_loads
from plantassign.simulation.events.campaign import Campaign
from plantassign.simulation.events.itinerary import itinerary
from plantassign.simulation.events.pilot import Pilot
from plantassign.simulation.protocol import Activity, Performance


def plain_schedule(flowsheet: Flowsheet, batch_size_kg: float, batches: int = 3) -> tuple[Activity, ...]:
    """The zero-wait schedule at any batch size. It numbers the batches from 1 and starts at 0 h."""
    x = batch_size_kg / flowsheet.problem.recipe.batch_size
    return in_order(_campaign(flowsheet, x, batches).schedule)


def plain_performance(flowsheet: Flowsheet, batches: int) -> Performance:
    problem, x = flowsheet.problem, plain_x(flowsheet)
    campaign = _campaign(flowsheet, x, batches)
    return Performance(
        batch_size_kg=x * problem.recipe.batch_size,
        cycle_time_h=campaign.finished_h[-1] - campaign.finished_h[-2],
        held_h={name: campaign.held_h[name] for name in problem.unit_ids if name in campaign.held_h},
        schedule=in_order(campaign.schedule),
    )


def plain_x(flowsheet: Flowsheet) -> float:
    turnaround_h = [unit.turnaround for unit in flowsheet.problem.units]
    return best_x(flowsheet, lambda x, loads: Pilot(itinerary(flowsheet, x, loads), turnaround_h).interval_h)


def in_order(schedule: list[Activity]) -> tuple[Activity, ...]:
    return tuple(sorted(schedule, key=lambda row: (row.start_h, row.batch)))


def _campaign(flowsheet: Flowsheet, x: float, batches: int) -> Campaign:
    units = flowsheet.problem.units
    lines = itinerary(flowsheet, x, whole_loads(flowsheet, x))
    pilot = Pilot(lines, [unit.turnaround for unit in units])
    campaign = Campaign(units, lines, pilot.timetable())
    campaign.run(batches, pilot.interval_h)
    if campaign.queued_h:
        raise RuntimeError(f"a batch queued for {campaign.queued_h:g} h, though nothing may wait.")
    return campaign
