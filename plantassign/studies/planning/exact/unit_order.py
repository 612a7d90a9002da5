"""The part of the CP-SAT model in which campaigns take turns in one unit."""

import math
from itertools import combinations, permutations
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LiteralT

from plantassign.studies.planning.exact.grid import Grid
from plantassign.studies.planning.problem import Interval


class Claim(NamedTuple):
    """A campaign's hold of the unit, in ticks, if it has the unit at all."""

    is_used: IntVar
    begin: IntVar
    length: IntVar
    end: IntVar


class UnitOrder:
    """`claims` is by recipe, and `table` has the changeovers.

    `follows[a, b]` says that b comes after a: at any time if all changeovers are equal (`is_even`), or else directly.
    `after[recipe, outage]` says that the campaign comes after that outage, and not before it.
    """

    def __init__(
        self,
        model: CpModel,
        grid: Grid,
        claims: dict[int, Claim],
        table: list[list[float]],
        outages: list[Interval],
    ) -> None:
        self._model, self._grid, self.claims, self._table = model, grid, claims, table
        changeovers = {table[a][b] for a, b in permutations(claims, 2)}
        self.is_even = len(changeovers) <= 1 and math.inf not in changeovers
        self.follows: dict[tuple[int, int], LiteralT] = {}
        self.after: dict[tuple[int, int], IntVar] = {}
        self._add_no_overlap()
        self._add_order()
        self._add_outages(outages)

    def _add_no_overlap(self) -> None:
        """The order implies it, but the solver draws far better bounds from it."""
        intervals = []
        for recipe, (is_used, begin, length, end) in self.claims.items():
            least = min((self._table[recipe][other] for other in self.claims if other != recipe), default=0.0)
            gap = self._grid.down(least) if least < math.inf else 0
            intervals.append(
                self._model.new_optional_interval_var(begin, length + gap, end + gap, is_used, "")
            )
        self._model.add_no_overlap(intervals)

    def _add_order(self) -> None:
        """Without a literal for each pair to branch on, the solver would creep through the times tick by tick."""
        claims = self.claims
        if self.is_even:
            for a, b in combinations(claims, 2):
                self.follows[a, b] = literal = self._model.new_bool_var("")
                self.follows[b, a] = ~literal
        else:
            users = {recipe: claim.is_used for recipe, claim in claims.items()}
            self.follows.update(add_succession(self._model, users, self._table))
        for (a, b), holds in self.follows.items():
            is_clean = claims[b].begin >= claims[a].end + self._grid.down(self._table[a][b])
            self._model.add(is_clean).only_enforce_if(holds, claims[a].is_used, claims[b].is_used)

    def _add_outages(self, outages: list[Interval]) -> None:
        model, grid = self._model, self._grid
        for number, (out, back) in enumerate(outages):
            for recipe, claim in self.claims.items() if grid.down(out) <= grid.top else ():
                after = self.after[recipe, number] = model.new_bool_var("")
                model.add(claim.begin >= grid.down(back)).only_enforce_if(after, claim.is_used)
                model.add(claim.end <= grid.down(out)).only_enforce_if(~after, claim.is_used)

    def sequence(self, solver: CpSolver) -> list[int]:
        """It is read from the literals, because holds that are shorter than a tick may tie in time."""
        users = [recipe for recipe, claim in self.claims.items() if solver.value(claim.is_used)]
        chosen = [
            pair
            for pair in permutations(users, 2)
            if pair in self.follows and solver.boolean_value(self.follows[pair])
        ]
        if self.is_even:
            return sorted(users, key=lambda recipe: sum(second == recipe for _, second in chosen))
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
