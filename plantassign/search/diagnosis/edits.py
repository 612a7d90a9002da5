"""The single changes that a remedy is made of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.changes import apply, fresh_id, merged
from plantassign.analysis.problem import Problem
from plantassign.model.changes import Changes, Fields
from plantassign.model.operations import ANY_CLASS, STORE
from plantassign.model.plant import Unit
from plantassign.model.task import Task

# A vessel might be filled this much higher than its stated working volume. More than that takes a new one.
_HEADROOM = 1.25


class EditKind(IntEnum):
    """In rising order of cost. Those below `PIPE` only change the recipe, and cost nothing."""

    REUSE = 0
    STORE = 1
    SETTING = 2
    PIPE = 3
    STIRRING = 4
    UPGRADE = 5
    VOLUME = 6
    UNIT = 7


class Adjustment(NamedTuple):
    """A number that may be moved from its `present` value as far as `furthest`."""

    present: float
    furthest: float
    edit_at: Callable[[float], "Edit"]


@dataclass(frozen=True, eq=False)
class Edit:
    kind: EditKind
    words: str
    changes: Changes
    unit: str = ""  # the unit that it alters or adds
    block: Block | None = None  # the block that a new unit is meant for
    adjustment: Adjustment | None = None  # if the edit goes as far as it may, and less might do
    receiver: Task | None = None  # the task that is to follow a new store


def combined(edits: Sequence[Edit]) -> Changes:
    """The edits as one scenario. One task may follow several new stores, so its `after` is only written here."""
    follows: dict[str, Fields] = {}
    for edit in edits:
        if edit.receiver and edit.receiver.after:
            (added,) = edit.changes.add_tasks
            fields = follows.setdefault(edit.receiver.id, {"after": edit.receiver.after})
            fields["after"] = [added["id"] if name in added["after"] else name for name in fields["after"]]
    # New units that are not yet sized are piped to each other, as they are to all the rest.
    unsized = tuple(edit.unit for edit in edits if edit.block)
    rest = Changes(set_tasks=follows, add_connections=dict.fromkeys(unsized, unsized))
    return merged([*(edit.changes for edit in edits), rest])


def edited(problem: Problem, edits: Sequence[Edit]) -> Problem:
    return Problem(*apply(problem.recipe, problem.plant, combined(edits), "remedy"))


def splits(problem: Problem) -> Iterator[Edit]:
    """Transfers that a block needs because no class or lining could ever suit all its tasks."""
    for block in problem.blocks:
        together: list[Task] = []
        for task in block.tasks:
            if together and construction(problem, [*together, task]) is None:
                words = f"allow a transfer after {together[-1].id}, as no one unit can also run {task.id}"
                yield Edit(
                    EditKind.SETTING, words, Changes(set_tasks={together[-1].id: {"transfer_after": True}})
                )
                together = []
            together.append(task)


def settings(problem: Problem) -> Iterator[Edit]:
    """The keys of the recipe that may stand in the way, those that a user would least like to change first."""
    recipe = problem.recipe
    if recipe.min_batch:
        yield _furthest(recipe.min_batch, 0.0, partial(_bound, "min_batch", recipe.min_batch))
    if recipe.max_batch:
        yield _furthest(
            recipe.max_batch, 1e3 * recipe.max_batch, partial(_bound, "max_batch", recipe.max_batch)
        )
    if recipe.max_parallel < (3 if recipe.min_batch else 2):
        most = recipe.max_parallel + 1
        words = f"set 'max_parallel: {most}' in the recipe, so that {most} units may share a batch"
        yield Edit(EditKind.SETTING, words, Changes(set_recipe={"max_parallel": most}))
    for task in recipe.tasks:
        if task.area and any(problem.eligibility.has_class(u, task) and not u.area for u in problem.units):
            words = f"remove the area of {task.id}, so that units with none may run it"
            yield Edit(EditKind.SETTING, words, Changes(set_tasks={task.id: {"area": None}}))
    if not recipe.reuse:
        words = "set 'reuse: true' in the recipe, so that a batch may come back to a unit"
        yield Edit(EditKind.REUSE, words, Changes(set_recipe={"reuse": True}))


def _furthest(present: float, furthest: float, edit_at: Callable[[float], Edit]) -> Edit:
    return replace(edit_at(furthest), adjustment=Adjustment(present, furthest, edit_at))


def _bound(key: str, present: float, kg: float) -> Edit:
    words = f"{'lower' if kg < present else 'raise'} {key} from {present:g} to {kg:g} kg"
    return Edit(EditKind.SETTING, words if kg else f"remove {key}", Changes(set_recipe={key: kg or None}))


def stores(problem: Problem, links: Sequence[Link]) -> Iterator[Edit]:
    """A store on each link that has none, the largest first: cake goes into drums more readily than a full reactor."""
    tasks = problem.recipe.tasks
    ids = [task.id for task in tasks]
    for link in sorted(links, key=lambda link: -link.volume):
        giver, receiver, last = link.giver, link.receiver, (link.task or link.giver).id
        added: Fields = {
            "id": fresh_id(f"store {giver.id} to {receiver.id}", ids),
            "operation": STORE,
            "volume": link.volume or giver.volume,
            "duration": 0,
            "after": [last],
            # The first row that follows a task continues its line, and later ones split off.
            "below": ids[ids.index(receiver.id) - 1] if link.kind == "split" else last,
        }
        words = f"add a store (drums or bags) between {giver.id} and {receiver.id}"
        is_store = problem.recipe.is_store(giver.model_copy(update={"operation": STORE}))
        if is_store and not (link.source.store or link.target.store):
            yield Edit(EditKind.STORE, words, Changes(add_tasks=(added,)), receiver=receiver)


def pipe(sender: str, receiver: str) -> Edit:
    words = f"add a pipe from {sender} to {receiver}"
    return Edit(EditKind.PIPE, words, Changes(add_connections={sender: (receiver,)}))


def stirring(unit: Unit) -> Edit:
    return _furthest(unit.min_volume, 0.0, partial(_resized, EditKind.STIRRING, unit, "min_volume"))


def volume(unit: Unit) -> Edit:
    present = unit.volume or 0.0
    return _furthest(present, _HEADROOM * present, partial(_resized, EditKind.VOLUME, unit, "volume"))


def _resized(kind: EditKind, unit: Unit, key: str, m3: float) -> Edit:
    present = getattr(unit, key)
    words = f"{'lower' if m3 < present else 'raise'} the {key} of {unit.id} from {present:g} to {m3:g} m³"
    return Edit(kind, words, Changes(set_units={unit.id: {key: m3}}), unit.id)


def upgrade(problem: Problem, block: Block, unit: Unit) -> Edit | None:
    """What a unit of the right class lacks for the block."""
    needed = construction(problem, block.tasks)
    if needed is None or not all(problem.eligibility.has_class(unit, task) for task in block.tasks):
        return None
    fields: Fields = {}
    if any(task.lining and unit.lining not in task.lining for task in block.tasks):
        fields["lining"] = needed["lining"]
    if "area" in needed and not unit.area:
        fields["area"] = needed["area"]
    for name, low, high in ("temperature", "t_min", "t_max"), ("pressure", "p_min", "p_max"):
        demands = [end for task in block.tasks for end in getattr(task, name) or ()]
        if demands and getattr(unit, low) is not None and min(demands) < getattr(unit, low):
            fields[low] = min(demands)
        if demands and getattr(unit, high) is not None and max(demands) > getattr(unit, high):
            fields[high] = max(demands)
    equipment = attachments(problem, block, unit.id)
    forms = {"l": "{1} lining", "a": "an area of {1:g} m²", "t": "{0} {1:g} °C", "p": "{0} {1:g} bar"}
    parts = [forms[key[0]].format(key, value) for key, value in fields.items()]
    parts += [f"a {extra['class']}" for extra in equipment]
    changes = Changes(set_units={unit.id: fields} if fields else {}, add_units=equipment)
    return (
        Edit(EditKind.UPGRADE, f"give {unit.id} {' and '.join(parts)}", changes, unit.id) if parts else None
    )


def construction(problem: Problem, tasks: Sequence[Task]) -> Fields | None:
    """A class, a lining and an area that suit all the tasks."""
    classes = [problem.eligibility.library[task.operation].runs_in or () for task in tasks]
    classes = [names for names in classes if ANY_CLASS not in names] or [("tank",)]
    linings = [task.lining for task in tasks if task.lining]
    areas = [task.area for task in tasks if task.area]
    fields: Fields = {"area": max(areas)} if areas else {}
    for key, lists in ("class", classes), ("lining", linings):
        if lists:
            fields[key] = next((name for name in lists[0] if all(name in others for others in lists)), None)
    return None if None in fields.values() else fields


def attachments(problem: Problem, block: Block, unit: str) -> tuple[Fields, ...]:
    """Those that the block needs, and the unit lacks."""
    needs = {need for task in block.tasks for need in problem.eligibility.library[task.operation].needs or ()}
    taken = [other.id for other in problem.plant.units]
    return tuple(
        {"id": fresh_id(f"{unit} {need}", taken), "class": need, "attached_to": unit}
        for need in sorted(needs - problem.eligibility.attachments.get(unit, set()))
    )
