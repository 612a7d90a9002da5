"""A proof checks itself. The solvers keep packed copies of the rules, which must agree with the evaluator."""

import math

from plantassign.rules.designs import assignments
from plantassign.rules.modes import Layout
from plantassign.rules.objective import UNIT_COST
from plantassign.search.evaluator import Scored
from plantassign.search.exact.query import Query, Solver, is_exact

# Looser than the model's tolerance, because the two sides add the same hours in different orders.
_AGREE = 1e-7


class Mismatch(Exception):
    """The exact search and the evaluator disagree about a design, so nothing that the search showed is proven."""

    def __init__(self, solver: Solver, layout: Layout, difference: str) -> None:
        rows = assignments(solver.problem, layout)
        design = "; ".join(f"{row.tasks[0]} in {', '.join(row.units)} ({row.mode})" for row in rows[:12])
        super().__init__(
            f"The exact search and the evaluator disagree, so nothing is proven: {difference}. The design is: "
            f"{design}{'; …' * (len(rows) > 12)}. This is a fault in plantassign. Please report it with your files."
        )


def verify_figures(solver: Solver, scored: Scored) -> None:
    """The solver must predict the evaluator's cycle time and units, and no more than its floors."""
    layout, cycle_h = scored.flowsheet.layout, scored.performance.cycle_time_h
    predicted = solver.predict(layout, scored.x)
    if predicted is None:
        raise Mismatch(
            solver, layout, f"the search finds that {scored.performance.batch_size_kg:g} kg do not fit"
        )
    if not math.isclose(predicted.cycle_h, cycle_h, rel_tol=_AGREE, abs_tol=1e-8):
        raise Mismatch(solver, layout, f"a cycle of {predicted.cycle_h:.8g} h against {cycle_h:.8g} h")
    # A user's own design may have its staggered units in an order that climbs more than it need.
    has_rota = any(choice.arrangement.turns > 1 for choice in layout)
    if not 0 <= scored.cost - predicted.cost < (UNIT_COST // 2 if has_rota else 1):
        figures = (
            f"{cost // UNIT_COST} units and {cost % UNIT_COST} floors"
            for cost in (predicted.cost, scored.cost)
        )
        raise Mismatch(solver, layout, " against ".join(figures))


def verify_answer(solver: Solver, query: Query, max_cost: int, layout: Layout, scored: Scored | None) -> None:
    """A design must be what the query asked for, unless it only answers the relaxation of a range of sizes."""
    if scored is None:
        if is_exact(solver, query):
            raise Mismatch(solver, layout, "the evaluator finds that it breaks a rule")
        return
    verify_figures(solver, scored)
    if scored.cost > max_cost:
        raise Mismatch(solver, layout, "it takes more units or floors than the search counted")
    if is_exact(solver, query) and scored.throughput < query.throughput * (1 - _AGREE):
        raise Mismatch(
            solver, layout, f"at least {query.throughput:.8g} kg/h against {scored.throughput:.8g} kg/h"
        )
