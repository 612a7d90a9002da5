"""What every search shares: it asks the simulator, counts the calls, and keeps the best design."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from plantassign.rules.flowsheet import Flowsheet, Layout, Rules
from plantassign.analysis.problem import TOLERANCE, Problem
from plantassign.search.clock import Clock, Stop
from plantassign.simulation.protocol import Performance, Simulator

# Answers kept for the built-in simulators, in blocks of designs: some tens of megabytes.
_REMEMBERED_BLOCKS = 400_000
_PROGRESS_EVERY_S = 0.2


class Scored(NamedTuple):
    flowsheet: Flowsheet
    performance: Performance
    throughput: float

    def beats(self, other: "Scored | None") -> bool:
        """The three objectives, in strict order."""
        if other is None or self.throughput > other.throughput * (1 + TOLERANCE):
            return True
        if other.throughput > self.throughput * (1 + TOLERANCE):
            return False
        return (self.flowsheet.units, self.flowsheet.floors) < (other.flowsheet.units, other.flowsheet.floors)


def sort_key(throughput: float, units: int, floors: int) -> tuple[float, int, int]:
    """The three objectives, best first. Throughput is rounded, so that float noise decides no tie."""
    return -float(f"{throughput:.8e}"), units, floors


def best_of(candidates: Iterable[Scored | None]) -> Scored | None:
    best = None
    for candidate in candidates:
        if candidate and candidate.beats(best):
            best = candidate
    return best


@dataclass(frozen=True)
class Progress:
    """Where a run stands. The figures are None until it has a design."""

    seconds: float
    simulations: int
    throughput_kg_per_h: float | None = None
    units: int | None = None
    floors: int | None = None


class Judge:
    def __init__(
        self,
        problem: Problem,
        simulator: Simulator,
        clock: Clock | None = None,
        max_simulations: int | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem, self.simulator, self.clock = problem, simulator, clock or Clock()
        self.rules = Rules(problem)
        self.max_simulations = math.inf if max_simulations is None else max_simulations
        self.simulations = 0
        self.best: Scored | None = None
        self.history: list[Progress] = []
        self.answers: dict[Layout, Scored | None] = {}
        self.on_design: list[Callable[[Scored], None]] = []
        self.on_tick: list[Callable[[Progress], None]] = [progress] if progress else []
        self._reported_s = 0.0

    @property
    def asked(self) -> int:
        """The answers that count against the budget."""
        return self.simulations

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
        if scored.beats(self.best):
            self.best = scored
            self.history.append(self.standing())
        for listener in self.on_design:
            listener(scored)
        return scored

    def poll(self) -> None:
        """Searches call this often, even when they simulate nothing."""
        self.clock.check()
        if self.on_tick and self.clock.elapsed_s >= self._reported_s + _PROGRESS_EVERY_S:
            self._reported_s = self.clock.elapsed_s
            for listener in self.on_tick:
                listener(self.standing())

    def standing(self) -> Progress:
        if self.best is None:
            return Progress(self.clock.elapsed_s, self.simulations)
        flowsheet = self.best.flowsheet
        return Progress(
            self.clock.elapsed_s, self.simulations, self.best.throughput, flowsheet.units, flowsheet.floors
        )
