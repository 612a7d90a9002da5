"""Runs CP-SAT repeatably, and on a thread of its own, so that the clock and Ctrl-C can stop it."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, CpSolver

_POLL_S = 0.02


class SolverOutcome(NamedTuple):
    """`is_settled`: the solution is the best, or there is none. `bound` is on the objective."""

    solver: "CpSolver"
    has_solution: bool
    is_settled: bool
    bound: float
    effort: float


class SolverThread:
    """Effort is CP-SAT's deterministic time, which is the same on every machine."""

    def __init__(self, seed: int) -> None:
        self._seed = seed % 2**31
        self._executor = ThreadPoolExecutor(1)
        self._job: Future[None] | None = None
        self._solver: CpSolver | None = None
        self.is_stopped = False

    def solve(self, model: "CpModel", effort: float) -> SolverOutcome:
        from ortools.sat.python import cp_model

        solver = self._solver = cp_model.CpSolver()
        # Several workers would race each other, and so give different plans from one run to the next.
        solver.parameters.num_workers = 1
        solver.parameters.random_seed = self._seed
        solver.parameters.max_deterministic_time = effort
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(model)
        assert status != cp_model.MODEL_INVALID, model.validate()
        has_solution = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        is_settled = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        bound = solver.best_objective_bound if has_solution else 0.0
        return SolverOutcome(solver, has_solution, is_settled, bound, solver.deterministic_time)

    def start(self, jobs: Sequence[Callable[[], None]]) -> None:
        self._job = self._executor.submit(self._run, jobs)

    def _run(self, jobs: Sequence[Callable[[], None]]) -> None:
        for job in jobs:
            if not self.is_stopped:
                job()

    def join(self, poll: Callable[[], None]) -> None:
        while self._job and wait([self._job], _POLL_S).not_done:
            poll()
        if self._job:
            self._job.result()

    def close(self) -> None:
        """The job ends with what it has found."""
        self.is_stopped = True
        self.join(lambda: self._solver.stop_search() if self._solver else None)
        self._executor.shutdown()
