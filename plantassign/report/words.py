"""Figures and verdicts in words, the same in the terminal and in reports."""

import re
from collections.abc import Sequence

from plantassign.model.design import Assignment
from plantassign.search.result import Campaign, IdleUnit, Remedy, Result

# More staggered units than this are not named one by one where room is short.
FEW_UNITS = 4


def amount(value: float) -> str:
    """About four significant digits, and never an exponent."""
    size = abs(value) or 1000
    return f"{value:,.{0 if size >= 1000 else 1 if size >= 100 else 2 if size >= 1 else 4}f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def standing(result: Result) -> str:
    """How far the answer can be trusted."""
    stopped = " (interrupted)" * result.interrupted + " (ended by an error)" * bool(result.error)
    is_rate_at_stake = result.at_least_kg_per_h is not None and result.diagnosis is None
    return (_standing_at_least if is_rate_at_stake else _standing)(result) + stopped


def _standing_at_least(result: Result) -> str:
    rate = f"{result.at_least_kg_per_h:,g} kg/h"
    return {
        "optimal": f"proven to be the fewest units that make {rate}",
        "feasible": f"makes at least {rate}; fewest units and floors not proven",
        "infeasible": f"no design makes {rate}",
        "unknown": f"no design found that makes {rate}, though one may exist",
    }[result.status]


def _standing(result: Result) -> str:
    if result.status == "optimal":
        return "proven optimal"
    if result.status == "infeasible":
        return "infeasible"
    if result.status == "unknown":
        return "no design found, though one may exist"
    if result.gap is None or result.bound_kg_per_h is None:
        return "feasible"
    if result.gap == 0:
        return "best throughput proven; fewest units and floors not proven"
    return f"feasible; no design makes over {amount(result.bound_kg_per_h)} kg/h (gap {result.gap:.1%})"


def block_name(tasks: Sequence[str]) -> str:
    return tasks[0] if len(tasks) == 1 else f"{tasks[0]} … {tasks[-1]}"


def exclusions(reasons: dict[str, str]) -> list[str]:
    """Units that are out for the same reason share a line, and so do all those of the wrong class."""
    units: dict[str, list[str]] = {}
    for unit, reason in reasons.items():
        units.setdefault(re.sub(r"^class \S+,", "another class,", reason), []).append(unit)
    return [f"{', '.join(names)}: {reason}" for reason, names in units.items()]


def remedy(found: Remedy) -> str:
    text = "; ".join(found.steps)
    return f"{text[0].upper()}{text[1:]}: {'' if found.proven else 'at least '}{amount(found.throughput_kg_per_h)} kg/h"


def placing(row: Assignment) -> str:
    """A block's units: `R1 + R2` in parallel, `R1 → R2` in series, `R1, R2 in turn` if they are staggered."""
    if row.mode == "staggered":
        return f"{few(row.units)} in turn"
    return (" → " if row.mode == "series" else " + ").join(row.units)


def few(units: Sequence[str]) -> str:
    return ", ".join(units) if len(units) <= FEW_UNITS else f"{units[0]} and {len(units) - 1} more"


def idle_place(unit: IdleUnit) -> str:
    return f"{unit.instead_of} in {block_name(unit.tasks)}"


def changes(before: Sequence[Assignment], after: Sequence[Assignment], most: int = 4) -> list[str]:
    """Where the blocks that have moved now run."""
    old = set(before)
    moved = [f"{block_name(row.tasks)} in {placing(row)}" for row in after if row not in old]
    return moved if len(moved) <= most else [*moved[: most - 1], f"{len(moved) - most + 1} more blocks"]


def campaign(plan: Campaign) -> str:
    return (
        f"{counted(plan.batches, 'batch', 'batches')} make{'s' * (plan.batches == 1)} {amount(plan.output_kg)} kg "
        f"in {amount(plan.hours)} h ({plan.hours / 24:,.1f} days), for a demand of {amount(plan.demand_kg)} kg"
    )


def calls(result: Result) -> str:
    """Which simulator gave the figures, and how its calls went."""
    if result.calls is None:
        return result.simulator
    outcomes = result.calls.model_dump(exclude={"seconds_between"})
    counts = [f"{count} {name.replace('_', ' ')}" for name, count in outcomes.items() if count]
    summary = ", ".join([counted(result.simulations, "call"), *counts])
    return f"{result.simulator}: {summary}; {result.calls.seconds_between:.2f} s between calls"
