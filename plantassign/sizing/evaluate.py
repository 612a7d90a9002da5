"""The model's equations, for a whole population of designs at once."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import compress
from typing import Self

import numpy as np
from numpy.typing import NDArray

from plantassign.sizing.case import Stage
from plantassign.sizing.line import BuiltLine, Data, Floats, LineSection, Train

# The relative excess over the horizon that is put down to rounding.
TOLERANCE = 1e-9
# A product that skips every batch stage of a section flows through it a kilogram at a time.
_FLOWING_KG = 1.0


@dataclass
class Designs:
    """The first axis is the design. Stage arrays have a column for every stage; those of tanks are ignored.

    `built` has a column for each tank, and `fill` for each product and section slot (see `LineSection`): the batch
    as a share of the largest that fits. `amount` is the kg of each product.
    """

    size: Floats
    out_of_phase: Floats
    in_phase: Floats
    built: NDArray[np.bool_]
    fill: Floats
    amount: Floats

    @classmethod
    def plain(cls, data: Data, size: Floats, out_of_phase: Floats, in_phase: Floats) -> Self:
        """With every tank, full batches and the demands."""
        count, tanks = len(size), len(data.case.tanks)
        fill = np.ones((count, len(data.demand), tanks + 1))
        return cls(
            size,
            out_of_phase,
            in_phase,
            np.ones((count, tanks), dtype=bool),
            fill,
            np.tile(data.demand, (count, 1)),
        )

    @classmethod
    def largest(cls, data: Data) -> Self:
        """The one plant that needs the fewest hours."""
        size = np.array([[stage.span[1] or 1.0 for stage in data.case.stages]])
        return cls.plain(data, size, *data.most_units[:, None].copy())

    def take(self, rows: "slice | NDArray[np.intp] | NDArray[np.bool_]") -> Self:
        return type(self)(*(getattr(self, field.name)[rows].copy() for field in fields(self)))


@dataclass
class Scores:
    """By design, then by stage, or by product and section slot. What is not built is 0.

    `size` has the tanks' sizes too. `oversize` is how far the tanks exceed their catalogues, as a share.
    """

    size: Floats
    cost: Floats
    batch_kg: Floats
    cycle_h: Floats
    product_h: Floats
    batch_costs: Floats
    oversize: Floats

    @property
    def investment(self) -> Floats:
        return np.asarray(self.cost.sum(axis=1))

    @property
    def hours(self) -> Floats:
        return np.asarray(self.product_h.sum(axis=1))

    def violation(self, horizon: float) -> Floats:
        """0 for a feasible design. Otherwise the hours over, with any tank's excess counted as hours too."""
        over = np.where(self.hours > horizon * (1 + TOLERANCE), self.hours - horizon, 0.0)
        return over + horizon * self.oversize


def evaluate(data: Data, designs: Designs) -> Scores:
    by_stage, slots = designs.size.shape, designs.fill.shape
    scores = Scores(*map(np.zeros, (by_stage, by_stage, slots, slots, slots[:2], slots[:1], slots[:1])))
    for line, rows in lines_of(data, designs):
        _evaluate_line(data, line, designs.take(rows), scores, rows)
    return scores


def lines_of(data: Data, designs: Designs) -> Iterator[tuple[BuiltLine, NDArray[np.intp]]]:
    """Each choice of tanks, with the designs that make it."""
    pattern = designs.built @ (2.0 ** np.arange(designs.built.shape[1]))
    for own in np.unique(pattern):
        rows = np.flatnonzero(pattern == own)
        yield BuiltLine(data.case, compress(data.case.tanks, ~designs.built[rows[0]])), rows


def _evaluate_line(
    data: Data, line: BuiltLine, designs: Designs, scores: Scores, rows: NDArray[np.intp]
) -> None:
    timed = [_time_section(data, section, designs) for section in line.sections]
    rate = np.min([batch / np.maximum(cycle, 1e-30) for batch, cycle, _ in timed], axis=0)
    scores.product_h[rows] = designs.amount / rate
    for section, (batch, cycle, _) in zip(line.sections, timed, strict=True):
        scores.batch_kg[rows, :, section.slot], scores.cycle_h[rows, :, section.slot] = batch, cycle
        per_batch = (data.cost_per_batch * (data.size_factor > 0))[:, section.batch].sum(axis=1)
        scores.batch_costs[rows] += (designs.amount / batch * per_batch).sum(axis=1)
    size, units = np.zeros_like(designs.size), designs.out_of_phase * designs.in_phase
    size[:, line.built] = designs.size[:, line.built]
    for tank, (_, before, filling), (_, after, emptying) in zip(line.tanks, timed, timed[1:], strict=False):
        needed = (rate * data.size_factor[:, tank] * (before + after - filling[-1] - emptying[0])).max(axis=1)
        size[:, tank], units[:, tank] = size_on_offer(data.case.stages[tank], needed), 1
        scores.oversize[rows] += np.where(
            needed > size[:, tank] * (1 + TOLERANCE), needed / np.maximum(size[:, tank], 1e-30) - 1, 0.0
        )
    scores.size[rows], scores.cost[rows] = size, units * data.cost_factor * size**data.cost_exponent


def size_on_offer(stage: Stage, needed: Floats) -> Floats:
    """The smallest size that the stage allows and that is enough, or else its largest."""
    if sizes := stage.catalogue:
        return np.array(sizes)[np.minimum(np.searchsorted(sizes, needed / (1 + TOLERANCE)), len(sizes) - 1)]
    return np.clip(needed, stage.min_size or 0.0, stage.max_size or np.inf)


def largest_batches(data: Data, section: LineSection, designs: Designs) -> Floats:
    """By design and product. None exceeds the amount to make, so that a product takes at least one whole cycle."""
    room = (designs.in_phase * designs.size)[:, None, section.batch]
    crowding = (data.size_factor[None, :, section.batch] / room).max(axis=2)
    fits = 1 / np.where(crowding > 0, crowding, 1 / _FLOWING_KG)
    return np.where(designs.amount > 0, np.minimum(fits, designs.amount), fits)


def _time_section(data: Data, section: LineSection, designs: Designs) -> tuple[Floats, Floats, list[Floats]]:
    batch = largest_batches(data, section, designs) * designs.fill[:, :, section.slot]
    return batch, *section_times(data, section, designs, batch)


def section_times(
    data: Data, section: LineSection, designs: Designs, batch: Floats
) -> tuple[Floats, list[Floats]]:
    """The cycle and the time of each train, by design and product."""
    trains = [_train_time(data, train, designs, batch) for train in section.trains]
    cycle = np.max(trains, axis=0)
    for stage, before, after in zip(section.batch, trains, trains[1:], strict=False):
        share = batch / designs.in_phase[:, stage, None]
        processing = data.time[:, stage] + data.time_factor[:, stage] * share ** data.time_exponent[:, stage]
        own = (before + processing + after) / designs.out_of_phase[:, stage, None]
        cycle = np.maximum(cycle, own * (data.size_factor[:, stage] > 0))
    return cycle, trains


def _train_time(data: Data, train: Train, designs: Designs, batch: Floats) -> Floats:
    time = np.zeros_like(batch)
    for stage in train:
        time = np.maximum(
            time, batch * data.duty[:, stage] / (designs.in_phase * designs.size)[:, stage, None]
        )
    return time
