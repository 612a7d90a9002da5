"""Re-optimises the assignment for each change, reusing what the base and the earlier rows have shown."""

from collections.abc import Iterable, Sequence

from plantassign.analysis.changes import merged
from plantassign.analysis.problem import TOLERANCE, Problem
from plantassign.errors import InputError
from plantassign.search.result import Result
from plantassign.studies.additions import Groups
from plantassign.studies.cases import Case
from plantassign.studies.results import ScenarioResult, WhatIf
from plantassign.studies.solver import Halt, Solver, carried_over

# Earlier rows that are tried as a start.
_RECENT = 40


def rank(result: Result) -> tuple[float, int, int]:
    """The three objectives, best first."""
    return -float(f"{result.throughput_kg_per_h or 0:.8e}"), result.units or 0, result.floors or 0


def gains(result: Result, base: Result) -> bool:
    rate, before = result.throughput_kg_per_h or 0.0, base.throughput_kg_per_h or 0.0
    return rate > before * (1 + TOLERANCE) or (
        rate >= before / (1 + TOLERANCE) and rank(result)[1:] < rank(base)[1:]
    )


class Rows:
    """Solves changed problems against one base."""

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self._problem, self._solver = problem, solver
        self.base = solver.solve(problem, "the base")
        self._designs: list[Result] = []

    def row(self, case: Case) -> ScenarioResult:
        result = self._result(case)
        self._solver.done += 1
        base_rate, rate = self.base.throughput_kg_per_h, result.throughput_kg_per_h or 0.0
        gain = 0.0 if abs(rate - (base_rate or 0.0)) <= rate * TOLERANCE else rate - (base_rate or 0.0)
        price = case.labels.get("price")
        row = ScenarioResult(
            **dict(result),
            name=case.name,
            kind=case.kind,
            changes=case.changes.model_dump(mode="json", exclude_defaults=True),
            change=gain / base_rate if base_rate and result.status != "unknown" else None,
            moved=tuple(block for block in result.design if block not in self.base.design),
            gain_per_price=gain / price if price else None,
            **case.labels,
        )
        row._record = result._record
        return row

    def _result(self, case: Case) -> Result:
        try:
            problem = case.problem(self._problem)
        except InputError as error:  # the plant's only unit was taken out, say
            return Result(
                status="infeasible", recipe=self.base.recipe, plant=self.base.plant, reason=str(error)
            )
        if not case.only_removes:
            return self._solve(problem, case.name)
        # With less equipment nothing can be better, so a design as good as the base's needs no search.
        for earlier in self.base, *self._designs:
            if self.base.status == "infeasible" or (
                rank(earlier) == rank(self.base) and carried_over(problem, [earlier])
            ):
                return earlier.model_copy(update={"simulations": 0, "calls": None})
        return self._solve(problem, case.name, bounded=True)

    def _solve(self, problem: Problem, name: str, bounded: bool = False) -> Result:
        start = carried_over(
            problem, sorted(self._designs, key=rank) if bounded else [self.base, *self._designs[::-1]]
        )
        result = self._solver.solve(
            problem, name, start, self.base._record.known if bounded and self.base._record else None
        )
        if result.design:
            self._designs = [*self._designs[-_RECENT:], result]
        return result

    def best(self, groups: Groups, count: int, found: list[ScenarioResult]) -> None:
        """Keeps in `found` the best `count` single additions that gain anything, and all that have a price."""
        for group in groups:
            if len(group) > 2:
                together = Case(f"{len(group)} additions", "", merged(case.changes for case in group))
                bound = self._solve(together.problem(self._problem), f"{group[0].name} and its like")
                bar = found[count - 1] if len(found) >= count and self.base.status == "optimal" else self.base
                if bound.status in ("optimal", "infeasible") and not gains(bound, bar):
                    self._solver.done += len(group)
                    continue
            for case in group:
                if gains(row := self.row(case), self.base):
                    ranked = sorted([*found, row], key=rank)
                    found[:] = ranked[:count] + [
                        row for row in ranked[count:] if row.price and row.kind == "unit"
                    ]


def what_if(
    problem: Problem,
    solver: Solver,
    cases: Sequence[Case],
    additions: Iterable[Groups],
    count: int,
    screen: Solver | None,
) -> WhatIf:
    """`screen` picks the additions by the shortcut model, where the simulator is too slow to try them all."""
    kinds = list(additions)
    solver.total = len(cases) + (0 if screen else sum(len(group) for groups in kinds for group in groups))
    rows: list[ScenarioResult] = []
    found: list[list[ScenarioResult]] = [[] for _ in kinds]
    base, halted, interrupted = None, None, False
    try:
        study = Rows(problem, solver)
        base = study.base
        for case in cases:
            rows.append(study.row(case))
        screening = Rows(problem, screen) if screen and kinds else None
        for groups, own in zip(kinds, found, strict=True):
            study.best(_screened(screening, groups, count, solver) if screening else groups, count, own)
    except Halt as halt:
        halted = halt.result
    except KeyboardInterrupt:
        interrupted = True
    outs = sorted((row for row in rows if row.kind == "unit_out"), key=rank, reverse=True)
    added = sorted((row for own in found for row in own), key=rank)
    return WhatIf(
        base=base or halted or Result(status="unknown"),
        scenarios=(*(row for row in rows if row.kind != "unit_out"), *outs, *added),
        solves=solver.solves,
        interrupted=interrupted or bool(halted and halted.interrupted),
        error=halted.error if halted else None,
    )


def _screened(screening: Rows, groups: Groups, count: int, solver: Solver) -> Groups:
    found: list[ScenarioResult] = []
    screening.best(groups, count, found)
    solver.total += len(found)
    return [[case] for row in found for group in groups for case in group if case.name == row.name]
