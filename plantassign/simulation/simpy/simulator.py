"""The SimPy simulator. Batches keep a rehearsed timetable, unless the files ask for what makes them queue."""

from plantassign.analysis.extras import simpy_only
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.protocol import Infeasible, Performance
from plantassign.simulation.simpy.batch_size import best_size
from plantassign.simulation.simpy.queueing import queued_performance
from plantassign.simulation.simpy.rehearsal import Rehearsal, with_few_waits
from plantassign.simulation.simpy.run import PlantRun
from plantassign.simulation.simpy.schedule import hours_held, schedule_of
from plantassign.simulation.simpy.ticks import HOUR
from plantassign.simulation.simpy.unmet import unmet_needs


class SimpySimulator:
    """The schedule has the first `batches` batches, numbered from 1. `seed` picks the random durations."""

    def __init__(self, batches: int = 3, seed: int = 0) -> None:
        if batches < 2:
            raise ValueError(f"batches is {batches}, but a cycle time needs at least 2.")
        self.batches, self.seed = batches, seed

    def simulate(self, flowsheet: Flowsheet) -> Performance | Infeasible:
        if reasons := unmet_needs(flowsheet.problem):
            return Infeasible(reasons[0])
        if (rehearsal := best_size(flowsheet)) is None:
            return Infeasible(
                "two units would swap their contents in no time. Give the transfers a duration."
            )
        if simpy_only(flowsheet.problem):
            return queued_performance(rehearsal, self.batches, self.seed)
        return timetabled_performance(with_few_waits(rehearsal), self.batches)


def timetabled_performance(rehearsal: Rehearsal, count: int) -> Performance:
    """Runs the batches a cycle apart, which also checks that none of them gets in another's way."""
    plan, run = rehearsal.plan, PlantRun(rehearsal.plan)
    timetables = [rehearsal.starts(number) for number in range(1, count + 1)]
    batches = [run.release(starts) for starts in timetables]
    run.env.run()
    if [batch.started for batch in batches] != timetables:
        raise RuntimeError("a batch could not keep its rehearsed timetable.")
    held_h = hours_held(plan, {rota: batches[0].span(bookings) for rota, bookings in plan.bookings.items()})
    size_kg = plan.x * plan.problem.recipe.batch_size
    return Performance(size_kg, rehearsal.cycle / HOUR, held_h, schedule_of(plan, batches))
