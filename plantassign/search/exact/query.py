"""The yes-or-no query of the exact method, and the interface of the solvers that answer it."""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple, Protocol

from plantassign.analysis.problem import Problem
from plantassign.rules.modes import Arrangement, Layout
from plantassign.rules.objective import ANY_COST

Poll = Callable[[], None]


class Query(NamedTuple):
    """Is there a design that makes at least `throughput` kg/h at some x from `low` to `high`?

    `allowed` has the units that each block may use, and a throughput of 0 means any design at all.
    "No" is always final. With `low` < `high` a solver may answer a relaxation, so a design that it
    returns may fall short, or not fit at any one size.
    """

    allowed: tuple[int, ...]
    low: float
    high: float
    throughput: float
    widest: int | None = None  # caps the units in one step; 1 leaves only single units

    def is_within(self, other: "Query") -> bool:
        """Whether every design that answers this query also answers the other."""
        return (
            other.low <= self.low <= self.high <= other.high
            and self.throughput >= other.throughput > 0
            and other.widest in (None, self.widest)
            and not any(mine & ~theirs for mine, theirs in zip(self.allowed, other.allowed, strict=True))
        )

    def permits(self, arrangement: Arrangement) -> bool:
        if self.widest is None:
            return True
        return (arrangement.step_size if self.widest > 1 else arrangement.size) <= self.widest


class OutOfEffort(Exception):
    """The search has done the work that it was allowed. It can be resumed, and keeps what it learnt."""


class Search(Protocol):
    """The work on one query."""

    @property
    def least_cost(self) -> float:
        """A lower bound on the cost of a design, known before any search. It is infinite if there is none."""

    @property
    def difficulty(self) -> float:
        """A guess that is lower where a design is likelier to exist. It only orders the queries."""

    @property
    def memory(self) -> int:
        """What dropping this search would free, in nodes."""

    def find(self, max_cost: int = ANY_COST, effort: float = math.inf) -> Layout | None:
        """A design, or None if there is none. Raises `OutOfEffort`.

        Effort is counted in node visits and never in seconds, so that every machine gives the same answer.
        """


class Prediction(NamedTuple):
    cycle_h: float
    cost: int


class Solver(Protocol):
    """Answers the queries about one problem."""

    problem: Problem
    poll: Poll  # called often, so that the caller can stop a search by raising
    effort_spent: float
    least_effort: float  # a query that gets less than this is seldom settled
    # Sizes within this ratio are worth searching as one range. It is infinite if ranges are answered exactly.
    range_ratio: float

    def __init__(self, problem: Problem, poll: Poll) -> None: ...

    @staticmethod
    def takes(problem: Problem) -> bool:
        """Whether the solver's "no" can be trusted for this problem."""

    def open(self, query: Query, rng: Random | None = None) -> Search:
        """With `rng`, the search leans towards a random design."""

    def predict(self, layout: Layout, x: float) -> Prediction | None:
        """The design's figures by the solver's own packed copy of the rules, or None if it does not fit at x."""


def relaxes_ranges(solver: Solver) -> bool:
    """Whether a design found for a range of sizes may meet the query at none of them."""
    return solver.range_ratio < math.inf


def is_exact(solver: Solver, query: Query) -> bool:
    return query.low == query.high or not relaxes_ranges(solver)
