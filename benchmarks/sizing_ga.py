"""The default genetic algorithm against the optima, and the five ways of handling the horizon on `ponsich`.

The published figures are from Ponsich et al., Chem. Eng. Process. 47 (2008) 420, for 100 runs.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads only add processor time on arrays this small

import argparse
import math
import time
from pathlib import Path
from statistics import mean, median

from common import header, row

from plantassign.files.validate import read_model
from plantassign.sizing.case import Case
from plantassign.sizing.evaluate import evaluate
from plantassign.sizing.genetic.solve import solve_ga
from plantassign.sizing.line import Data

CASES = Path(__file__).parents[1] / "tests" / "sizing" / "cases"
OPTIMA = {
    "wang-1": 355_826,
    "ponsich": 620_632,
    "kocis-grossmann-2x3": 167_427.66,
    "kocis-grossmann-5x6": 285_506.51,
    "wang-2-assumed": 362_030,  # the best known; the bound is 361,984
}
PUBLISHED_OPTIMUM = 620_638
# Best gap, within 2%, within 5%, failures and evaluations. A dash is a figure that we do not have.
PUBLISHED = {
    "elimination": ("0.31%", "82%", "100%", "-", "710,000"),
    "penalty": ("0.35%", "-", "-", "-", "40,000"),
    "relaxation": ("0.11 to 0.29%", "-", "-", "-", "-"),
    "tournament": ("0.23 to 0.65%", "-", "-", "-", "40,000"),
    "two-objectives": ("none feasible", "-", "-", "100%", "40,000"),
}


def run(name, runs, **options):
    """The investments of the runs that found a design, and the mean evaluations and processor seconds."""
    data, start = Data.of(read_model(Case, CASES / f"{name}.yaml", "case")), time.process_time()
    outcomes = [solve_ga(data, seed, math.inf, **options) for seed in range(runs)]
    costs = [evaluate(data, own.designs).investment[0] for own in outcomes if own.designs]
    return costs, f"{mean(own.evaluations for own in outcomes):,.0f}", (time.process_time() - start) / runs


def gap(cost, optimum):
    return f"{max(cost / optimum - 1, 0):.3%}"


def default_table(runs):
    header("case", "optimum", "within 0.1%", "best gap", "median", "worst", "evaluations", "s a run")
    for name, optimum in OPTIMA.items():
        costs, evaluations, seconds = run(name, runs)
        near = sum(cost <= 1.001 * optimum for cost in costs)
        gaps = [gap(pick(costs), optimum) for pick in (min, median, max)]
        row(f"`{name}`", f"{optimum:,.0f}", f"{near} of {runs}", *gaps, evaluations, f"{seconds:.1f}")


def ways_table(runs):
    header("way", "runs", "best gap", "within 2%", "within 5%", "failures", "evaluations")
    for way, published in PUBLISHED.items():
        costs, evaluations, _ = run("ponsich", runs, preset="ponsich", horizon_handling=way)
        best = gap(min(costs), PUBLISHED_OPTIMUM) if costs else "none feasible"
        shares = [f"{sum(cost <= limit * min(costs) for cost in costs) / runs:.0%}" for limit in (1.02, 1.05)]
        row(f"`{way}`", f"ours, {runs}", best, *shares, f"{1 - len(costs) / runs:.0%}", evaluations)
        row("", "published, 100", *published)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="seeds for each row (default: 10)")
    runs = parser.parse_args().runs
    if runs < 1:
        parser.error("--runs must be at least 1")
    default_table(runs)
    print()
    ways_table(runs)
