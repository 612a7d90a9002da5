"""Input that is allowed, but looks like a slip."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from plantassign.analysis.problem import Problem
from plantassign.errors import listed, nearest
from plantassign.model.lines import block_rows, trace_lines
from plantassign.model.operations import in_any_class, named_classes
from plantassign.model.vocabulary import is_finishing, usual_lining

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
    """Units that no operation can use, unless their attachments show that they are meant for another recipe."""
    named = named_classes(problem.eligibility.library)
    units = [unit.generalised(named) for unit in problem.plant.units]
    strangers = [unit for unit in units if unit.unit_class not in named]
    special = {unit.attached_to for unit in strangers}
    anywhere = in_any_class(problem.eligibility.library, (task.operation for task in problem.recipe.tasks))
    ids: dict[tuple[str, str], list[str]] = defaultdict(list)
    for unit in strangers:
        if anywhere and is_finishing(unit.unit_class):
            continue
        words = () if unit.attached_to else unit.unit_class.split("_")[::-1]
        if meant := next(
            filter(None, (nearest(word, named, 0.8) for word in (unit.unit_class, *words))), None
        ):
            ids[unit.unit_class, f"Did you mean '{meant}'?"].append(unit.id)
        elif not unit.attached_to and unit.id not in special:
            ids[unit.unit_class, "If it is a reactor, a tank or the like, call it so."].append(unit.id)
    for (name, remedy), own in ids.items():
        but = f" but {listed(anywhere)}" if anywhere else ""
        yield f"{problem.plant.name}, unit {listed(own)}: no operation{but} uses class '{name}'. {remedy}"
    hosts = {name for operation in problem.eligibility.library.values() for name in operation.runs_in or ()}
    if loose := [
        u.id for u in units if not u.attached_to and u.unit_class in named and u.unit_class not in hosts
    ]:
        yield f"{problem.plant.name}, unit {listed(loose)}: equips no other unit, and is not used. Give it attached_to."


def _unknown_linings(problem: Problem) -> Iterator[str]:
    """A name of the user's own is fine, if both the recipe and the plant have it."""
    offered: dict[str, list[str]] = defaultdict(list)
    for unit in problem.plant.units:
        if unit.lining and not unit.attached_to:
            offered[unit.lining].append(unit.id)
    demanded = {lining: task.id for task in problem.recipe.tasks for lining in task.lining or ()}
    for lining, task in demanded.items():
        if not usual_lining(lining) and lining not in offered:
            remedy = _lining_remedy(lining, offered)
            yield f"{problem.recipe.name}, task {task}: no unit has lining '{lining}'. {remedy}"
    for lining, ids in offered.items():
        if not usual_lining(lining) and lining not in demanded:
            yield (
                f"{problem.plant.name}, unit {listed(ids)}: lining '{lining}' is unknown, so it meets no demand "
                f"for another. {_lining_remedy(lining, demanded)}"
            )


def _lining_remedy(lining: str, others: Iterable[str]) -> str:
    meant = nearest(lining, [*others, *_USUAL_LININGS], 0.8)
    return f"Did you mean '{meant}'?" if meant else f"If it is {listed(_USUAL_LININGS, 'or')}, call it so."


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
