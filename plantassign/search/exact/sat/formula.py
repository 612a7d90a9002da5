"""A formula in conjunctive normal form. A literal is a variable's number, or its negative for "not"."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from pysat.solvers import Minisat22

TRUE, FALSE = 1, -1
# Up to this many literals, "at most one" is a clause for each pair. Beyond it, a chain of helpers is smaller.
_PAIRWISE = 8


class Formula:
    def __init__(self) -> None:
        self._solver = Minisat22()
        self._solver.add_clause([TRUE])
        self._variables = 1
        self._model: list[int] = []

    def new(self) -> int:
        self._variables += 1
        return self._variables

    def add(self, *literals: int) -> None:
        """At least one of these holds."""
        if TRUE not in literals:
            self._solver.add_clause(literals)

    def implied_by(self, cases: Iterable[Sequence[int]]) -> int:
        """A literal that holds at least whenever all the literals of one of the cases do."""
        cases = [[each for each in case if each != TRUE] for case in cases if FALSE not in case]
        if not cases or not all(cases):
            return TRUE if cases else FALSE
        if len(cases) == len(cases[0]) == 1:
            return cases[0][0]
        result = self.new()
        for case in cases:
            self.add(result, *[-each for each in case])
        return result

    def any_of(self, literals: Sequence[int]) -> int:
        """A literal that holds exactly when one of these does."""
        result = self.implied_by([each] for each in literals)
        self.add(-result, *literals)
        return result

    def all_of(self, *literals: int) -> int:
        return -self.any_of([-each for each in literals])

    def one_of(self, count: int) -> list[int]:
        """New literals of which exactly one holds."""
        literals = [self.new() for _ in range(count)] if count != 1 else [TRUE]
        self.add(FALSE, *literals)
        self.at_most_one(literals)
        return literals

    def at_most_one(self, literals: Sequence[int]) -> None:
        if len(literals) <= _PAIRWISE:
            for a, b in combinations(literals, 2):
                self.add(-a, -b)
            return
        before = FALSE
        for literal in literals:
            self.add(-before, -literal)
            before = self.implied_by([[before], [literal]])

    def count(self, literals: Sequence[int], most: int) -> list[int]:
        """Item k holds exactly when at least k of the literals do, for k up to `most` (a totalizer)."""
        counts = self._count(literals, most)
        return counts + [FALSE] * (most + 1 - len(counts))

    def _count(self, literals: Sequence[int], most: int) -> list[int]:
        if len(literals) < 2:
            return [TRUE, *literals][: most + 1]
        half = len(literals) // 2
        left, right = self._count(literals[:half], most), self._count(literals[half:], most)
        total = [TRUE, *(self.new() for _ in range(min(most, len(literals))))]
        for i, (a, a_next) in enumerate(zip(left, [*left[1:], FALSE], strict=True)):
            for j, (b, b_next) in enumerate(zip(right, [*right[1:], FALSE], strict=True)):
                if i + j < len(total):
                    self.add(-a, -b, total[i + j])
                if i + j + 1 < len(total):
                    self.add(a_next, b_next, -total[i + j + 1])
        return total

    def prefer(self, literals: Sequence[int]) -> None:
        """The solver tries these values first."""
        self._solver.set_phases(literals)

    def values_of(self, variables: Iterable[int]) -> list[int]:
        """Their literals that hold in the last solution."""
        return [each if self.holds(each) else -each for each in variables if abs(each) != TRUE]

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """Whether the formula can hold under the assumptions. None if so many conflicts did not settle it."""
        self._solver.conf_budget(conflicts)
        # Without `expect_interrupt`, the library would take over Ctrl-C and raise an error of its own.
        verdict: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        if verdict:
            self._model = [0, *self._solver.get_model()]
            self._model += [0] * (self._variables + 1 - len(self._model))
        return verdict

    def holds(self, literal: int) -> bool:
        """In the last solution."""
        return (self._model[abs(literal)] > 0) == (literal > 0)

    @property
    def conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])
