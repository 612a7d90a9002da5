"""Re-optimises the assignment for each change, reusing what the base has shown."""

from collections.abc import Iterable, Iterator, Sequence
from operator import itemgetter

from plantassign.analysis.changes import merged
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.rules.objective import MOST_THROUGHPUT, Rating, cost
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.result import Result
from plantassign.studies.additions import Groups
from plantassign.studies.experiments import Experiment
from plantassign.studies.results import ScenarioResult, WhatIf
from plantassign.studies.runner import Halt, StudyJob, StudyRunner, carried_over

_AT_ONCE = 64


def _rating(result: Result) -> Rating:
    return Rating(result.throughput_kg_per_h or 0.0, cost(result.units or 0, result.floors or 0))


def rank(result: Result) -> tuple[float, int, float]:
    return MOST_THROUGHPUT.key(_rating(result))


def gains(result: Result, base: Result) -> bool:
    return MOST_THROUGHPUT.beats(_rating(result), _rating(base))


class Comparison:
    """Solves changed copies of a problem, and compares each with that base."""

    def __init__(self, problem: Problem, runner: StudyRunner) -> None:
        self._problem, self._runner = problem, runner
        self.base = runner.solve(StudyJob(problem, "the base"))

    def rows(self, experiments: Sequence[Experiment]) -> Iterator[tuple[int, ScenarioResult]]:
        """Each experiment's place and row, as they finish."""
        # A campus-sized problem takes megabytes, so a long list is not analysed all at once.
        for first in range(0, len(experiments), _AT_ONCE):
            jobs: dict[int, StudyJob] = {}
            for place, experiment in enumerate(experiments[first : first + _AT_ONCE], first):
                if isinstance(prepared := self._prepare(experiment), StudyJob):
                    jobs[place] = prepared
                else:
                    yield place, self._row(experiment, prepared)
            places = list(jobs)
            for number, result in self._runner.solve_all(list(jobs.values())):
                yield places[number], self._row(experiments[places[number]], result)

    def _row(self, experiment: Experiment, result: Result) -> ScenarioResult:
        self._runner.done += 1
        base_rate, rate = self.base.throughput_kg_per_h, result.throughput_kg_per_h or 0.0
        gain = 0.0 if abs(rate - (base_rate or 0.0)) <= rate * TOLERANCE else rate - (base_rate or 0.0)
        price = experiment.labels.get("price")
        return ScenarioResult(
            **dict(result) | {"record": None},
            name=experiment.name,
            kind=experiment.kind,
            changes=experiment.changes.model_dump(mode="json", exclude_defaults=True),
            change=gain / base_rate if base_rate and result.status != "unknown" else None,
            moved=tuple(block for block in result.design if block not in self.base.design),
            gain_per_price=gain / price if price else None,
            **experiment.labels,
        )

    def _prepare(self, experiment: Experiment) -> StudyJob | Result:
        """The search that the experiment needs, or its result if it needs none."""
        base = self.base
        try:
            problem = experiment.problem(self._problem)
        except InputError as error:  # the plant's only unit was taken out, say
            return Result(
                status="infeasible",
                recipe=base.recipe,
                plant=base.plant,
                reason="No unit is left." if experiment.only_removes else str(error),
            )
        start = carried_over(problem, base)
        if not experiment.only_removes:
            return StudyJob(problem, experiment.name, start)
        # With less equipment nothing can be better, so if the base's design still stands, it is the answer.
        # It may climb more floors, though, if its parallel units have to be paired by other pipes.
        if (start and start.floors == base.floors) or base.status == "infeasible":
            return base.model_copy(update={"simulations": 0, "calls": None})
        return StudyJob(problem, experiment.name, start, base._known)

    def best(self, groups: Groups, count: int, found: list[ScenarioResult]) -> None:
        """Keeps in `found` the best `count` single additions that gain anything, and all that have a price."""
        for group in groups:
            if len(group) > 2:
                together = Experiment("", "", merged(experiment.changes for experiment in group)).problem(
                    self._problem
                )
                bound = self._runner.solve(
                    StudyJob(together, f"{group[0].name} and its like", carried_over(together, self.base))
                )
                bar = found[count - 1] if len(found) >= count and self.base.status == "optimal" else self.base
                if bound.status in ("optimal", "infeasible") and not gains(bound, bar):
                    self._runner.done += len(group)
                    continue
            for _, row in sorted(self.rows(group), key=itemgetter(0)):
                if gains(row, self.base):
                    ranked = sorted([*found, row], key=rank)
                    found[:] = ranked[:count] + [
                        row for row in ranked[count:] if row.price and row.kind == "unit"
                    ]


def what_if(
    problem: Problem,
    runner: StudyRunner,
    experiments: Sequence[Experiment],
    additions: Iterable[Groups],
    count: int,
    screen: StudyRunner | None,
) -> WhatIf:
    """`screen` picks the additions by the shortcut model, where the simulator is too slow to try them all."""
    kinds = list(additions)
    runner.total = len(experiments) + (
        0 if screen else sum(len(group) for groups in kinds for group in groups)
    )
    finished: dict[int, ScenarioResult] = {}
    found: list[list[ScenarioResult]] = [[] for _ in kinds]
    base, halted, interrupted = None, None, False
    try:
        study = Comparison(problem, runner)
        base = study.base
        finished.update(study.rows(experiments))
        screening = Comparison(problem, screen) if screen and kinds else None
        for groups, own in zip(kinds, found, strict=True):
            study.best(_screened(screening, groups, count, runner) if screening else groups, count, own)
    except Halt as halt:
        halted = halt.result
    except KeyboardInterrupt:
        interrupted = True
    rows = [finished[place] for place in sorted(finished)]
    outs = sorted((row for row in rows if row.kind == "unit_out"), key=rank, reverse=True)
    added = sorted((row for own in found for row in own), key=rank)
    return WhatIf(
        base=base or halted or Result(status="unknown"),
        scenarios=(*(row for row in rows if row.kind != "unit_out"), *outs, *added),
        solves=runner.solves,
        interrupted=interrupted or bool(halted and halted.interrupted),
        error=halted.error if halted else None,
    )


def _screened(screening: Comparison, groups: Groups, count: int, runner: StudyRunner) -> Groups:
    found: list[ScenarioResult] = []
    screening.best(groups, count, found)
    runner.total += len(found)
    return [
        [experiment]
        for row in found
        for group in groups
        for experiment in group
        if experiment.name == row.name
    ]
