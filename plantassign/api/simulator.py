"""The options that choose a simulator and limit a search, shared by every call that solves."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Self

from plantassign.analysis.checks import ignored_by_shortcut
from plantassign.analysis.problem import Problem
from plantassign.api import options
from plantassign.errors import InputError, InputWarning
from plantassign.rules.objective import MOST_THROUGHPUT, Objective
from plantassign.search.evaluator import Evaluator
from plantassign.search.methods import METHODS
from plantassign.search.stopping import Clock
from plantassign.simulation.protocol import Service
from plantassign.simulation.simpy.unmet import unmet_needs

DEFAULT_TIME_LIMIT_S = 60.0
# A slow simulator gets a number of calls instead, since a minute might not see the first one through.
DEFAULT_CALLS = 150
MAX_WORKERS = 256


@dataclass
class SimulatorOptions:
    """As a context manager, it starts the simulator's workers and ends them."""

    simulator: str | object | None = None
    command: str | Sequence[str] | None = None
    timeout: float | None = None
    workers: int | None = None
    scheduler: str | None = None
    store: str | PathLike[str] | None = None
    seed: int = 0
    service: Service | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        options.seconds("simulator_timeout", self.timeout)
        options.whole("workers", self.workers, 1, MAX_WORKERS)
        options.whole("seed", self.seed, 0)

    @property
    def is_shortcut(self) -> bool:
        return self.command is None and self.simulator in (None, "shortcut")

    @property
    def name(self) -> str:
        return self.service.name if self.service else "shortcut"

    def __enter__(self) -> Self:
        if not self.is_shortcut:
            from plantassign.simulation.external.opening import open_service

            self.service = open_service(
                self.simulator,
                self.command,
                timeout=self.timeout,
                workers=self.workers,
                scheduler=self.scheduler,
                store=self.store,
                seed=int(self.seed),
            )
        elif self.store or self.scheduler:
            message = "the shortcut model answers faster than a store or a cluster could, so neither is used."
            warnings.warn(message, InputWarning, stacklevel=3)
        return self

    def __exit__(self, *_: object) -> None:
        if self.service:
            self.service.close()

    def evaluator(
        self,
        problem: Problem,
        clock: Clock,
        max_simulations: int | None = None,
        objective: Objective = MOST_THROUGHPUT,
    ) -> Evaluator:
        if self.simulator == "simpy" and (faults := unmet_needs(problem)):
            raise InputError(*faults)
        if self.service:
            from plantassign.search.remote import RemoteEvaluator

            return RemoteEvaluator(problem, self.service, clock, max_simulations, objective)
        for message in ignored_by_shortcut(problem):
            warnings.warn(message, InputWarning, stacklevel=3)
        return Evaluator(problem, None, clock, max_simulations, objective)


@dataclass(frozen=True)
class Limits:
    method: str = "auto"
    time_limit: float | None = None
    max_simulations: int | None = None

    def checked(self, chosen: SimulatorOptions) -> "Limits":
        options.one_of("method", self.method, METHODS)
        options.whole("max_simulations", self.max_simulations, 1)
        options.seconds("time_limit", self.time_limit)
        if chosen.is_shortcut:
            return self
        if self.method == "exact":
            raise InputError(
                "method exact works on the shortcut model only. Use method auto with another simulator."
            )
        return replace(self, max_simulations=DEFAULT_CALLS) if self._are_open else self

    @property
    def _are_open(self) -> bool:
        return self.time_limit is None and self.max_simulations is None

    def clock(self, start: float | None = None) -> Clock:
        limit = DEFAULT_TIME_LIMIT_S if self._are_open else self.time_limit
        # Freeing a large search and writing the answer take a moment too.
        return Clock(limit and limit - min(1.0, 0.02 * limit), start, self._are_open)
