"""How near 150 calls get to each invented simulator's best design, with `held_h` and without.

Arguments are rows, as BOX:CASE,CASE or BOX:CASE,CASE:SEED. Without any, every box runs on every case.
"""

import sys
import time
from contextlib import suppress
from random import Random
from statistics import mean

import boxes
from common import FAMILIES, header, row
from variations import CASES

from plantassign import read_plant, read_recipe
from plantassign.analysis.problem import Problem
from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.proof import Proof
from plantassign.search.local.start import Starts
from plantassign.search.local.walk import Walk
from plantassign.search.remote import RemoteEvaluator
from plantassign.search.stopping import Stop, fewer_collections
from plantassign.search.surrogate.search import surrogate_search

ROWS = [
    *(f"HiddenPace:{family}-1,{family}-2,{family}-3" for family in ("pilot", "turns")),
    *(f"{box.__name__}:{','.join(FAMILIES[family])}" for box in boxes.BOXES for family in ("small", "flat")),
]


def load_case(name):
    folder = CASES / name if (CASES / name).exists() else CASES.with_name("real-cases") / name
    return Problem(read_recipe(folder / "recipe.yaml"), read_plant(folder / "plant.yaml"))


def proven_best(problem):
    evaluator = Evaluator(problem)
    Proof(evaluator).run()
    return evaluator.best


def best_known(box, found):
    """The best that 20 tabu walks find, from these designs and from random ones."""
    evaluator, rng = Evaluator(box.problem, box), Random(0)
    starts, layouts = (
        Starts(box.problem, evaluator.poll),
        [scored.flowsheet.layout for scored in found if scored],
    )
    for _ in range(20):
        if start := evaluator.score_layout(layouts.pop() if layouts else starts.draw(rng)):
            Walk(evaluator, rng).run(start, 30, 100)
    return evaluator.best


def search(box, held, optimum):
    """It ends early at a proven optimum, since no further call could change the figure."""
    evaluator = RemoteEvaluator(box.problem, boxes.Direct(box, held), max_simulations=150)

    def stop_at_optimum(scored):
        if optimum and scored.throughput >= optimum.throughput * (1 - 1e-9):
            raise Stop

    evaluator.on_design.append(stop_at_optimum)
    with suppress(Stop):
        surrogate_search(evaluator, Random(box.seed), None)
    return evaluator


def compare(box):
    """The shares of the best throughput, and the processor seconds between calls. None if nothing is feasible."""
    optimum = proven_best(box.hidden) if type(box).run is boxes.Box.run else None
    start = time.process_time()
    runs = [search(box, held, optimum) for held in (True, False)]
    between = (time.process_time() - start) / sum(run.asked for run in runs)
    found = [
        *(run.best for run in runs),
        Evaluator(box.problem, box).score(proven_best(box.problem).flowsheet),
    ]
    best = optimum or best_known(box, found)
    return best and [*(scored.throughput / best.throughput if scored else 0 for scored in found), between]


if __name__ == "__main__":
    header("box", "cases", "150 calls, held_h", "150 calls, none", "shortcut's winner", "s between calls")
    for name, cases, *seed in (argument.split(":") for argument in sys.argv[1:] or ROWS):
        with fewer_collections():
            outcomes = [
                compare(getattr(boxes, name)(load_case(case), *map(int, seed))) for case in cases.split(",")
            ]
        *shares, between = map(mean, zip(*filter(None, outcomes), strict=True))
        row(name, cases.replace(",", ", "), *(f"{share:.1%}" for share in shares), f"{between:.2f}")
