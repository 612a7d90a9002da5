"""Our own simulators, called directly or as plug-ins in a host."""

from plantassign.analysis.problem import Problem
from plantassign.model.design import Design
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.rules.designs import wire_design
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.external.replies import Answer, write_reply
from plantassign.simulation.protocol import Simulator
from plantassign.simulation.request import Json
from plantassign.simulation.shortcut import ShortcutSimulator


class BuiltIn:
    def __init__(self, name: str, seed: int) -> None:
        self._name, self._seed = name, seed
        self._direct = self._simulator()

    def call(self, flowsheet: Flowsheet) -> Answer:
        return self._direct.simulate(flowsheet)

    def simulate(self, request: Json) -> Json:
        problem = Problem(Recipe.model_validate(request["recipe"]), Plant.model_validate(request["plant"]))
        wired = wire_design(problem, Design.model_validate({"design": request["design"]}))
        if isinstance(wired, str):
            return {"infeasible": wired}
        # A fresh simulator, because one remembers the blocks of every problem that it meets.
        return write_reply(self._simulator().simulate(wired))

    def close(self) -> None:
        pass

    def _simulator(self) -> Simulator:
        if self._name == "shortcut":
            return ShortcutSimulator()
        from plantassign.simulation.simpy.simulator import SimpySimulator

        return SimpySimulator(seed=self._seed)
