"""The things about a design on which a simulator's differences from the shortcut may depend."""

import math

from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.designs import mode_of
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.surrogate.regression import Feature
from plantassign.simulation.shortcut import ShortcutSimulator

# The blocks that one unit serves, each with the mask of its step and the number of steps in series.
Run = tuple[tuple[int, int, int], ...]


def traits(flowsheet: Flowsheet) -> set[Feature]:
    """Each unit, each block with each of its units, and each block with its mode."""
    found: set[Feature] = set()
    for block, choice in enumerate(flowsheet.layout):
        for unit in members(union(choice)):
            found.update((("unit", unit), ("task", block, unit)))
        found.add(("mode", block, mode_of(choice)))
    return found


class Features:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.shortcut = problem, ShortcutSimulator()
        self.hours = [sum(task.duration for task in block.tasks) + 1e-9 for block in problem.blocks]
        self._x: float | None = None
        self._throughput: float | None = None

    def usual_x(self, x: float) -> float:
        """The first size met, from which others are measured."""
        self._x = self._x or x
        return self._x

    def runs(self, flowsheet: Flowsheet) -> dict[int, Run]:
        runs: dict[int, Run] = {}
        for block, choice in enumerate(flowsheet.layout):
            for step in choice:
                stay = block, step, len(choice)
                for unit in members(step):
                    runs[unit] = (*runs.get(unit, ()), stay)
        return runs

    def of_run(self, unit: int, run: Run) -> dict[Feature, float]:
        """For a unit's holding time. Each block counts by its share of the run."""
        details = self.problem.units[unit]
        features: dict[Feature, float] = {
            ("all",): 1.0,
            ("unit", unit): 1.0,
            ("kind", details.unit_class, repr(details.volume)): 1.0,
            ("kind", details.unit_class, details.lining or ""): 1.0,
        }
        total = sum(self.hours[block] / stages for block, _, stages in run)
        for block, step, stages in run:
            share = self.hours[block] / stages / total
            features["block", block] = features["task", block, unit] = features[
                "mode", block, step.bit_count(), stages
            ] = share
            # Units in parallel may have to wait for each other.
            for partner in members(step & ~(1 << unit)):
                features["beside", partner] = features.get(("beside", partner), 0.0) + share
        return features

    def of_room(self, block: int, unit: int) -> dict[Feature, float]:
        """For the share of a unit's volume that a block cannot use."""
        return {("all",): 1.0, ("unit", unit): 1.0, ("block", block): 1.0, ("task", block, unit): 1.0}

    def of_design(self, flowsheet: Flowsheet, predicted: float) -> dict[Feature, float]:
        """For the throughput. An effect of -1 on `model` cancels the shortcut's prediction altogether."""
        self._throughput = self._throughput or predicted
        features = dict.fromkeys(sorted(traits(flowsheet)), 1.0)
        return features | {
            ("all",): 1.0,
            ("model",): math.log(predicted / self._throughput),
            ("count", "units"): flowsheet.units - len(flowsheet.layout),
            ("count", "floors"): flowsheet.floors,
        }
