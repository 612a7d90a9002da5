"""The SimPy simulator: the zero-wait model, or the queueing one where the files ask for what only it can see."""

from plantassign.analysis.extras import simpy_only
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.events.plain import plain_performance
from plantassign.simulation.events.queueing.performance import queued_performance
from plantassign.simulation.protocol import Infeasible, Performance


class SimpySimulator:
    """The schedule has the first `batches` batches, numbered from 1. `seed` picks the random durations."""

    def __init__(self, batches: int = 3, seed: int = 0) -> None:
        if batches < 2:
            raise ValueError(f"batches is {batches}, but a cycle time needs at least 2.")
        self.batches, self.seed = batches, seed

    def simulate(self, flowsheet: Flowsheet) -> Performance | Infeasible:
        if simpy_only(flowsheet.problem):
            return queued_performance(flowsheet, self.batches, self.seed)
        return plain_performance(flowsheet, self.batches)
