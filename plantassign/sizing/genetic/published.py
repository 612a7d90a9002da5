"""The runs of Wang, Quan and Xu, Ind. Eng. Chem. Res. 35 (1996) 3560, and of Ponsich et al. (2008)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from plantassign.sizing.genetic.codings import Coding, Genes, Interleaved, Variables, WeightBoxes
from plantassign.sizing.genetic.evaluator import BudgetedEvaluator
from plantassign.sizing.genetic.horizon import ELIMINATING, Selection, merit
from plantassign.sizing.line import Floats

# Where feasible designs are this rare, the run goes on with those that it has found.
MOST_DRAWS = 2_000_000
_DRAWS_AT_ONCE = 1000


class Paper(NamedTuple):
    coding: Callable[[Variables], Coding]
    individuals: int
    generations: int
    elite: int
    scale: float | None
    way: str


PAPERS = {
    "wang": Paper(Interleaved, individuals=150, generations=15, elite=0, scale=1.4, way="penalty"),
    "ponsich": Paper(WeightBoxes, individuals=200, generations=200, elite=4, scale=None, way="tournament"),
}


def run_published(evaluator: BudgetedEvaluator, paper: Paper, way: str, rng: Generator) -> None:
    coding, selection = paper.coding(Variables(evaluator.data, way)), Selection(way, rng, paper.scale)
    if way in ELIMINATING:
        genes, cost, violation = _feasible_population(evaluator, coding, paper.individuals, rng)
    else:
        genes = coding.random(paper.individuals, rng)
        cost, violation = evaluator.score(coding.decode(genes))
    for _ in range(paper.generations - 1):
        children = _breed(coding, genes[selection.parents(cost, violation)], rng)
        children[: paper.elite] = genes[np.argsort(merit(way, cost, violation), kind="stable")[: paper.elite]]
        genes = children
        cost, violation = evaluator.score(coding.decode(genes))


def _breed(coding: Coding, parents: Genes, rng: Generator) -> Genes:
    mothers, fathers = np.split(parents, 2)
    swapped = coding.swapped(len(mothers), rng)
    children = np.vstack([np.where(swapped, fathers, mothers), np.where(swapped, mothers, fathers)])
    coding.mutate(children, rng)
    return children


def _feasible_population(
    evaluator: BudgetedEvaluator, coding: Coding, count: int, rng: Generator
) -> tuple[Genes, Floats, Floats]:
    genes, cost, violation = coding.random(0, rng), np.zeros(0), np.zeros(0)
    for _ in range(MOST_DRAWS // _DRAWS_AT_ONCE):
        drawn = coding.random(_DRAWS_AT_ONCE, rng)
        own_cost, own_violation = evaluator.score(coding.decode(drawn))
        violation = np.concatenate([violation, own_violation])
        kept = np.argsort(violation > 0, kind="stable")[:count]
        genes, cost = np.vstack([genes, drawn])[kept], np.concatenate([cost, own_cost])[kept]
        violation = violation[kept]
        if not violation.any():
            break
    return genes, cost, violation
