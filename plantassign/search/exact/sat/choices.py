"""The variables of a design, and the rules on single blocks and on sharing units.

So that all designs have the same steps, every block has as many as its longest series. Those that its
arrangement does not need repeat the units of the step before them, and take no time.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import combinations, pairwise

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.fit import window
from plantassign.rules.modes import Arrangement, Layout, arrangements, choose
from plantassign.rules.network import Network
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.exact.query import Poll
from plantassign.search.exact.sat.formula import FALSE, TRUE, Formula
from plantassign.search.exact.sizes import possible_sizes


class Choices:
    """`arranged[block][arrangement]` and `has[step][unit]` are the literals that make up a design."""

    def __init__(self, problem: Problem, formula: Formula, poll: Poll) -> None:
        self.problem, self.formula = problem, formula
        self.pools = problem.superstructure.units
        self.sizes = possible_sizes(problem, self.pools)
        # Item n says that x is at least size n.
        self.x_at_least = [TRUE, *(formula.new() for _ in self.sizes[1:]), FALSE]
        for lower, higher in pairwise(self.x_at_least):
            formula.add(lower, -higher)
        self.arranged = [self._arrangements(block) for block in problem.blocks]
        self.network = Network(
            problem.process, [max((a.stages for a in own), default=1) for own in self.arranged]
        )
        self.has = [
            {u: formula.new() for u in members(self.pools[block.index])} for block, _ in self.network.places
        ]
        self.figure = cache(self._figure)
        self.takes_any = cache(self._takes_any)
        self.position: dict[int, list[int]] = {}  # of a unit in its staggered group, where that matters
        self._mates: dict[tuple[int, int], int] = {}
        for block in problem.blocks:
            poll()
            self._add_counts(block)
            self._add_fit(block)
            self._add_distinct_ends(block)
        self._add_whole_groups(poll)
        if not problem.recipe.reuse:
            formula.add(-self.returns)

    def _arrangements(self, block: Block) -> dict[Arrangement, int]:
        every = list(arrangements(block, self.pools[block.index].bit_count()))
        return dict(zip(every, self.formula.one_of(len(every)), strict=True))

    def where(self, block: Block, test: Callable[[Arrangement], bool]) -> int:
        """The literal for "the block's arrangement passes the test"."""
        own = self.arranged[block.index]
        passing = [literal for arrangement, literal in own.items() if test(arrangement)]
        return TRUE if len(passing) == len(own) else self.formula.any_of(passing)

    def _figure(self, block: Block, name: str) -> dict[int, int]:
        """For each value of the block's `width`, `turns` or `step_size`, the literal that says so."""
        values = sorted({getattr(arrangement, name) for arrangement in self.arranged[block.index]})
        return {value: self.where(block, lambda each, v=value: getattr(each, name) == v) for value in values}  # type: ignore[misc]

    def _takes_any(self, step: int, units: int) -> int:
        """A literal that holds at least whenever the step has one of these units."""
        has = self.has[step]
        own = [[literal] for unit, literal in has.items() if units >> unit & 1]
        return TRUE if len(own) == len(has) else self.formula.implied_by(own)

    def _add_counts(self, block: Block) -> None:
        formula, steps = self.formula, self.network.steps_of[block.index]
        sizes = self.figure(block, "step_size")
        for stage, step in enumerate(steps):
            at_least = formula.count(list(self.has[step].values()), max(sizes, default=0) + 1)
            for size, literal in sizes.items():
                formula.add(-literal, at_least[size])
                formula.add(-literal, -at_least[size + 1])
            formula.add(at_least[min(sizes, default=0)])
            if stage:
                moves = self.moves_into(step)
                for unit, has in self.has[step].items():
                    formula.add(moves, -has, self.has[step - 1][unit])
                    formula.add(moves, has, -self.has[step - 1][unit])
                    for earlier in steps[:stage]:
                        formula.add(-moves, -has, -self.has[earlier][unit])

    def moves_into(self, step: int) -> int:
        """The literal for "this later step of a series is really used"."""
        block, stage = self.network.places[step]
        return self.formula.any_of(
            [lit for stages, lit in self.figure(block, "stages").items() if stages > stage]
        )

    def _add_fit(self, block: Block) -> None:
        for width, is_wide in self.figure(block, "width").items() if block.is_vessel else ():
            for unit in members(self.pools[block.index]):
                least, most = window(self.problem, block, width, (unit,))
                for outside in self.outside(least, most):
                    for step in self.network.steps_of[block.index][: 1 if width > 1 else None]:
                        self.formula.add(-self.has[step][unit], -is_wide, -outside)

    def outside(self, low: float, high: float) -> tuple[int, int]:
        """The literals for "x is below `low`" and "x is above `high`"."""
        first = bisect_left(self.sizes, low / (1 + TOLERANCE))
        beyond = bisect_right(self.sizes, high * (1 + TOLERANCE))
        return -self.x_at_least[first], self.x_at_least[beyond]

    def _add_distinct_ends(self, block: Block) -> None:
        ends = self.network.ends
        apart = [ends[link.index] for link in block.links if link.target is block and not link.may_share]
        if block.loads:
            feeders = [ends[link.index][0] for link in block.links if link.target is block]
            apart += [
                (a, ends[link.index][1]) for a in feeders for link in block.links if link.source is block
            ]
        for a, b in apart:
            for unit in self.has[a].keys() & self.has[b].keys():
                self.formula.add(-self.has[a][unit], -self.has[b][unit])

    def _add_whole_groups(self, poll: Poll) -> None:
        """Units that are staggered together are together, and staggered, wherever either is used."""
        formula, grouped = self.formula, dict[int, int]()
        for step, (block, stage) in enumerate(self.network.places):
            poll()
            alone = self.figure(block, "turns").get(1, TRUE)
            for unit, has in self.has[step].items() if self.problem.recipe.max_staggered > 1 else ():
                is_grouped = grouped.get(unit) or grouped.setdefault(unit, formula.new())
                formula.add(-has, alone, is_grouped)
                formula.add(-has, -alone, -is_grouped)
            for u, v in combinations(self.has[step], 2) if alone != TRUE and not stage else ():
                mates = self._mates.get((u, v)) or self._mates.setdefault((u, v), formula.new())
                formula.add(-self.has[step][u], -self.has[step][v], alone, mates)
        for (u, v), mates in self._mates.items():
            for first in (self.has[steps[0]] for steps in self.network.steps_of):
                for one, other in ((u, v), (v, u)) if u in first or v in first else ():
                    formula.add(-mates, -first.get(one, FALSE), first.get(other, FALSE))

    def add_positions(self, units: int) -> None:
        """Gives these units, and all that they could be staggered with, a place in the order of turns."""
        formula = self.formula
        blocks = [block for block in self.problem.blocks if self.pools[block.index] & units]
        most = max(turns for block in self.problem.blocks for turns in self.figure(block, "turns"))
        for unit in members(union(self.pools[block.index] for block in blocks)):
            self.position[unit] = formula.one_of(most)
        for block in blocks:
            for turns, literal in self.figure(block, "turns").items():
                for unit, has in self.has[self.network.steps_of[block.index][0]].items():
                    formula.add(-has, -literal, *self.position[unit][:turns])
        for (u, v), mates in self._mates.items():
            for a, b in zip(self.position.get(u, ()), self.position.get(v, ()), strict=False):
                formula.add(-mates, -a, -b)

    @cached_property
    def returns(self) -> int:
        """The literal for "some unit has two stays"."""
        starts: dict[int, list[int]] = {}
        for has, before in zip(self.has, self.network.previous, strict=True):
            for unit, literal in has.items():
                carried_on = FALSE if before is None else self.has[before].get(unit, FALSE)
                starts.setdefault(unit, []).append(self.formula.all_of(literal, -carried_on))
        return self.formula.any_of([self.formula.count(own, 2)[2] for own in starts.values()])

    def ordered(self, first: int, second: int) -> int:
        """A literal that breaks the symmetry of two twins: the first step to have only one of them has the `first`."""
        formula = self.formula
        enforced = alike = formula.new()
        for has in self.has:
            if first in has or second in has:
                a, b = has.get(first, FALSE), has.get(second, FALSE)
                formula.add(-alike, a, -b)
                alike = formula.implied_by([[alike, b], [alike, -a]])
        return enforced

    @cached_property
    def variables(self) -> list[int]:
        """All that make up a design and its size."""
        units = [each for own in self.has for each in own.values()]
        return [*units, *(each for own in self.arranged for each in own.values()), *self.x_at_least]

    def design(self) -> tuple[Layout, int]:
        """The last solution, and the number of its size."""
        holds, layout = self.formula.holds, []
        for own, steps in zip(self.arranged, self.network.steps_of, strict=True):
            arrangement = next(each for each, literal in own.items() if holds(literal))
            units = [
                u for step in steps[: arrangement.stages] for u, has in self.has[step].items() if holds(has)
            ]
            if arrangement.turns > 1 and all(unit in self.position for unit in units):
                units.sort(key=lambda unit: list(map(holds, self.position[unit])).index(True))
            layout.append(choose(arrangement.mode, units))
        return tuple(layout), bisect_left(self.x_at_least, True, key=lambda literal: not holds(literal)) - 1

    def exactly(self, layout: Layout, blocks: Sequence[Block]) -> list[int]:
        """The literals that together give these blocks the arrangements and units of this design."""
        literals = []
        for block in blocks:
            choice = layout[block.index]
            literals.append(self.arranged[block.index][choice.arrangement])
            for step, group in zip(self.network.steps_of[block.index], choice.groups, strict=False):
                literals += [self.has[step][unit] for unit in members(group.mask)]
        return literals
