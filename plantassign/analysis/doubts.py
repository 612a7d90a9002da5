"""Input that is allowed, but looks like a slip."""

from collections import defaultdict
from collections.abc import Iterator

from plantassign.analysis.problem import Problem
from plantassign.errors import listed, nearest
from plantassign.model.lines import block_rows, trace_lines
from plantassign.model.operations import ANY_CLASS
from plantassign.model.vocabulary import suits

# Batch vessels stop well short of this, and a number of litres starts well above it.
_HUGE_M3 = 150
_USUAL_LININGS = "enamel", "steel", "hastelloy"
# In these, a task's volume is that of the cake, which is rightly less than the slurry that flows in.
_CAKE_CLASSES = {"filter", "filter_dryer", "centrifuge", "dryer"}
_ROUNDING = 1e-9


def doubts(problem: Problem) -> list[str]:
    return [
        *_overfilled(problem),
        *unknown_classes(problem),
        *_unknown_linings(problem),
        *_huge_volumes(problem),
    ]


def _overfilled(problem: Problem) -> Iterator[str]:
    tasks = problem.recipe.resolved_tasks()
    lines = trace_lines(tasks)
    inflow: dict[int, float] = defaultdict(float)
    for line in lines:
        rows = [row for row in line.rows if not tasks[row].is_transfer]
        for giver, receiver in zip(rows, [*rows[1:], line.ends_in], strict=True):
            if receiver is not None:
                inflow[receiver] += tasks[giver].outflow
    for rows in sorted(rows for line in lines for rows in block_rows(tasks, line)):
        classes = [set(problem.eligibility.library[tasks[row].operation].runs_in or ()) for row in rows]
        if any(tasks[row].scaling == "loads" for row in rows) or any(c <= _CAKE_CLASSES for c in classes):
            continue
        for row in rows:
            if inflow[row] > (volume := tasks[row].volume or 0.0) * (1 + _ROUNDING):
                yield (
                    f"{problem.recipe.name}, task {tasks[row].id}: volume {volume:g} m³ is less than the "
                    f"{inflow[row]:g} m³ that flows in. Check it, or give the task before it a volume_out."
                )


def unknown_classes(problem: Problem) -> Iterator[str]:
    """A plant rightly lists classes that only other recipes use. One much like a known class is more likely a slip."""
    known = dict.fromkeys(
        name
        for operation in problem.eligibility.library.values()
        for name in (*(operation.runs_in or ()), *(operation.needs or ()))
        if name != ANY_CLASS
    )
    strangers: dict[tuple[str, str], list[str]] = {}
    for unit in problem.plant.units:
        if unit.unit_class not in known:
            words = () if unit.attached_to else unit.unit_class.split("_")[::-1]
            meant = next(
                (near for word in (unit.unit_class, *words) if (near := nearest(word, known, 0.8))), None
            )
            if meant:
                strangers.setdefault((unit.unit_class, meant), []).append(unit.id)
    for (name, meant), ids in strangers.items():
        yield f"{problem.plant.name}, unit {listed(ids)}: no operation uses class '{name}'. Did you mean '{meant}'?"


def _unknown_linings(problem: Problem) -> Iterator[str]:
    in_plant = [unit.lining for unit in problem.plant.units if unit.lining and not unit.attached_to]
    demanded = {lining: task.id for task in problem.recipe.tasks for lining in task.lining or ()}
    for lining, task in demanded.items():
        if not any(suits(present, lining) for present in (*in_plant, *_USUAL_LININGS)) and (
            meant := nearest(lining, [*in_plant, *_USUAL_LININGS], 0.8)
        ):
            yield f"{problem.recipe.name}, task {task}: no unit has lining '{lining}'. Did you mean '{meant}'?"


def _huge_volumes(problem: Problem) -> Iterator[str]:
    for owner, kind, rows in (
        (problem.recipe, "task", problem.recipe.tasks),
        (problem.plant, "unit", problem.plant.units),
    ):
        if huge := [row for row in rows if (row.volume or 0) > _HUGE_M3]:
            yield (
                f"{owner.name}, {kind} {listed([row.id for row in huge])}: a volume of {huge[0].volume:g} m³ is very "
                "large. A bare number is in m³; if litres are meant, write L after it or in the column's header."
            )
