"""The choice of variants and sequences as a CP-SAT model.

Every time is rounded in the schedule's favour, so the model is a relaxation: it has every real schedule, and some
that miss by a few ticks. What it finds is therefore timed again exactly, and "there is none" can be trusted.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, permutations, product

from ortools.sat.python.cp_model import CpModel, CpSolver, Domain, IntervalVar, IntVar, LinearExpr, LiteralT

from plantassign.studies.planning.grid import Grid
from plantassign.studies.planning.problem import PlanProblem
from plantassign.studies.planning.retime import Avoids, Decision, Follows, Lasts, Sequencing
from plantassign.studies.planning.schedule import Schedule
from plantassign.studies.planning.variants import WHOLE, Variant


class SequenceModel:
    """`variants` is by recipe. Only plans that finish by `horizon_h` are in the model."""

    def __init__(self, problem: PlanProblem, variants: Sequence[Sequence[Variant]], horizon_h: float) -> None:
        self.model, self._problem = CpModel(), problem
        self._variants = [
            [variant for variant in own if release + variant.spans[-1, -1] <= horizon_h * (1 + 1e-9)]
            for own, release in zip(variants, problem.release, strict=True)
        ]
        # Units are still cleaned after the finish.
        longest = max((variant.fixed_spans.max() for own in self._variants for variant in own), default=0.0)
        self.grid = Grid(horizon_h + longest, self._all_hours())
        self._chosen = [[self.model.new_bool_var("") for _ in own] for own in self._variants]
        self._any: dict[tuple[int, tuple[int, ...]], IntVar] = {}
        self._begin: dict[tuple[int, int], IntVar] = {}
        self._end: dict[tuple[int, int], IntVar] = {}
        self._length: dict[tuple[int, int], IntVar] = {}
        self._users: dict[int, dict[int, IntVar]] = defaultdict(
            dict
        )  # by unit and recipe: whether it is used
        self._follows: dict[Follows, LiteralT] = {}
        self._after: dict[tuple[int, int, int], IntVar] = {}  # by recipe, unit and outage
        self._even: dict[int, int] = {}  # the changeover of each unit in which all are equal
        self.finish = self.model.new_int_var(0, self.grid.down(horizon_h), "")
        for recipe in problem.suppliers_first:
            self._add_campaign(recipe)
            self._add_amounts(recipe)
        for unit in self._users:
            self._add_unit(unit)
        self.lateness = LinearExpr.sum([self._late(r) for r in problem.recipes if problem.due[r] < horizon_h])

    def _all_hours(self) -> Iterator[float]:
        problem = self._problem
        yield from (*problem.release, *problem.due)
        yield from (hours for table in problem.changeover for row in table for hours in row)
        yield from (hour for own in problem.outages for outage in own for hour in outage)
        for variant in (variant for own in self._variants for variant in own):
            spans = variant.spans
            yield from (spans.ravel() if variant.may_wait else (*spans[-1], *spans[:, -1]))

    def _any_of(self, recipe: int, numbers: Iterable[int]) -> IntVar:
        """Whether the recipe's variant is one of these."""
        key = recipe, tuple(numbers)
        if len(key[1]) == 1:
            return self._chosen[recipe][key[1][0]]
        if key not in self._any:
            self._any[key] = self.model.new_bool_var("")
            self.model.add(self._any[key] == LinearExpr.sum([self._chosen[recipe][n] for n in key[1]]))
        return self._any[key]

    def _add_campaign(self, recipe: int) -> None:
        model, problem, variants = self.model, self._problem, self._variants[recipe]
        model.add_exactly_one(self._chosen[recipe])
        units = sorted({hold.unit for variant in variants for hold in variant.holds})
        for slot in (WHOLE, *units):
            for moments in self._begin, self._end:
                moments[recipe, slot] = model.new_int_var(0, self.grid.top, "")
        start = self._begin[recipe, WHOLE]
        model.add(start >= self.grid.down(problem.release[recipe]))
        model.add(self.finish >= self._end[recipe, WHOLE])
        for supplier in problem.needs[recipe]:
            model.add(start >= self._end[supplier, WHOLE])
        for unit in units:
            using = (n for n, variant in enumerate(variants) if variant.mask >> unit & 1)
            self._users[unit][recipe] = self._any_of(recipe, using)
            model.add(self._begin[recipe, unit] >= start)
        self._add_timing(recipe)

    def _add_timing(self, recipe: int) -> None:
        """Variants that agree on some figure share one constraint for it."""
        model, grid, start = self.model, self.grid, self._begin[recipe, WHOLE]
        offsets: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        spans: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        lengths: dict[int, dict[int, int]] = defaultdict(dict)
        for n, variant in enumerate(self._variants[recipe]):
            fixed = [(unit, grid.up(begin), grid.down(end)) for unit, begin, end in variant.holds]
            if not variant.may_wait and all(begin <= end for _, begin, end in fixed):
                for slot, begin, end in (*fixed, (WHOLE, 0, grid.down(variant.duration_h))):
                    offsets[slot, begin, end].append(n)
                    lengths[slot][n] = end - begin
                continue
            for first, row in zip(variant.slots, variant.spans.tolist(), strict=True):
                for last, hours in zip(variant.slots, row, strict=True):
                    if first == last:
                        lengths[first][n] = grid.down(hours)
                    elif hours > -grid.top / grid.per_hour:
                        spans[first, last, grid.down(hours)].append(n)
        for (slot, begin, end), numbers in offsets.items():
            literal = self._any_of(recipe, numbers)
            model.add(self._begin[recipe, slot] == start + begin).only_enforce_if(literal)
            model.add(self._end[recipe, slot] == start + end).only_enforce_if(literal)
        for (first, last, ticks), numbers in spans.items():
            literal = self._any_of(recipe, numbers)
            model.add(self._end[recipe, last] >= self._begin[recipe, first] + ticks).only_enforce_if(literal)
        for slot, own in lengths.items():
            length = self._length[recipe, slot] = model.new_int_var_from_domain(
                Domain(min(own.values()), grid.top + 1), ""
            )
            model.add(
                length >= LinearExpr.weighted_sum([self._chosen[recipe][n] for n in own], list(own.values()))
            )
            if slot == WHOLE:
                model.add(self._end[recipe, WHOLE] == start + length)

    def _add_amounts(self, recipe: int) -> None:
        """For each combination of its consumers' outputs, only the variants that make the right amount."""
        consumers = self._problem.consumers[recipe]
        by_output: list[dict[float, list[int]]] = [defaultdict(list) for _ in consumers]
        for own, consumer in zip(by_output, consumers, strict=True):
            for n, variant in enumerate(self._variants[consumer]):
                own[variant.output_kg].append(n)
        for outputs in product(*by_output) if consumers else ():
            amount_kg = self._problem.amount_kg(recipe, dict(zip(consumers, outputs, strict=True)))
            right = (n for n, each in enumerate(self._variants[recipe]) if each.amount_kg == amount_kg)
            given = [
                self._any_of(c, own[kg]) for c, own, kg in zip(consumers, by_output, outputs, strict=True)
            ]
            self.model.add_bool_or([self._any_of(recipe, right), *(~literal for literal in given)])

    def _add_unit(self, unit: int) -> None:
        model, grid, users = self.model, self.grid, self._users[unit]
        table = self._problem.changeover[self._problem.plant_of[unit]]
        intervals: list[IntervalVar] = []
        for recipe, is_used in users.items():
            least = min((table[recipe][other] for other in users if other != recipe), default=0.0)
            gap = grid.down(least) if least < math.inf else 0
            begin, length, end = (own[recipe, unit] for own in (self._begin, self._length, self._end))
            intervals.append(model.new_optional_interval_var(begin, length + gap, end + gap, is_used, ""))
            for number, (out, back) in enumerate(self._problem.outages[unit]):
                if grid.down(out) <= grid.top:
                    after = self._after[recipe, unit, number] = model.new_bool_var("")
                    model.add(begin >= grid.down(back)).only_enforce_if(after, is_used)
                    model.add(end <= grid.down(out)).only_enforce_if(~after, is_used)
        model.add_no_overlap(intervals)
        changeovers = {table[a][b] for a, b in permutations(users, 2)}
        if len(changeovers) <= 1 and math.inf not in changeovers:
            self._even[unit] = grid.down(max(changeovers, default=0.0))
            # Without a literal for each pair to branch on, the solver creeps through the times tick by tick.
            for a, b in combinations(users, 2):
                self._comes_before(Follows(unit, a, b))
            return
        for (a, b), literal in add_succession(model, users, table).items():
            self._follows[Follows(unit, a, b)] = literal
            model.add(self._begin[b, unit] >= self._end[a, unit] + grid.down(table[a][b])).only_enforce_if(
                literal
            )

    def _late(self, recipe: int) -> IntVar:
        late = self.model.new_int_var(0, self.grid.top, "")
        self.model.add(late >= self._end[recipe, WHOLE] - self.grid.up(self._problem.due[recipe]))
        return late

    def limit_lateness(self, hours: float) -> None:
        """As a sum over the campaigns, it may be longer than the horizon."""
        self.model.add(self.lateness <= self.grid.down(hours, len(self._problem.recipes)))

    def _comes_before(self, follows: Follows) -> LiteralT:
        """In a unit whose changeovers are all equal, others may come between the two."""
        if follows not in self._follows:
            unit, a, b = follows
            literal = self.model.new_bool_var("")
            for first, second, holds in (a, b, literal), (b, a, ~literal):
                self._follows[Follows(unit, first, second)] = holds
                self.model.add(
                    self._begin[second, unit] >= self._end[first, unit] + self._even[unit]
                ).only_enforce_if(holds, self._users[unit][a], self._users[unit][b])
        return self._follows[follows]

    def forbid(self, paths: Iterable[list[Decision]]) -> None:
        """Rules out every schedule that has all of these paths, or others that must be as long (a nogood)."""
        literals = [self._literal(decision) for path in paths for decision in self._in_any_order(path)]
        self.model.add_bool_or([literal.negated() for literal in literals])  # type: ignore[union-attr]

    def _in_any_order(self, path: list[Decision]) -> Iterator[Decision]:
        """Campaigns that follow each other in one unit take as long in any order, between the first and the last."""
        runs: list[tuple[int, list[int]]] = []
        for decision in path:
            if not (isinstance(decision, Follows) and decision.unit in self._even):
                yield decision
            elif runs and runs[-1][0] == decision.unit and self._only_holds(path, decision, runs[-1][1][-1]):
                runs[-1][1].append(decision.second)
            else:
                runs.append((decision.unit, [decision.first, decision.second]))
        for unit, (first, *middle, last) in runs:
            yield Follows(unit, first, last)
            yield from (Follows(unit, *pair) for each in middle for pair in ((first, each), (each, last)))

    @staticmethod
    def _only_holds(path: list[Decision], follows: Follows, recipe: int) -> bool:
        """Whether the path came to `follows` straight through this recipe's hold of the same unit."""
        place = path.index(follows)
        entered = path[place - 2] if place >= 2 else None
        return (
            isinstance(entered, Follows)
            and (entered.unit, entered.second) == (follows.unit, recipe)
            and recipe == follows.first
        )

    def _literal(self, decision: Decision) -> LiteralT:
        if isinstance(decision, Follows):
            return self._comes_before(decision)
        if isinstance(decision, Avoids):
            after = self._after[decision.recipe, decision.unit, decision.outage]
            return after if decision.is_after else ~after
        variants = enumerate(self._variants[decision.recipe])
        return self._any_of(decision.recipe, (n for n, variant in variants if _lasts(variant, decision)))

    def keep_order(self, schedule: Schedule, recipes: set[int]) -> None:
        """These campaigns, which must have no other variants, stay in their order in each unit."""
        for unit, tenures in schedule.tenures.items():
            for a, b in pairwise(tenure.recipe for tenure in tenures if tenure.recipe in recipes):
                self.model.add(self._begin[b, unit] >= self._end[a, unit])

    def hint(self, schedule: Schedule) -> None:
        for recipe, placed in schedule.placed.items():
            for variant, literal in zip(self._variants[recipe], self._chosen[recipe], strict=True):
                self.model.add_hint(literal, variant is placed.variant)

    def sequencing(self, solver: CpSolver) -> Sequencing:
        variants = [
            next(variant for variant, literal in zip(own, chosen, strict=True) if solver.value(literal))
            for own, chosen in zip(self._variants, self._chosen, strict=True)
        ]
        avoids = [
            Avoids(recipe, unit, outage, bool(solver.value(after)))
            for (recipe, unit, outage), after in self._after.items()
            if variants[recipe].mask >> unit & 1
        ]
        return Sequencing(variants, {unit: self._sequence(unit, solver) for unit in self._users}, avoids)

    def _sequence(self, unit: int, solver: CpSolver) -> list[int]:
        users = [recipe for recipe, is_used in self._users[unit].items() if solver.value(is_used)]
        chosen = [
            (a, b)
            for a, b in permutations(users, 2)
            if (literal := self._follows.get(Follows(unit, a, b))) is not None
            and solver.boolean_value(literal)
        ]
        if unit in self._even:
            # Holds of no length can tie in time, and then the literals tell.
            times = {r: (solver.value(self._begin[r, unit]), solver.value(self._end[r, unit])) for r in users}
            return sorted(
                users, key=lambda r: (times[r], sum(b == r and times[a] == times[r] for a, b in chosen))
            )
        following = dict(chosen)
        sequence = [recipe for recipe in users if recipe not in following.values()]
        while sequence and sequence[-1] in following:
            sequence.append(following[sequence[-1]])
        return sequence


def add_succession(
    model: CpModel, users: dict[int, IntVar], table: list[list[float]]
) -> dict[tuple[int, int], IntVar]:
    """The recipes that use a unit form one chain. Returns, for each pair that may, whether one directly follows."""
    node = {recipe: n for n, recipe in enumerate(users, 1)}
    follows = {(a, b): model.new_bool_var("") for a, b in permutations(users, 2) if table[a][b] < math.inf}
    is_idle = model.new_bool_var("")
    arcs: list[tuple[int, int, LiteralT]] = [(0, 0, is_idle)]
    arcs += [(node[a], node[b], literal) for (a, b), literal in follows.items()]
    for recipe, is_used in users.items():
        own = node[recipe]
        arcs += [(0, own, model.new_bool_var("")), (own, 0, model.new_bool_var("")), (own, own, ~is_used)]
        model.add_implication(is_used, ~is_idle)
    model.add_circuit(arcs)
    return follows


def _lasts(variant: Variant, lasts: Lasts) -> bool:
    slots = variant.slots
    if lasts.first not in slots or lasts.last not in slots:
        return False
    hours: float = variant.spans[slots.index(lasts.first), slots.index(lasts.last)]
    return hours >= lasts.hours - 1e-12 * abs(lasts.hours)
