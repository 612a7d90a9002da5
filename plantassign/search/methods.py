"""The search methods, behind one interface. Each leaves its best design with the evaluator."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import TYPE_CHECKING, Protocol, cast

from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof, Proven
from plantassign.search.exact.solvers import quicker_restriction
from plantassign.search.local.classic import Classic, classic, descent
from plantassign.search.stopping import OutOfWork, work_limit

if TYPE_CHECKING:
    from plantassign.search.remote import RemoteEvaluator

METHODS = ("auto", "tabu", "classic", "descent", "exact")
# The work that a quicker restriction of a large problem gets before the problem itself, in polls: a few seconds, or
# some 20 s without the compiled kernel.
_RESTRICTED_POLLS = 10_000


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    seed: int = 0
    start: Flowsheet | None = None
    classic: Classic = field(default_factory=Classic)
    demand_kg: float | None = None
    alternatives: int = 0
    trade_off: bool = False
    workers: int | None = None
    advise: bool = True  # with remedies for a recipe that does not fit, and hints for one that does
    known: Proven | None = None
    warm: bool = False  # the start is likely to be near the best


@dataclass
class Conclusions:
    """What a method has shown. It is kept up to date, because a limit may end the method at any moment."""

    is_proven: bool = False  # that the evaluator's best is the best there is, or that there is no design
    proof: Proof | None = None


class Method(Protocol):
    def __call__(self, evaluator: Evaluator, settings: Settings, findings: Conclusions) -> None:
        """Runs to its end, or until the evaluator raises `Stop`."""


def method_for(name: str, evaluator: Evaluator) -> Method:
    if name in ("classic", "descent"):
        return _paper_search
    if not evaluator.is_shortcut:
        return _surrogate_search
    return _tabu_search if name == "tabu" else _exact_search


def _start(evaluator: Evaluator, settings: Settings) -> Scored | None:
    """A user's own design is worth reporting even if reading the files took all the time there was."""
    return evaluator.score_regardless(settings.start) if settings.start else None


def _paper_search(evaluator: Evaluator, settings: Settings, findings: Conclusions) -> None:
    search = classic if settings.method == "classic" else descent
    search(evaluator, Random(settings.seed), _start(evaluator, settings), settings.classic)


def _tabu_search(evaluator: Evaluator, settings: Settings, findings: Conclusions) -> None:
    from plantassign.search.local.tabu import tabu

    tabu(evaluator, Random(settings.seed), _start(evaluator, settings))


def _surrogate_search(evaluator: Evaluator, settings: Settings, findings: Conclusions) -> None:
    from plantassign.search.surrogate.search import surrogate_search

    # Every simulator but the shortcut is a service, which only a remote evaluator can ask.
    tried_all = surrogate_search(cast("RemoteEvaluator", evaluator), Random(settings.seed), settings.start)
    findings.is_proven = tried_all and not evaluator.faults


def _exact_search(evaluator: Evaluator, settings: Settings, findings: Conclusions) -> None:
    from plantassign.search.local.background import BackgroundSearches, cores

    _start(evaluator, settings)
    # What the other cores find depends on the clock, which a simulation budget promises to leave out.
    wanted = settings.method == "auto" and evaluator.max_simulations == math.inf
    others = BackgroundSearches(
        evaluator, settings.seed, (settings.workers or max(2, cores())) - 1 if wanted else 0
    )
    evaluator.on_tick.append(others.tick)
    proof = findings.proof = Proof(evaluator, known=settings.known, objective=evaluator.objective)
    try:
        is_restricted = _search_restriction(evaluator, proof)
        proof.offer(evaluator.best)
        proof.run(settings.warm or is_restricted)
        findings.is_proven = True
    finally:
        for layout in others.finish():
            if not findings.is_proven and isinstance(flowsheet := evaluator.rules.wire(layout), Flowsheet):
                evaluator.score_regardless(flowsheet)


def _search_restriction(evaluator: Evaluator, proof: Proof) -> bool:
    """Finds a good design of a large problem among those without returns. False if there is no call for that."""
    if (problem := quicker_restriction(evaluator.problem)) is None:
        return False
    proof.prepare()
    inner = Evaluator(problem, objective=evaluator.objective)
    inner.checks += [evaluator.poll, work_limit(_RESTRICTED_POLLS)]
    inner.on_design.append(lambda scored: evaluator.score_layout(scored.flowsheet.layout) and None)
    with suppress(OutOfWork):
        Proof(inner, objective=evaluator.objective).run()
    return True
