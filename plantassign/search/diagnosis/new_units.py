"""Units to buy. Each starts as an ideal unit, and is given a real size once a design uses it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import median

from plantassign.analysis.blocks import Block
from plantassign.analysis.changes import fresh_id
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.errors import listed
from plantassign.model.changes import Changes, Fields
from plantassign.model.operations import VESSELS
from plantassign.rules.fit import stirs
from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.diagnosis.edits import Edit, EditKind, attachments, construction
from plantassign.search.evaluator import Scored

# The share of its volume that a vessel needs to be stirred, where the plant has none of its class to go by.
_USUAL_MINIMUM = 0.1


def ideal_units(problem: Problem) -> list[Edit]:
    """For each block, a unit that stirs anything, holds any batch that the others need, and is piped to them all."""
    least = [
        stirs(block, block.max_parallel, problem.units[unit].min_volume)
        for block in problem.blocks
        for unit in members(problem.allowed[block.index] if block.is_vessel else 0)
    ]
    x = max(1.0, problem.x_bounds[0], *filter(math.isfinite, least))
    return [_ideal_unit(problem, block, x) for block in problem.blocks if not block.store]


def _ideal_unit(problem: Problem, block: Block, x: float) -> Edit:
    name = fresh_id(f"NEW-{block.index + 1}", [unit.id for unit in problem.plant.units])
    size = max([block.largest * x, *(problem.volume if block.is_vessel else ())])
    unit = {"id": name, **(construction(problem, block.tasks) or {}), "volume": min(size, 1e9)}
    pipes = {name: tuple(problem.unit_ids)} | dict.fromkeys(problem.unit_ids, (name,))
    changes = Changes(add_units=(unit, *attachments(problem, block, name)), add_connections=pipes)
    return Edit(EditKind.UNIT, f"add {name}", changes, name, block)


def dedicated(problem: Problem, edits: Sequence[Edit], ideal: Sequence[Edit]) -> Problem:
    """The problem in which the `ideal` units are out of use, but for those in `edits`, each in its own block."""
    names = {edit.unit for edit in ideal}
    others = tuple(name for name in problem.unit_ids if name not in names)
    own = {edit.block.tasks[0].id: (edit.unit,) for edit in edits if edit.block}
    firsts = (block.tasks[0].id for block in problem.blocks if not block.store)
    return replace(problem, pin={task: others + own.get(task, ()) for task in firsts})


def sized(original: Problem, edits: Sequence[Edit], design: Scored) -> list[Edit]:
    """The edits with each ideal unit as this design needs it, or left out if it needs none."""
    flowsheet = design.flowsheet
    served = {edit: _served(flowsheet, edit.unit) for edit in edits if edit.block}
    # A batch above the recipe's own is no reason to buy a vessel larger than any in the plant.
    needs = [block.largest / width for own in served.values() for block, width in own if block.is_vessel]
    roomy = max(1.0, max(original.volume) / max(needs)) if needs else math.inf
    x = max(flowsheet.window.least, min(design.x, roomy))
    return [
        _sized_unit(original, edit, served[edit], flowsheet, x) if edit.block else edit
        for edit in edits
        if served.get(edit, True)
    ]


def _served(flowsheet: Flowsheet, name: str) -> list[tuple[Block, int]]:
    """The unit's blocks, each with the number of units that share a batch there."""
    problem = flowsheet.problem
    choices = zip(problem.blocks, flowsheet.layout, strict=True)
    return [(block, c.arrangement.width) for block, c in choices if problem.number[name] in c.units]


def _sized_unit(
    original: Problem, edit: Edit, served: list[tuple[Block, int]], flowsheet: Flowsheet, x: float
) -> Edit:
    ideal, *equipment = edit.changes.add_units
    peers = [unit for unit in original.units if unit.unit_class == ideal["class"]]
    size = rounded(max(block.largest * x / width for block, width in served), math.ceil)
    shares = [unit.min_volume / unit.volume for unit in peers if unit.min_volume and unit.volume]
    likely = rounded(size * median(shares or [_USUAL_MINIMUM * (ideal["class"] in VESSELS)]), round)
    lowest = [rounded(block.smallest * x / width, math.floor) for block, width in served if block.is_vessel]
    unit = ideal | {"volume": size, "min_volume": min([likely, *lowest])}
    unit["turnaround"] = median([peer.turnaround for peer in peers] or [0.0])
    ids, pipes = flowsheet.problem.unit_ids, dict[str, tuple[str, ...]]()
    for u, v in dict.fromkeys(ends for transfer in flowsheet.transfers for ends in transfer.pipes):
        if original.plant.connections is not None and edit.unit == ids[max(u, v)]:
            pipes[ids[u]] = (*pipes.get(ids[u], ()), ids[v])
    words = f"add {edit.unit} for {listed([block.label for block, _ in served])}: "
    words += _described(unit, likely, equipment, pipes)
    return Edit(EditKind.UNIT, words, Changes(add_units=(unit, *equipment), add_connections=pipes), edit.unit)


def _described(
    unit: Fields, likely: float, equipment: list[Fields], pipes: dict[str, tuple[str, ...]]
) -> str:
    words = " ".join(filter(None, (f"a {unit['volume']:g} m³", unit.get("lining"), unit["class"])))
    if unit["min_volume"] < likely:
        words += f" that must stir as little as {unit['min_volume']:g} m³"
    elif likely:
        words += f" that stirs from {likely:g} m³"
    extras = [f"a {extra['class']}" for extra in equipment]
    extras += [f"an area of {unit['area']:g} m²"] if "area" in unit else []
    extras += ["pipes " + ", ".join(f"{a} → {b}" for a, ends in pipes.items() for b in ends)] if pipes else []
    return f"{words}, with {' and '.join(extras)}" if extras else words


def rounded(value: float, direction: Callable[[float], int]) -> float:
    """To two significant digits."""
    if value <= 0:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{direction(round(value / step, 10)) * step:.3g}")
