"""A scored design as a result: its steps, what limits it, and the campaign for a demand."""

import math
import warnings
from collections.abc import Callable
from typing import Any

from plantassign.analysis.checks import ignored_by_shortcut
from plantassign.analysis.doubts import doubts
from plantassign.errors import InputWarning, listed
from plantassign.rules.designs import assignments
from plantassign.rules.fit import fills
from plantassign.rules.flowsheet import Step
from plantassign.rules.timetable import Timetable, best_timetable, timetable
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.result import Campaign, Limit, Option, UnitUse

# Looser than the model's tolerance, because simulators round their answers.
_AT_LIMIT = 1 - 1e-6
_NEARLY = 0.99
_OVERFULL = 1.01


def figures(scored: Scored) -> dict[str, Any]:
    flowsheet, performance = scored.flowsheet, scored.performance
    return {
        "throughput_kg_per_h": scored.throughput,
        "batch_size_kg": performance.batch_size_kg,
        "cycle_time_h": performance.cycle_time_h,
        "units": flowsheet.units,
        "floors": flowsheet.floors,
        "design": assignments(flowsheet.problem, flowsheet.layout),
    }


def option(scored: Scored, proven: bool) -> Option:
    return Option(**figures(scored), proven=proven)


def details(scored: Scored, demand_kg: float | None) -> dict[str, Any]:
    most_kg = scored.flowsheet.window.most * scored.flowsheet.problem.recipe.batch_size
    if scored.performance.batch_size_kg > most_kg * _OVERFULL:
        message = f"the simulator's {scored.performance.batch_size_kg:g} kg batch is above the {most_kg:g} kg that fit."
        warnings.warn(
            f"{message} Check its units of measure with check-simulator.", InputWarning, stacklevel=2
        )
    uses = [_use(scored, step, unit) for step in scored.flowsheet.steps for unit in step.units]
    return figures(scored) | {
        "cycle_interval_h": scored.performance.cycle_interval_h,
        "steps": tuple(uses),
        "size_limit": _size_limit(uses),
        "cycle_limit": _cycle_limit(uses, scored.performance.cycle_time_h),
        "campaign": campaign(scored, demand_kg) if demand_kg else None,
    }


def _use(scored: Scored, step: Step, unit: int) -> UnitUse:
    flowsheet, block = scored.flowsheet, step.block
    problem = flowsheet.problem
    x, loads = scored.x, flowsheet.loads(block, scored.x)
    return UnitUse(
        step=step.index + 1,
        line=problem.process.routes[block.line].kind,
        tasks=tuple(work.task.id for work in step.work),
        mode=step.choice.mode.name,
        unit=problem.unit_ids[unit],
        floor=problem.units[unit].floor,
        fill=x / fills(block, step.choice.arrangement.width, problem.volume[unit]) / (loads or 1),
        loads=loads,
        held_h=scored.performance.held_h.get(problem.unit_ids[unit]),
        turns=step.choice.arrangement.turns,
    )


def _span(uses: list[UnitUse]) -> str:
    first, last = uses[0].tasks[0], uses[-1].tasks[-1]
    return first if first == last else f"{first} … {last}"


def _limit(uses: list[UnitUse], state: Callable[[UnitUse], str]) -> Limit | None:
    """Units in the same state share a clause. `state` starts with "is"."""
    clauses: dict[str, list[str]] = {}
    for use in uses:
        clauses.setdefault(state(use), []).append(use.unit)
    reasons = []
    for text, units in clauses.items():
        units = list(dict.fromkeys(units))
        reasons.append(f"{listed(units)} {'are' + text.removeprefix('is') if len(units) > 1 else text}")
    return (
        Limit(units=tuple(dict.fromkeys(use.unit for use in uses)), reason="; ".join(reasons))
        if uses
        else None
    )


def _size_limit(uses: list[UnitUse]) -> Limit | None:
    full = [use for use in uses if use.fill >= _AT_LIMIT]
    if vessels := [use for use in full if use.loads is None]:
        return _limit(
            vessels, lambda use: f"is full in {_span([other for other in vessels if other.unit == use.unit])}"
        )
    return _limit(
        full, lambda use: f"is full with {use.loads} load{'s' * (use.loads != 1)}, and one more would not pay"
    )


def _cycle_limit(uses: list[UnitUse], cycle_h: float) -> Limit | None:
    # A simulator that averages over batches leaves even the busiest unit a little short of the cycle.
    longest = max(cycle_h * _NEARLY, min(cycle_h, max((use.held_h or 0.0) / use.turns for use in uses)))
    busy = [use for use in uses if use.held_h is not None and use.held_h / use.turns >= longest * _AT_LIMIT]
    return _limit(
        busy,
        lambda use: (
            f"is held {use.held_h:.2f} h for {_span([other for other in busy if other.unit == use.unit])}"
        ),
    )


def campaign(scored: Scored, demand_kg: float) -> Campaign:
    performance = scored.performance
    batches = max(1, math.ceil(demand_kg / performance.batch_size_kg / (1 + TOLERANCE)))
    hours = (batches - 1) * performance.cycle_time_h + lead_time(scored)
    return Campaign(
        demand_kg=demand_kg, batches=batches, output_kg=batches * performance.batch_size_kg, hours=hours
    )


def lead_time(scored: Scored) -> float:
    """One batch from its first charge to its end, by our own model if the simulator gave no schedule."""
    if not (schedule := scored.performance.schedule):
        return own_timetable(scored).lead_time_h
    first = min(activity.batch for activity in schedule)
    work = [activity for activity in schedule if activity.batch == first and activity.kind != "turnaround"]
    return max(activity.end_h for activity in work) - min(activity.start_h for activity in work)


def own_timetable(scored: Scored) -> Timetable:
    """Our model's timetable at the simulator's batch size, or at our own if it has none there."""
    return timetable(scored.flowsheet, scored.x) or best_timetable(scored.flowsheet)


def circumstances(evaluator: Evaluator) -> dict[str, Any]:
    """What was solved, what looked doubtful in it, and how the simulator was used."""
    problem = evaluator.problem
    ignored = ignored_by_shortcut(problem) if evaluator.is_shortcut else []
    return {
        "recipe": problem.recipe.name,
        "plant": problem.plant.name,
        "warnings": (*doubts(problem), *ignored),
        "simulations": evaluator.simulations,
        "calls": evaluator.calls(),
    }
