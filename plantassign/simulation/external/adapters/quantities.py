"""What a mapping can hand to a model, for one task in one unit."""

from typing import NamedTuple

from plantassign.model.measures import MASS, PRESSURE, TEMPERATURE, TIME, VOLUME, Measure
from plantassign.model.plant import Unit
from plantassign.model.task import Task
from plantassign.simulation.request import Json

ModelValue = float | int | bool | str


class Quantities(NamedTuple):
    """In m³, h, °C, bar absolute and kg. None where the recipe or the plant does not say."""

    task: str
    operation: str
    hours: float
    part: float
    volume: float
    scale: float
    temperature_low: float | None
    temperature_high: float | None
    pressure_low: float | None
    pressure_high: float | None
    batch_size: float
    parallel_units: int
    loads: int
    unit: str
    unit_class: str
    unit_lining: str | None
    unit_volume: float | None
    unit_min_volume: float
    unit_t_min: float | None
    unit_t_max: float | None
    unit_p_min: float | None
    unit_p_max: float | None


TEXTS = ("task", "operation", "unit", "unit_class", "unit_lining")
MEASURES: dict[str, Measure] = {
    "hours": TIME,
    "batch_size": MASS,
    **dict.fromkeys(("volume", "unit_volume", "unit_min_volume"), VOLUME),
    **dict.fromkeys(("temperature_low", "temperature_high", "unit_t_min", "unit_t_max"), TEMPERATURE),
    **dict.fromkeys(("pressure_low", "pressure_high", "unit_p_min", "unit_p_max"), PRESSURE),
}


def quantities_of(task: Task, unit: Unit, work: Json, step: Json, batch_size: float) -> Quantities:
    """`step` is one of a request's steps, and `work` the task's entry in it."""
    temperature, pressure = task.temperature or (None, None), task.pressure or (None, None)
    return Quantities(
        task=task.id,
        operation=task.operation,
        hours=work["hours"],
        part=work["part"],
        volume=work["volume_m3"],
        scale=work["volume_m3"] / task.volume,
        temperature_low=temperature[0],
        temperature_high=temperature[1],
        pressure_low=pressure[0],
        pressure_high=pressure[1],
        batch_size=batch_size,
        parallel_units=len(step["units"]) if step["mode"] == "parallel" else 1,
        loads=step["loads"] or 1,
        unit=unit.id,
        unit_class=unit.unit_class,
        unit_lining=unit.lining,
        unit_volume=unit.volume,
        unit_min_volume=unit.min_volume,
        unit_t_min=unit.t_min,
        unit_t_max=unit.t_max,
        unit_p_min=unit.p_min,
        unit_p_max=unit.p_max,
    )


def to_unit(amount: float, measure: Measure, unit: str) -> float:
    factor, offset = measure.conversion(unit)
    return (amount - float(offset)) / float(factor)


def from_unit(amount: float, measure: Measure, unit: str) -> float:
    factor, offset = measure.conversion(unit)
    return amount * float(factor) + float(offset)
