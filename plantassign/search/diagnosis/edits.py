"""The single changes that a remedy is made of. Each starts out generous, and is trimmed once it has a design."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.model.changes import Changes, Fields
from plantassign.model.operations import ANY_CLASS
from plantassign.model.plant import Unit
from plantassign.model.task import Task
from plantassign.rules.fit import stirs, window
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.pipes import pipes as pipes_between
from plantassign.rules.wiring import link_groups

# In rising order of cost and trouble.
Kind = Literal["split", "pipe", "stirring", "upgrade", "volume", "unit"]


@dataclass(frozen=True, eq=False)
class Edit:
    kind: Kind
    words: str
    changes: Changes
    unit: str = ""


def pipe(sender: str, receiver: str) -> Edit:
    return Edit(
        "pipe", f"add a pipe from {sender} to {receiver}", Changes(add_connections={sender: (receiver,)})
    )


def stirring(unit: Unit, least: float = 0.0) -> Edit:
    words = f"lower the min_volume of {unit.id} from {unit.min_volume:g} to {least:g} m³"
    return Edit("stirring", words, Changes(set_units={unit.id: {"min_volume": least}}), unit.id)


def volume(unit: Unit, new: float) -> Edit:
    words = f"raise the volume of {unit.id} from {unit.volume:g} to {new:g} m³"
    return Edit("volume", words, Changes(set_units={unit.id: {"volume": new}}), unit.id)


def splits(problem: Problem) -> Iterator[Edit]:
    """Moves that a block needs because no class or lining could ever suit all its tasks."""
    for block in problem.blocks:
        together: list[Task] = []
        for task in block.tasks:
            if together and _build(problem, [*together, task]) is None:
                words = f"allow a transfer after {together[-1].id}, as no one unit can also run {task.id}"
                yield Edit("split", words, Changes(set_tasks={together[-1].id: {"transfer_after": True}}))
                together = []
            together.append(task)


def _build(problem: Problem, tasks: list[Task] | tuple[Task, ...]) -> Fields | None:
    """A class and a lining that suit all the tasks."""
    classes = [problem.eligibility.library[task.operation].runs_in or () for task in tasks]
    classes = [names for names in classes if ANY_CLASS not in names] or [("tank",)]
    linings = [task.lining for task in tasks if task.lining]
    build: Fields = {}
    for key, lists in ("class", classes), ("lining", linings):
        if lists:
            build[key] = next((name for name in lists[0] if all(name in others for others in lists)), None)
    return None if None in build.values() else build


def _attachments(problem: Problem, block: Block, unit: str) -> tuple[Fields, ...]:
    needs = {need for task in block.tasks for need in problem.eligibility.library[task.operation].needs or ()}
    missing = sorted(needs - problem.eligibility.attachments.get(unit, set()))
    return tuple(
        {"id": fresh_id(problem, f"{unit} {need}"), "class": need, "attached_to": unit} for need in missing
    )


def fresh_id(problem: Problem, wish: str) -> str:
    taken = {unit.id for unit in problem.plant.units}
    return next(
        name for n in range(len(taken) + 1) if (name := wish[:150] + (f" {n + 1}" if n else "")) not in taken
    )


def upgrade(problem: Problem, block: Block, unit: Unit) -> Edit | None:
    """What a unit of the right class lacks for the block."""
    eligibility, build = problem.eligibility, _build(problem, block.tasks)
    if build is None or not all(eligibility.has_class(unit, task) for task in block.tasks):
        return None
    fields: Fields = {}
    if any(task.lining and unit.lining not in task.lining for task in block.tasks):
        fields["lining"] = build["lining"]
    for name, low, high in ("temperature", "t_min", "t_max"), ("pressure", "p_min", "p_max"):
        demands = [end for task in block.tasks for end in getattr(task, name) or ()]
        if demands and getattr(unit, low) is not None and min(demands) < getattr(unit, low):
            fields[low] = min(demands)
        if demands and getattr(unit, high) is not None and max(demands) > getattr(unit, high):
            fields[high] = max(demands)
    equipment = _attachments(problem, block, unit.id)
    measures = {"t": " °C", "p": " bar"}
    parts = [
        f"{value} lining" if key == "lining" else f"{key} {value:g}{measures[key[0]]}"
        for key, value in fields.items()
    ]
    parts += [f"a {extra['class']}" for extra in equipment]
    changes = Changes(set_units={unit.id: fields} if fields else {}, add_units=equipment)
    return Edit("upgrade", f"give {unit.id} {' and '.join(parts)}", changes) if parts else None


def new_unit(problem: Problem, block: Block) -> Edit:
    """A unit for the block that holds any batch, and is piped to every other."""
    name = fresh_id(problem, f"NEW-{block.index + 1}")
    most_x = max(
        other.max_parallel * max(problem.volume, default=1.0) / other.largest
        for other in problem.blocks
        if not other.store
    )
    size = block.largest * (1.0 if block.loads else max(1.0, most_x))
    unit = {"id": name, **(_build(problem, block.tasks) or {}), "volume": min(size, 1e9)}
    if areas := [task.area for task in block.tasks if task.area]:
        unit["area"] = max(areas)
    pipes = {name: tuple(problem.unit_ids)} | dict.fromkeys(problem.unit_ids, (name,))
    return Edit(
        "unit",
        "",
        Changes(add_units=(unit, *_attachments(problem, block, name)), add_connections=pipes),
        name,
    )


def trimmed(edit: Edit, original: Problem, design: Flowsheet) -> Edit:
    """The edit with no more than the design needs of it."""
    if edit.kind not in ("stirring", "volume", "unit"):
        return edit
    problem = design.problem
    unit = 1 << problem.number[edit.unit]
    served = [
        (block, choice.arrangement.width)
        for block, choice in zip(problem.blocks, design.layout, strict=True)
        if choice.mask & unit
    ]
    if not served:
        return edit
    if edit.kind == "unit":
        return _trimmed_unit(edit, design, served, original.plant.connections is not None)
    before = original.units[original.number[edit.unit]]
    if edit.kind == "stirring":
        least = min(design.window.most * block.smallest / width for block, width in served if not block.loads)
        return stirring(before, _round(least, math.floor))
    return volume(
        before, _round(max(design.window.least * block.largest / width for block, width in served), math.ceil)
    )


def _trimmed_unit(edit: Edit, design: Flowsheet, served: list[tuple[Block, int]], piped: bool) -> Edit:
    problem, (unit, *equipment) = design.problem, edit.changes.add_units
    size = _round(
        max(block.largest * (1 if block.loads else design.window.most / width) for block, width in served),
        math.ceil,
    )
    pipes: dict[str, tuple[str, ...]] = {}
    for transfer in design.transfers if piped else ():
        for ends in transfer.pipes:
            sender, receiver = (problem.unit_ids[end] for end in ends)
            if edit.unit in (sender, receiver):
                pipes[sender] = (*pipes.get(sender, ()), receiver)
    kind = " ".join(filter(None, (unit.get("lining"), unit["class"])))
    words = (
        f"add {edit.unit}, a {size:g} m³ {kind}{''.join(' with a ' + extra['class'] for extra in equipment)}"
    )
    words += f" for {', '.join(block.label for block, _ in served)}"
    if pipes:
        words += ", with pipes " + ", ".join(f"{a} → {b}" for a, ends in pipes.items() for b in ends)
    return Edit(
        "unit",
        words,
        Changes(add_units=(unit | {"volume": size}, *equipment), add_connections=pipes),
        edit.unit,
    )


def _round(value: float, direction: Callable[[float], int]) -> float:
    """To two significant digits."""
    if value <= 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{direction(round(value / step, 10)) * step:.3g}")


def missing_pipes(problem: Problem, blocks: set[int]) -> list[list[Edit]]:
    """By sender, the absent pipes that could lead into, out of or through these blocks."""
    pools = problem.allowed
    pairs = [(link.source.index, link.target.index) for link in problem.process.links]
    pairs += [(block.index, block.index) for block in problem.blocks if block.max_series > 1]
    wanted: dict[int, int] = {}
    for source, target in pairs:
        for sender in members(pools[source]) if {source, target} & blocks else ():
            wanted[sender] = wanted.get(sender, 0) | pools[target] & ~problem.piping.reaches[sender] & ~(
                1 << sender
            )
    ids = problem.unit_ids
    return [
        [pipe(ids[sender], ids[end]) for end in members(ends)]
        for sender, ends in sorted(wanted.items())
        if ends
    ]


def among(units: list[Edit]) -> Changes:
    """Pipes between all these new units."""
    names = tuple(edit.unit for edit in units if edit.kind == "unit")
    return Changes(add_connections=dict.fromkeys(names, names))


def needed_by(problem: Problem, layout: Layout) -> list[Edit]:
    """The pipes that a layout lacks, and the units that cannot stir its largest batch."""
    joins = [pair for choice in layout for pair in pairwise(choice.groups)]
    joins += [link_groups(link, layout) for link in problem.process.links]
    ids, piping = problem.unit_ids, problem.piping
    needed = dict.fromkeys(ends for a, b in joins for ends in pipes_between(piping, a, b))
    found = [pipe(ids[u], ids[v]) for u, v in needed if not piping.has((u, v))]
    vessels = [
        (block, choice) for block, choice in zip(problem.blocks, layout, strict=True) if block.is_vessel
    ]
    most_x = min(window(problem, b, c.arrangement.width, c.units).most for b, c in vessels)
    unstirred = {
        unit
        for block, choice in vessels
        for unit in choice.units
        if stirs(block, choice.arrangement.width, problem.units[unit].min_volume)
        > min(most_x, problem.x_bounds[1])
    }
    return found + [stirring(problem.units[unit]) for unit in sorted(unstirred)]
