"""What keeps the batch from being larger, and the cycle from being shorter."""

from collections.abc import Callable

from plantassign.errors import listed
from plantassign.model.recipe import Recipe
from plantassign.rules.timetable import Timetable
from plantassign.search.result import Limit, UnitUse

# Looser than the model's tolerance, because simulators round their answers.
AT_LIMIT = 1 - 1e-6
_NEARLY = 0.99


def is_capped(recipe: Recipe, batch_size_kg: float) -> bool:
    return recipe.max_batch is not None and batch_size_kg >= recipe.max_batch * AT_LIMIT


def size_limit(uses: list[UnitUse], recipe: Recipe, batch_size_kg: float) -> Limit | None:
    full = [use for use in uses if use.fill >= AT_LIMIT]
    vessels = [use for use in full if use.loads is None]
    limit = _limit(vessels, lambda use: f"is full in {_tasks(vessels, use.unit)}")
    if is_capped(recipe, batch_size_kg):
        cap = "the recipe's max_batch allows no more"
        return Limit(units=limit.units if limit else (), reason=f"{cap}; {limit.reason}" if limit else cap)
    return limit or _limit(
        full, lambda use: f"is full with {use.loads} load{'s' * (use.loads != 1)}, and one more would not pay"
    )


def cycle_limit(uses: list[UnitUse], cycle_h: float, own: Timetable | None) -> Limit | None:
    """`own` is the model's timetable, if it has the simulator's cycle time."""
    critical = critical_units(own) if own else []
    if own and is_interlocked(own):
        cycles = own.critical.cycles
        reason = (
            f"the stays of {listed(critical)} interlock: each is held for work that began in another, "
            f"and that chain takes {cycles * cycle_h:.2f} h for every {cycles} batches"
        )
        return Limit(units=tuple(critical), reason=reason)
    # A simulator that averages over batches leaves even the busiest unit a little short of the cycle.
    longest = max(cycle_h * _NEARLY, min(cycle_h, max((use.held_h or 0.0) / use.turns for use in uses)))
    busy = [use for use in uses if use.held_h is not None and use.held_h / use.turns >= longest * AT_LIMIT]
    if own and own.flowsheet.may_wait:
        # A unit in which the batch waits may be held for the whole cycle only because another is not ready.
        waiting = {use.unit for use in uses if use.wait_h} - set(critical)
        busy = [use for use in busy if use.unit not in waiting]
    return _limit(busy, lambda use: _held(use, _tasks(busy, use.unit)))


def critical_units(own: Timetable) -> list[str]:
    """The units whose turnarounds lie on the critical loop."""
    ids = own.flowsheet.problem.unit_ids
    return list(dict.fromkeys(ids[arc.unit] for arc in own.critical.arcs if arc.kind == "turnaround"))


def is_interlocked(own: Timetable) -> bool:
    """Whether the cycle is set by a loop through several units, and not by the hours of one."""
    return len(critical_units(own)) > 1


def _held(use: UnitUse, tasks: str) -> str:
    turns = f", which is {use.turns} cycles, as {use.turns} units take turns" * (use.turns > 1)
    return f"is held {use.held_h:.2f} h for {tasks}{turns}"


def _tasks(uses: list[UnitUse], unit: str) -> str:
    """The unit's tasks, stay by stay."""
    stays: dict[int, list[str]] = {}
    for use in uses:
        if use.unit == unit:
            stays.setdefault(use.stay, []).extend(use.tasks)
    return listed([own[0] if own[0] == own[-1] else f"{own[0]} … {own[-1]}" for own in stays.values()])


def _limit(uses: list[UnitUse], state: Callable[[UnitUse], str]) -> Limit | None:
    """Units in the same state share a clause. `state` starts with "is"."""
    clauses: dict[str, dict[str, None]] = {}
    for use in uses:
        clauses.setdefault(state(use), {})[use.unit] = None
    reason = "; ".join(
        f"{listed(list(units))} {'are' + text.removeprefix('is') if len(units) > 1 else text}"
        for text, units in clauses.items()
    )
    return Limit(units=tuple(dict.fromkeys(use.unit for use in uses)), reason=reason) if uses else None
