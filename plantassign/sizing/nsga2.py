"""pymoo's NSGA-II, a generation at a time. Nothing else imports pymoo."""

import random
from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from plantassign.errors import InputError
from plantassign.sizing.line import Floats

# From genes to objectives, in which less is better, and a violation that is 0 for a feasible design.
Judge = Callable[[Floats], tuple[Floats, Floats]]

# Rates and distribution indices from Mokeddem and Khellaf (2009), doi:10.1155/2009/927426.
_CROSSOVER, _CROSSOVER_INDEX = 0.85, 10
_MUTATION, _MUTATION_INDEX = 0.05, 20


def evolve(judge: Judge, first: Floats, objectives: int, seed: int) -> Generator[Floats, None, None]:
    """The genes of each generation, without end. Close it, to give the caller's random state back."""
    algorithm = _algorithm(first)
    # pymoo seeds the global generators and draws from them.
    states = random.getstate(), np.random.get_state()
    try:
        algorithm.setup(_problem(judge, first.shape[1], objectives), seed=seed)
        while True:
            algorithm.next()
            yield algorithm.pop.get("X")
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])


def _algorithm(first: Floats) -> Any:
    try:
        from pymoo.config import Config

        Config.warnings["not_compiled"] = False  # it would be printed on standard output
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.mutation.pm import PM
        from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
    except ImportError:
        raise InputError(
            'the nsga2 method needs pymoo. Install it with pip install ".[sizing]" in the clone.'
        ) from None
    algorithm = NSGA2(
        pop_size=len(first),
        sampling=first,
        crossover=SBX(prob=_CROSSOVER, eta=_CROSSOVER_INDEX),
        mutation=PM(prob=1.0, prob_var=_MUTATION, eta=_MUTATION_INDEX),
        survival=RankAndCrowding(crowding_func=_crowding),
        eliminate_duplicates=False,  # it compares all pairs, and different genes give the same design anyway
    )
    algorithm.termination = NoTermination()
    return algorithm


def _crowding(costs: Floats, **_: Any) -> Floats:
    """The usual crowding distance. The pinned pymoo's own calls `row_stack`, which numpy has deprecated."""
    distance = np.zeros(len(costs))
    for column in costs.T:
        if span := np.ptp(column):
            order = np.argsort(column, kind="stable")
            distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / span
            distance[order[[0, -1]]] = np.inf
    return distance


def _problem(judge: Judge, length: int, objectives: int) -> Any:
    from pymoo.core.problem import Problem

    class Sizing(Problem):  # type: ignore[misc]
        def _evaluate(self, genes: Floats, out: dict[str, Floats], *_: Any, **__: Any) -> None:
            out["F"], out["G"] = judge(genes)

    return Sizing(n_var=length, n_obj=objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
