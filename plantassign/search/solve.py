"""Runs a method to its end or to a limit, and turns what it found into a result."""

import math
from dataclasses import dataclass, field
from random import Random
from typing import Any

from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.choices import Choices
from plantassign.search.classic import Classic, classic, descent
from plantassign.search.clock import Clock, Stop, fewer_collections
from plantassign.search.describe import circumstances, details, option
from plantassign.search.exact.proof import Known, Proof
from plantassign.search.helpers import Helpers, cores
from plantassign.search.judge import Judge, Scored
from plantassign.search.record import Record
from plantassign.search.remote import RemoteJudge, SimulatorFailed
from plantassign.search.result import Diagnosis, Result, Status
from plantassign.search.start import NoDesign
from plantassign.search.tabu import tabu
from plantassign.simulation.protocol import Infeasible

_DIAGNOSIS_S = 30.0


@dataclass(frozen=True)
class Plan:
    method: str = "auto"
    seed: int = 0
    start: Flowsheet | None = None
    classic: Classic = field(default_factory=Classic)
    demand_kg: float | None = None
    alternatives: int = 0
    trade_off: bool = False
    workers: int | None = None
    remedies: bool = True  # without them, a diagnosis is only the conflict
    known: Known | None = None
    warm: bool = False  # the start is likely to be near the best


class Run:
    """One search of one problem."""

    def __init__(self, judge: Judge, plan: Plan) -> None:
        self._judge, self._plan = judge, plan
        self._choices = Choices(judge) if plan.alternatives or plan.trade_off else None
        self._proof: Proof | None = None
        self._proven = self._interrupted = False
        self._failure: str | None = None

    def solve(self, simulator: str) -> Result:
        try:
            with fewer_collections():
                self._search()
        except Stop:
            pass
        except KeyboardInterrupt:
            self._interrupted = True
        except NoDesign:
            self._proven = True
        except SimulatorFailed as failure:
            self._failure = str(failure)
        if isinstance(self._judge, RemoteJudge):
            self._judge.gather()
        return self._result(simulator)

    def _search(self) -> None:
        judge, plan = self._judge, self._plan
        if isinstance(judge, RemoteJudge) and plan.method in ("auto", "tabu"):
            self._guide(judge)
            return
        # A user's own design is worth reporting even if reading the files took all the time there was.
        start = judge.score_regardless(plan.start) if plan.start else None
        if plan.method in ("classic", "descent"):
            (classic if plan.method == "classic" else descent)(judge, Random(plan.seed), start, plan.classic)
        elif plan.method == "tabu":
            tabu(judge, Random(plan.seed), start)
        else:
            self._prove(start)
        if self._choices and judge.best and self._proof:
            if plan.trade_off:
                self._choices.prove_trade_off(judge.best, self._proof.known)
            if plan.alternatives:
                self._choices.seek_alternatives(judge.best, plan.alternatives, self._proof.known)

    def _guide(self, judge: RemoteJudge) -> None:
        from plantassign.search.guided.search import GuidedSearch

        search = GuidedSearch(judge, Random(self._plan.seed))
        search.run(self._plan.start)
        self._proven = search.tried_all and not judge.faults
        if judge.faults and len(judge.faults) == judge.asked:
            raise judge.give_up()

    def _prove(self, start: Scored | None) -> None:
        judge, plan = self._judge, self._plan
        # What helpers find depends on the clock, which a simulation budget promises to leave out.
        wanted = plan.method == "auto" and judge.max_simulations == math.inf
        helpers = Helpers(judge, plan.seed, (plan.workers or max(2, cores())) - 1 if wanted else 0)
        judge.on_tick.append(helpers.tick)
        self._proof = Proof(judge, known=plan.known)
        self._proof.offer(start)
        try:
            self._proof.run(plan.warm)
            self._proven = True
        finally:
            for layout in helpers.finish():
                if not self._proven and isinstance(flowsheet := judge.rules.wire(layout), Flowsheet):
                    judge.score_regardless(flowsheet)

    def _result(self, simulator: str) -> Result:
        judge, best = self._judge, self._judge.best
        status: Status = (
            ("optimal" if self._proven else "feasible")
            if best
            else ("infeasible" if self._proven else "unknown")
        )
        diagnosis = self._diagnose() if status == "infeasible" and not judge.asked else None
        result = Result(
            status=status,
            simulator=simulator,
            **circumstances(judge),
            error=self._failure,
            interrupted=self._interrupted,
            reason=diagnosis.conflict.reason if diagnosis else None if best else self._why_none(),
            diagnosis=diagnosis,
            **(details(best, self._plan.demand_kg) | self._bound(best) | self._options(best) if best else {}),
        )
        result._record = Record(
            judge.problem, best, judge.history, self._proof.known if self._proof else None
        )
        return result

    def _why_none(self) -> str | None:
        if refusal := _refusal(self._judge):
            return refusal
        stopped = not (self._interrupted or self._failure)
        return "A limit on time or simulations ended the run first. Raise it." if stopped else None

    def _diagnose(self) -> Diagnosis:
        from plantassign.search.diagnosis.diagnose import diagnose

        clock = Clock(min(_DIAGNOSIS_S, self._judge.clock.left_s))

        def poll() -> None:
            clock.check()
            self._judge.poll()

        return diagnose(self._judge.problem, poll, self._plan.remedies)

    def _bound(self, best: Scored) -> dict[str, Any]:
        bound = best.throughput if self._proven else self._proof.bound if self._proof else math.inf
        if bound == math.inf:
            return {}
        gap = 1 - best.throughput / bound
        return (
            {"bound_kg_per_h": bound, "gap": gap}
            if gap > 1e-8
            else {"bound_kg_per_h": best.throughput, "gap": 0.0}
        )

    def _options(self, best: Scored) -> dict[str, Any]:
        choices, plan = self._choices, self._plan
        if choices is None:
            return {}
        curve = choices.trade_off() if plan.trade_off else []
        return {
            "alternatives": tuple(
                option(scored, False) for scored in choices.alternatives(best, plan.alternatives)
            ),
            "trade_off": tuple(
                option(scored, scored.flowsheet.units in choices.proven_units) for scored in curve
            ),
        }


def _refusal(judge: Judge) -> str | None:
    verdicts = judge.verdicts.values() if isinstance(judge, RemoteJudge) else ()
    reasons = [verdict.reason for verdict in verdicts if isinstance(verdict, Infeasible)]
    return (
        f"The simulator refused {len(reasons)} designs. The last reason: {reasons[-1]}" if reasons else None
    )


def score_design(judge: Judge, design: Flowsheet | str, demand_kg: float | None, simulator: str) -> Result:
    """The result for one design, or for the rule that it breaks."""
    reason, error, scored = design if isinstance(design, str) else None, None, None
    if isinstance(design, Flowsheet):
        scored = judge.score(design)
        if scored is None and isinstance(judge, RemoteJudge):
            verdict = judge.verdicts[design.layout]
            reason, error = (
                (verdict.reason, None) if isinstance(verdict, Infeasible) else (None, str(judge.give_up()))
            )
    result = Result(
        status="feasible" if scored else "unknown" if error else "infeasible",
        simulator=simulator,
        reason=reason,
        error=error,
        **circumstances(judge),
        **(details(scored, demand_kg) if scored else {}),
    )
    result._record = Record(judge.problem, scored)
    return result
