"""Rules out every schedule that must be as long as one that was timed exactly (a nogood, or Benders cut)."""

from collections.abc import Iterable, Iterator

from ortools.sat.python.cp_model import LiteralT

from plantassign.studies.planning.exact.cpsat import SequenceModel
from plantassign.studies.planning.exact.retime import Avoids, Decision, Follows, Lasts
from plantassign.studies.planning.variants import Variant


def forbid(model: SequenceModel, paths: Iterable[list[Decision]]) -> None:
    """No schedule may have all of these paths."""
    literals = [_literal(model, decision) for path in paths for decision in _in_any_order(model, path)]
    model.model.add_bool_or([literal.negated() for literal in literals])  # type: ignore[union-attr]


def _in_any_order(model: SequenceModel, path: list[Decision]) -> Iterator[Decision]:
    """Campaigns that follow each other in one unit take as long in any order, between the first and the last.

    Without this, the proof would have to visit each of those orders.
    """
    runs: list[tuple[int, list[int]]] = []
    for place, decision in enumerate(path):
        if not (isinstance(decision, Follows) and model.orders[decision.unit].is_even):
            yield decision
            continue
        # Between two links of a run lies only the hold of the campaign that they have in common.
        before = path[place - 2] if place >= 2 else None
        if isinstance(before, Follows) and (before.unit, before.second) == (decision.unit, decision.first):
            runs[-1][1].append(decision.second)
        else:
            runs.append((decision.unit, [decision.first, decision.second]))
    for unit, (first, *middle, last) in runs:
        pairs = [pair for each in middle for pair in ((first, each), (each, last))] or [(first, last)]
        yield from (Follows(unit, *pair) for pair in pairs)


def _literal(model: SequenceModel, decision: Decision) -> LiteralT:
    if isinstance(decision, Follows):
        return model.orders[decision.unit].follows[decision.first, decision.second]
    if isinstance(decision, Avoids):
        after = model.orders[decision.unit].after[decision.recipe, decision.outage]
        return after if decision.is_after else ~after
    variants = enumerate(model.variants[decision.recipe])
    return model.any_of(decision.recipe, (n for n, variant in variants if _lasts(variant, decision)))


def _lasts(variant: Variant, lasts: Lasts) -> bool:
    slots = variant.slots
    if lasts.first not in slots or lasts.last not in slots:
        return False
    hours: float = variant.spans[slots.index(lasts.first), slots.index(lasts.last)]
    return hours >= lasts.hours - 1e-12 * abs(lasts.hours)
