"""Several objectives: the front of designs that no other beats on all of them, by NSGA-II."""

import time
from collections.abc import Mapping
from functools import partial

import numpy as np

from plantassign.model.preferences import Criterion
from plantassign.sizing.evaluate import Designs, Scores, evaluate
from plantassign.sizing.front.coding import FrontCoding
from plantassign.sizing.front.nsga2 import evolve
from plantassign.sizing.line import Data, Floats
from plantassign.sizing.outcome import MethodOutcome, SizingProgress

OBJECTIVES = {"revenue": "max", "investment": "min", "operating_cost": "min", "hours": "min"}
# From Mokeddem and Khellaf (2009), doi:10.1155/2009/927426.
POPULATION = 500
GENERATIONS = 200


def objective_values(data: Data, designs: Designs) -> dict[str, Floats]:
    """All four objectives, by design."""
    return _values(data, designs, evaluate(data, designs))


def solve_nsga2(
    data: Data,
    criteria: Mapping[str, Criterion],
    seed: int,
    seconds: float,
    population: int | None = None,
    generations: int | None = None,
    progress: SizingProgress | None = None,
) -> MethodOutcome:
    """The front over the objectives that `criteria` names, within their bounds, best in the first one first."""
    deadline = time.monotonic() + seconds
    population = POPULATION if population is None else population
    generations = GENERATIONS if generations is None else generations
    coding, outcome, genes = FrontCoding(data), MethodOutcome(None), None
    first = coding.first_generation(population, seed)
    try:
        run = evolve(partial(_objectives, coding, criteria), first, len(criteria), seed)
        for generation, genes in enumerate(run, start=1):
            outcome.evaluations += population
            if progress:
                progress(_least_investment(coding, criteria, genes), None)
            if generation == generations or time.monotonic() >= deadline:
                break
    except KeyboardInterrupt:
        outcome.interrupted = True
    outcome.designs = None if genes is None else _front(coding, criteria, genes)
    return outcome


def _values(data: Data, designs: Designs, scores: Scores) -> dict[str, Floats]:
    price, cost_per_kg = np.array([(each.price, each.cost_per_kg) for each in data.case.products]).T
    return {
        "revenue": (designs.amount * price).sum(axis=1),
        "investment": scores.investment,
        "operating_cost": scores.batch_costs + (designs.amount * cost_per_kg).sum(axis=1),
        "hours": scores.hours,
    }


def _objectives(
    coding: FrontCoding, criteria: Mapping[str, Criterion], genes: Floats
) -> tuple[Floats, Floats]:
    """The objectives, signed so that less is better, and the sum of the shares by which limits are broken."""
    designs, horizon = coding.designs(genes), coding.data.case.horizon
    scores = evaluate(coding.data, designs)
    values = _values(coding.data, designs, scores)
    violation, columns = scores.violation(horizon) / horizon, []
    for name, criterion in criteria.items():
        columns.append(values[name] * (1 if (criterion.sense or OBJECTIVES[name]) == "min" else -1))
        for sign, bound in ((-1, criterion.min), (1, criterion.max)):
            if bound is not None:
                excess = sign * (values[name] - bound) / (abs(bound) or 1.0)
                violation += np.maximum(excess, 0.0)
    return np.column_stack(columns), violation


def _least_investment(coding: FrontCoding, criteria: Mapping[str, Criterion], genes: Floats) -> float | None:
    feasible = genes[_objectives(coding, criteria, genes)[1] == 0]
    return float(evaluate(coding.data, coding.designs(feasible)).investment.min()) if len(feasible) else None


def _front(coding: FrontCoding, criteria: Mapping[str, Criterion], genes: Floats) -> Designs | None:
    costs, violation = _objectives(coding, criteria, genes)
    designs = coding.designs(genes)
    # Nine digits, so that rounding does not pass for a trade-off.
    costs = np.char.mod("%.9g", costs).astype(float)
    # In this order no design is beaten by a later one. Of those that tie, the cheapest to build comes first.
    order = np.lexsort((evaluate(coding.data, designs).investment, *costs.T[::-1]))
    kept: list[int] = []
    for row in order[violation[order] == 0]:
        if not (costs[kept] <= costs[row]).all(axis=1).any():
            kept.append(row)
    return designs.take(np.array(kept)) if kept else None
