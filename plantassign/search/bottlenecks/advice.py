"""A sentence on what would relieve each limit. Gains are the most that the present design could take up."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from plantassign.analysis.masks import members
from plantassign.errors import listed
from plantassign.rules.durations import hours
from plantassign.rules.fit import window
from plantassign.rules.modes import STAGGERED, Choice, choose
from plantassign.rules.timetable import Timetable
from plantassign.rules.tolerance import TOLERANCE
from plantassign.rules.wiring import Rules
from plantassign.search.bottlenecks.limits import AT_LIMIT, critical_units, is_capped, is_interlocked
from plantassign.search.bottlenecks.variants import Relief, blocks_of, percent, vary
from plantassign.search.result import Limit, UnitUse

_TWINS_TRIED = 6


def size_advice(limit: Limit, uses: list[UnitUse], own: Timetable, batch_size_kg: float) -> str:
    recipe = own.flowsheet.problem.recipe
    others = [use for use in uses if use.loads is None and use.unit not in limit.units]
    if not limit.units:
        remedy = "Raising max_batch would let the batch grow"
    elif is_capped(recipe, batch_size_kg):
        return "A larger batch needs both a higher max_batch and larger vessels there."
    elif not any(use.fill >= AT_LIMIT for use in uses if use.loads is None):
        larger = listed(limit.units, "or")
        remedy = f"A larger {larger}, another in parallel, or shorter loads would let the batch grow"
    else:
        remedy = "Larger vessels there, or a more concentrated mixture, would let the batch grow"
    ceilings = [(1 / use.fill, f"{use.unit} would be full") for use in others if use.fill]
    if recipe.max_batch and limit.units:
        ceilings.append((recipe.max_batch / batch_size_kg, "it would reach max_batch"))
    if ceilings:
        growth, then = min(ceilings)
        remedy += f" by up to {percent(max(0.0, growth - 1))}, when {then}"
    return f"{remedy}."


def cycle_advice(limit: Limit, uses: list[UnitUse], own: Timetable, is_own_cycle: bool) -> str:
    """`is_own_cycle`: the simulator's cycle time is that of `own`, the model's timetable."""
    units = [own.flowsheet.problem.number[name] for name in limit.units]
    if turns := _take_turns(own, units):
        return turns
    if is_own_cycle and is_interlocked(own):
        return (
            "What would relieve it: a further unit to take over one of those stays, or a store between them."
        )
    ways = ", or ".join(_reliefs(own, units[0]))
    if not set(units) <= set(own.flowsheet.layout[blocks_of(own.flowsheet, units[0])[0]].units):
        return f"What would relieve {limit.units[0]}: {ways}. The others would need relief too."
    remedy = f"What would relieve it: {ways}."
    others = [
        (use.held_h / use.turns, use.unit) for use in uses if use.held_h and use.unit not in limit.units
    ]
    # Where a batch may wait, the hours that the others are held would change with the cycle.
    if others and not own.flowsheet.may_wait:
        held, unit = max(others)
        remedy += f" The cycle could fall to {held:.2f} h before {unit} limits it."
    return remedy


def _reliefs(own: Timetable, unit: int) -> list[str]:
    steps = [step for step in own.flowsheet.steps if unit in step.units]
    spent, step, task = max(
        ((hours(work.time, own.x), step, work.task) for step in steps for work in step.work),
        key=lambda entry: entry[0],
    )
    block, arrangement = step.block, step.choice.arrangement
    if block.loads:
        return [
            f"shorter loads of {task.id}",
            "a larger unit",
            *["one more in parallel"] * (arrangement.width < block.max_parallel),
        ]
    ways = [f"shortening {task.id} ({spent:.2f} h)"]
    if len(steps) > 1:
        ways.append("a further unit to take over some of its steps")
    elif arrangement.turns > 1:
        capped = arrangement.turns >= block.max_staggered
        ways.insert(0, "one more such unit to take turns" + " (with a higher max_staggered)" * capped)
    elif task is block.cut and arrangement.stages < block.max_series and arrangement.width == 1:
        ways.append("one more unit in series")
    elif task.scaling == "linear" and arrangement.width < block.max_parallel and arrangement.stages == 1:
        ways.append("one more unit in parallel")
    return ways


def _take_turns(own: Timetable, units: list[int]) -> str | None:
    """What would come of letting a twin of a limiting unit take turns with it. None if there is no twin."""
    tried = list(islice(_rotas(own, units), _TWINS_TRIED))
    if not tried:
        return None
    problem = own.flowsheet.problem
    allowed = problem.recipe.max_staggered
    rules = Rules(replace(problem, recipe=problem.recipe.model_copy(update={"max_staggered": allowed + 1})))
    outcomes = [(vary(rules, own, dict.fromkeys(blocks, rota)), rota) for blocks, rota in tried]
    outcome, rota = max(outcomes, key=lambda pair: pair[0].gain if isinstance(pair[0], Relief) else -1.0)
    *partners, twin = (problem.unit_ids[unit] for unit in rota.units)
    needs = f", if max_staggered were {len(rota.units)} and not {allowed}" * (len(rota.units) > allowed)
    offer = f"{twin} could take turns with {listed(partners)}{needs}."
    if isinstance(outcome, str):
        return f"{offer} But the rules forbid it here. {outcome}"
    if outcome.gain > TOLERANCE:
        return f"{offer} By the shortcut model, that would make {percent(outcome.gain)} more."
    return f"{offer} That alone would make no more: {listed(critical_units(outcome.timetable))} would set the cycle."


def _rotas(own: Timetable, units: list[int]) -> Iterator[tuple[list[int], Choice]]:
    """Each way to add a twin to a limiting unit's turns, with the blocks that they would serve.

    A twin is idle, or else works beside the unit, and it can take the whole batch in each of those blocks.
    """
    flowsheet, problem = own.flowsheet, own.flowsheet.problem
    idle = [unit for unit in range(len(problem.units)) if unit not in flowsheet.turns]
    seen: set[int] = set()
    for unit in (unit for unit in units if unit not in seen):
        blocks = blocks_of(flowsheet, unit)
        choice = flowsheet.layout[blocks[0]]
        present = choice.units if choice.mode is STAGGERED else (unit,)
        seen.update(present)
        beside = [n for n in members(choice.mask) if n not in present and blocks_of(flowsheet, n) == blocks]
        if _takes_batch(own, blocks, unit):
            twins = [twin for twin in (*idle, *beside) if _takes_batch(own, blocks, twin)]
            twins.sort(key=lambda twin: -_shared_pipes(own, unit, twin))
            yield from ((blocks, choose(STAGGERED, (*present, twin))) for twin in twins[:3])


def _takes_batch(own: Timetable, blocks: list[int], unit: int) -> bool:
    problem = own.flowsheet.problem
    return all(
        problem.allowed[n] >> unit & 1 and window(problem, problem.blocks[n], 1, [unit]).meets(own.x, own.x)
        for n in blocks
    )


def _shared_pipes(own: Timetable, unit: int, twin: int) -> int:
    """How many of the pipes that the unit uses the twin has too."""
    swap, piping = {unit: twin}, own.flowsheet.problem.piping
    used = (pipe for transfer in own.flowsheet.transfers for pipe in transfer.pipes if unit in pipe)
    return sum(piping.has((swap.get(a, a), swap.get(b, b))) for a, b in used)
