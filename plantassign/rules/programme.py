"""What happens in each of a block's steps, in which order, and which neighbours it holds meanwhile."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from plantassign.analysis.blocks import Block, Link
from plantassign.model.task import Task
from plantassign.rules.durations import Linear, Pace, move_volume, task_time
from plantassign.rules.modes import Arrangement


class Activity(NamedTuple):
    """One thing that a step does without a break.

    `work` is some tasks in a row, `loads` is all loads but the first, `link` is a transfer between
    two blocks, and `move` is the transfer into a later step of a series.
    """

    kind: Literal["work", "loads", "link", "move"]
    tasks: tuple[Task, ...] = ()
    link: Link | None = None


@lru_cache(maxsize=2048)
def programme(block: Block, stages: int) -> Sequence[Sequence[Activity]]:
    """For each step, its activities from the one that fills it. The next step's `move` empties it."""
    steps = [[Activity("link", link=block.inlet)] if block.inlet else []]
    branches = block.branches
    for task in block.tasks:
        steps[-1] += [Activity("link", link=link) for link in _sides(branches, task)]
        _add_work(block, steps[-1], task)
        if task is block.cut:
            steps += [[Activity("move"), Activity("work", (task,))] for _ in range(stages - 1)]
        steps[-1] += [
            Activity("link", link=link) for link in branches if link.kind == "split" and link.giver is task
        ]
    if block.outlet:
        steps[-1].append(Activity("link", link=block.outlet))
    if block.loads:
        (step,) = steps
        outflows = (n for n, each in enumerate(step) if each.link and each.link.source is block)
        step.insert(next(outflows, len(step)), Activity("loads", block.tasks))
    return steps


def _sides(branches: list[Link], task: Task) -> list[Link]:
    """The side lines that the task receives, in the order of its `after`."""
    ends = {(link.task or link.giver).id: link for link in branches if link.kind == "side"}
    return [ends[name] for name in (task.after or ())[1:]]


def _add_work(block: Block, step: list[Activity], task: Task) -> None:
    """Tasks in a row are one activity, unless other steps depend on when one of them runs."""
    if step and step[-1].kind == "work" and not any(_flows(block, t) for t in (task, step[-1].tasks[0])):
        step[-1] = Activity("work", (*step[-1].tasks, task))
    else:
        step.append(Activity("work", (task,)))


def _flows(block: Block, task: Task) -> bool:
    return any(task is other for other in block.flow_through)


def held_neighbours(block: Block, activity: Activity) -> list[Link]:
    """The links across which the units are held while this activity runs: a filter's feed and its filtrate."""
    if activity.kind != "work" or not _flows(block, task := activity.tasks[0]):
        return []
    held = [block.inlet, *(link for link in block.branches if link.kind == "split" and link.giver is task)]
    is_polish = task is block.tasks[-1] and task.outflow > (task.volume or 0.0)
    return [link for link in (*held, block.outlet if is_polish else None) if link]


def own_time(
    block: Block, activity: Activity, move_per_m3: float, of_task: Callable[[Task], Linear]
) -> Linear:
    """The length of an activity that is no link. That of `loads` is the length of one load."""
    if activity.kind == "move":
        return complex(0, move_volume(block) * move_per_m3)
    return sum(map(of_task, activity.tasks), 0j)


def paced_time(
    block: Block, activity: Activity, arrangement: Arrangement, stage: int, pace: Pace, per_m3: float
) -> Linear:
    """`own_time` by the recipe's durations. In a step beyond the arrangement's last, nothing moves."""
    durations = {task.id: duration for task, duration in zip(block.tasks, pace, strict=True)}
    return own_time(
        block,
        activity,
        per_m3 if stage < arrangement.stages else 0.0,
        lambda task: task_time(block, task, arrangement, stage, durations[task.id]),
    )
