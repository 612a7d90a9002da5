"""The mapping file: names and numbers, never code."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from plantassign.errors import suggest
from plantassign.model.base import (
    FORMAT_VERSION,
    DistinctKeys,
    Model,
    Place,
    Text,
    Texts,
    Version,
    Violation,
    Word,
    Words,
    raise_any,
)
from plantassign.model.measures import TIME, Measure, read_number
from plantassign.model.operations import TRANSFER
from plantassign.model.task import Task
from plantassign.simulation.external.adapters.quantities import MEASURES, TEXTS, Quantities

# The optional keys that only some adapters read.
_OWNERS = {"stop_time": ("fmu",), "step": ("fmu",), "until": ("fmu",), "program": ("superpro",)}


def _constant(value: Any) -> bool | int | float:
    text = str(value).strip().casefold()
    if text in ("true", "false"):
        return text == "true"
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError("is no number. Write a bare number in the model's own unit, or true or false.")
    return int(text) if text.lstrip("+-").isdecimal() else number


def _quantity(name: str) -> str:
    if name not in Quantities._fields:
        raise ValueError(f"is no quantity. {suggest(name, Quantities._fields)}")
    return name


def _short_for(key: str) -> BeforeValidator:
    return BeforeValidator(lambda value: value if isinstance(value, Mapping | Model) else {key: value})


def _check_unit(unit: str | None, measure: Measure | None, owner: str) -> None:
    if unit is None:
        return
    if measure is None:
        raise_any(
            [Violation(("in",), f"in '{unit}' is given, but {owner} has no unit of measure. Remove it.")]
        )
    else:
        try:
            measure.conversion(unit)
        except ValueError as error:
            raise_any([Violation(("in",), f"{owner} {error}")])


Constant = Annotated[bool | int | float, BeforeValidator(_constant)]
PositiveHours = Annotated[float, BeforeValidator(TIME.read_positive)]
_PathText = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")]


class Input(Model):
    """`otherwise`, in the model's own unit, stands in where the recipe or the plant gives no value."""

    quantity: Annotated[Word, AfterValidator(_quantity)]
    unit: Text | None = Field(default=None, alias="in")
    otherwise: Constant | None = None
    divided_by: Annotated[float, BeforeValidator(read_number), Field(gt=0)] | None = None

    @property
    def is_text(self) -> bool:
        return self.quantity in TEXTS

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_unit(self.unit, MEASURES.get(self.quantity), self.quantity)
        if self.divided_by and self.is_text:
            raise_any(
                [Violation(("divided_by",), f"{self.quantity} is text, and cannot be divided. Remove it.")]
            )
        return self


class Duration(Model):
    name: Text
    unit: Text | None = Field(default=None, alias="in")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_unit(self.unit, TIME, "duration")
        return self


class Calculation(Model):
    """How the model times some tasks. The keys of `inputs` and `constants` are the model's names."""

    operations: Words = ()
    tasks: Texts = ()
    constants: Annotated[dict[Text, Constant], DistinctKeys] = Field(default_factory=dict)
    inputs: Annotated[dict[Text, Annotated[Input, _short_for("quantity")]], DistinctKeys]
    duration: Annotated[Duration, _short_for("name")]
    infeasible: Text | None = None
    until: Text | None = None

    def times(self, task: Task) -> bool:
        return task.id in self.tasks or task.operation in self.operations

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = [
            Violation(("constants", name), f"'{name}' is also among the inputs. Keep one of the two.")
            for name in self.constants
            if name in self.inputs
        ]
        if not self.operations and not self.tasks:
            faults.append(Violation((), "the calculation times nothing. List its operations, or its tasks."))
        if TRANSFER in self.operations:
            faults.append(
                Violation(("operations",), "a transfer runs in no unit, and cannot be timed. Remove it.")
            )
        raise_any(faults)
        return self


class MappingFile(Model):
    format_version: Version = FORMAT_VERSION
    adapter: Literal["fmu", "workbook", "superpro"]
    model: _PathText
    program: _PathText | None = None
    stop_time: PositiveHours | None = None
    step: PositiveHours | None = None
    calculations: tuple[Calculation, ...] = Field(max_length=1_000)

    def written(self) -> Iterator[tuple[Place, str, Input | None]]:
        """Each name that is set, with its place in the file and, unless it is a constant, its input."""
        for row, each in enumerate(self.calculations):
            for name in each.constants:
                yield ("calculations", row, "constants", name), name, None
            for name, source in each.inputs.items():
                yield ("calculations", row, "inputs", name), name, source

    def read(self) -> Iterator[tuple[Place, str, Duration | None]]:
        """Each name that is read, with its place in the file and, unless it is a flag, its duration."""
        for row, each in enumerate(self.calculations):
            yield ("calculations", row, "duration"), each.duration.name, each.duration
            for key, name in (("infeasible", each.infeasible), ("until", each.until)):
                if name:
                    yield ("calculations", row, key), name, None

    @model_validator(mode="after")
    def _check(self) -> Self:
        places: list[Place] = [(key,) for key in _OWNERS if key in self.model_fields_set]
        places += [("calculations", row, "until") for row, each in enumerate(self.calculations) if each.until]
        faults = [
            Violation(place, f"{place[-1]} means nothing to adapter {self.adapter}. Remove it.")
            for place in places
            if self.adapter not in _OWNERS[str(place[-1])]
        ]
        if not self.calculations:
            faults.append(Violation(("calculations",), "calculations is empty. List at least one."))
        raise_any(faults)
        return self
