"""A batch recipe."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from plantassign.errors import suggest
from plantassign.model.base import (
    FORMAT_VERSION,
    MAX_SUGGESTIONS,
    Fault,
    Model,
    Outline,
    Text,
    Version,
    Word,
    raise_any,
    repeated_ids,
    with_every_id,
)
from plantassign.model.lines import after_faults, block_rows, trace_lines
from plantassign.model.measures import Flow, Mass
from plantassign.model.operations import BUILT_IN, Operations, extended, operation_faults
from plantassign.model.task import Task, TaskOutline
from plantassign.model.vocabulary import with_usual_operations

MAX_TASKS = 10_000
MAX_UNITS_IN_BLOCK = 12
MAX_REPLICATIONS = 1_000


class Recipe(Model):
    """The tasks that make one batch, written for `batch_size` kg of product."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Recipe"
    batch_size: Mass
    transfer_rate: Flow = 10.0
    max_parallel: int = Field(default=2, ge=1, le=MAX_UNITS_IN_BLOCK)
    max_series: int = Field(default=3, ge=1, le=MAX_UNITS_IN_BLOCK)
    replications: int | None = Field(default=None, ge=2, le=MAX_REPLICATIONS)
    operations: Operations = Field(default_factory=dict)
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

    @model_validator(mode="before")
    @classmethod
    def _usual_names(cls, data: Any) -> Any:
        return with_usual_operations(data)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.tasks:
            raise_any([Fault(("tasks",), "tasks is empty. List at least one task.")])
        raise_any(operation_faults(self.operations) + _naming_faults(self.tasks, self.operations))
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

    @classmethod
    def naming_faults(cls, data: Mapping[str, Any]) -> list[Fault]:
        try:
            outline = _RecipeOutline.model_validate(with_usual_operations(with_every_id(data, "tasks")))
        except ValidationError:
            return []
        return _naming_faults(outline.tasks, outline.operations)


class _RecipeOutline(Outline):
    operations: dict[Word, Any] = Field(default_factory=dict)
    tasks: tuple[TaskOutline, ...] = Field(max_length=MAX_TASKS)


def _naming_faults(tasks: Sequence[Task | TaskOutline], own_operations: Iterable[str]) -> list[Fault]:
    known = dict.fromkeys([*BUILT_IN, *own_operations])
    faults: list[Fault] = []
    for row, task in enumerate(tasks):
        if task.operation is not None and task.operation not in known:
            remedy = suggest(task.operation, known) if len(faults) < MAX_SUGGESTIONS else ""
            message = f"operation '{task.operation}' is unknown. {remedy} Your own go under 'operations'."
            faults.append(Fault(("tasks", row, "operation"), message))
    return repeated_ids("tasks", [task.id for task in tasks]) + faults + after_faults(tasks)
