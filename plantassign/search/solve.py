"""Runs a method to its end or to a limit, and turns what it found into a result."""

import math
from contextlib import suppress
from typing import Any

from plantassign.rules.flowsheet import Flowsheet
from plantassign.search.alternatives import Alternatives
from plantassign.search.describe import circumstances, details, option
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.verify import Mismatch
from plantassign.search.hints import staggering_hint
from plantassign.search.local.start import NoDesign
from plantassign.search.methods import Conclusions, Settings, method_for
from plantassign.search.result import Diagnosis, Hint, Result
from plantassign.search.stopping import Clock, SimulatorFailed, Stop, fewer_collections

_DIAGNOSIS_S = 30.0


class Run:
    """One search of one problem."""

    def __init__(self, evaluator: Evaluator, settings: Settings) -> None:
        self._evaluator, self._settings = evaluator, settings
        self._others = Alternatives(evaluator) if settings.alternatives or settings.trade_off else None
        self._findings = Conclusions()
        self._hints: tuple[Hint, ...] = ()
        self._interrupted = False
        self._error: str | None = None

    def solve(self, simulator: str) -> Result:
        try:
            with suppress(Stop), fewer_collections():
                self._search()
        except KeyboardInterrupt:
            self._interrupted = True
        except NoDesign:
            self._findings.is_proven = True
        except SimulatorFailed as failure:
            self._error = str(failure)
        except Mismatch as mismatch:
            self._error, self._findings = str(mismatch), Conclusions()
            if self._others:
                self._others.proven_units.clear()
        self._evaluator.finish()
        self._error = self._error or (None if self._interrupted else self._evaluator.failure())
        return self._result(simulator)

    def _search(self) -> None:
        evaluator, settings = self._evaluator, self._settings
        method_for(settings.method, evaluator)(evaluator, settings, self._findings)
        best, proof = evaluator.best, self._findings.proof
        if best and settings.advise and evaluator.is_shortcut and evaluator.objective.enough == math.inf:
            self._hints = tuple(filter(None, [staggering_hint(best, evaluator.clock)]))
        if self._others and best and proof:
            if settings.trade_off:
                self._others.prove_trade_off(proof)
            if settings.alternatives:
                self._others.seek_alternatives(best, settings.alternatives, proof)

    def _result(self, simulator: str) -> Result:
        evaluator, best, proof = self._evaluator, self._evaluator.best, self._findings.proof
        enough = evaluator.objective.enough
        if best and (enough == math.inf or evaluator.objective.is_met(best.throughput)):
            outcome = self._with_design(best)
        else:
            outcome = self._without_design(best)
        result = Result(
            simulator=simulator,
            **circumstances(evaluator),
            **outcome,
            at_least_kg_per_h=None if enough == math.inf else enough,
            error=self._error,
            interrupted=self._interrupted,
        )
        result._known = proof.proven if proof else None
        return result

    def _with_design(self, best: Scored) -> dict[str, Any]:
        fields = details(best, self._settings.demand_kg, self._settings.advise) | self._options(best)
        if self._evaluator.objective.enough == math.inf and (bound := self._bound(best)):
            gap = 1 - best.throughput / bound
            fields |= {"bound_kg_per_h": bound if gap > 1e-8 else best.throughput, "gap": gap * (gap > 1e-8)}
        return fields | {
            "status": "optimal" if self._findings.is_proven else "feasible",
            "hints": self._hints,
        }

    def _without_design(self, short: Scored | None) -> dict[str, Any]:
        """`short` is the best design, if there is one but it does not make enough."""
        evaluator, is_proven = self._evaluator, self._findings.is_proven
        fields: dict[str, Any] = {"status": "infeasible" if is_proven else "unknown"}
        if short:
            verdict, most = ("makes", "The best") if is_proven else ("was found that makes", "The best found")
            enough = evaluator.objective.enough
            reason = f"No design {verdict} {enough:g} kg/h. {most} makes {short.throughput:.6g} kg/h."
            return fields | {"reason": reason, "bound_kg_per_h": self._bound(short)}
        if is_proven and not evaluator.asked:
            diagnosis = self._diagnose()
            return fields | {"reason": diagnosis.conflict.reason, "diagnosis": diagnosis}
        if refusals := evaluator.refusals:
            return fields | {
                "reason": f"The simulator refused {len(refusals)} designs. The last reason: {refusals[-1]}"
            }
        stopped = not (self._interrupted or self._error)
        return fields | {
            "reason": "A limit on time or simulations ended the run first. Raise it." if stopped else None
        }

    def _diagnose(self) -> Diagnosis:
        from plantassign.search.diagnosis.diagnose import diagnose

        self._evaluator.checks.append(Clock(_DIAGNOSIS_S).check)
        return diagnose(self._evaluator.problem, self._evaluator.poll, self._settings.advise)

    def _bound(self, best: Scored) -> float | None:
        proof = self._findings.proof
        bound = best.throughput if self._findings.is_proven else proof.bound if proof else math.inf
        return None if bound == math.inf else max(bound, best.throughput)

    def _options(self, best: Scored) -> dict[str, Any]:
        others, settings = self._others, self._settings
        if others is None:
            return {}
        curve = others.trade_off() if settings.trade_off else []
        return {
            "alternatives": tuple(
                option(each, False) for each in others.alternatives(best, settings.alternatives)
            ),
            "trade_off": tuple(option(each, each.flowsheet.units in others.proven_units) for each in curve),
        }


def score_design(
    evaluator: Evaluator, design: Flowsheet | str, demand_kg: float | None, simulator: str
) -> Result:
    """The result for one design, or for the rule that it breaks."""
    scored = None if isinstance(design, str) else evaluator.score(design)
    error = evaluator.failure()
    return Result(
        status="feasible" if scored else "unknown" if error else "infeasible",
        simulator=simulator,
        reason=design if isinstance(design, str) else next(iter(evaluator.refusals), None),
        error=error,
        **circumstances(evaluator),
        **(details(scored, demand_kg) if scored else {}),
    )
