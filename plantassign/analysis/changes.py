"""Applies changes to a recipe and a plant, with the same result as editing their files."""

from collections.abc import Collection, Iterable
from itertools import count
from typing import Any

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError, suggest
from plantassign.files.validate import validate
from plantassign.model.base import Model
from plantassign.model.changes import Changes, Fields, NewValues
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task

ALL_TASKS = "all"


def apply(recipe: Recipe, plant: Plant, changes: Changes, place: str) -> tuple[Recipe, Plant]:
    """Raises `InputError`, starting with `place`, for an unknown name or a value that the files would refuse."""
    c = changes
    if c.remove_tasks or c.add_tasks or c.set_tasks or c.scale_durations or c.set_recipe:
        recipe = _changed_recipe(recipe, changes, place)
    if (
        c.remove_units
        or c.add_units
        or c.set_units
        or c.remove_connections
        or c.add_connections
        or c.set_plant
    ):
        plant = _changed_plant(plant, changes, place)
    return _with_likes(recipe, changes), plant


def _with_likes(recipe: Recipe, changes: Changes) -> Recipe:
    """A new unit that is `like` another also takes as long over each task."""
    likes = [(str(unit.get("id")), str(unit["like"])) for unit in changes.add_units if "like" in unit]
    if not (likes and any(task.duration_in for task in recipe.tasks)):
        return recipe
    tasks = []
    for task in recipe.tasks:
        by_unit = dict(task.duration_in or {})
        for new, model in (pair for pair in likes if pair[1] in by_unit):
            by_unit.setdefault(new, by_unit[model])
        tasks.append(task.model_copy(update={"duration_in": by_unit or None}))
    return recipe.model_copy(update={"tasks": tuple(tasks)})


def _require(names: Iterable[str], known: Iterable[str], kind: str, place: str) -> None:
    known = dict.fromkeys(known)
    if faults := [
        f"{place}: there is no {kind} '{name}'. {suggest(name, known)}" for name in names if name not in known
    ]:
        raise InputError(*faults)


def _edit(row: Fields, fields: NewValues, model: type[Model], fixed: tuple[str, ...], place: str) -> None:
    _require(fields, (field.alias or name for name, field in model.model_fields.items()), "key", place)
    if key := next((key for key in fixed if key in fields), None):
        raise InputError(f"{place}: '{key}' cannot be set here. Remove and add entries instead.")
    row.update(fields)


def _changed_plant(plant: Plant, changes: Changes, place: str) -> Plant:
    data = plant.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    units: list[Fields] = data["units"]
    for unit in changes.add_units:
        _add_unit(data, dict(unit), f"{place}, add_units")
    by_id = {str(unit.get("id")): unit for unit in units}
    _require(changes.set_units, by_id, "unit", f"{place}, set_units")
    for name, fields in changes.set_units.items():
        _edit(by_id[name], fields, Unit, ("id",), f"{place}, set_units")
    _change_pipes(data, changes, place)
    _require(changes.remove_units, by_id, "unit", f"{place}, remove_units")
    gone = {
        name
        for name, unit in by_id.items()
        if {name, str(unit.get("attached_to"))} & set(changes.remove_units)
    }
    data["units"] = [unit for unit in units if str(unit.get("id")) not in gone]
    if "connections" in data:
        pipes = data["connections"].items()
        data["connections"] = {a: [b for b in ends if b not in gone] for a, ends in pipes if a not in gone}
    _edit(data, changes.set_plant, Plant, ("units", "connections"), f"{place}, set_plant")
    return validate(Plant, data, lambda _: place)


def _add_unit(data: dict[str, Any], unit: Fields, place: str) -> None:
    """A unit that is `like` another gets its fields, copies of its attachments, and its pipes."""
    units, pipes = data["units"], data.get("connections")
    if (model := unit.pop("like", None)) is None:
        units.append(unit)
        return
    model, name = str(model), str(unit.get("id", ""))
    _require([model], (str(other.get("id")) for other in units), "unit", place)
    if not name:
        raise InputError(f"{place}: the unit that is like {model} has no id. Give it one.")
    equipment = [other for other in units if other.get("attached_to") == model]
    units.append(next(other for other in units if str(other.get("id")) == model) | unit)
    units += [other | {"id": f"{other['id']} ({name})", "attached_to": name} for other in equipment]
    if pipes is not None:
        for receivers in pipes.values():
            receivers += [name] * (model in receivers)
        pipes[name] = [receiver for receiver in pipes.get(model, []) if receiver != name]


def _change_pipes(data: dict[str, Any], changes: Changes, place: str) -> None:
    ids = [str(unit.get("id")) for unit in data["units"]]
    for key, pipes in (
        ("remove_connections", changes.remove_connections),
        ("add_connections", changes.add_connections),
    ):
        _require((name for a, ends in pipes.items() for name in (a, *ends)), ids, "unit", f"{place}, {key}")
    if changes.remove_connections and "connections" not in data:
        data["connections"] = {a: [b for b in ids if b != a] for a in ids}
    for sender, receivers in changes.remove_connections.items():
        present = data["connections"].get(sender, [])
        _require(receivers, present, f"pipe from {sender} to", f"{place}, remove_connections")
        data["connections"][sender] = [receiver for receiver in present if receiver not in receivers]
    # Without a list of connections every pipe is there already.
    for sender, receivers in changes.add_connections.items() if "connections" in data else ():
        data["connections"][sender] = list(dict.fromkeys([*data["connections"].get(sender, []), *receivers]))


