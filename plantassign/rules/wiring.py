"""Checks a design against the model's rules, and makes a flowsheet of one that keeps them all."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import mask_of, members, union
from plantassign.analysis.problem import Problem
from plantassign.rules.durations import Linear, hours_per_m3, link_time, pace_of
from plantassign.rules.fit import Window, one_fill, window
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Choice, Group, Layout
from plantassign.rules.network import Network
from plantassign.rules.pipes import Climbs, share_between
from plantassign.rules.programme import paced_time, programme
from plantassign.rules.timetable import deadlock

Rule = Literal[
    "eligible", "count", "repeat", "pipe", "shared", "group", "reuse", "slurry", "fit", "timetable"
]


class Broken(NamedTuple):
    """The rule that a layout breaks, and where. Searches drop thousands of these, so it has no words yet."""

    rule: Rule
    block: Block
    units: int = 0
    ends: tuple[Group, Group] | None = None
    link: Link | None = None


class _Placed(NamedTuple):
    """What follows from one block's choice alone."""

    floors: int
    window: Window
    one_load: float | None
    times: list[Linear]


def link_groups(link: Link, layout: Layout) -> tuple[Group, Group]:
    """The units at the two ends of a link."""
    source, target = link.source, link.target
    if link.kind == "line":
        return layout[source.index].groups[-1], layout[target.index].groups[0]
    return (
        layout[source.index].groups[-1 if source.meets_last_step(link) else 0],
        layout[target.index].groups[-1 if target.meets_last_step(link) else 0],
    )


def splits_group(a: Choice, b: Choice) -> bool:
    """A staggered group is only used whole: blocks that share one of its units have the same list."""
    return bool(a.mask & b.mask) and a.arrangement.turns * b.arrangement.turns > 1 and a != b


class Rules:
    """The rules for one problem. What depends on one block or one transfer alone is worked out once."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.climbs = Climbs(problem.piping)
        self._links = problem.process.links
        self._link_times = [link_time(link, hours_per_m3(problem)) for link in self._links]
        self._placed = lru_cache(maxsize=200_000)(self._place)
        # A network of a long recipe is large, so fewer of those are kept.
        self.network = lru_cache(maxsize=max(4, 8000 // len(problem.blocks)))(self._network)

    def wire(self, layout: Layout) -> Flowsheet | Broken:
        placed, floors = [], 0
        for block, choice in zip(self.problem.blocks, layout, strict=True):
            if isinstance(facts := self._placed(block, choice), Broken):
                return facts
            placed.append(facts)
            floors += facts.floors
        ends = [link_groups(link, layout) for link in self._links]
        returns = next(self._returns(layout, ends), None)
        if broken := next(self._sharing_faults(layout, ends, returns), None):
            return broken
        for link, groups in zip(self._links, ends, strict=True):
            if (climb := self.climbs[groups]) is None:
                return Broken("pipe", link.target, ends=groups)
            floors += climb
        return self._sized(layout, placed, ends, floors, returns is not None)

    def _place(self, block: Block, choice: Choice) -> _Placed | Broken:
        problem, arrangement = self.problem, choice.arrangement
        if unsuited := choice.mask & ~problem.allowed[block.index]:
            return Broken("eligible", block, unsuited)
        if choice.mask.bit_count() != arrangement.size:
            return Broken("repeat", block, choice.mask)
        if not choice.mode.fewest <= arrangement.size <= choice.mode.most(block):
            return Broken("count", block, choice.mask)
        floors = 0
        for groups in pairwise(choice.groups):
            if (climb := self.climbs[groups]) is None:
                return Broken("pipe", block, ends=groups)
            floors += climb
        one_load = one_fill(problem, block, arrangement.width, choice.units) if block.loads else None
        fitting = window(problem, block, arrangement.width, choice.units)
        return _Placed(floors, fitting, one_load, list(self._own_times(block, choice)))

    def _own_times(self, block: Block, choice: Choice) -> Iterator[Linear]:
        """In the order in which a network numbers the block's activities."""
        per_m3, arrangement = hours_per_m3(self.problem), choice.arrangement
        for stage, activities in enumerate(programme(block, arrangement.stages)):
            pace = pace_of(self.problem, block, members(choice.groups[stage].mask))
            for activity in activities:
                if activity.link is None:
                    yield paced_time(block, activity, arrangement, stage, pace, per_m3)

    def _returns(self, layout: Layout, ends: list[tuple[Group, Group]]) -> Iterator[Broken]:
        """The blocks in which a unit starts a second stay."""
        used = 0
        for block, choice in zip(self.problem.blocks, layout, strict=True):
            if again := choice.mask & used:
                if block.inlet and block.inlet.may_share:
                    before, first = ends[block.inlet.index]
                    again &= ~(before.mask & first.mask)
                if again:
                    yield Broken("reuse", block, again)
            used |= choice.mask

    def _sharing_faults(
        self, layout: Layout, ends: list[tuple[Group, Group]], returns: Broken | None
    ) -> Iterator[Broken]:
        """Breaches of the rules on which steps may have a unit in common."""
        blocks = self.problem.blocks
        # Each of these would be a unit's second stay, so without one there is no need to look.
        if returns:
            for link, (a, b) in zip(self._links, ends, strict=True):
                if a.mask & b.mask and not link.may_share:
                    yield Broken("shared", link.target, a.mask & b.mask, link=link)
            if not self.problem.recipe.reuse:
                yield returns
            for block in (block for block in blocks if block.loads):
                feeders = union(ends[link.index][0].mask for link in block.links if link.target is block)
                receivers = union(ends[link.index][1].mask for link in block.links if link.source is block)
                if feeders & receivers:
                    yield Broken("slurry", block, feeders & receivers)
        for staggered in (choice for choice in layout if choice.arrangement.turns > 1):
            for block, choice in zip(blocks, layout, strict=True):
                if splits_group(staggered, choice):
                    yield Broken("group", block, staggered.mask)

    def _sized(
        self,
        layout: Layout,
        placed: list[_Placed],
        ends: list[tuple[Group, Group]],
        floors: int,
        returns: bool,
    ) -> Flowsheet | Broken:
        problem = self.problem
        capacities, leasts = [each.window.most for each in placed], [each.window.least for each in placed]
        fitting = Window(max(problem.x_bounds[0], *leasts), min(problem.x_bounds[1], *capacities))
        if not fitting.meets(fitting.least, math.inf):
            return Broken("fit", problem.blocks[leasts.index(max(leasts))])
        times = [
            time * share_between(a.mask, b.mask) if a.mask & b.mask else time
            for time, (a, b) in zip(self._link_times, ends, strict=True)
        ]
        for each in placed:
            times += each.times
        flowsheet = Flowsheet(
            problem,
            layout,
            self.network(tuple([choice.arrangement.stages for choice in layout])),
            times,
            union([choice.mask for choice in layout]).bit_count(),
            floors,
            fitting,
            capacities,
            {block: each.one_load for block, each in enumerate(placed) if each.one_load},
            returns or problem.process.rejoins,
        )
        if not flowsheet.may_wait or not all(loop := deadlock(flowsheet, x) for x in flowsheet.sizes()):
            return flowsheet
        assert loop
        return Broken("timetable", problem.blocks[0], mask_of(arc.unit for arc in loop.arcs if arc.unit >= 0))

    def _network(self, stages: tuple[int, ...]) -> Network:
        return Network(self.problem.process, stages)
