"""A design that keeps the model's rules, as the steps and transfers that simulators work on."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link, Work
from plantassign.analysis.fit import at_most, window
from plantassign.analysis.masks import union
from plantassign.analysis.piping import share
from plantassign.analysis.problem import Problem

# The units of each step of one block: one mask, or one for each unit in series.
Choice = tuple[int, ...]
# A design as the searches hold it: a choice for each block.
Layout = tuple[Choice, ...]


@dataclass(eq=False)
class Step:
    """A stay in one set of units: `stage` of the block's `stages` steps, counted from 0."""

    index: int
    block: Block
    stage: int
    stages: int
    units: int
    programme: list[Work | Link]


class Transfer(NamedTuple):
    """A move between two steps. `link` is None between the units of a series."""

    source: Step
    target: Step
    link: Link | None
    share: float
    climb: int


@dataclass(eq=False)
class Flowsheet:
    """A valid design. Every x from `least_x` to `most_x` fits; `one_load` has the x of each loads block."""

    problem: Problem
    layout: Layout
    units: int
    floors: int
    least_x: float
    most_x: float
    one_load: dict[int, float]
    capacities: list[float]  # the greatest x for each block

    @cached_property
    def steps(self) -> list[Step]:
        steps: list[Step] = []
        for block, choice in zip(self.problem.blocks, self.layout, strict=True):
            for stage, programme in enumerate(block.programmes(len(choice))):
                steps.append(Step(len(steps), block, stage, len(choice), choice[stage], programme))
        return steps

    @cached_property
    def transfers(self) -> list[Transfer]:
        """Every real move. Neighbouring steps on the same units have none."""
        at = {(step.block.index, step.stage): step for step in self.steps}
        pairs: list[tuple[Step, Step, Link | None]] = [
            (self.steps[step.index - 1], step, None) for step in self.steps if step.stage
        ]
        for link in self.problem.process.links:
            giving, receiving = link_stages(link, self.layout)
            pairs.append((at[link.source.index, giving], at[link.target.index, receiving], link))
        climb = self.problem.piping.climb
        return [
            Transfer(a, b, link, share(a.units, b.units), climb(a.units, b.units) or 0)
            for a, b, link in sorted(pairs, key=lambda pair: (pair[1].index, pair[0].index))
            if a.units != b.units
        ]


class Broken(NamedTuple):
    """The rule that a layout breaks, and where. Searches drop thousands of these, so it has no words yet."""

    rule: str
    block: Block
    units: int = 0
    other: int = 0


def link_stages(link: Link, layout: Layout) -> tuple[int, int]:
    """The steps, within their blocks, that a link joins."""
    giving, receiving = len(layout[link.source.index]), len(layout[link.target.index])
    return (
        link.source.stage_of(link, giving) if link.kind == "split" else giving - 1,
        link.target.stage_of(link, receiving) if link.kind == "side" else 0,
    )


class Rules:
    """Checks layouts against the model. What depends on one block alone is worked out once."""

    _CACHED_CHOICES = 200_000

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._blocks: dict[tuple[int, Choice], tuple[int, int, float, float] | Broken] = {}
        self._sharing = [
            block.inlet.source.index if block.inlet and block.inlet.may_share else None
            for block in problem.blocks
        ]

    def wire(self, layout: Layout) -> Flowsheet | Broken:
        problem, known = self.problem, self._blocks
        used = floors = 0
        capacities = []
        least, most, tightest, one_load = 0.0, math.inf, problem.blocks[0], {}
        for block, choice, before in zip(problem.blocks, layout, self._sharing, strict=True):
            facts = known.get((block.index, choice)) or self._learn(block, choice)
            if isinstance(facts, Broken):
                return facts
            units, climb, low, high = facts
            again = units & used
            if again and (before is None or again & ~(layout[before][-1] & choice[0])):
                return Broken(
                    "reuse", block, again if before is None else again & ~(layout[before][-1] & choice[0])
                )
            used |= units
            floors += climb
            capacities.append(math.inf if block.loads else high)
            if block.loads:
                one_load[block.index] = high
            elif high < most:
                most = high
            if low > least:
                least, tightest = low, block
        for link in problem.process.links:
            giving, receiving = (-1, 0) if link.kind == "line" else link_stages(link, layout)
            a, b = layout[link.source.index][giving], layout[link.target.index][receiving]
            rise = problem.piping.climb(a, b)
            if rise is None:
                return Broken("pipe", link.target, a, b)
            floors += rise
        if not at_most(least, most):
            return Broken("fit", tightest)
        return Flowsheet(problem, layout, used.bit_count(), floors, least, most, one_load, capacities)

    def _learn(self, block: Block, choice: Choice) -> tuple[int, int, float, float] | Broken:
        if len(self._blocks) > self._CACHED_CHOICES:
            self._blocks.clear()
        facts = self._blocks[block.index, choice] = self._block_facts(block, choice)
        return facts

    def _block_facts(self, block: Block, choice: Choice) -> tuple[int, int, float, float] | Broken:
        units = union(choice)
        if unsuited := units & ~self.problem.allowed[block.index]:
            return Broken("eligible", block, unsuited)
        if choice[0].bit_count() > block.max_parallel:
            return Broken("parallel", block, units)
        if len(choice) > block.max_series:
            return Broken("series", block, units)
        if len(choice) > 1 and units.bit_count() != len(choice):
            return Broken("repeat", block, units)
        floors = 0
        for a, b in pairwise(choice):
            climb = self.problem.piping.climb(a, b)
            if climb is None:
                return Broken("pipe", block, a, b)
            floors += climb
        return units, floors, *window(self.problem, block, choice)
