"""The model of one line in logarithms. Every variable here is a logarithm, but for the costs."""

from collections.abc import Iterator
from math import log
from typing import Any, NamedTuple

import numpy as np

from plantassign.sizing.evaluate import Designs, largest_batches
from plantassign.sizing.exact.equipment import EquipmentVariables, one_of
from plantassign.sizing.exact.ranges import VariableBounds
from plantassign.sizing.exact.scip import ScipTerm, library, new_model
from plantassign.sizing.line import BuiltLine, Data, Train

# A tank may shrink to nothing, which has no logarithm. These floors lie within the solver's tolerance.
_LEAST_TANK_L = 1e-9
_LEAST_IDLE_SHARE = 1e-12


class Formulation(NamedTuple):
    """Unless `paced`, a product may run slower than its slowest section: a relaxation that is much quicker.

    `margin` is the share of the horizon and of each tank that is kept free. With one, the bound is not valid.
    A `root_only` is after a first bound only.
    """

    paced: bool = False
    margin: float = 0.0
    root_only: bool = False


class LogModel:
    """The objective is the investment in multiples of `unit`. Sections go by their number in the line."""

    def __init__(self, data: Data, line: BuiltLine, ranges: VariableBounds, form: Formulation) -> None:
        self.model = new_model()
        self._data, self._line, self._ranges, self._form = data, line, ranges, form
        self._exp = library().exp
        self._equipment = EquipmentVariables(self.model, data, line)
        self._rate = [self._between(*span) for span in ranges.rate]
        self._batch = [[self._between(*span) for span in section] for section in ranges.batch]
        self._cycle = [[self._between(*span) for span in section] for section in ranges.cycle]
        for product in range(len(data.demand)):
            for section in range(len(line.sections)):
                self._add_section(section, product)
            if form.paced:
                self._add_bottleneck(product)
        self._add_horizon()
        # The smallest plant costs 100, so that the solver's absolute tolerances suit any currency.
        stages = [data.case.stages[position] for position in self._equipment.size]
        self.unit = sum(stage.cost_factor * stage.span[0] ** stage.cost_exponent for stage in stages) / 100
        self._add_objective()

    def read(self, solution: Any) -> Designs:
        designs = self._equipment.read(solution)
        for section, batches in zip(self._line.sections, self._batch, strict=True):
            fill = np.exp([solution[b] for b in batches]) / largest_batches(self._data, section, designs)[0]
            designs.fill[0, :, section.slot] = np.minimum(fill, 1.0)
        return designs

    def _between(self, least: float, most: float) -> ScipTerm:
        return self.model.addVar(lb=log(least), ub=log(most))

    def _sum(self, logarithms: list[ScipTerm]) -> ScipTerm:
        return library().quicksum(self._exp(term) for term in logarithms)

    def _add_at_most_one(self, logarithms: list[ScipTerm]) -> None:
        self.model.addCons(logarithms[0] <= 0 if len(logarithms) == 1 else self._sum(logarithms) <= 1)

    def _add_horizon(self) -> None:
        shares = np.log(self._data.demand / (self._data.case.horizon * (1 - self._form.margin))).tolist()
        self._add_at_most_one([share - rate for share, rate in zip(shares, self._rate, strict=True)])

    def _add_section(self, section: int, product: int) -> None:
        batch, cycle = self._batch[section][product], self._cycle[section][product]
        self.model.addCons(self._rate[product] + cycle <= batch)
        for stage in self._line.sections[section].batch:
            if factor := self._data.size_factor[product, stage]:
                self.model.addCons(batch + log(factor) <= self._equipment.capacity(stage))
        for parts in self._cycles(section, product):
            self._add_at_most_one([part - cycle for part in parts])

    def _cycles(self, section: int, product: int) -> Iterator[list[ScipTerm]]:
        """For each train and batch stage that the product uses, the times that add up to its cycle."""
        batch, own = self._batch[section][product], self._line.sections[section]
        paces = [self._equipment.pace(product, train, self._form.paced) for train in own.trains]
        trains = [[] if pace is None else [batch + pace] for pace in paces]
        yield from filter(None, trains)
        for stage, before, after in zip(own.batch, trains, trains[1:], strict=False):
            parts = [*before, *self._processing(stage, product, batch), *after]
            if parts and self._data.size_factor[product, stage]:
                yield [part - self._equipment.out_of_phase[stage] for part in parts]

    def _processing(self, stage: int, product: int, batch: ScipTerm) -> Iterator[ScipTerm]:
        if time := self._data.time[product, stage]:
            yield log(time)
        if factor := self._data.time_factor[product, stage]:
            exponent = float(self._data.time_exponent[product, stage])
            yield log(factor) + exponent * (batch - self._equipment.in_phase[stage])

    def _add_bottleneck(self, product: int) -> None:
        """Some train or stage is never idle, as a lower rate than the true one would shrink the tanks."""
        busy = []
        for section, batches in enumerate(self._batch):
            for parts in self._cycles(section, product):
                busy.append(self.model.addVar(vtype="B"))
                shares = [part + self._rate[product] - batches[product] for part in parts]
                self.model.addCons(self._sum(shares) >= busy[-1])
        self.model.addCons(sum(busy) == 1)

    def _add_objective(self) -> None:
        costs = [self._equipment.cost(position) for position in self._equipment.size]
        costs += [self._add_tank(number) for number in range(len(self._line.tanks))]
        shares = [self.model.addVar(obj=1.0) for _ in costs]
        for share, cost in zip(shares, costs, strict=True):
            self.model.addCons(self._exp(cost - log(self.unit)) <= share)

    def _add_tank(self, number: int) -> ScipTerm:
        """Returns its cost."""
        position, sections = self._line.tanks[number], self._line.sections
        stage = self._data.case.stages[position]
        most = (self._ranges.batch[number : number + 2, :, 1].sum(axis=0) * stage.size_factor).max()
        size = (
            one_of(self.model, stage.catalogue)
            if stage.sizes
            else self._between(_LEAST_TANK_L, 1.01 * most + _LEAST_TANK_L)
        )
        sides = (number, sections[number].trains[-1]), (number + 1, sections[number + 1].trains[0])
        for product, factor in enumerate(stage.size_factor):
            if factor:
                flow = self._rate[product] + log(factor * (1 + self._form.margin))
                self._add_at_most_one([flow + self._idle(product, *side) - size for side in sides])
        return log(stage.cost_factor) + stage.cost_exponent * size

    def _idle(self, product: int, section: int, train: Train) -> ScipTerm:
        """The cycle less the time of the train. This is the one constraint that is not convex."""
        cycle, pace = self._cycle[section][product], self._equipment.pace(product, train, pinned=True)
        if pace is None:
            return cycle
        idle, busy = self._between(_LEAST_IDLE_SHARE, 1), self.model.addVar(lb=None, ub=0)
        self.model.addCons(busy == self._batch[section][product] + pace - cycle)
        self.model.addCons(self._sum([idle, busy]) >= 1)
        return cycle + idle
