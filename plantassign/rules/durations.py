"""How long tasks and transfers last.

Every time is `fixed + scaled * x`. It is held as the complex number `fixed + scaled * 1j`, because
Python adds those far faster than any class of ours.
"""

from collections.abc import Iterable

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.problem import Problem
from plantassign.model.recipe import INSTANT
from plantassign.model.task import Task
from plantassign.rules.modes import Arrangement

Linear = complex
# The duration of each of a block's tasks in one step, before scaling.
Pace = tuple[float, ...]


def hours(time: Linear, x: float) -> float:
    return time.real + time.imag * x


def pace_of(problem: Problem, block: Block, units: Iterable[int]) -> Pace:
    """Each task takes as long as in the slowest of the step's units."""
    units = list(units)
    return tuple(
        max([problem.duration(task, unit) for unit in units], default=task.duration) for task in block.tasks
    )


def part_of(block: Block, task: Task, arrangement: Arrangement, stage: int) -> float:
    """The share of the task that runs in this step, if the task is among the step's at all."""
    return (stage < arrangement.stages) / arrangement.stages if task is block.cut else 1.0


def task_time(block: Block, task: Task, arrangement: Arrangement, stage: int, duration: float) -> Linear:
    """In a loads block, the time for one load."""
    duration *= part_of(block, task, arrangement, stage)
    if task.scaling == "linear" and not block.loads:
        return complex(0, duration / arrangement.width)
    return complex(duration)


def hours_per_m3(problem: Problem) -> float:
    rate = problem.recipe.transfer_rate
    return 0.0 if rate == INSTANT else 1 / float(rate)


def has_instant_transfers(problem: Problem) -> bool:
    links = problem.process.links
    return problem.recipe.transfer_rate == INSTANT or any(
        link.task and not link.task.duration for link in links
    )


def link_time(link: Link, per_m3: float) -> Linear:
    """The time to move all of the mixture. Where units stay in use, only a share of it moves."""
    if link.task is None:
        return complex(0, link.volume * per_m3)
    return complex(link.task.duration) if link.task.scaling == "constant" else complex(0, link.task.duration)


def move_volume(block: Block) -> float:
    """What moves from one unit in series to the next."""
    return (block.cut.volume or 0.0) if block.cut else 0.0
