"""Solves the many problems of a study with one simulator, and one set of limits for each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from plantassign.analysis.designs import wire_design
from plantassign.analysis.flowsheet import Flowsheet
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.model.design import Design
from plantassign.search.exact.proof import Known
from plantassign.search.judge import Judge, Progress
from plantassign.search.result import Result
from plantassign.search.solve import Plan, Run


class Halt(Exception):
    """Ctrl-C, or a simulator that keeps failing. `result` is the unfinished one."""

    def __init__(self, result: Result) -> None:
        self.result = result


@dataclass(frozen=True)
class StudyProgress:
    """`total` is 0 while it is not yet known how many problems there will be."""

    done: int
    total: int
    solving: str


@dataclass
class Solver:
    judge_for: Callable[[Problem], Judge]
    plan: Plan
    simulator: str
    progress: Callable[[StudyProgress], None] | None = None
    total: int = 0
    done: int = 0
    solves: int = 0

    def solve(
        self,
        problem: Problem,
        name: str,
        start: Flowsheet | None = None,
        known: Known | None = None,
        demand_kg: float | None = None,
    ) -> Result:
        def report(_: Progress | None = None) -> None:
            if self.progress:
                self.progress(StudyProgress(self.done, self.total, name))

        report()
        judge = self.judge_for(problem)
        judge.on_tick.append(report)
        plan = replace(
            self.plan, start=start, known=known, demand_kg=demand_kg, remedies=False, warm=not known
        )
        result = Run(judge, plan).solve(self.simulator)
        self.solves += 1
        if result.interrupted or result.error:
            raise Halt(result)
        return result


def carried_over(problem: Problem, results: Iterable[Result]) -> Flowsheet | None:
    """The first of these designs that is also valid in this problem."""
    for result in results:
        try:
            wired = wire_design(problem, Design.model_construct(design=result.design))
        except InputError:  # it has a unit or a block that this problem lacks
            continue
        if isinstance(wired, Flowsheet):
            return wired
    return None
