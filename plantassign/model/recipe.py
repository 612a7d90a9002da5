"""A batch recipe."""

from typing import Self

from pydantic import Field, model_validator

from plantassign.errors import suggest
from plantassign.model.base import (
    FORMAT_VERSION,
    Fault,
    Model,
    Text,
    Version,
    Word,
    raise_any,
    repeated_ids,
)
from plantassign.model.lines import block_rows, trace_lines
from plantassign.model.measures import Flow, Mass
from plantassign.model.operations import BUILT_IN, TRANSFER, Operation, extended
from plantassign.model.task import Task

MAX_TASKS = 10_000
MAX_UNITS_IN_BLOCK = 12


class Recipe(Model):
    """The tasks that make one batch, written for `batch_size` kg of product."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Recipe"
    batch_size: Mass
    transfer_rate: Flow = 10.0
    max_parallel: int = Field(default=2, ge=1, le=MAX_UNITS_IN_BLOCK)
    max_series: int = Field(default=3, ge=1, le=MAX_UNITS_IN_BLOCK)
    operations: dict[Word, Operation] = Field(default_factory=dict)
    tasks: tuple[Task, ...] = Field(max_length=MAX_TASKS)

    def resolved_tasks(self) -> list[Task]:
        """The tasks with `scaling` and `series` taken from their operations where left out."""
        library = extended(self.operations)
        return [
            task.model_copy(
                update={
                    "scaling": task.scaling or library[task.operation].scaling,
                    "series": library[task.operation].series if task.series is None else task.series,
                }
            )
            for task in self.tasks
        ]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.tasks:
            raise_any([Fault(("tasks",), "tasks is empty. List at least one task.")])
        raise_any(repeated_ids("tasks", [task.id for task in self.tasks]) + self._operation_faults())
        tasks = self.resolved_tasks()
        blocks = [rows for line in trace_lines(tasks) for rows in block_rows(tasks, line)]
        if all(any(tasks[row].scaling == "loads" for row in rows) for rows in blocks):
            message = (
                "every block runs in loads, so nothing limits the batch size. Add the vessel that feeds them."
            )
            raise_any([Fault(("tasks",), message)])
        if not any(task.duration for task in tasks):
            raise_any(
                [Fault(("tasks",), "every duration is 0, so there is no cycle time. Give the durations.")]
            )
        return self

    def _operation_faults(self) -> list[Fault]:
        faults = []
        for name, operation in self.operations.items():
            if name == TRANSFER and (operation.runs_in or operation.needs or operation.scaling == "loads"):
                message = "a transfer runs in no unit. Only its scaling can change, to linear or constant."
                faults.append(Fault(("operations", name), message))
            elif name != TRANSFER and (
                operation.runs_in == () or not (operation.runs_in or name in BUILT_IN)
            ):
                message = f"operation '{name}' runs in nothing. List its unit classes under runs_in."
                faults.append(Fault(("operations", name), message))
        known = [*BUILT_IN, *self.operations]
        for row, task in enumerate(self.tasks):
            if task.operation not in known:
                message = (
                    f"operation '{task.operation}' is unknown. {suggest(task.operation, known)} "
                    "Your own operations go under 'operations'."
                )
                faults.append(Fault(("tasks", row, "operation"), message))
        return faults
