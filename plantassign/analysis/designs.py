"""Designs as users write them, layouts as searches hold them, and broken rules in words."""

from plantassign.analysis.blocks import Block
from plantassign.analysis.fit import window
from plantassign.analysis.flowsheet import Broken, Choice, Flowsheet, Layout, Rules
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError, suggest
from plantassign.model.design import Assignment, Design, Mode


def mode_of(choice: Choice) -> Mode:
    if len(choice) > 1:
        return "series"
    return "parallel" if choice[0].bit_count() > 1 else "single"


def assignments(problem: Problem, layout: Layout) -> tuple[Assignment, ...]:
    return tuple(
        Assignment.model_construct(
            tasks=tuple(task.id for task in block.tasks),
            mode=mode_of(choice),
            units=tuple(name for step in choice for name in problem.names(step)),
        )
        for block, choice in zip(problem.blocks, layout, strict=True)
    )


def wire_design(problem: Problem, design: Design, source: str = "design") -> Flowsheet | str:
    """The design's flowsheet, or the rule that it breaks. A design for another recipe or plant is bad input."""
    rows = _rows_by_block(problem, design, source)
    for block, row in zip(problem.blocks, rows, strict=True):
        if len(set(row.units)) < len(row.units):
            return f"{block.label} names a unit twice; the units of a block must all differ."
        if (row.mode == "single") != (len(row.units) == 1):
            needed = "one unit" if row.mode == "single" else "at least two units"
            return f"{block.label} has mode {row.mode}, which takes {needed}, not {len(row.units)}."
    layout = tuple(
        tuple(1 << problem.number[name] for name in row.units)
        if row.mode == "series"
        else (problem.mask(row.units, source),)
        for row in rows
    )
    wired = Rules(problem).wire(layout)
    return explain(problem, layout, wired) if isinstance(wired, Broken) else wired


def _rows_by_block(problem: Problem, design: Design, source: str) -> list[Assignment]:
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
        if block.index not in rows
    ]
    if faults:
        raise InputError(*faults)
    return [rows[block.index] for block in problem.blocks]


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


def explain(problem: Problem, layout: Layout, broken: Broken) -> str:
    block, names = broken.block, ", ".join(problem.names(broken.units))
    match broken.rule:
        case "eligible":
            unit = problem.units[members(broken.units)[0]]
            reason = problem.eligibility.reason(unit, block) or "a pin or an exclusion rules it out"
            return f"{unit.id} is not eligible for {block.label}: {reason}."
        case "parallel":
            whole = next((task.id for task in block.tasks if not task.parallel), None)
            reason = f"{whole} has 'parallel: false'" if whole else f"max_parallel is {block.max_parallel}"
            return f"{block.label} cannot run in {names} in parallel: {reason}."
        case "series":
            reason = (
                f"max_series is {block.max_series}"
                if block.cut
                else "none of its tasks may be moved as it runs"
            )
            return f"{block.label} cannot run in {names} in series: {reason}."
        case "pipe":
            ids = problem.unit_ids
            pipes = " and ".join(
                f"{ids[u]} → {ids[v]}" for u, v in problem.piping.missing(broken.units, broken.other)
            )
            return f"A pipe is missing for {block.label}: the plant has no {pipes}."
        case "fit":
            return _explain_fit(problem, layout, block)
        case _:
            return _explain_reuse(layout, broken, names)


def _explain_reuse(layout: Layout, broken: Broken, names: str) -> str:
    block, link = broken.block, broken.block.inlet
    if link and not link.may_share and layout[link.source.index][-1] & broken.units & layout[block.index][0]:
        reason = f"{link.task.id} is a compulsory transfer" if link.task else "a loads step shares no unit"
        return f"{link.source.label} and {block.label} cannot share {names}: {reason}."
    return f"{block.label} uses {names} again; a unit serves one unbroken run of steps on one line."


def _explain_fit(problem: Problem, layout: Layout, stirred: Block) -> str:
    def window_of(block: Block) -> tuple[float, float]:
        return window(problem, block, layout[block.index])

    def where(block: Block) -> str:
        return f"{block.label} in {', '.join(problem.names(union(layout[block.index])))}"

    full = min((block for block in problem.blocks if not block.loads), key=lambda block: window_of(block)[1])
    scale = problem.recipe.batch_size
    if not stirred.smallest:
        return f"No batch size fits: {where(stirred)} has a volume_out of 0, which is below the min_volume."
    return (
        f"No batch size fits: {where(stirred)} needs at least {window_of(stirred)[0] * scale:.4g} kg to be stirred, "
        f"but {where(full)} holds at most {window_of(full)[1] * scale:.4g} kg."
    )
