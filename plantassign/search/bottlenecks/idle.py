"""Why units that are larger than those in use were left idle. Each is tried in the place of a smaller one."""

from typing import NamedTuple

from plantassign.analysis.blocks import Block
from plantassign.errors import listed
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Choice, choose
from plantassign.rules.objective import exceeds
from plantassign.rules.timetable import Timetable
from plantassign.rules.tolerance import TOLERANCE
from plantassign.rules.wiring import Rules
from plantassign.search.bottlenecks.variants import Relief, blocks_of, percent, vary
from plantassign.search.result import IdleUnit

# A trial takes time in proportion to the recipe's length, so a long recipe gets fewer.
_MOST_TRIALS, _FEWEST_TRIALS, _TRIALS_TIMES_BLOCKS = 30, 3, 600


class _Place(NamedTuple):
    """A block whose smallest unit is smaller than an idle unit of a suitable class."""

    block: Block
    smallest: int
    is_full: bool


def idle_units(rules: Rules, own: Timetable) -> tuple[IdleUnit, ...]:
    """Those that could enlarge a block that limits the batch come first, and then the largest."""
    flowsheet, problem = own.flowsheet, rules.problem
    places = [
        _Place(block, min(choice.units, key=problem.volume.__getitem__), not exceeds(capacity, own.x))
        for block, choice, capacity in zip(
            problem.blocks, flowsheet.layout, flowsheet.capacities, strict=True
        )
        if not block.store
    ]
    by_class: dict[str, list[_Place]] = {}
    best: dict[int, _Place] = {}
    for n, unit in enumerate(problem.units):
        if unit.unit_class not in by_class:
            suits = problem.eligibility.has_class
            by_class[unit.unit_class] = [p for p in places if all(suits(unit, t) for t in p.block.tasks)]
        smaller = [p for p in by_class[unit.unit_class] if problem.volume[p.smallest] < problem.volume[n]]
        if smaller and n not in flowsheet.turns:
            best[n] = max(smaller, key=lambda p: (p.is_full, problem.allowed[p.block.index] >> n & 1))
    most = max(_FEWEST_TRIALS, min(_MOST_TRIALS, _TRIALS_TIMES_BLOCKS // len(problem.blocks)))
    return tuple(
        IdleUnit(
            unit=problem.unit_ids[n],
            litres=problem.volume[n] * 1000,
            instead_of=problem.unit_ids[best[n].smallest],
            tasks=tuple(task.id for task in best[n].block.tasks),
            reason=_reason(rules, own, n, best[n]),
        )
        for n in sorted(best, key=lambda n: (not best[n].is_full, -problem.volume[n]))[:most]
    )


def _reason(rules: Rules, own: Timetable, unit: int, place: _Place) -> str:
    problem, block = rules.problem, place.block
    if objection := problem.eligibility.reason(problem.units[unit], block):
        return f"It is not eligible: {objection}."
    if not problem.allowed[block.index] >> unit & 1:
        return "It is excluded." if problem.unit_ids[unit] in problem.exclude else "A pin rules it out."
    outcomes = [vary(rules, own, choices) for choices in _replacements(own, unit, place)]
    valid = [outcome for outcome in outcomes if isinstance(outcome, Relief)]
    if valid:
        return _compared(own, max(valid, key=lambda variant: variant.gain))
    is_limited_elsewhere = (
        block.is_vessel and not place.is_full and not exceeds(own.flowsheet.window.most, own.x)
    )
    return f"{_limited_anyway(own.flowsheet)} " * is_limited_elsewhere + str(outcomes[0])


def _replacements(own: Timetable, unit: int, place: _Place) -> list[dict[int, Choice]]:
    """The unit takes over all the blocks of the smaller one, if it may, or else that block alone."""
    layout, allowed = own.flowsheet.layout, own.flowsheet.problem.allowed
    every = blocks_of(own.flowsheet, place.smallest)
    spans = [every]
    # A staggered group is only used whole, so there the unit must take over everything.
    if len(every) > 1 and own.flowsheet.turns[place.smallest] == 1:
        spans = [every] * all(allowed[n] >> unit & 1 for n in every) + [[place.block.index]]
    return [
        {
            n: choose(layout[n].mode, (unit if old == place.smallest else old for old in layout[n].units))
            for n in blocks
        }
        for blocks in spans
    ]


def _compared(own: Timetable, variant: Relief) -> str:
    flowsheet = variant.timetable.flowsheet
    if variant.gain > TOLERANCE:
        return f"Nothing rules it out: by the shortcut model, it would make {percent(variant.gain)} more."
    if variant.gain < -TOLERANCE:
        return f"By the shortcut model, it would make {percent(-variant.gain)} less."
    if exceeds(flowsheet.window.most, own.x):
        return "A larger batch would fit, but would make no more an hour."
    return _limited_anyway(flowsheet)


def _limited_anyway(flowsheet: Flowsheet) -> str:
    problem, most = flowsheet.problem, flowsheet.window.most
    if not exceeds(problem.x_bounds[1], most):
        return "The recipe's max_batch limits the batch anyway."
    full = {
        problem.unit_ids[min(choice.units, key=problem.volume.__getitem__)]: None
        for choice, capacity in zip(flowsheet.layout, flowsheet.capacities, strict=True)
        if not exceeds(capacity, most)
    }
    return f"{listed(list(full))} would limit the batch anyway."
