"""Runs a method to its end or to a limit, and turns what it found into a result."""

import math
from dataclasses import dataclass, field
from random import Random
from typing import Any

from plantassign.analysis.flowsheet import Flowsheet
from plantassign.search.choices import Choices
from plantassign.search.classic import Classic, classic, descent
from plantassign.search.clock import Stop, fewer_collections
from plantassign.search.describe import details, option
from plantassign.search.exact.proof import Proof
from plantassign.search.helpers import Helpers, cores
from plantassign.search.judge import Judge, Scored
from plantassign.search.record import Record
from plantassign.search.result import Result, Status
from plantassign.search.start import NoDesign
from plantassign.search.tabu import tabu
from plantassign.search.walk import Tactics
from plantassign.simulation.shortcut import ShortcutSimulator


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


class Run:
    """One search of one problem."""

    def __init__(self, judge: Judge, plan: Plan) -> None:
        self._judge, self._plan = judge, plan
        self._choices = Choices(judge) if plan.alternatives or plan.trade_off else None
        self._proof: Proof | None = None
        self._proven = self._interrupted = False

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
        return self._result(simulator)

    def _search(self) -> None:
        judge, plan = self._judge, self._plan
        # A user's own design is worth reporting even if reading the files took all the time there was.
        start = judge.score_regardless(plan.start) if plan.start else None
        is_shortcut = isinstance(judge.simulator, ShortcutSimulator)
        if plan.method in ("classic", "descent"):
            (classic if plan.method == "classic" else descent)(judge, Random(plan.seed), start, plan.classic)
        elif plan.method == "tabu" or not is_shortcut:
            tabu(judge, Random(plan.seed), start, Tactics(windows=is_shortcut))
        else:
            self._prove(start)
        if self._choices and judge.best and self._proven:
            if plan.trade_off:
                self._choices.prove_trade_off(judge.best)
            if plan.alternatives:
                self._choices.seek_alternatives(judge.best, plan.alternatives)

    def _prove(self, start: Scored | None) -> None:
        judge, plan = self._judge, self._plan
        # What helpers find depends on the clock, which a simulation budget promises to leave out.
        wanted = plan.method == "auto" and judge.max_simulations == math.inf
        helpers = Helpers(judge, plan.seed, (plan.workers or max(2, cores())) - 1 if wanted else 0)
        judge.on_tick.append(helpers.tick)
        self._proof = Proof(judge)
        self._proof.offer(start)
        try:
            self._proof.run()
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
        result = Result(
            status=status,
            recipe=judge.problem.recipe.name,
            plant=judge.problem.plant.name,
            simulator=simulator,
            simulations=judge.simulations,
            interrupted=self._interrupted,
            **(details(best, self._plan.demand_kg) | self._bound(best) | self._options(best) if best else {}),
        )
        result._record = Record(judge.problem, best.flowsheet if best else None, judge.history)
        return result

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
