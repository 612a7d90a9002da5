"""A design that may have gaps, and may use a unit twice. Positions are those of the blocks on the main line."""

from collections.abc import Iterable

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.problem import Problem
from plantassign.rules.modes import Choice, Layout
from plantassign.search.exact.tree.engine import Placement, RecipePart
from plantassign.search.exact.tree.layouts import choices_of, in_rota_order


def families(problem: Problem) -> list[list[Block]]:
    """Each block of the main line, followed by the blocks of all its branches."""
    routes = problem.process.routes
    found = [[block] for route in routes if not route.ties for block in route.blocks]
    for family in found:
        for block in family:
            family += [each for link in block.branches for each in routes[link.other(block).line].blocks]
    return found


class DesignDraft:
    def __init__(self, problem: Problem, layout: Layout, ripped_up: set[int]) -> None:
        """The blocks that are `ripped_up` lose their units, and so do their families.

        So do those with more units than the problem allows, which may be a restriction of the design's own.
        """
        ripped_up = ripped_up | {
            block.index
            for block, choice in zip(problem.blocks, layout, strict=True)
            if len(choice.units) > choice.mode.most(block)
        }
        self._problem, self.families = problem, families(problem)
        self._choices: list[Choice | None] = list(layout)
        for family in self.families:
            if any(block.index in ripped_up for block in family):
                for block in family:
                    self._choices[block.index] = None
        # For each unit, the position at which each of its stays begins.
        self.stays: list[list[int]] = [[] for _ in problem.units]
        self.contested: set[int] = set()
        self._count(range(len(self.families)), True)

    @property
    def layout(self) -> Layout:
        """Once there is no gap."""
        return in_rota_order(self._problem, tuple(filter(None, self._choices)))

    def has_gap_at(self, position: int) -> bool:
        return self._choices[self.families[position][0].index] is None

    def part(self, free: range) -> tuple[range, RecipePart]:
        """These positions, among enough fixed ones that every stay which they could change is timed whole.

        The first stay on each side may be carried on into the free blocks. The second sets its overhang.
        """
        first = self._start_of_stay_before(self._start_of_stay_before(free.start))
        end = self._end_of_stay_from(self._end_of_stay_from(free.stop))
        return range(first, end), {
            block.index: None if position in free else self._choices[block.index]
            for position in range(first, end)
            for block in self.families[position]
        }

    def replace(self, positions: range, steps: Iterable[Placement]) -> None:
        self._count(positions, False)
        for block, choice in choices_of(steps).items():
            self._choices[block.index] = choice
        self._count(positions, True)

    def units_at(self, positions: range) -> list[tuple[int, int]]:
        """Each stay that begins there, as its unit and its position."""
        return [
            (unit, position)
            for position in positions
            for block in self.families[position]
            if (choice := self._choices[block.index])
            for unit in members(choice.mask & ~self._carried(block))
        ]

    def _count(self, positions: range, is_added: bool) -> None:
        for unit, position in self.units_at(positions):
            stays = self.stays[unit]
            (stays.append if is_added else stays.remove)(position)
            (self.contested.add if len(stays) > 1 else self.contested.discard)(unit)

    def _start_of_stay_before(self, first: int) -> int:
        """The nearest earlier position into which no unit is carried on. It never passes a gap."""
        while first > 0 and not self.has_gap_at(first - 1):
            first -= 1
            if not self._is_carried_into(first):
                break
        return first

    def _end_of_stay_from(self, end: int) -> int:
        """The nearest later position into which no unit is carried on. It never passes a gap."""
        while end < len(self.families) and not self.has_gap_at(end):
            end += 1
            if not self._is_carried_into(end):
                break
        return end

    def _is_carried_into(self, position: int) -> bool:
        return position < len(self.families) and bool(self._carried(self.families[position][0]))

    def _carried(self, block: Block) -> int:
        """The units that stay on from the block before."""
        if not (block.inlet and block.inlet.may_share):
            return 0
        before, own = self._choices[block.inlet.source.index], self._choices[block.index]
        return before.groups[-1].mask & own.groups[0].mask if before and own else 0