def _changed_recipe(recipe: Recipe, changes: Changes, place: str) -> Recipe:
    data = recipe.model_dump(mode="json", exclude_defaults=True)
    tasks: list[Fields] = data["tasks"]
    for added in map(dict, changes.add_tasks):
        ids = [str(task.get("id")) for task in tasks]
        below = str(added.pop("below", ids[-1]))
        _require([below], ids, "task", f"{place}, add_tasks")
        tasks.insert(ids.index(below) + 1, added)
    by_id = {str(task.get("id")): task for task in tasks}
    _require(changes.set_tasks, by_id, "task", f"{place}, set_tasks")
    for name, fields in changes.set_tasks.items():
        _edit(by_id[name], fields, Task, ("id",), f"{place}, set_tasks")
    _require(changes.remove_tasks, by_id, "task", f"{place}, remove_tasks")
    data["tasks"] = [task for task in tasks if str(task.get("id")) not in changes.remove_tasks]
    _edit(data, changes.set_recipe, Recipe, ("tasks",), f"{place}, set_recipe")
    return _scaled(
        validate(Recipe, data, lambda _: place), changes.scale_durations, f"{place}, scale_durations"
    )


def _scaled(recipe: Recipe, factors: dict[str, float], place: str) -> Recipe:
    """A task takes the factor under its id, or else under its operation, or else under `all`."""
    known = [*(task.id for task in recipe.tasks), *(task.operation for task in recipe.tasks), ALL_TASKS]
    _require(factors, known, "task or operation", place)
    tasks = []
    for task in recipe.tasks:
        factor = factors.get(task.id) or factors.get(task.operation) or factors.get(ALL_TASKS, 1.0)
        tasks.append(task.model_copy(update=scaled_durations(task, factor)))
    return recipe.model_copy(update={"tasks": tuple(tasks)})


def scaled_durations(task: Task, factor: float) -> Fields:
    """The fields that make the task take so many times as long, in whichever unit it runs."""
    by_unit = {unit: hours * factor for unit, hours in (task.duration_in or {}).items()}
    return {"duration": task.duration * factor} | ({"duration_in": by_unit} if by_unit else {})


def merged(parts: Iterable[Changes]) -> Changes:
    """All these changes at once. Where two set the same field, the later one holds."""
    data: dict[str, Any] = {}
    for part in parts:
        for key, value in part.model_dump(exclude_defaults=True).items():
            if isinstance(value, tuple | list):
                data[key] = (*data.get(key, ()), *value)
                continue
            entries = data.setdefault(key, {})
            for name, entry in value.items():
                if key in ("set_units", "set_tasks"):
                    entries[name] = entries.get(name, {}) | entry
                else:
                    entries[name] = (*entries.get(name, ()), *entry) if key.endswith("connections") else entry
    return Changes.model_construct(**data)


def in_turn(parts: Iterable[Changes]) -> Changes:
    """One set of changes with the effect of making these one after the other.

    `apply` copies a unit before it sets fields and pipes, and removes pipes before it adds them.
    """
    whole = Changes()
    for part in parts:
        added, removed = _pipe_pairs(whole.add_connections), _pipe_pairs(whole.remove_connections)
        units = []
        for unit in part.add_units:
            model, name = str(unit.get("like")), str(unit.get("id"))
            units.append({**whole.set_units.get(model, {}), **unit} if "like" in unit else unit)
            for pipes in (added, removed) if "like" in unit else ():
                pipes += [(name, b) if a == model else (a, name) for a, b in pipes if model in (a, b)]
        cut = _pipe_pairs(part.remove_connections)
        removed += [pipe for pipe in cut if pipe not in added]
        added = [pipe for pipe in added if pipe not in cut]
        earlier = {"add_connections": _pipe_lists(added), "remove_connections": _pipe_lists(removed)}
        later = {"add_units": tuple(units), "remove_connections": {}}
        whole = merged([whole.model_copy(update=earlier), part.model_copy(update=later)])
    return whole


def _pipe_pairs(pipes: dict[str, tuple[str, ...]]) -> list[tuple[str, str]]:
    return [(sender, receiver) for sender, receivers in pipes.items() for receiver in receivers]


def _pipe_lists(pairs: list[tuple[str, str]]) -> dict[str, tuple[str, ...]]:
    return {sender: tuple(b for a, b in pairs if a == sender) for sender, _ in pairs}


def fresh_id(wish: str, taken: Collection[str]) -> str:
    return next(name for n in count(1) if (name := wish[:150] + (f" {n}" if n > 1 else "")) not in taken)


def missing_pipes(problem: Problem, blocks: Collection[Block]) -> list[list[tuple[str, str]]]:
    """By sender, the absent pipes that could lead into, out of or through these blocks."""
    pools, ids = problem.allowed, problem.unit_ids
    pairs = [(link.source, link.target) for block in blocks for link in block.links]
    pairs += [(block, block) for block in blocks if block.max_series > 1]
    wanted = [0] * len(ids)
    for source, target in pairs:
        for sender in members(pools[source.index]):
            wanted[sender] |= pools[target.index] & ~problem.piping.reaches[sender] & ~(1 << sender)
    return [[(ids[u], ids[v]) for v in members(ends)] for u, ends in enumerate(wanted) if ends]
