"""How a recipe's rows form lines, and the shapes that are refused.

A split-off line is tied to another by its start, and a side line by its end. A line may be tied at both.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from plantassign.errors import suggest
from plantassign.model.base import MAX_SUGGESTIONS, Violation, raise_any
from plantassign.model.task import Task, TaskOutline


@dataclass
class Line:
    """Rows of the recipe, by position. The main line has neither `splits_from` nor `ends_in`."""

    rows: list[int] = field(default_factory=list)
    splits_from: int | None = None
    ends_in: int | None = None


def trace_lines(tasks: Sequence[Task]) -> list[Line]:
    """The lines, in the order in which they start. Raises `Faults` for a shape that is refused."""
    raise_any(after_faults(tasks))
    follows = _resolve_after(tasks)
    lines = _follow(tasks, follows)
    raise_any(_stray_faults(tasks, lines, follows) or _transfer_faults(tasks, lines, follows))
    return lines


def after_faults(tasks: Sequence[Task | TaskOutline]) -> list[Violation]:
    """Names in `after` that are not those of rows above."""
    row_of = {task.id: row for row, task in reversed(list(enumerate(tasks)))}
    faults: list[Violation] = []
    for row, task in enumerate(tasks):
        for name, count in Counter(task.after or ()).items():
            if name not in row_of:
                above = (other.id for other in tasks[:row])
                problem = f"which is no task. {suggest(name, above) if len(faults) < MAX_SUGGESTIONS else ''}"
            elif row_of[name] == row:
                problem = "which is this task itself. Name the task before it."
            elif row_of[name] > row:
                problem = "which is a later row. Move that task above this one."
            elif count > 1:
                problem = "more than once. Name it once."
            else:
                continue
            faults.append(Violation(("tasks", row, "after"), f"after names '{name}', {problem}"))
    return faults


def _resolve_after(tasks: Sequence[Task]) -> list[list[int]]:
    row_of = {task.id: row for row, task in enumerate(tasks)}
    return [
        ([row - 1] if row else []) if task.after is None else [row_of[name] for name in task.after]
        for row, task in enumerate(tasks)
    ]


def _follow(tasks: Sequence[Task], follows: list[list[int]]) -> list[Line]:
    lines: list[Line] = []
    line_of: list[Line] = []
    follower: dict[int, int] = {}
    faults = []
    for row, before in enumerate(follows):
        if before and before[0] not in follower:
            follower[before[0]] = row
            line = line_of[before[0]]
        else:
            line = Line(splits_from=before[0] if before else None)
            lines.append(line)
        line.rows.append(row)
        line_of.append(line)
        for side in before[1:]:
            if side in follower:
                message = (
                    f"'{tasks[side].id}' cannot end a side line here, because '{tasks[follower[side]].id}' "
                    "already follows it. Name the last task of the side line, or let a line split off first."
                )
                faults.append(Violation(("tasks", row, "after"), message))
            else:
                follower[side] = row
                line_of[side].ends_in = row
    raise_any(faults)
    return lines


def _stray_faults(tasks: Sequence[Task], lines: list[Line], follows: list[list[int]]) -> list[Violation]:
    """One fault for each group of lines that never meets the first."""
    neighbours = [list(before) for before in follows]
    for row, before in enumerate(follows):
        for earlier in before:
            neighbours[earlier].append(row)
    met: set[int] = set()
    groups: list[list[int]] = []
    for line in lines:
        if line.rows[0] not in met:
            groups.append([line.rows[0]])
            met.add(line.rows[0])
            for row in groups[-1]:
                groups[-1] += (new := [other for other in neighbours[row] if other not in met])
                met.update(new)
    faults = []
    for group in groups[1:]:
        ends = f"['{tasks[max(groups[0])].id}', '{tasks[max(group)].id}']"
        message = (
            f"the line that starts here never meets the line that starts at '{tasks[0].id}'. "
            f"Give the task where they meet an 'after' that names both, such as {ends}."
        )
        faults.append(Violation(("tasks", group[0], "after"), message))
    return faults


def _transfer_faults(tasks: Sequence[Task], lines: list[Line], follows: list[list[int]]) -> list[Violation]:
    givers = {line.splits_from for line in lines}
    faults = []
    for line in lines:
        for position, row in enumerate(line.rows):
            if not tasks[row].is_transfer:
                continue
            before = tasks[line.rows[position - 1]]
            if position == 0:
                problem = "is first on its line, with nothing to move. Remove it, or put a task before it."
            elif row == line.rows[-1] and line.ends_in is None:
                problem = "is last on its line, with nowhere to go. Remove it, or make it a discharge."
            elif before.is_transfer:
                problem = f"follows another transfer, '{before.id}'. Merge the two."
            elif len(follows[row]) > 1:
                problem = "receives a side line. Let the task after it receive the side line."
            elif not before.transfer_after:
                problem = f"contradicts 'transfer_after: false' on '{before.id}'. Remove one of the two."
            elif not tasks[row].transfer_after:
                problem = "contradicts its own 'transfer_after: false'. Remove that."
            elif row in givers:
                problem = f"gives a split-off line. Let the line split off after '{before.id}'."
            else:
                continue
            faults.append(Violation(("tasks", row, "operation"), f"this transfer {problem}"))
    return faults


def block_rows(tasks: Sequence[Task], line: Line) -> list[list[int]]:
    """The line's blocks, transfers left out: rows joined by `transfer_after: false`."""
    blocks: list[list[int]] = []
    for row in line.rows:
        if tasks[row].is_transfer:
            continue
        if blocks and not tasks[blocks[-1][-1]].transfer_after:
            blocks[-1].append(row)
        else:
            blocks.append([row])
    return blocks
