"""How near 150 guided calls get to each black box's best known design, beside `classic` with 1,500.

The best known is the best of all runs here, and of a tabu walk of 15,000 calls that goes on from those.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each core has a process of its own

import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from random import Random
from statistics import mean

from boxes import BOXES, Direct
from common import FAMILIES, header, row
from variations import case

from plantassign.analysis.problem import Problem
from plantassign.search.local.classic import Classic, classic
from plantassign.search.stopping import Stop, fewer_collections
from plantassign.search.exact.proof import Proof
from plantassign.search.surrogate.search import GuidedSearch
from plantassign.search.evaluator import Evaluator, best_of
from plantassign.search.remote import RemoteEvaluator
from plantassign.search.local.tabu import tabu
from plantassign.search.local.walk import Tactics
from plantassign.simulation.shortcut import ShortcutSimulator


def compare(box, name):
    """The shares of the best known throughput, and the seconds between guided calls. None if nothing is feasible."""
    problem = Problem(*case(name))
    guided = [RemoteEvaluator(problem, Direct(box(problem), held), max_simulations=150) for held in (True, False)]
    paper, winner, long = (
        Evaluator(problem, box(problem), max_simulations=calls) for calls in (1_500, 1, 15_000)
    )
    start = time.process_time()
    with fewer_collections():
        for evaluator in guided:
            GuidedSearch(evaluator, Random(0)).run(None)
        between = (time.process_time() - start) / sum(evaluator.asked for evaluator in guided)
        with suppress(Stop):
            classic(paper, Random(0), None, Classic())
        proof = Proof(Evaluator(problem, ShortcutSimulator()))
        proof.run()
        winner.score(proof.best.flowsheet)
        found = [evaluator.best for evaluator in (*guided, paper, winner)]
        with suppress(Stop):
            tabu(
                long,
                Random(0),
                best_of(found) and long.score(best_of(found).flowsheet),
                Tactics(windows=False),
            )
    return long.best and [
        *(scored.throughput / long.best.throughput if scored else 0 for scored in found),
        between,
    ]


def report(label, family, outcomes):
    *shares, between = (mean(column) for column in zip(*outcomes, strict=True))
    row(label, family, *(f"{share:.1%}" for share in shares), f"{between:.2f}")


if __name__ == "__main__":
    header(
        "box",
        "cases",
        "150 calls, held_h",
        "150 calls, none",
        "classic, 1,500",
        "shortcut's winner",
        "s between calls",
    )
    with ProcessPoolExecutor() as pool:
        jobs = {
            (box.__name__, family): [pool.submit(compare, box, name) for name in FAMILIES[family]]
            for box in BOXES
            for family in ("small", "flat")
        }
        for (label, family), own in jobs.items():
            report(label, family, [outcome for job in own if (outcome := job.result())])
