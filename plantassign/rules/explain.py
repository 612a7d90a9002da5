"""A broken rule in words."""

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.errors import listed
from plantassign.rules.fit import Window, window
from plantassign.rules.modes import PARALLEL, SERIES, Layout, Mode
from plantassign.rules.pipes import pipes
from plantassign.rules.wiring import Broken


def explain(problem: Problem, layout: Layout, broken: Broken) -> str:
    block, names = broken.block, ", ".join(problem.names(broken.units))
    match broken.rule:
        case "eligible":
            unit = problem.units[members(broken.units)[0]]
            reason = problem.eligibility.reason(unit, block) or "a pin or an exclusion rules it out"
            return f"{unit.id} is not eligible for {block.label}: {reason}."
        case "repeat":
            return f"{block.label} names a unit twice; the units of a block must all differ."
        case "count":
            mode = layout[block.index].mode
            how = f"in {mode.name}" if mode in (PARALLEL, SERIES) else mode.name
            return f"{block.label} cannot run in {names} {how}: {_why_not_more(block, mode)}."
        case "pipe":
            assert broken.ends
            ids, piping = problem.unit_ids, problem.piping
            lacking = [
                f"{ids[u]} → {ids[v]}" for u, v in pipes(piping, *broken.ends) if not piping.has((u, v))
            ]
            return f"A pipe is missing for {block.label}: the plant has no {' and '.join(lacking)}."
        case "shared":
            assert broken.link
            return f"{broken.link.source.label} and {block.label} cannot share {names}: {_why_apart(broken.link)}."
        case "group":
            return (
                f"{block.label} uses a unit of the staggered group {names}. A staggered group is only used "
                "whole: give both blocks the same list, in the same order."
            )
        case "reuse":
            return (
                f"{block.label} uses {names} again; a unit serves one unbroken run of steps on one line. "
                "Set 'reuse: true' in the recipe to let a batch come back."
            )
        case "slurry":
            return (
                f"{names} both feeds {block.label} and receives from it, but would still hold slurry when the "
                "first cake came back. Put a store between them."
            )
        case "timetable":
            return (
                f"No timetable exists: {listed(problem.names(broken.units)) or 'the loads'} would have to be "
                "filled again before being emptied. A unit's stays follow the order of the recipe's rows."
            )
        case "fit":
            return f"No batch size fits: {_why_no_size(problem, layout, block)}."


def _why_not_more(block: Block, mode: Mode) -> str:
    if mode is PARALLEL and (whole := [task.id for task in block.tasks if not task.parallel]):
        return f"{whole[0]} has 'parallel: false'"
    if mode is SERIES and block.cut is None:
        fed = block.flow_through
        return f"{fed[0].id} is fed while it runs" if fed else "none of its tasks may be moved as it runs"
    return f"{mode.limit} is {mode.most(block)}"


def _why_apart(link: Link) -> str:
    if link.task:
        return f"{link.task.id} is a compulsory transfer"
    return "a loads step shares no unit" if link.kind == "line" else "they are on different lines"


def _why_no_size(problem: Problem, layout: Layout, stirred: Block) -> str:
    def window_of(block: Block) -> Window:
        choice = layout[block.index]
        return window(problem, block, choice.arrangement.width, choice.units)

    def where(block: Block) -> str:
        return f"{block.label} in {', '.join(problem.names(layout[block.index].mask))}"

    scale, (least, most) = problem.recipe.batch_size, problem.x_bounds
    full = min(problem.blocks, key=lambda block: window_of(block).most)
    if window_of(stirred).least == float("inf"):
        return f"{where(stirred)} has a volume_out of 0, which is below the min_volume"
    needs = f"{where(stirred)} needs at least {window_of(stirred).least * scale:.4g} kg to be stirred"
    holds = f"{where(full)} holds at most {window_of(full).most * scale:.4g} kg"
    if least > window_of(stirred).least:
        needs = f"min_batch is {least * scale:.4g} kg"
    if most < window_of(full).most:
        holds = f"max_batch is {most * scale:.4g} kg"
    return f"{needs}, but {holds}"
