"""A scored design as a result: its steps, what limits it, and the campaign for a demand."""

import math
import warnings
from typing import Any

from plantassign.analysis.checks import ignored_by_shortcut
from plantassign.analysis.doubts import doubts
from plantassign.errors import InputWarning
from plantassign.rules.designs import assignments
from plantassign.rules.timetable import Timetable, best_timetable
from plantassign.rules.tolerance import TOLERANCE
from plantassign.rules.wiring import Rules
from plantassign.search.bottlenecks.advice import cycle_advice, size_advice
from plantassign.search.bottlenecks.idle import idle_units
from plantassign.search.bottlenecks.limits import cycle_limit, size_limit
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.record import Improvement, Record, canonical
from plantassign.search.result import Campaign, Option
from plantassign.search.steps import store_uses, unit_uses
from plantassign.simulation.schedule import timetable_near

_OVERFULL = 1.01
# Simulators round their answers.
_SAME_CYCLE = 1e-6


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


def details(scored: Scored, demand_kg: float | None, advise: bool = True) -> dict[str, Any]:
    """`advise` adds what takes trials of other designs, which the rows of a study do without."""
    most_kg = scored.flowsheet.window.most * scored.flowsheet.problem.recipe.batch_size
    if scored.performance.batch_size_kg > most_kg * _OVERFULL:
        message = f"the simulator's {scored.performance.batch_size_kg:g} kg batch is above the {most_kg:g} kg that fit."
        warnings.warn(
            f"{message} Check its units of measure with check-simulator.", InputWarning, stacklevel=2
        )
    flowsheet, performance = scored.flowsheet, scored.performance
    own = own_timetable(scored)
    agreed = own if math.isclose(own.cycle_h, performance.cycle_time_h, rel_tol=_SAME_CYCLE) else None
    uses = unit_uses(flowsheet, scored.x, performance.held_h, agreed)
    size = size_limit(uses, flowsheet.problem.recipe, performance.batch_size_kg)
    cycle = cycle_limit(uses, performance.cycle_time_h, agreed)
    if size and advise:
        size = size.model_copy(update={"advice": size_advice(size, uses, own, performance.batch_size_kg)})
    if cycle and advise:
        cycle = cycle.model_copy(update={"advice": cycle_advice(cycle, uses, own, agreed is not None)})
    return figures(scored) | {
        "cycle_interval_h": performance.cycle_interval_h,
        "steps": tuple(uses),
        "stores": store_uses(flowsheet, scored.x, agreed),
        "size_limit": size,
        "cycle_limit": cycle,
        "idle": idle_units(Rules(flowsheet.problem), best_timetable(flowsheet)) if advise else (),
        "campaign": campaign(scored, demand_kg) if demand_kg else None,
    }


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
    return timetable_near(scored.flowsheet, scored.performance.batch_size_kg)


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
        "record": _record(evaluator),
    }


def _record(evaluator: Evaluator) -> Record:
    problem, best = evaluator.problem, evaluator.best
    return Record(
        recipe=canonical(problem.recipe),
        plant=canonical(problem.plant),
        pin=dict(problem.pin),
        exclude=problem.exclude,
        history=tuple(
            Improvement(simulations=point.simulations, throughput_kg_per_h=point.throughput_kg_per_h or 0.0)
            for point in evaluator.history
        ),
        schedule=best.performance.schedule if best else (),
    )
