"""A portfolio as the planner sees it. Recipes and plants are numbered, and so are the units, across all plants."""

import math
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError, suggest
from plantassign.model.base import Place, Violation
from plantassign.model.studies import Portfolio, Site

Problems = Sequence[Sequence[Problem]]  # a row for each recipe, and a column for each plant
Interval = tuple[float, float]


class PlanProblem:
    """The portfolio must have no `planning_faults`."""

    def __init__(self, portfolio: Portfolio, problems: Problems) -> None:
        self.portfolio, self.problems = portfolio, problems
        self.recipes, self.plants = range(len(problems)), range(len(portfolio.plants))
        self.names = [row[0].recipe.name for row in problems]
        self.plant_names = [problem.plant.name for problem in problems[0]]
        self.plant_of = [plant for plant in self.plants for _ in problems[0][plant].units]
        self.unit_ids = [name for problem in problems[0] for name in problem.unit_ids]
        self.first_unit = [sum(len(each.units) for each in problems[0][:plant]) for plant in self.plants]
        self.release = [order.release for order in portfolio.recipes]
        self.due = [math.inf if order.due is None else order.due for order in portfolio.recipes]
        self.needs = _needs(portfolio, self.names)
        self.consumers = [[c for c in self.recipes if recipe in self.needs[c]] for recipe in self.recipes]
        self.suppliers_first = list(TopologicalSorter(dict(enumerate(self.needs))).static_order())
        self.upstream: list[set[int]] = [set() for _ in self.recipes]
        for recipe in self.suppliers_first:
            self.upstream[recipe].update(self.needs[recipe], *(self.upstream[s] for s in self.needs[recipe]))
        # By plant, first recipe and second recipe. It is infinite where that order is forbidden.
        self.changeover = [_changeovers(site, self.names) for site in portfolio.plants]
        self.is_uniform = [len({h for row in table for h in row}) == 1 for table in self.changeover]
        # The same as ones and zeros, with a last row and column for no recipe at all.
        self.never = np.pad(np.isinf(self.changeover), ((0, 0), (0, 1), (0, 1))).astype(np.int8)
        self.has_never = bool(self.never.any())
        self.outages = [
            own for pair in zip(portfolio.plants, problems[0], strict=True) for own in _outages(*pair)
        ]

    def amount_kg(self, recipe: int, outputs: Mapping[int, float]) -> float:
        """Its demand, and what its consumers take for their whole output."""
        taken = sum(self.needs[consumer][recipe] * outputs[consumer] for consumer in self.consumers[recipe])
        return self.portfolio.recipes[recipe].demand + taken

    def changeovers_in(self, unit: int) -> list[list[float]]:
        return self.changeover[self.plant_of[unit]]

    def may_bridge(self, recipe: int, plant: int) -> bool:
        """Whether running it between two others can save on their changeover, so that a spare unit may pay."""
        table = self.changeover[plant]
        others = [] if self.is_uniform[plant] else [other for other in self.recipes if other != recipe]
        return any(
            table[a][b] > table[a][recipe] + table[recipe][b] for a in others for b in others if a != b
        )


def merged(intervals: Sequence[Interval]) -> list[Interval]:
    """In order, with those that overlap made into one."""
    joined: list[Interval] = []
    for begin, end in sorted(intervals):
        if joined and begin < joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((begin, end))
    return joined


def _needs(portfolio: Portfolio, names: list[str]) -> list[dict[int, float]]:
    return [
        {names.index(name): ratio for name, ratio in (order.needs or {}).items() if name in names}
        for order in portfolio.recipes
    ]


def _changeovers(site: Site, names: list[str]) -> list[list[float]]:
    rows = [(site.changeovers or {}).get(first, {}) for first in names]
    table = [[row.get(second, site.changeover) for second in names] for row in rows]
    return [[math.inf if isinstance(hours, str) else hours for hours in row] for row in table]


def _outages(site: Site, problem: Problem) -> list[list[Interval]]:
    own: list[list[Interval]] = [[] for _ in problem.units]
    for outage in (outage for outage in site.outages if outage.to > outage.start):
        for unit in members(problem.mask(outage.units or problem.unit_ids, "outage")):
            own[unit].append((outage.start, outage.to))
    return [merged(intervals) for intervals in own]


def planning_faults(portfolio: Portfolio, problems: Problems) -> list[Violation]:
    """Unknown names, a circle of needs, and recipes of which nothing is wanted."""
    names = [row[0].recipe.name for row in problems]
    faults = [
        Violation(
            place,
            f"{place[2]} names '{place[-1]}', which is no recipe here. {suggest(str(place[-1]), names)}",
        )
        for place in _recipe_names(portfolio)
        if place[-1] not in names
    ]
    needs = _needs(portfolio, names)
    faults = faults or [
        Violation(
            ("recipes", row), f"'{names[row]}' has no demand, and no recipe needs it. Give one, or remove it."
        )
        for row, order in enumerate(portfolio.recipes)
        if not order.demand and not any(own.get(row) for own in needs)
    ]
    return [*faults, *_circle(needs, names), *_unknown_units(portfolio, problems[0])]


def _recipe_names(portfolio: Portfolio) -> Iterator[Place]:
    """The places whose last key should be a recipe's name."""
    for row, order in enumerate(portfolio.recipes):
        yield from (("recipes", row, "needs", name) for name in order.needs or ())
    for row, site in enumerate(portfolio.plants):
        for first, seconds in (site.changeovers or {}).items():
            yield "plants", row, "changeovers", first
            yield from (("plants", row, "changeovers", first, second) for second in seconds)


def _circle(needs: list[dict[int, float]], names: list[str]) -> Iterator[Violation]:
    try:
        TopologicalSorter(dict(enumerate(needs))).prepare()
    except CycleError as error:
        first, *rest = error.args[1][::-1]
        circle = f"{names[first]} needs {', which needs '.join(names[recipe] for recipe in rest)}"
        yield Violation(("recipes", first, "needs"), f"needs go in a circle: {circle}. Remove one of them.")


def _unknown_units(portfolio: Portfolio, problems: Sequence[Problem]) -> Iterator[Violation]:
    for row, (site, problem) in enumerate(zip(portfolio.plants, problems, strict=True)):
        for number, outage in enumerate(site.outages):
            try:
                problem.mask(outage.units or (), "outage")
            except InputError as error:
                yield Violation(("plants", row, "outages", number, "units"), str(error))
