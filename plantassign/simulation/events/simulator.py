"""The SimPy simulator: pilot batches choose the size and the timetable, and a campaign gives the figures."""

from collections.abc import Mapping

from plantassign.analysis.flowsheet import Flowsheet
from plantassign.simulation.events.batch_size import best_x, whole_loads
from plantassign.simulation.events.campaign import Campaign
from plantassign.simulation.events.itinerary import itinerary
from plantassign.simulation.events.pilot import Pilot
from plantassign.simulation.protocol import Performance


class SimpySimulator:
    """Runs `batches` overlapping batches. The schedule numbers them from 1 and starts at 0 h."""

    def __init__(self, batches: int = 3, seed: int = 0) -> None:
        if batches < 2:
            raise ValueError(f"batches is {batches}, but a cycle time needs at least 2.")
        self.batches, self.seed = batches, seed

    def simulate(self, flowsheet: Flowsheet) -> Performance:
        problem = flowsheet.problem
        turnaround_h = [unit.turnaround for unit in problem.units]

        def cycle_time(x: float, loads: Mapping[int, float]) -> float:
            return Pilot(itinerary(flowsheet, x, loads), turnaround_h).interval_h

        x = best_x(flowsheet, cycle_time)
        lines = itinerary(flowsheet, x, whole_loads(flowsheet, x))
        pilot = Pilot(lines, turnaround_h)
        campaign = Campaign(problem.units, lines, pilot.timetable())
        campaign.run(self.batches, pilot.interval_h)
        if campaign.queued_h:
            raise RuntimeError(f"a batch queued for {campaign.queued_h:g} h, though nothing may wait.")
        return Performance(
            batch_size_kg=x * problem.recipe.batch_size,
            cycle_time_h=campaign.finished_h[-1] - campaign.finished_h[-2],
            held_h={name: campaign.held_h[name] for name in problem.unit_ids if name in campaign.held_h},
            schedule=tuple(sorted(campaign.schedule, key=lambda row: (row.start_h, row.batch))),
        )
