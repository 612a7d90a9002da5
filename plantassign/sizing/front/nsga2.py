"""pymoo's NSGA-II, a generation at a time. Nothing else imports pymoo."""

from collections.abc import Callable, Iterator
from typing import Any

from plantassign.errors import InputError
from plantassign.sizing.line import Floats

# From genes to objectives, in which less is better, and a violation that is 0 for a feasible design.
Objectives = Callable[[Floats], tuple[Floats, Floats]]

# Rates and distribution indices from Mokeddem and Khellaf (2009), doi:10.1155/2009/927426.
_CROSSOVER, _CROSSOVER_INDEX = 0.85, 10
_MUTATION, _MUTATION_INDEX = 0.05, 20


def evolve(objectives_of: Objectives, first: Floats, objectives: int, seed: int) -> Iterator[Floats]:
    """The genes of each generation, without end."""
    algorithm = _algorithm(first)
    algorithm.setup(_problem(objectives_of, first.shape[1], objectives), seed=seed)
    while True:
        algorithm.next()
        yield algorithm.pop.get("X")


def _algorithm(first: Floats) -> Any:
    try:
        from pymoo.config import Config

        Config.warnings["not_compiled"] = False  # it would be printed on standard output
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.termination import NoTermination
        from pymoo.operators.crossover.sbx import SBX
        from pymoo.operators.mutation.pm import PM
    except ImportError:
        raise InputError(
            'the nsga2 method needs pymoo. Install it with pip install ".[sizing]" in the clone.'
        ) from None
    algorithm = NSGA2(
        pop_size=len(first),
        sampling=first,
        crossover=SBX(prob=_CROSSOVER, eta=_CROSSOVER_INDEX),
        mutation=PM(prob=1.0, prob_var=_MUTATION, eta=_MUTATION_INDEX),
        eliminate_duplicates=False,  # it compares all pairs, and different genes give the same design anyway
    )
    algorithm.termination = NoTermination()
    return algorithm


def _problem(objectives_of: Objectives, length: int, objectives: int) -> Any:
    from pymoo.core.problem import Problem

    class PymooProblem(Problem):  # type: ignore[misc]
        def _evaluate(self, genes: Floats, out: dict[str, Floats], *_: Any, **__: Any) -> None:
            out["F"], out["G"] = objectives_of(genes)

    return PymooProblem(n_var=length, n_obj=objectives, n_ieq_constr=1, xl=0.0, xu=1.0)
