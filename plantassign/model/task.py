"""One row of a recipe."""

from typing import Annotated, Self

from pydantic import model_validator

from plantassign.model.base import (
    DistinctKeys,
    Model,
    NeverBlank,
    Outline,
    Text,
    Texts,
    Violation,
    Word,
    raise_any,
)
from plantassign.model.measures import Area, Hours, PressureRange, Spread, TemperatureRange, Volume
from plantassign.model.operations import TRANSFER, Scaling
from plantassign.model.resources import Amount, Utilities
from plantassign.model.vocabulary import Linings


class TaskOutline(Outline):
    id: Text
    operation: Word | None = None
    after: Texts | None = None


class Task(Model):
    """One row of a recipe, at the scale of the recipe's `batch_size`."""

    id: Text
    operation: Word
    volume: Volume | None = None
    volume_out: Volume | None = None
    duration: Hours
    scaling: Scaling | None = None
    temperature: TemperatureRange | None = None
    pressure: PressureRange | None = None
    lining: Linings | None = None
    transfer_after: bool = True
    parallel: bool = True
    series: bool | None = None
    flow_through: bool | None = None
    area: Area | None = None
    duration_in: Annotated[dict[Text, Hours], DistinctKeys] | None = None
    after: Annotated[
        Texts | None,
        NeverBlank("Write 'after: []' to start a new line, or remove it to follow the row above."),
    ] = None
    operators: Amount | None = None
    uses: Utilities | None = None
    attended: bool | None = None
    spread: Spread | None = None

    @property
    def is_attended(self) -> bool:
        """Whether it runs only during the plant's shifts."""
        return bool(self.attended or self.operators)

    @property
    def is_transfer(self) -> bool:
        return self.operation == TRANSFER

    @property
    def outflow(self) -> float:
        """The volume that moves on after this task."""
        return (self.volume or 0.0) if self.volume_out is None else self.volume_out

    def unit_key_faults(self, kind: str) -> list[Violation]:
        """For a task that runs in no unit: the keys that say how it would run in one."""
        return [
            Violation((key,), f"{key} means nothing for {kind}, which runs in no unit. Remove it.")
            for key in ("flow_through", "area", "duration_in")
            if getattr(self, key)
        ]

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = []
        if not self.volume and not self.is_transfer:
            state = "missing" if self.volume is None else "0"
            faults.append(
                Violation(("volume",), f"volume is {state}. Give the largest volume during the task.")
            )
        if self.lining == ():
            faults.append(
                Violation(("lining",), "lining is an empty list. Leave it out to allow any lining.")
            )
        if self.is_transfer and self.scaling == "loads":
            faults.append(
                Violation(("scaling",), "a transfer cannot have scaling 'loads'. Use linear or constant.")
            )
        if self.is_transfer:
            faults += self.unit_key_faults("a transfer")
        if self.operators and self.attended is False:
            message = "attended is false, but a task with operators is attended. Remove one of the two."
            faults.append(Violation(("attended",), message))
        raise_any(faults)
        return self
