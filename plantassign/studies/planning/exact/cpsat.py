"""The choice of variants and sequences as a CP-SAT model.

Every time is rounded in the schedule's favour, so the model is a relaxation: it has every real schedule, and some
that miss by a few ticks. What it finds is therefore timed again exactly, and "there is none" can be trusted.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from plantassign.rules.tolerance import at_most
from plantassign.studies.planning.exact.grid import Grid
from plantassign.studies.planning.exact.retime import Avoids, Sequencing
from plantassign.studies.planning.exact.unit_order import Claim, UnitOrder
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.schedule import Schedule
from plantassign.studies.planning.variants import WHOLE, Variant


class SequenceModel:
    """`variants` is by recipe. Only plans that finish by `horizon_h` are in the model."""

    def __init__(self, problem: PlanProblem, variants: Sequence[Sequence[Variant]], horizon_h: float) -> None:
        self.model, self._problem = CpModel(), problem
        self.variants = [
            [variant for variant in own if at_most(release + variant.spans[-1, -1], horizon_h)]
            for own, release in zip(variants, problem.release, strict=True)
        ]
        # Units are still cleaned after the finish.
        longest = max((variant.fixed_spans.max() for own in self.variants for variant in own), default=0.0)
        self.grid = Grid(horizon_h + longest, self._all_hours())
        self._chosen = [[self.model.new_bool_var("") for _ in own] for own in self.variants]
        self._any: dict[tuple[int, tuple[int, ...]], IntVar] = {}
        self._claims: dict[int, dict[int, Claim]] = defaultdict(dict)  # by slot and recipe
        self.finish = self.model.new_int_var(0, self.grid.down(horizon_h), "")
        for recipe in problem.suppliers_first:
            self._add_campaign(recipe)
            self._add_amounts(recipe)
        self.orders = {
            unit: UnitOrder(
                self.model, self.grid, claims, problem.changeovers_in(unit), problem.outages[unit]
            )
            for unit, claims in self._claims.items()
            if unit != WHOLE
        }
        self.lateness = LinearExpr.sum([self._late(r) for r in problem.recipes if problem.due[r] < horizon_h])

    def _all_hours(self) -> Iterator[float]:
        problem = self._problem
        yield from (*problem.release, *problem.due)
        yield from (hours for table in problem.changeover for row in table for hours in row)
        yield from (hour for own in problem.outages for outage in own for hour in outage)
        for variant in (variant for own in self.variants for variant in own):
            spans = variant.spans
            yield from (spans.ravel() if variant.may_wait else (*spans[-1], *spans[:, -1]))

    def any_of(self, recipe: int, numbers: Iterable[int]) -> IntVar:
        """Whether the recipe's variant is one of these."""
        key = recipe, tuple(numbers)
        if len(key[1]) == 1:
            return self._chosen[recipe][key[1][0]]
        if key not in self._any:
            self._any[key] = self.model.new_bool_var("")
            self.model.add(self._any[key] == LinearExpr.sum([self._chosen[recipe][n] for n in key[1]]))
        return self._any[key]

    def _add_campaign(self, recipe: int) -> None:
        model, problem, variants = self.model, self._problem, self.variants[recipe]
        model.add_exactly_one(self._chosen[recipe])
        for slot in sorted({WHOLE, *(slot for variant in variants for slot in variant.slots)}):
            is_used = self.any_of(recipe, (n for n, variant in enumerate(variants) if slot in variant.slots))
            claim = Claim(is_used, *(model.new_int_var(0, self.grid.top, "") for _ in range(3)))
            self._claims[slot][recipe] = claim
            model.add(claim.begin >= self._claims[WHOLE][recipe].begin)
        whole = self._claims[WHOLE][recipe]
        model.add(whole.begin >= self.grid.down(problem.release[recipe]))
        model.add(whole.end == whole.begin + whole.length)
        model.add(self.finish >= whole.end)
        for supplier in problem.needs[recipe]:
            model.add(whole.begin >= self._claims[WHOLE][supplier].end)
        fixed = {n: ticks for n, variant in enumerate(variants) if (ticks := self._fixed_ticks(variant))}
        self._add_offsets(recipe, fixed)
        self._add_spans(recipe, [n for n in range(len(variants)) if n not in fixed])
        self._add_lengths(recipe, fixed)

    def _fixed_ticks(self, variant: Variant) -> dict[int, tuple[int, int]] | None:
        """When each slot begins and ends after the start. None if that is not fixed, or too short to round."""
        holds = *variant.holds, (WHOLE, 0.0, variant.duration_h)
        ticks = {slot: (self.grid.up(begin), self.grid.down(end)) for slot, begin, end in holds}
        return None if variant.may_wait or any(begin > end for begin, end in ticks.values()) else ticks

    def _add_offsets(self, recipe: int, fixed: dict[int, dict[int, tuple[int, int]]]) -> None:
        """Variants that agree on a slot share the constraints for it."""
        alike: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        for n, ticks in fixed.items():
            for slot, (begin, end) in ticks.items():
                alike[slot, begin, end].append(n)
        start = self._claims[WHOLE][recipe].begin
        for (slot, begin, end), numbers in alike.items():
            claim, literal = self._claims[slot][recipe], self.any_of(recipe, numbers)
            self.model.add(claim.begin == start + begin).only_enforce_if(literal)
            self.model.add(claim.end == start + end).only_enforce_if(literal)

    def _add_spans(self, recipe: int, numbers: list[int]) -> None:
        """These variants may take any timetable, so each slot's end only keeps its distance from each beginning."""
        alike: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        for n in numbers:
            for first, last, hours in self.variants[recipe][n].each_span():
                if first != last and hours > -math.inf:
                    alike[first, last, self.grid.down(hours)].append(n)
        for (first, last, ticks), own in alike.items():
            begin, end = self._claims[first][recipe].begin, self._claims[last][recipe].end
            self.model.add(end >= begin + ticks).only_enforce_if(self.any_of(recipe, own))

    def _add_lengths(self, recipe: int, fixed: dict[int, dict[int, tuple[int, int]]]) -> None:
        lengths: dict[int, dict[int, int]] = defaultdict(dict)
        for n, variant in enumerate(self.variants[recipe]):
            for slot, hours in zip(variant.slots, variant.spans.diagonal().tolist(), strict=True):
                lengths[slot][n] = (
                    fixed[n][slot][1] - fixed[n][slot][0] if n in fixed else self.grid.down(hours)
                )
        for slot, own in lengths.items():
            length, literals = self._claims[slot][recipe].length, [self._chosen[recipe][n] for n in own]
            self.model.add(length >= min(own.values()))
            self.model.add(length >= LinearExpr.weighted_sum(literals, list(own.values())))

    def _add_amounts(self, recipe: int) -> None:
        """For each combination of its consumers' outputs, only the variants that make the right amount."""
        consumers = self._problem.consumers[recipe]
        by_output: list[dict[float, list[int]]] = [defaultdict(list) for _ in consumers]
        for own, consumer in zip(by_output, consumers, strict=True):
            for n, variant in enumerate(self.variants[consumer]):
                own[variant.output_kg].append(n)
        for outputs in product(*by_output) if consumers else ():
            amount_kg = self._problem.amount_kg(recipe, dict(zip(consumers, outputs, strict=True)))
            right = (n for n, each in enumerate(self.variants[recipe]) if each.amount_kg == amount_kg)
            given = [
                self.any_of(c, own[kg]) for c, own, kg in zip(consumers, by_output, outputs, strict=True)
            ]
            self.model.add_bool_or([self.any_of(recipe, right), *(~literal for literal in given)])

    def _late(self, recipe: int) -> IntVar:
        late = self.model.new_int_var(0, self.grid.top, "")
        self.model.add(late >= self._claims[WHOLE][recipe].end - self.grid.up(self._problem.due[recipe]))
        return late

    def limit_lateness(self, hours: float) -> None:
        """As a sum over the campaigns, it may be longer than the horizon."""
        self.model.add(self.lateness <= self.grid.down(hours, len(self._problem.recipes)))

    def start_from(self, schedule: Schedule, kept: set[int]) -> None:
        """The `kept` campaigns, which must have no other variants, stay in their order in each unit."""
        for recipe, placed in schedule.placed.items():
            for variant, literal in zip(self.variants[recipe], self._chosen[recipe], strict=True):
                self.model.add_hint(literal, variant is placed.variant)
        for unit, tenures in schedule.tenures.items():
            claims = self.orders[unit].claims
            for a, b in pairwise(tenure.recipe for tenure in tenures if tenure.recipe in kept):
                self.model.add(claims[b].begin >= claims[a].end)

    def sequencing(self, solver: CpSolver) -> Sequencing:
        variants = [
            next(variant for variant, literal in zip(own, chosen, strict=True) if solver.value(literal))
            for own, chosen in zip(self.variants, self._chosen, strict=True)
        ]
        avoids = [
            Avoids(recipe, unit, outage, bool(solver.value(after)))
            for unit, order in self.orders.items()
            for (recipe, outage), after in order.after.items()
            if variants[recipe].mask >> unit & 1
        ]
        return Sequencing(
            variants, {unit: order.sequence(solver) for unit, order in self.orders.items()}, avoids
        )
