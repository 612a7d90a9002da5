"""How a recipe's rows form lines, and the shapes that are refused.

Lines form a tree: one main line, and each other line tied to one parent, a side line by its end and
a split-off line by its start.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from plantassign.errors import suggest
from plantassign.model.base import MAX_SUGGESTIONS, Fault, raise_any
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
    lines, line_of = _follow(tasks, follows)
    raise_any(_tree_faults(tasks, lines, line_of) or _transfer_faults(tasks, lines, follows))
    return lines


def after_faults(tasks: Sequence[Task | TaskOutline]) -> list[Fault]:
    """Names in `after` that are not those of rows above."""
    row_of = {task.id: row for row, task in reversed(list(enumerate(tasks)))}
    faults: list[Fault] = []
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
            faults.append(Fault(("tasks", row, "after"), f"after names '{name}', {problem}"))
    return faults


def _resolve_after(tasks: Sequence[Task]) -> list[list[int]]:
    row_of = {task.id: row for row, task in enumerate(tasks)}
    return [
        ([row - 1] if row else []) if task.after is None else [row_of[name] for name in task.after]
        for row, task in enumerate(tasks)
    ]


def _follow(tasks: Sequence[Task], follows: list[list[int]]) -> tuple[list[Line], list[Line]]:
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
                    "already follows it, and a split-off line may not rejoin. "
                    "Name the last task of the side line."
                )
                faults.append(Fault(("tasks", row, "after"), message))
            else:
                follower[side] = row
                line_of[side].ends_in = row
    raise_any(faults)
    return lines, line_of


def _tree_faults(tasks: Sequence[Task], lines: list[Line], line_of: list[Line]) -> list[Fault]:
    faults = []
    for line in lines:
        if line.ends_in is not None and (line.splits_from is not None or _is_own_parent(line, line_of)):
            message = (
                f"a split-off line rejoins here, by way of '{tasks[line.rows[-1]].id}', which the model "
                "cannot time. End the split-off line, and write the returning stream as a side line with "
                "'after: []'."
            )
            faults.append(Fault(("tasks", line.ends_in, "after"), message))
    roots = [line for line in lines if line.ends_in is None and line.splits_from is None]
    for line in [] if faults else roots[1:]:
        ends = f"['{tasks[roots[0].rows[-1]].id}', '{tasks[line.rows[-1]].id}']"
        message = (
            f"the line that starts here never meets the line that starts at '{tasks[roots[0].rows[0]].id}'. "
            f"Give the task where they meet an 'after' that names both, such as {ends}."
        )
        faults.append(Fault(("tasks", line.rows[0], "after"), message))
    return faults


def _is_own_parent(line: Line, line_of: list[Line]) -> bool:
    seen, current = set(), line
    while id(current) not in seen:
        seen.add(id(current))
        parent = current.splits_from if current.ends_in is None else current.ends_in
        if parent is None:
            return False
        current = line_of[parent]
    return current is line


def _transfer_faults(tasks: Sequence[Task], lines: list[Line], follows: list[list[int]]) -> list[Fault]:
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
            faults.append(Fault(("tasks", row, "operation"), f"this transfer {problem}"))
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
