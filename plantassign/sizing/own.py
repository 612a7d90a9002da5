"""A user's own design of a line, and the rules that it breaks."""

import warnings
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from plantassign.errors import InputError, InputWarning, suggest
from plantassign.model.base import FORMAT_VERSION, Model, Text, Version, as_list
from plantassign.sizing.case import Stage
from plantassign.sizing.evaluate import Designs, evaluate, largest_batches
from plantassign.sizing.line import BuiltLine, Data
from plantassign.sizing.measures import NonNegative, Positive
from plantassign.sizing.whole_batches import slow_passages

# People round what they type, and what they copy from a result.
_ROUNDING = 1e-5
_TANK_ROUNDING = 1e-3


class OwnStage(Model):
    """`kind` and `cost` are there so that a saved result is a design too."""

    size: NonNegative | None = None
    out_of_phase: int = Field(default=1, ge=1, le=1000)
    in_phase: int = Field(default=1, ge=1, le=1000)
    kind: str | None = None
    cost: float | None = None


class OwnDesign(Model):
    """A tank's size follows from the rest. An optional one is built if it or its pump is listed."""

    model_config = ConfigDict(extra="ignore")

    format_version: Version = FORMAT_VERSION
    stages: dict[Text, OwnStage]
    batch_sizes: dict[Text, Annotated[tuple[Positive, ...], BeforeValidator(as_list)]] = Field(
        default_factory=dict
    )
    amounts: dict[Text, NonNegative] = Field(default_factory=dict)


def as_designs(data: Data, own: OwnDesign, source: str) -> Designs:
    case = data.case
    ids, products = [stage.id for stage in case.stages], [product.id for product in case.products]
    listed = {ids.index(name) for name in own.stages if name in ids}
    left_out = [
        tank for tank in case.tanks if case.stages[tank].optional and not {tank, case.pump_of(tank)} & listed
    ]
    line = BuiltLine(case, left_out)
    chosen = [own.stages.get(name, OwnStage()) for name in ids]
    faults = [
        f"the case has no stage '{name}'. {suggest(name, ids)}" for name in own.stages if name not in ids
    ]
    faults += [
        f"stage {ids[n]} has no size. Give it one."
        for n in line.built
        if n not in line.tanks and not chosen[n].size
    ]
    faults += [
        f"the case has no product '{name}'. {suggest(name, products)}"
        for name in {**own.batch_sizes, **own.amounts}
        if name not in products
    ]
    faults += [
        f"batch_sizes of {name} has {len(sizes)} entries for {len(line.sections)} sections. Give one for each."
        for name, sizes in own.batch_sizes.items()
        if len(sizes) != len(line.sections)
    ]
    if faults:
        raise InputError(*(f"{source}: {fault}" for fault in faults))
    designs = Designs.plain(
        data, *np.array([(row.size or 1.0, row.out_of_phase, row.in_phase) for row in chosen]).T[:, None]
    )
    designs.built[0] = [tank not in left_out for tank in case.tanks]
    designs.amount[0] = [own.amounts.get(product.id, product.demand) for product in case.products]
    for name, sizes in own.batch_sizes.items():
        for section, size in zip(line.sections, sizes, strict=True):
            product = products.index(name)
            designs.fill[0, product, section.slot] = (
                size / largest_batches(data, section, designs)[0, product]
            )
    if (designs.fill[0].max(axis=0) < 0.98).any():
        message = "none of its batch_sizes fills the vessels. Leave that key out for the largest that fit."
        warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)
    return designs


def broken_rules(data: Data, own: OwnDesign, designs: Designs) -> Iterator[str]:
    case, scores = data.case, evaluate(data, designs)
    for stage in case.stages:
        if stage.kind != "tank" and stage.id in own.stages:
            yield from _stage_rules(stage, own.stages[stage.id])
    for product, fill in zip(case.products, designs.fill[0].max(axis=1), strict=True):
        if fill > 1 + _ROUNDING:
            yield f"A batch of {product.id} is {fill - 1:.2%} larger than fits, or than its amount."
    for tank in case.tanks:
        name, needed = case.stages[tank].id, scores.size[0, tank]
        if (given := own.stages.get(name, OwnStage()).size) is not None and given < needed * (
            1 - _TANK_ROUNDING
        ):
            yield f"{name}: size {given:g} is below the {needed:,.0f} L that it needs."
    yield from slow_passages(data, designs.amount[0])
    if scores.oversize[0]:
        yield "A tank would have to be larger than its largest catalogue size."
    if scores.hours[0] > case.horizon * (1 + _ROUNDING):
        yield f"It needs {scores.hours[0]:,.1f} h, and the horizon is {case.horizon:,g} h."


def _stage_rules(stage: Stage, chosen: OwnStage) -> Iterator[str]:
    size, (least, most) = chosen.size or 0.0, stage.span
    if stage.sizes and not np.isclose(stage.catalogue, size, rtol=_ROUNDING).any():
        yield f"{stage.id}: size {size:g} is not in its catalogue."
    elif not least * (1 - _ROUNDING) <= size <= most * (1 + _ROUNDING):
        yield f"{stage.id}: size {size:g} is outside {least:g} to {most:g}."
    for key in "out_of_phase", "in_phase":
        count, least, most = getattr(chosen, key), getattr(stage, f"min_{key}"), getattr(stage, f"max_{key}")
        if not least <= count <= most:
            limit = f"at most {most} is allowed" if count > most else f"at least {least} is required"
            yield f"{stage.id}: {key} is {count}, and {limit}."
