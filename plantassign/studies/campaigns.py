"""The best whole-batch campaigns, as a mixed-integer programme solved by HiGHS."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from plantassign.errors import InputError
from plantassign.model.studies import Portfolio
from plantassign.rules.tolerance import TOLERANCE

# A linear expression: the coefficient of each column.
_Sum = dict[int, float]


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
    model = _Milp(seconds / 2)
    batches, unmet, spent = _build(model, portfolio, pairs)
    found, proven = [0] * len(pairs), True
    for objective in unmet, spent:
        values, is_optimal = model.minimize(objective)
        counts = [round(values[column]) for column in batches] if values else found
        if _fits(portfolio, pairs, counts):
            found = counts
        proven &= is_optimal and found is counts
        if objective is unmet:
            slack = 1e-6 + TOLERANCE * sum(order.demand for order in portfolio.recipes)
            model.constrain(unmet, most=sum(unmet_kg(portfolio, pairs, found)) + slack)
    return found, proven


def unmet_kg(portfolio: Portfolio, pairs: Sequence[Pair], batches: Sequence[int]) -> list[float]:
    short = [order.demand for order in portfolio.recipes]
    for pair, count in zip(pairs, batches, strict=True):
        short[pair.recipe] -= count * pair.batch_kg
    return [
        kg if kg > TOLERANCE * order.demand else 0.0
        for kg, order in zip(short, portfolio.recipes, strict=True)
    ]


def _fits(portfolio: Portfolio, pairs: Sequence[Pair], batches: Sequence[int]) -> bool:
    """The solver's answer is checked, since it keeps its constraints only to a tolerance."""
    used = [0.0] * len(portfolio.plants)
    for pair, count in zip(pairs, batches, strict=True):
        used[pair.plant] += pair.hours(count)
    return all(hours <= site.hours * (1 + 1e-7) for hours, site in zip(used, portfolio.plants, strict=True))


def _build(model: "_Milp", portfolio: Portfolio, pairs: Sequence[Pair]) -> tuple[list[int], _Sum, _Sum]:
    """The column of each pair's batches, the unmet kg, and the cost or hours."""
    batches, runs = [], []
    hours: list[_Sum] = [{} for _ in portfolio.plants]
    for pair in pairs:
        needed = math.ceil(portfolio.recipes[pair.recipe].demand / pair.batch_kg / (1 + TOLERANCE))
        room = math.floor(
            (portfolio.plants[pair.plant].hours * (1 + TOLERANCE) - pair.fixed_h) / pair.cycle_h
        )
        most = max(0, min(needed, room))
        batches.append(count := model.variable(most, whole=True))
        runs.append(run := model.variable(1, whole=True))
        model.constrain({count: 1, run: -most}, most=0)
        model.constrain({count: 1, run: -1}, least=0)
        hours[pair.plant] |= {run: pair.fixed_h, count: pair.cycle_h}
    short = [model.variable(math.inf) for _ in portfolio.recipes]
    for recipe, order in enumerate(portfolio.recipes):
        own = [n for n, pair in enumerate(pairs) if pair.recipe == recipe]
        model.constrain(
            {short[recipe]: 1, **{batches[n]: pairs[n].batch_kg for n in own}}, least=order.demand
        )
        if not (portfolio.allow_split if order.split is None else order.split):
            model.constrain({runs[n]: 1 for n in own}, most=1)
    spent: _Sum = {}
    dearest = max(site.hourly_cost or 0.0 for site in portfolio.plants) or 1.0  # so that any currency will do
    for used, site in zip(hours, portfolio.plants, strict=True):
        model.constrain(used, most=site.hours * (1 + TOLERANCE))
        rate = 1.0 if site.hourly_cost is None else site.hourly_cost / dearest
        spent |= {column: rate * time for column, time in used.items()}
    return batches, dict.fromkeys(short, 1.0), spent


class _Milp:
    """HiGHS by its plain calls. Its expression layer raises on a mere warning, as for a rounding residue."""

    def __init__(self, seconds: float) -> None:
        import highspy

        self._library: Any = highspy
        self._highs: Any = self._library.Highs()
        self._highs.silent()
        # The default gaps would call a plan optimal that leaves out a batch in ten thousand.
        options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-9}
        for name, value in (options | {"time_limit": seconds}).items():
            self._highs.setOptionValue(name, value)

    def variable(self, most: float, whole: bool = False) -> int:
        column: int = self._highs.getNumCol()
        self._check(self._highs.addVar(0, most))
        if whole:
            self._highs.changeColIntegrality(column, self._library.HighsVarType.kInteger)
        return column

    def constrain(self, terms: _Sum, least: float = -math.inf, most: float = math.inf) -> None:
        self._check(self._highs.addRow(least, most, len(terms), list(terms), list(terms.values())))

    def minimize(self, objective: _Sum) -> tuple[list[float], bool]:
        """The value of each column, or none if no solution was found, and whether they are proven best."""
        for column in range(self._highs.getNumCol()):
            self._highs.changeColCost(column, objective.get(column, 0.0))
        self._highs.run()
        solution, status = self._highs.getSolution(), self._highs.getModelStatus()
        values = list(solution.col_value) if solution.value_valid else []
        return values, status == self._library.HighsModelStatus.kOptimal

    def _check(self, status: Any) -> None:
        if status == self._library.HighsStatus.kError:
            raise InputError(
                "the portfolio's figures are too large to work with. Check its demands and hours."
            )
