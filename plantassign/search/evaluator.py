"""What every search shares: it asks the simulator, counts the calls, and keeps the best design."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from plantassign.analysis.problem import Problem
from plantassign.model.design import Assignment
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Layout
from plantassign.rules.objective import MOST_THROUGHPUT, Objective
from plantassign.rules.wiring import Rules
from plantassign.search.result import Calls
from plantassign.search.stopping import Clock, Stop
from plantassign.simulation.protocol import Fault, Infeasible, Performance, Simulator
from plantassign.simulation.shortcut import ShortcutSimulator

# Answers kept for the built-in simulators, in blocks of designs: some tens of megabytes.
_REMEMBERED_BLOCKS = 60_000
_PROGRESS_EVERY_S = 0.2


class Scored(NamedTuple):
    flowsheet: Flowsheet
    performance: Performance
    throughput: float

    @property
    def cost(self) -> int:
        return self.flowsheet.cost

    @property
    def x(self) -> float:
        return self.performance.batch_size_kg / self.flowsheet.problem.recipe.batch_size


@dataclass(frozen=True)
class Progress:
    """Where a run stands. The figures are None until it has a design."""

    seconds: float
    simulations: int
    throughput_kg_per_h: float | None = None
    units: int | None = None
    floors: int | None = None
    design: tuple[Assignment, ...] = ()  # only for the caller of `assign`


class Evaluator:
    """For a simulator that answers at once, by default the shortcut. Each of `checks` may stop a search by raising."""

    # Whether the answers are the shortcut model's, so that the exact method can reason about them.
    is_shortcut = True

    def __init__(
        self,
        problem: Problem,
        simulator: Simulator | None = None,
        clock: Clock | None = None,
        max_simulations: int | None = None,
        objective: Objective = MOST_THROUGHPUT,
    ) -> None:
        self.problem, self.simulator, self.clock = problem, simulator or ShortcutSimulator(), clock or Clock()
        self.rules, self.objective = Rules(problem), objective
        self.max_simulations = math.inf if max_simulations is None else max_simulations
        self.simulations = 0
        self.best: Scored | None = None
        self.history: list[Progress] = []
        self.answers: dict[Layout, Scored | None] = {}
        self.verdicts: dict[
            Layout, Infeasible | Fault
        ] = {}  # of a slow simulator, on designs that got no figures
        self.checks: list[Callable[[], None]] = [self.clock.check]
        self.on_design: list[Callable[[Scored], None]] = []
        self.on_tick: list[Callable[[Progress], None]] = []
        self._reported_s = 0.0

    @property
    def asked(self) -> int:
        """The answers that count against the budget."""
        return self.simulations

    @property
    def faults(self) -> list[Fault]:
        return [verdict for verdict in self.verdicts.values() if isinstance(verdict, Fault)]

    @property
    def refusals(self) -> list[str]:
        return [verdict.reason for verdict in self.verdicts.values() if isinstance(verdict, Infeasible)]

    @property
    def has_budget(self) -> bool:
        return self.max_simulations < math.inf or (
            self.clock.limit_s < math.inf and not self.clock.is_default
        )

    def score(self, flowsheet: Flowsheet) -> Scored | None:
        """The simulator's answer, or None if it finds the design infeasible. Raises `Stop` at a limit."""
        if flowsheet.layout in self.answers:
            return self.answers[flowsheet.layout]
        self.poll()
        if self.simulations >= self.max_simulations:
            raise Stop
        return self.score_regardless(flowsheet)

    def score_regardless(self, flowsheet: Flowsheet) -> Scored | None:
        """Asks whatever the limits say."""
        answer = self.simulator.simulate(flowsheet)
        self.simulations += 1
        if len(self.answers) * len(flowsheet.layout) > _REMEMBERED_BLOCKS:
            self.answers.clear()
        return self.record(flowsheet, answer if isinstance(answer, Performance) else None)

    def score_all(self, flowsheets: list[Flowsheet]) -> list[Scored | None]:
        return [self.score(flowsheet) for flowsheet in flowsheets]

    def score_layout(self, layout: Layout) -> Scored | None:
        flowsheet = self.rules.wire(layout)
        return self.score(flowsheet) if isinstance(flowsheet, Flowsheet) else None

    def record(self, flowsheet: Flowsheet, performance: Performance | None) -> Scored | None:
        if performance is None:
            self.answers[flowsheet.layout] = None
            return None
        scored = self.answers[flowsheet.layout] = Scored(
            flowsheet, performance, performance.throughput_kg_per_h
        )
        if self.objective.beats(scored, self.best):
            self.best = scored
            self.history.append(self.progress())
        for listener in self.on_design:
            listener(scored)
        return scored

    def poll(self) -> None:
        """Searches call this often, even when they simulate nothing."""
        for check in self.checks:
            check()
        if self.on_tick and self.clock.elapsed_s >= self._reported_s + _PROGRESS_EVERY_S:
            self._reported_s = self.clock.elapsed_s
            for listener in self.on_tick:
                listener(self.progress())

    def progress(self) -> Progress:
        if self.best is None:
            return Progress(self.clock.elapsed_s, self.simulations)
        flowsheet = self.best.flowsheet
        return Progress(
            self.clock.elapsed_s, self.simulations, self.best.throughput, flowsheet.units, flowsheet.floors
        )

    def finish(self) -> None:
        """Ends a run. There is nothing to do unless answers may still be on their way."""

    def calls(self) -> Calls | None:
        """What became of the questions to a slow simulator."""
        return None

    def failure(self) -> str | None:
        """The simulator's last words, if every call has failed."""
        return None
