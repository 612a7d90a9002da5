"""Our own run: real-coded genes, differential crossover, restarts and a polish."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from plantassign.sizing.evaluate import Designs
from plantassign.sizing.genetic.evaluator import BudgetedEvaluator, BudgetSpent
from plantassign.sizing.genetic.genome import Genome
from plantassign.sizing.genetic.horizon import merit
from plantassign.sizing.line import Floats

BUDGET = 40_000
_INDIVIDUALS = 40
# Children are drawn towards one of this share of the best.
_LEADERS = 0.2
# The share of the budget kept for the polish.
_POLISH = 0.2
# The chance that a child has one count or tank drawn anew, so that no level is lost for good.
_MUTATION = 0.1
# The penalty grows by this factor with each generation, up to a limit that keeps it finite.
_GROWTH, _MOST_GROWTH = 1.03, 700


class Phase(NamedTuple):
    """At first, 1% over the horizon costs `penalty` % more. It ends once the better half is within `settled`."""

    penalty: float
    settled: float


# Too mild a penalty wastes generations on infeasible structures, and too firm a one shuts out the lean ones.
_FIRM, _MILD, _FINE = Phase(1.5, 2e-3), Phase(0.7, 2e-3), Phase(30, 1e-7)


class Individual(NamedTuple):
    genes: Floats
    cost: float
    violation: float


def run_tuned(evaluator: BudgetedEvaluator, way: str | None, rng: Generator) -> None:
    """Without a `way`, the horizon is kept by a growing penalty."""
    evaluator.score(Designs.largest(evaluator.data))  # so that there is an answer however soon the run ends
    held_back = min(len(evaluator.data.demand), evaluator.budget // 20)
    evaluator.budget -= held_back
    with suppress(BudgetSpent):
        _search(evaluator, way, rng)
    evaluator.budget += held_back
    _fill_batches(evaluator)


def _fill_batches(evaluator: BudgetedEvaluator) -> None:
    """The search makes every batch as small as it can. Keep that only for the products where it pays."""
    for product in range(len(evaluator.data.demand)):
        if evaluator.best is not None:
            fuller = evaluator.best.take(slice(None))
            fuller.fill[:, product] = 1
            evaluator.score(fuller)


def _search(evaluator: BudgetedEvaluator, way: str | None, rng: Generator) -> None:
    """Goes on until the evaluator stops it."""
    genome, reserve = Genome(evaluator.data, way), round(_POLISH * evaluator.budget)
    evolve, shape = partial(_evolve, evaluator, genome, way, rng), (_INDIVIDUALS, genome.length)
    found = [evolve(rng.random(shape), _MILD, reserve)]
    while True:
        best = min(
            found, key=lambda own: own.cost * (1 + 10 * own.violation / evaluator.data.case.horizon)
        ).genes
        if evaluator.left <= reserve:
            near = (best + rng.normal(0, 0.02, shape)).clip(0, 1)
            near[:, genome.whole], near[0] = best[genome.whole], best
            found.append(evolve(near, _FINE, 0))
        else:
            # Every other start keeps half of the best genes, to try the structures around them.
            kept = (rng.random(shape) < 0.5) & (len(found) % 2 == 1)
            found.append(evolve(np.where(kept, best, rng.random(shape)), _FIRM, reserve))


def _evolve(
    evaluator: BudgetedEvaluator,
    genome: Genome,
    way: str | None,
    rng: Generator,
    genes: Floats,
    phase: Phase,
    reserve: int,
) -> Individual:
    """Each child competes with its own parent, which keeps different structures alive side by side."""
    cost, violation = _score(evaluator, genome, genes)
    for generation in itertools.count():
        rank = _ranking(way, generation, phase.penalty / evaluator.data.case.horizon)
        children = _breed(genome, genes, rank(cost, violation), rng)
        own_cost, own_violation = _score(evaluator, genome, children)
        old, new = np.split(rank(np.append(cost, own_cost), np.append(violation, own_violation)), 2)
        won = new <= old
        genes[won], cost[won], violation[won] = children[won], own_cost[won], own_violation[won]
        better = np.argsort(np.minimum(old, new), kind="stable")[: len(genes) // 2]
        alike = (
            np.ptp(cost[better]) <= phase.settled * cost.min() and np.ptp(violation[better]) <= phase.settled
        )
        if alike or evaluator.left <= reserve:
            break
    return Individual(genes[better[0]], cost[better[0]], violation[better[0]])


def _ranking(way: str | None, generation: int, per_hour: float) -> Callable[[Floats, Floats], Floats]:
    """A mild penalty lets in the lean structures, which are feasible only once their rates are right."""
    if way:
        return partial(merit, way)
    weight = per_hour * _GROWTH ** min(generation, _MOST_GROWTH)
    return lambda cost, violation: cost * (1 + weight * violation)


def _breed(genome: Genome, genes: Floats, values: Floats, rng: Generator) -> Floats:
    count = len(genes)
    leaders = genes[rng.choice(np.argsort(values, kind="stable")[: round(_LEADERS * count)], count)]
    difference = genes[rng.permutation(count)] - genes[rng.permutation(count)]
    moved = genes + rng.uniform(0.4, 0.9, (count, 1)) * (leaders - genes + difference)
    moved = np.where((moved < 0) | (moved > 1), (genes + moved.clip(0, 1)) / 2, moved)
    children = np.where(rng.random(genes.shape) < rng.uniform(0.6, 1.0, (count, 1)), moved, genes)
    if len(genome.levels):
        rows = np.flatnonzero(rng.random(count) < _MUTATION)
        children[rows, rng.integers(genome.whole.start, genome.length, len(rows))] = rng.random(len(rows))
    return children


def _score(evaluator: BudgetedEvaluator, genome: Genome, genes: Floats) -> tuple[Floats, Floats]:
    """Two evaluations for each chromosome."""
    frame = genome.frame(genes)
    return evaluator.score(genome.shrink(genes, frame, evaluator.evaluate(frame).product_h))
