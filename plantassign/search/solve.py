"""Runs a method to its end or to a limit, and turns what it found into a result."""

from dataclasses import dataclass, field
from random import Random

from plantassign.analysis.flowsheet import Flowsheet
from plantassign.search.classic import Classic, classic, descent
from plantassign.search.clock import Stop
from plantassign.search.describe import details
from plantassign.search.judge import Judge
from plantassign.search.record import Record
from plantassign.search.result import Result
from plantassign.search.start import NoDesign
from plantassign.search.tabu import tabu


@dataclass(frozen=True)
class Plan:
    method: str = "auto"
    seed: int = 0
    start: Flowsheet | None = None
    classic: Classic = field(default_factory=Classic)
    demand_kg: float | None = None


def solve(judge: Judge, plan: Plan, simulator: str) -> Result:
    status, interrupted = "feasible", False
    try:
        start = plan.start and judge.score(plan.start)
        rng = Random(plan.seed)
        if plan.method in ("classic", "descent"):
            (classic if plan.method == "classic" else descent)(judge, rng, start, plan.classic)
        else:
            tabu(judge, rng, start)
    except Stop:
        pass
    except KeyboardInterrupt:
        interrupted = True
    except NoDesign:
        status = "infeasible"
    if judge.best is None and status == "feasible":
        status = "unknown"
    problem = judge.problem
    result = Result(
        status=status,
        recipe=problem.recipe.name,
        plant=problem.plant.name,
        simulator=simulator,
        simulations=judge.simulations,
        interrupted=interrupted,
        **(details(judge.best, plan.demand_kg) if judge.best else {}),
    )
    result._record = Record(problem, judge.best and judge.best.flowsheet, judge.history)
    return result
