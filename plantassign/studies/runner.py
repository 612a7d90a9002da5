"""Solves the many problems of a study with one simulator, and one set of limits for each."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.model.design import Design
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.rules.designs import wire_design
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.proof import Proven
from plantassign.search.methods import Settings
from plantassign.search.result import Result
from plantassign.search.solve import Run
from plantassign.studies.spread import spread

if TYPE_CHECKING:
    from plantassign.studies.cluster import StudyCluster

# Less work than this is done before other processes would have started.
_WORTH_SPREADING_S = 3.0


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


class StudyJob(NamedTuple):
    """One search. `known` is what was proven of a problem that allows all that this one does."""

    problem: Problem
    name: str
    start: Flowsheet | None = None
    known: Proven | None = None
    demand_kg: float | None = None


@dataclass
class StudyRunner:
    """With a `cluster` or more than one of `cores`, `evaluator_for` must be fit to send to another process."""

    evaluator_for: Callable[[Problem], Evaluator]
    settings: Settings
    simulator: str
    progress: Callable[[StudyProgress], None] | None = None
    cores: int = 1
    cluster: "StudyCluster | None" = None
    total: int = 0
    done: int = 0
    solves: int = 0
    _last_s: float = 0.0

    def solve(self, job: StudyJob) -> Result:
        self._report(job.name)
        evaluator = self.evaluator_for(job.problem)
        evaluator.on_tick.append(lambda _: self._report(job.name))
        result = Run(evaluator, self._settings(job)).solve(self.simulator)
        self.solves, self._last_s = self.solves + 1, evaluator.clock.elapsed_s
        if result.interrupted or result.error:
            raise Halt(result)
        return result

    def solve_all(self, jobs: Sequence[StudyJob]) -> Iterator[tuple[int, Result]]:
        """Each job's place and result. No job hears of another, so the results are the same on any number of cores."""
        for place, job in enumerate(jobs):
            rest = jobs[place:]
            if self.cluster or (
                self.cores > 1 and len(rest) > 1 and len(rest) * self._last_s > _WORTH_SPREADING_S
            ):
                apart = self.cluster.spread if self.cluster else partial(spread, workers=self.cores)
                for later, result in apart(
                    list(map(self._portable, rest)), tick=partial(self._report, "several")
                ):
                    self.solves += 1
                    yield place + later, result
                return
            yield place, self.solve(job)

    def _settings(self, job: StudyJob) -> Settings:
        return replace(
            self.settings,
            advise=False,
            start=job.start,
            known=job.known,
            demand_kg=job.demand_kg,
            warm=not job.known,
        )

    def _portable(self, job: StudyJob) -> Callable[[], Result]:
        settings = replace(self._settings(job), start=None, workers=1)
        layout = job.start.layout if job.start else None
        recipe, plant, pin = job.problem.recipe, job.problem.plant, job.problem.pin
        return partial(_solve_apart, self.evaluator_for, recipe, plant, pin, settings, layout)

    def _report(self, name: str) -> None:
        if self.progress:
            self.progress(StudyProgress(self.done, self.total, name))


def _solve_apart(
    evaluator_for: Callable[[Problem], Evaluator],
    recipe: Recipe,
    plant: Plant,
    pin: Mapping[str, tuple[str, ...]],
    settings: Settings,
    start: Layout | None,
) -> Result:
    with warnings.catch_warnings(action="ignore"):  # the main process has given them
        evaluator = evaluator_for(Problem(recipe, plant, pin))
    wired = evaluator.rules.wire(start) if start else None
    result = Run(evaluator, replace(settings, start=wired if isinstance(wired, Flowsheet) else None)).solve(
        "shortcut"
    )
    result._known = None
    return result


def carried_over(problem: Problem, result: Result) -> Flowsheet | None:
    """The result's design, if it is also valid in this problem."""
    try:
        wired = wire_design(problem, Design.model_construct(design=result.design))
    except InputError:  # it has a unit or a block that this problem lacks
        return None
    return wired if isinstance(wired, Flowsheet) else None
