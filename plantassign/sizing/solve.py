"""Runs a method of sizing, and turns what it found into a result."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from plantassign.errors import listed
from plantassign.model.preferences import Criterion
from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.front.solve import OBJECTIVES
from plantassign.sizing.line import BuiltLine, Data, Floats
from plantassign.sizing.outcome import MethodOutcome
from plantassign.sizing.own import OwnDesign, as_designs, broken_rules
from plantassign.sizing.promethee import net_flows
from plantassign.sizing.result import LineDesign, Sizing, described
from plantassign.sizing.whole_batches import passage_hours


def least_hours(data: Data, amounts: Floats) -> float:
    """What the largest plant needs. An optional tank's pump may slow the line, so every choice is tried."""
    choices = [(True, False) if data.case.stages[tank].optional else (True,) for tank in data.case.tanks]
    patterns = np.array(list(product(*choices)), dtype=bool)
    designs = Designs.largest(data).take(np.zeros(len(patterns), dtype=np.intp))
    designs.built[:], designs.amount[:] = patterns, amounts
    return float(evaluate(data, designs).hours.min())


def usual_criteria(data: Data) -> dict[str, Criterion]:
    """Every objective that can vary in the case, with equal weights."""
    products = data.case.products
    free = [product for product in products if product.amounts[0] < product.amounts[1]]
    varies = {
        "revenue": any(product.price for product in free),
        "operating_cost": any(product.cost_per_kg for product in free) or bool(data.cost_per_batch.any()),
    }
    return {name: Criterion() for name in OBJECTIVES if varies.get(name, True)}


def solve(
    data: Data, method: str, search: Callable[[], MethodOutcome], criteria: Mapping[str, Criterion] | None
) -> Sizing:
    """With `criteria`, the search gives a front, and PROMETHEE II chooses from it."""
    case = data.case
    common: dict[str, Any] = {"name": case.name, "method": method, "horizon": case.horizon}
    amounts = np.array([made.amounts[0] for made in case.products], dtype=float) if criteria else data.demand
    least = max(least_hours(data, amounts), float(passage_hours(data, amounts).max()))
    if least > case.horizon:
        needed = f"{least:,.0f}" if least > case.horizon + 1 else f"{least:,.4f}"
        reason = f"The largest plant would need {needed} h, and the horizon is {case.horizon:,g} h."
        return Sizing(status="infeasible", least_hours=least, reason=reason, **common)
    outcome = search()
    common |= {
        "least_hours": least,
        "evaluations": outcome.evaluations,
        "interrupted": outcome.interrupted,
        "bound": outcome.bound,
    }
    if outcome.designs is None:
        reason = (
            "No design keeps every limit." if outcome.proven else "None was found that keeps every limit."
        )
        if tanks := [case.stages[tank].id for tank in case.tanks if case.stages[tank].sizes]:
            reason += f" The horizon can be met, so look at the sizes offered for {listed(tanks)}."
        return Sizing(status="infeasible" if outcome.proven else "unknown", reason=reason, **common)
    designs = described(data, outcome.designs)
    if criteria:
        designs = ranked(designs, criteria)
        common |= {"objectives": tuple(criteria), "front": tuple(designs)}
    gap = None if outcome.bound is None else max(0.0, 1 - outcome.bound / (designs[0].investment or 1))
    return Sizing(status="optimal" if outcome.proven else "feasible", gap=gap, **dict(designs[0]), **common)


def with_fallback(
    data: Data, quick: Callable[[], MethodOutcome], exact: Callable[[], MethodOutcome]
) -> MethodOutcome:
    """The exact method has only a poor design until late, so a quick search stands in if it is stopped."""
    first = quick()
    outcome = first if first.interrupted else exact()
    if outcome.proven or first.designs is None:
        return outcome
    found = [designs for designs in (outcome.designs, first.designs) if designs is not None]
    return replace(outcome, designs=min(found, key=lambda designs: evaluate(data, designs).investment[0]))


def bare_sections(data: Data) -> Iterator[str]:
    case = data.case
    for number, section in enumerate(BuiltLine(case).sections, 1):
        for made, factors in zip(case.products, data.size_factor, strict=True):
            if not factors[list(section.batch)].any():
                yield (
                    f"product {made.id} skips every batch stage of section {number}, so its batch size and cycle "
                    "there mean nothing. If it also bypasses a tank beside it, give it a size_factor of 0 there."
                )


def ranked(front: list[LineDesign], criteria: Mapping[str, Criterion]) -> list[LineDesign]:
    matrix = np.array([[getattr(design, name) for name in criteria] for design in front])
    chosen = list(criteria.values())
    if all(criterion == Criterion() for criterion in chosen):
        # By order alone, every design on a front of two objectives ties. This favours its knee.
        chosen = [Criterion(type="v_shape", p=span or 1.0) for span in np.ptp(matrix, axis=0)]
    flows = net_flows(matrix, chosen, [OBJECTIVES[name] for name in criteria])
    return [
        front[n].model_copy(update={"net_flow": float(flows[n])}) for n in np.argsort(-flows, kind="stable")
    ]


def score(data: Data, own: OwnDesign, source: str) -> Sizing:
    designs = as_designs(data, own, source)
    reason = " ".join(broken_rules(data, own, designs))
    return Sizing(
        status="infeasible" if reason else "feasible",
        name=data.case.name,
        method="own design",
        horizon=data.case.horizon,
        reason=reason or None,
        evaluations=1,
        **dict(described(data, designs)[0]),
    )
