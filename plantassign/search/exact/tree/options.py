"""Every step that a design could have for one query, with its hours and the units that could take it.

Each line is walked away from the line that it is tied to: a split-off forward, a side line backward, and the
main line in either direction. Holding times add up the same both ways, so only the pipes need to know which.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import union
from plantassign.rules.durations import Linear, hours
from plantassign.rules.fit import fills, load_count
from plantassign.rules.modes import Arrangement
from plantassign.search.exact.query import Query
from plantassign.search.exact.tree.engine import RecipePart
from plantassign.search.exact.tree.times import StepTime, Thresholds, Times, branches_first


class Successors(NamedTuple):
    """The options for the step across a transfer, and the hours to move the whole mixture there."""

    options: list["StepOption"]
    move_h: float
    may_share: bool
    backward: bool
    height: int  # the most steps that can follow from here, on this line and its branches


@dataclass(eq=False, slots=True)
class StepOption:
    """One possible step: a block, an arrangement, a pace and a number of loads, but not yet which units.

    Loads and filtrations hold the units next to them for longer than the transfer lasts. That extra time is
    the *overhang*. Here "before" and "after" go by the direction of the walk, and not of the flow.
    """

    block: Block
    arrangement: Arrangement
    stage: int
    size: int  # how many units it takes
    slots: int  # how many of them are timed separately: staggered units all do the same, and share one slot
    turns: int
    pool: int  # the units that it may take
    one_from_each: tuple[int, ...]  # without a unit from each, it would have another pace or load count
    units_fit_for: Callable[[float], int]  # the units that may be held for so many hours, given its turns
    hours: float
    entry_h: float  # its overhang on the units of the step before it
    exit_h: float  # its overhang on the units of the step after it
    onward: Successors | None
    branches: tuple[tuple[Successors, float], ...] = ()  # each with this step's overhang on it
    lead_h: float = 0.0  # how long before it starts the overhangs of its branches hold its own units
    over_h: float = 0.0  # and how long after it ends


class StepOptions:
    """The options for x = `low` = `high`, in which no unit is held for longer than the throughput allows.

    With `low` < `high` they are a relaxation of every x between: as easy to fit as the easiest, with the
    fewest loads, and with the times of `high`, which are the shortest for each kilogram.
    A `part` leaves out the other blocks. It is timed even if the query allows any throughput.
    """

    def __init__(self, times: Times, query: Query, backward: bool, part: RecipePart | None = None) -> None:
        self.problem, self.query = times.problem, query
        self._times, self._part = times, part or {}
        # With any throughput allowed, times are all taken as 0, which merges many options and states.
        self._is_timed = bool(query.throughput or part)
        self._fit_by_turns: dict[int, Callable[[float], int]] = {}
        self.every: list[StepOption] = []  # each comes after all that can follow it
        self._branches: dict[Link, Successors] = {}
        for route in branches_first(self.problem.process.routes):
            if blocks := [block for block in route.blocks if not part or block.index in part]:
                self.start = self._line(blocks, route.kind == "side" or (backward and not route.ties))
                self._branches.update(dict.fromkeys(route.ties, self.start))

    def _hours(self, time: Linear) -> float:
        return hours(time, self.query.high) if self._is_timed else 0.0

    def _units_fit_for_turns(self, turns: int) -> Callable[[float], int]:
        if turns not in self._fit_by_turns:
            query, problem = self.query, self.problem
            cycle_h = (
                query.high * problem.recipe.batch_size / query.throughput if query.throughput else math.inf
            )
            self._fit_by_turns[turns] = Thresholds.of_each_unit(
                [turns * cycle_h - unit.turnaround for unit in problem.units]
            ).at_least
        return self._fit_by_turns[turns]

    def _line(self, blocks: list[Block], backward: bool) -> Successors:
        """Builds a line from its far end, and returns the way into it."""
        onward, height = None, 0
        for block in blocks if backward else reversed(blocks):
            options = [
                option
                for arrangement in self._arrangements(block)
                for option in self._first_steps(block, arrangement, onward, backward)
            ]
            link = block.outlet if backward else block.inlet
            move_h = self._hours(self._times.link(link)) if link else 0.0
            height += block.max_series + sum(self._branches[branch].height for branch in block.branches)
            onward = Successors(options, move_h, bool(link and link.may_share), backward, height)
            if not options:
                break
        assert onward is not None
        return onward

    def _arrangements(self, block: Block) -> list[Arrangement]:
        if fixed := self._part.get(block.index):
            return [fixed.arrangement]
        every = self._times.arrangements(block, self.query.allowed[block.index].bit_count())
        if self._is_timed and self.query.widest is None:
            return every
        # Staggering only saves time: the units of any one batch would be a design by themselves.
        return [each for each in every if self.query.permits(each) and (self._is_timed or each.turns == 1)]

    def _first_steps(
        self, block: Block, arrangement: Arrangement, onward: Successors | None, backward: bool
    ) -> list[StepOption]:
        """The options with which a walk enters the block. In a series, they lead on to its other steps."""
        fitting = self._times.fitting(block, arrangement.width, self.query.low, self.query.high)
        options: list[StepOption] = []
        if (fitting & self.query.allowed[block.index]).bit_count() < arrangement.size:
            return options
        stages = range(arrangement.stages)
        for stage in stages if backward else reversed(stages):
            if options:
                onward = Successors(
                    options, self._hours(self._times.move(block)), False, backward, _height(options)
                )
            options = list(self._steps(block, arrangement, stage, fitting, onward, backward))
            self.every += options
            if not options:
                break
        return options

    def _steps(
        self,
        block: Block,
        arrangement: Arrangement,
        stage: int,
        fitting: int,
        onward: Successors | None,
        backward: bool,
    ) -> Iterator[StepOption]:
        size, turns = arrangement.step_size, arrangement.turns
        units_fit_for = self._units_fit_for_turns(turns)
        fixed = self._part.get(block.index)
        allowed = fixed.groups[stage].mask if fixed else self.query.allowed[block.index]
        slots = size // turns
        for paced, one_from_each, time in self._times.paced(
            block, arrangement, stage, allowed, self._is_timed
        ):
            for further_h, pool, slowest in self._load_counts(block, arrangement, paced & fitting, time):
                own_h = self._hours(time.length) + further_h
                pool &= units_fit_for(own_h)
                required = (*one_from_each, slowest) if size > 1 and pool & ~slowest else one_from_each
                if pool.bit_count() < size or (required and not all(pool & must for must in required)):
                    continue
                entry_h = exit_h = further_h
                if time.overhang:
                    entry_h = self._overhang(time, block.outlet if backward else block.inlet, further_h)
                    exit_h = self._overhang(time, block.inlet if backward else block.outlet, further_h)
                option = StepOption(
                    block, arrangement, stage, size, slots, turns, pool, required, units_fit_for,
                    own_h, entry_h, exit_h, onward,
                )  # fmt: skip
                if time.branches:
                    yield from self._with_branches(option, time, further_h, backward)
                else:
                    yield option

    def _overhang(self, time: StepTime, link: Link | None, further_h: float) -> float:
        return further_h + (self._hours(time.overhang[link]) if link and link in time.overhang else 0.0)

    def _load_counts(
        self, block: Block, arrangement: Arrangement, pool: int, time: StepTime
    ) -> list[tuple[float, int, int]]:
        """For each load count: the hours of the further loads, and the units that need at most, and just, so many."""
        if not (block.loads and self._is_timed):
            return [(0.0, pool, pool)]
        needing: dict[float, int] = {}
        for volume, units in reversed(self._times.by_volume.levels):
            if units & pool:
                further_h = (
                    load_count(self.query.low, fills(block, arrangement.width, volume)) - 1
                ) * time.load_h
                needing[further_h] = needing.get(further_h, 0) | units & pool
        rising = list(needing.values())
        return [
            (further_h, union(rising[: n + 1]) if arrangement.size > 1 else units, units)
            for n, (further_h, units) in enumerate(needing.items())
        ]

    def _with_branches(
        self, option: StepOption, time: StepTime, further_h: float, backward: bool
    ) -> Iterator[StepOption]:
        """A copy of the option for each overhang that its branches can have on it, so that the two are independent."""
        ways = [self._branches[branch.link] for branch in time.branches]
        for overhangs in product(*(sorted({entry.entry_h for entry in way.options}) for way in ways)):
            lead_h = over_h = 0.0
            branches = []
            for branch, way, overhang in zip(time.branches, ways, overhangs, strict=True):
                loads_h = further_h if branch.after_loads else 0.0
                if branch.link.kind == "side":
                    lead_h = max(lead_h, overhang - self._hours(branch.start) - loads_h)
                else:
                    over_h = max(over_h, overhang + self._hours(branch.end) + loads_h - option.hours)
                matching = way._replace(options=[entry for entry in way.options if entry.entry_h == overhang])
                branches.append((matching, self._overhang(time, branch.link, further_h)))
            lead_h, over_h = (over_h, lead_h) if backward else (lead_h, over_h)
            yield replace(option, branches=tuple(branches), lead_h=lead_h, over_h=over_h)


def _height(options: list[StepOption]) -> int:
    """The options of one step of a series all lead on in the same way."""
    onward, branches = options[0].onward, options[0].branches
    return 1 + (onward.height if onward else 0) + sum(way.height for way, _ in branches)
