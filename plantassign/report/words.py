"""Figures and verdicts in words, the same in the terminal and in reports."""

import re
from collections.abc import Sequence

from plantassign.model.design import Assignment
from plantassign.search.result import Campaign, Remedy, Result


def amount(value: float) -> str:
    """About four significant digits, and never an exponent."""
    size = abs(value) or 1000
    return f"{value:,.{0 if size >= 1000 else 1 if size >= 100 else 2 if size >= 1 else 4}f}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def standing(result: Result) -> str:
    """How far the answer can be trusted."""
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
    return f"{text[0].upper()}{text[1:]}: {amount(found.throughput_kg_per_h)} kg/h"


def placing(row: Assignment) -> str:
    """A block's units: `R1 + R2` in parallel, `R1 → R2` in series."""
    return (" → " if row.mode == "series" else " + ").join(row.units)


def changes(before: Sequence[Assignment], after: Sequence[Assignment], most: int = 4) -> list[str]:
    """Where the blocks that have moved now run."""
    old = {row.tasks: placing(row) for row in before}
    moved = [
        f"{block_name(row.tasks)} in {placing(row)}" for row in after if old.get(row.tasks) != placing(row)
    ]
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
