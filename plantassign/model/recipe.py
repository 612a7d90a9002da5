"""A batch recipe."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from plantassign.errors import nearest
from plantassign.model.base import (
    FORMAT_VERSION,
    MAX_SUGGESTIONS,
    Model,
    Outline,
    Text,
    Version,
    Violation,
    Word,
    raise_any,
    repeated_ids,
    with_every_id,
)
from plantassign.model.lines import after_faults, block_rows, trace_lines
from plantassign.model.measures import FLOW, Mass
from plantassign.model.operations import BUILT_IN, STORE, Operations, extended, operation_faults
from plantassign.model.task import Task, TaskOutline
from plantassign.model.vocabulary import usual_operation, with_usual_operations

MAX_TASKS = 10_000
MAX_UNITS_IN_BLOCK = 12
MAX_STAGGERED = 100
MAX_REPLICATIONS = 1_000
INSTANT = "instant"


def _transfer_rate(value: Any) -> float | str:
    is_instant = isinstance(value, str) and value.strip().casefold() in (INSTANT, "instantaneous")
    return INSTANT if is_instant else FLOW.read_positive(value)


TransferRate = Annotated[float | Literal["instant"], BeforeValidator(_transfer_rate), FLOW]


class Recipe(Model):
    """The tasks that make one batch, written for `batch_size` kg of product."""

    format_version: Version = FORMAT_VERSION
    name: Text = "Recipe"
    batch_size: Mass
    transfer_rate: TransferRate = 10.0
    max_parallel: int = Field(default=2, ge=1, le=MAX_UNITS_IN_BLOCK)
    max_series: int = Field(default=3, ge=1, le=MAX_UNITS_IN_BLOCK)
    max_staggered: int = Field(default=1, ge=1, le=MAX_STAGGERED)
    reuse: bool = False
    min_batch: Mass | None = None
    max_batch: Mass | None = None
    replications: int | None = Field(default=None, ge=2, le=MAX_REPLICATIONS)
    operations: Operations = Field(default_factory=dict)
    tasks: tuple[Task, ...] = Field(max_length=MAX_TASKS)

    def resolved_tasks(self) -> list[Task]:
        """The tasks with `scaling`, `series` and `flow_through` taken from their operations where left out."""
        library = extended(self.operations)
        return [
            task.model_copy(
                update={
                    key: getattr(library[task.operation], key)
                    for key in ("scaling", "series", "flow_through")
                    if getattr(task, key) is None
                }
            )
            for task in self.tasks
        ]

    def is_store(self, task: Task) -> bool:
        """A recipe may define an operation of its own called `store`, which then runs in the units that it names."""
        return task.operation == STORE and not (STORE in self.operations and self.operations[STORE].runs_in)

    @model_validator(mode="before")
    @classmethod
    def _usual_names(cls, data: Any) -> Any:
        return with_usual_operations(data)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.tasks:
            raise_any([Violation(("tasks",), "tasks is empty. List at least one task.")])
        raise_any(operation_faults(self.operations) + _naming_faults(self.tasks, self.operations))
        tasks = self.resolved_tasks()
        blocks = [rows for line in trace_lines(tasks) for rows in block_rows(tasks, line)]
        raise_any([*self._bound_faults(), *self._store_faults(tasks, blocks)])
        if all(
            any(tasks[row].scaling == "loads" or self.is_store(tasks[row]) for row in rows) for rows in blocks
        ):
            kinds = "is a store or runs in loads" if any(map(self.is_store, tasks)) else "runs in loads"
            message = (
                f"every block {kinds}, so nothing limits the batch size. Add the vessel that feeds them."
            )
            raise_any([Violation(("tasks",), message)])
        if not any(task.duration for task in tasks if not self.is_store(task)):
            message = (
                "every duration is 0, so there is no cycle time. Give the durations of the tasks in units."
            )
            raise_any([Violation(("tasks",), message)])
        return self

    def _bound_faults(self) -> Iterator[Violation]:
        if self.min_batch and self.max_batch and self.min_batch > self.max_batch * (1 + 1e-9):
            sizes = f"min_batch {self.min_batch:g} kg is above max_batch {self.max_batch:g} kg"
            yield Violation(("min_batch",), f"{sizes}. Check both, and their units.")

    def _store_faults(self, tasks: list[Task], blocks: list[list[int]]) -> Iterator[Violation]:
        for rows in blocks:
            for before, row in zip([None, *rows], rows, strict=False):
                if not self.is_store(task := tasks[row]):
                    continue
                for joined in (before, None if task.transfer_after else row):
                    if joined is not None:
                        message = (
                            f"transfer_after is false, but the store '{task.id}' is in drums or bags, and shares "
                            "no vessel with another task. Remove transfer_after."
                        )
                        yield Violation(("tasks", joined, "transfer_after"), message)
                if task.scaling != "constant":
                    message = (
                        f"scaling is {task.scaling}, but a store's duration is constant. Remove scaling."
                    )
                    yield Violation(("tasks", row, "scaling"), message)
                for fault in task.unit_key_faults("a store"):
                    yield Violation(("tasks", row, *fault.place), fault.message)

    @classmethod
    def naming_faults(cls, data: Mapping[str, Any]) -> list[Violation]:
        try:
            outline = _RecipeOutline.model_validate(with_usual_operations(with_every_id(data, "tasks")))
        except ValidationError:
            return []
        return _naming_faults(outline.tasks, outline.operations)


class _RecipeOutline(Outline):
    operations: dict[Word, Any] = Field(default_factory=dict)
    tasks: tuple[TaskOutline, ...] = Field(max_length=MAX_TASKS)


def _operation_meant(written: str, known: Iterable[str]) -> str:
    """Only a likely one is offered: to mill is not to mix."""
    first = written.partition("_")[0]
    meant = nearest(written, known, 0.75) or usual_operation(first) or nearest(first, known, 0.75)
    return f"Did you mean '{meant}'?" if meant else f"Use one of: {', '.join(list(known)[:30])}."


def _naming_faults(tasks: Sequence[Task | TaskOutline], own_operations: Iterable[str]) -> list[Violation]:
    known = dict.fromkeys([*BUILT_IN, *own_operations])
    faults: list[Violation] = []
    for row, task in enumerate(tasks):
        if task.operation is not None and task.operation not in known:
            remedy = _operation_meant(task.operation, known) if len(faults) < MAX_SUGGESTIONS else ""
            message = f"operation '{task.operation}' is unknown. {remedy} Your own go under 'operations'."
            faults.append(Violation(("tasks", row, "operation"), message))
    return repeated_ids("tasks", [task.id for task in tasks]) + faults + after_faults(tasks)
