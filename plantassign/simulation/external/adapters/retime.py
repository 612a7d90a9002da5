"""The model's holding times, for tasks whose durations come from elsewhere."""

from collections.abc import Mapping, Sequence

from plantassign.analysis.blocks import Block, Link, Work
from plantassign.rules.flowsheet import Flowsheet, Step
from plantassign.simulation.shortcut import ShortcutSimulator, held_hours
from plantassign.simulation.timing import step_times

Durations = Mapping[tuple[int, str], float]
"""Hours by a step's index and a task's id; in a loads step, those of one load."""


class _RetimedBlock(Block):
    """A block whose steps are given, since a cut task's time may differ from unit to unit."""

    def __init__(self, block: Block, steps: Sequence[Step], durations: Durations) -> None:
        super().__init__(**vars(block))
        self._programmes = [[_retimed(item, step, durations) for item in step.programme] for step in steps]

    def programmes(self, stages: int) -> list[list[Work | Link]]:
        return self._programmes


class _RetimedShortcut(ShortcutSimulator):
    def __init__(self, flowsheet: Flowsheet, durations: Durations) -> None:
        super().__init__()
        for block, choice in zip(flowsheet.problem.blocks, flowsheet.layout, strict=True):
            steps = [step for step in flowsheet.steps if step.block is block]
            shape = choice[0].bit_count(), len(choice)
            self._times[block, *shape] = step_times(_RetimedBlock(block, steps, durations), *shape)


def holding_times(flowsheet: Flowsheet, batch_size_kg: float, durations: Durations) -> dict[str, float]:
    """By unit id. It changes the load times of the flowsheet's problem, which must be the caller's own."""
    problem = flowsheet.problem
    for step in flowsheet.steps:
        if step.block.loads:
            step.block.load_h = sum(durations.get((step.index, t.id), t.duration) for t in step.block.tasks)
    holds = _RetimedShortcut(flowsheet, durations).holds(flowsheet)
    held = held_hours(flowsheet, holds, batch_size_kg / problem.recipe.batch_size)
    return {problem.unit_ids[unit]: hours for unit, hours in held.items()}


def _retimed(item: Work | Link, step: Step, durations: Durations) -> Work | Link:
    if isinstance(item, Link) or (hours := durations.get((step.index, item.task.id))) is None:
        return item
    return Work(item.task.model_copy(update={"duration": hours, "scaling": "constant"}), 1.0)
