"""The sizes and counts of the stages as variables, in logarithms."""

from collections.abc import Sequence
from itertools import pairwise
from math import exp, log
from typing import Any

import numpy as np

from plantassign.sizing.evaluate import Designs
from plantassign.sizing.exact.scip import ScipTerm
from plantassign.sizing.line import BuiltLine, Data, Train


def one_of(model: Any, values: Sequence[float]) -> ScipTerm:
    """The logarithm of one of the rising values. Each binary is a step up, so a branch splits the range."""
    chosen = model.addVar(lb=log(values[0]), ub=log(values[-1]))
    steps = [model.addVar(vtype="B") for _ in values[1:]]
    for lower, higher in pairwise(steps):
        model.addCons(higher <= lower)
    rises = [step * log(high / low) for step, (low, high) in zip(steps, pairwise(values), strict=True)]
    model.addCons(chosen == log(values[0]) + sum(rises))
    return chosen


class EquipmentVariables:
    """By position, for the batch and semicontinuous stages that are built."""

    def __init__(self, model: Any, data: Data, line: BuiltLine) -> None:
        self._model, self._data, self._line = model, data, line
        self.size: dict[int, ScipTerm] = {}
        self.out_of_phase: dict[int, ScipTerm] = {}
        self.in_phase: dict[int, ScipTerm] = {}
        self._paces: dict[tuple[tuple[int, float], ...], ScipTerm] = {}
        self._pinned: set[tuple[tuple[int, float], ...]] = set()
        for position in line.built:
            stage = data.case.stages[position]
            if stage.kind != "tank":
                least, most = map(log, stage.span)
                self.size[position] = (
                    one_of(model, stage.catalogue) if stage.sizes else model.addVar(lb=least, ub=most)
                )
                self.out_of_phase[position] = one_of(
                    model, range(stage.min_out_of_phase, stage.max_out_of_phase + 1)
                )
                self.in_phase[position] = one_of(model, range(stage.min_in_phase, stage.max_in_phase + 1))

    def capacity(self, position: int) -> ScipTerm:
        return self.size[position] + self.in_phase[position]

    def cost(self, position: int) -> ScipTerm:
        stage = self._data.case.stages[position]
        units = self.out_of_phase[position] + self.in_phase[position]
        return log(stage.cost_factor) + units + stage.cost_exponent * self.size[position]

    def pace(self, product: int, train: Train, pinned: bool = False) -> ScipTerm | None:
        """The hours per kg of a train, or None if the product skips it.

        It is at least that of the slowest stage, and if `pinned` no more, which takes binaries.
        Products whose duties are in proportion share them.
        """
        duties = {stage: log(duty) for stage in train if (duty := self._data.duty[product, stage])}
        if not duties:
            return None
        first = next(iter(duties.values()))
        key = tuple((stage, round(duty - first, 12)) for stage, duty in duties.items())
        own = [duty - self.capacity(stage) for stage, duty in key]
        if len(own) == 1:
            return first + own[0]
        if key not in self._paces:
            self._paces[key] = self._model.addVar(lb=None, ub=max(d - self._span(s)[0] for s, d in key))
            for pace in own:
                self._model.addCons(self._paces[key] >= pace)
        if pinned and key not in self._pinned:
            self._pinned.add(key)
            self._pin(self._paces[key], key)
        return first + self._paces[key]

    def _pin(self, pace: ScipTerm, duties: tuple[tuple[int, float], ...]) -> None:
        slowest = [self._model.addVar(vtype="B") for _ in duties]
        self._model.addCons(sum(slowest) == 1)
        for chosen, (stage, duty) in zip(slowest, duties, strict=True):
            room = pace.getUbOriginal() - duty + self._span(stage)[1]
            self._model.addCons(pace <= duty - self.capacity(stage) + room * (1 - chosen))

    def _span(self, position: int) -> tuple[float, float]:
        stage = self._data.case.stages[position]
        return log(stage.span[0] * stage.min_in_phase), log(stage.span[1] * stage.max_in_phase)

    def read(self, solution: Any) -> Designs:
        """With full batches, whole counts, and sizes exactly within their limits."""
        designs = Designs.largest(self._data)
        designs.built[0] = [tank in self._line.tanks for tank in self._data.case.tanks]
        designs.in_phase[:] = designs.out_of_phase[:] = 1
        for position, variable in self.size.items():
            stage, size = self._data.case.stages[position], exp(solution[variable])
            designs.size[0, position] = (
                stage.catalogue[np.abs(np.array(stage.catalogue) - size).argmin()]
                if stage.sizes
                else np.clip(size, *stage.span)
            )
            designs.out_of_phase[0, position] = round(exp(solution[self.out_of_phase[position]]))
            designs.in_phase[0, position] = round(exp(solution[self.in_phase[position]]))
        return designs
