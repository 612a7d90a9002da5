"""How good a design each search finds for a number of simulations.

It counts simulations and not seconds, so every machine gives the same tables.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from random import Random
from statistics import mean

from common import FAMILIES, header, objectives_met, optimum, row
from variations import case

from plantassign.analysis.problem import Problem
from plantassign.search.evaluator import Evaluator
from plantassign.search.local.classic import Classic, classic, descent
from plantassign.search.local.tabu import tabu
from plantassign.search.stopping import Stop, fewer_collections

BUDGETS = 1_500, 7_500
METHODS = {
    "classic": partial(classic, settings=Classic()),
    "descent": partial(descent, settings=Classic()),
    "tabu": tabu,
}


def run(method, budgets, name, seed):
    """For each budget, the share of the best throughput and the objectives met. One run serves them all."""
    evaluator, best = (
        Evaluator(Problem(*case(name)), max_simulations=max(budgets)),
        optimum(name),
    )

    def stop_at_optimum(scored):
        if scored is evaluator.best and objectives_met(vars(evaluator.history[-1]), best) == 3:
            raise Stop

    evaluator.on_design.append(stop_at_optimum)
    with suppress(Stop), fewer_collections():
        method(evaluator, Random(seed), None)
    reached = [
        [point for point in evaluator.history if point.simulations <= budget][-1] for budget in budgets
    ]
    return [
        (point.throughput_kg_per_h / best["throughput_kg_per_h"], objectives_met(vars(point), best))
        for point in reached
    ]


def cell(runs):
    counts = " / ".join(f"{mean(met >= needed for _, met in runs):.0%}" for needed in (1, 2, 3))
    return f"{mean(share for share, _ in runs):.1%} ({counts})"


def outcomes(pool, method, budgets, names, seeds):
    jobs = [pool.submit(run, method, budgets, name, seed) for name in names for seed in range(seeds)]
    return [cell(runs) for runs in zip(*(job.result() for job in jobs), strict=True)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = parser.parse_args().seeds
    with ProcessPoolExecutor() as pool:
        header("cases", "method", *(f"{budget:,} simulations" for budget in BUDGETS))
        for family, names in FAMILIES.items():
            for label, method in METHODS.items():
                row(family, label, *outcomes(pool, method, BUDGETS, names, seeds))
