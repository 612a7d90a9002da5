"""The best whole-batch campaigns, as a mixed-integer programme solved by HiGHS."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from plantassign.analysis.problem import TOLERANCE
from plantassign.model.studies import Portfolio


class Pair(NamedTuple):
    """A recipe in a plant. n batches take `fixed_h + n * cycle_h`, with the changeover."""

    recipe: int
    plant: int
    batch_kg: float
    cycle_h: float
    fixed_h: float

    def hours(self, batches: int) -> float:
        return self.fixed_h + batches * self.cycle_h if batches else 0.0


def best_batches(portfolio: Portfolio, pairs: Sequence[Pair], seconds: float) -> tuple[list[int], bool]:
    """The batches of each pair, and whether they are proven best: least unmet demand, then least cost or hours."""
    import highspy

    model: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    model.silent()
    # The default gaps would call a plan optimal that leaves out a batch in ten thousand.
    options = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 1e-7,
        "mip_feasibility_tolerance": 1e-9,
        "time_limit": seconds / 2,
    }
    for name, value in options.items():
        model.setOptionValue(name, value)
    batches, unmet, spent = _build(model, portfolio, pairs)
    found, proven = [0] * len(pairs), True
    for objective in unmet, spent:
        model.minimize(objective)
        proven &= model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if model.getSolution().value_valid:
            found = [round(model.val(count)) for count in batches]
        if objective is unmet:
            shortfall = sum(unmet_kg(portfolio, pairs, found))
            model.addConstr(
                unmet <= shortfall + 1e-6 + TOLERANCE * sum(order.demand for order in portfolio.recipes)
            )
    return found, proven


def unmet_kg(portfolio: Portfolio, pairs: Sequence[Pair], batches: Sequence[int]) -> list[float]:
    short = [order.demand for order in portfolio.recipes]
    for pair, count in zip(pairs, batches, strict=True):
        short[pair.recipe] -= count * pair.batch_kg
    return [
        kg if kg > TOLERANCE * order.demand else 0.0
        for kg, order in zip(short, portfolio.recipes, strict=True)
    ]


def _build(model: Any, portfolio: Portfolio, pairs: Sequence[Pair]) -> tuple[list[Any], Any, Any]:
    batches, runs, hours = [], [], []
    for pair in pairs:
        needed = math.ceil(portfolio.recipes[pair.recipe].demand / pair.batch_kg / (1 + TOLERANCE))
        room = math.floor(
            (portfolio.plants[pair.plant].hours * (1 + TOLERANCE) - pair.fixed_h) / pair.cycle_h
        )
        most = max(0, min(needed, room))
        batches.append(model.addIntegral(lb=0, ub=most))
        runs.append(model.addBinary())
        model.addConstr(batches[-1] <= most * runs[-1])
        model.addConstr(batches[-1] >= runs[-1])
        hours.append(pair.fixed_h * runs[-1] + pair.cycle_h * batches[-1])
    short = [model.addVariable(lb=0) for _ in portfolio.recipes]
    for recipe, order in enumerate(portfolio.recipes):
        own = [n for n, pair in enumerate(pairs) if pair.recipe == recipe]
        model.addConstr(
            model.qsum([short[recipe], *(pairs[n].batch_kg * batches[n] for n in own)]) >= order.demand
        )
        if own and not (portfolio.allow_split if order.split is None else order.split):
            model.addConstr(model.qsum(runs[n] for n in own) <= 1)
    for plant, site in enumerate(portfolio.plants):
        if used := [time for time, pair in zip(hours, pairs, strict=True) if pair.plant == plant]:
            model.addConstr(model.qsum(used) <= site.hours * (1 + TOLERANCE))
    rates = [1.0 if (cost := portfolio.plants[pair.plant].hourly_cost) is None else cost for pair in pairs]
    return (
        batches,
        model.qsum(short),
        model.qsum([0 * short[0], *(rate * time for rate, time in zip(rates, hours, strict=True))]),
    )
