"""Designs as users write them, and layouts as searches hold them."""

from typing import cast

from plantassign.analysis.blocks import Block
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError, suggest
from plantassign.model.design import Assignment, Design, ModeName
from plantassign.rules.explain import explain
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import MODES, STORED, Layout, choose
from plantassign.rules.wiring import Broken, Rules


def assignments(problem: Problem, layout: Layout) -> tuple[Assignment, ...]:
    """A row for each block but the stores."""
    return tuple(
        Assignment.model_construct(
            tasks=tuple(task.id for task in block.tasks),
            mode=cast(ModeName, choice.mode.name),
            units=tuple(problem.unit_ids[unit] for unit in choice.units),
        )
        for block, choice in zip(problem.blocks, layout, strict=True)
        if not block.store
    )


def wire_design(problem: Problem, design: Design, source: str = "design") -> Flowsheet | str:
    """The design's flowsheet, or the rule that it breaks. A design for another recipe or plant is bad input."""
    layout = [choose(STORED, ())] * len(problem.blocks)
    for index, row in sorted(_rows_by_block(problem, design, source).items()):
        if (row.mode == "single") != (len(row.units) == 1):
            needed = "one unit" if row.mode == "single" else "at least two units"
            return f"{problem.blocks[index].label} has mode {row.mode}, which takes {needed}, not {len(row.units)}."
        layout[index] = choose(MODES[row.mode], (problem.number[name] for name in row.units))
    wired = Rules(problem).wire(tuple(layout))
    return explain(problem, tuple(layout), wired) if isinstance(wired, Broken) else wired


def _rows_by_block(problem: Problem, design: Design, source: str) -> dict[int, Assignment]:
    rows: dict[int, Assignment] = {}
    faults: list[str] = []
    for number, row in enumerate(design.design, 1):
        try:
            place = f"{source}, design row {number}"
            block = _block_of(problem, row, place)
            if rows.setdefault(block.index, row) is not row:
                raise InputError(f"{place}: {block.label} already has a row. Remove one of them.")
            if not problem.mask(row.units, place):
                raise InputError(f"{place}: units is empty. Name at least one unit.")
        except InputError as error:
            faults += error.faults
    faults = faults or [
        f"{source}: the block [{', '.join(task.id for task in block.tasks)}] has no row. Add one."
        for block in problem.blocks
        if block.index not in rows and not block.store
    ]
    if faults:
        raise InputError(*faults)
    return rows


def _block_of(problem: Problem, row: Assignment, place: str) -> Block:
    known = problem.process.block_of
    if not row.tasks:
        raise InputError(f"{place}: tasks is empty. Name the tasks of one block.")
    for name in row.tasks:
        if name not in known:
            raise InputError(
                f"{place}: the recipe has no task '{name}' that runs in a unit. {suggest(name, known)}"
            )
    block = known[row.tasks[0]]
    ids = [task.id for task in block.tasks]
    if sorted(row.tasks) != sorted(ids):
        raise InputError(
            f"{place}: tasks [{', '.join(row.tasks)}] are not one block. Write [{', '.join(ids)}]."
        )
    return block
