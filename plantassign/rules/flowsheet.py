"""A design that keeps the model's rules, as the steps and transfers that simulators work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import members
from plantassign.analysis.piping import Pipe
from plantassign.analysis.problem import Problem
from plantassign.model.task import Task
from plantassign.rules import pipes
from plantassign.rules.durations import (
    Linear,
    hours_per_m3,
    link_time,
    move_volume,
    pace_of,
    part_of,
    task_time,
)
from plantassign.rules.fit import Window, candidate_sizes, load_count
from plantassign.rules.modes import Choice, Group, Layout
from plantassign.rules.network import Network
from plantassign.rules.objective import cost


class Work(NamedTuple):
    """A task in a step. `part` is the share of it that runs here: below 1 only for a cut task."""

    task: Task
    part: float
    time: Linear  # in a loads step, for one load


@dataclass(frozen=True, eq=False)
class Step:
    """The time that a batch spends in one group of units, or in a store. `stage` counts a block's steps from 0."""

    index: int
    block: Block
    choice: Choice
    stage: int
    work: tuple[Work, ...]

    @property
    def group(self) -> Group:
        return self.choice.groups[self.stage]

    @property
    def units(self) -> tuple[int, ...]:
        return self.group.rota or members(self.group.mask)


class Transfer(NamedTuple):
    """A move between two steps. `link` is None between the units of a series."""

    source: Step
    target: Step
    link: Link | None
    share: float
    volume: float  # what really moves, at the recipe's written scale
    time: Linear
    pipes: list[Pipe]
    climb: int


@dataclass(frozen=True, eq=False)
class Flowsheet:
    """A valid design, made by `Rules.wire`."""

    problem: Problem
    layout: Layout
    network: Network
    times: list[Linear]  # of each of the network's activities; of one load, for further loads
    units: int
    floors: int
    window: Window  # the sizes that fit every block and the recipe's bounds
    capacities: list[float]  # the greatest x for each block
    one_load: dict[int, float]  # for each loads block, the x that makes one full load
    may_wait: bool  # some unit has two stays, or lines part and meet again

    @property
    def cost(self) -> int:
        return cost(self.units, self.floors)

    @cached_property
    def groups(self) -> list[Group]:
        """The units of each step."""
        return [self.layout[block.index].group(stage) for block, stage in self.network.places]

    @cached_property
    def stays(self) -> dict[int, list[list[int]]]:
        """Each unit's stays in order, each a list of steps by their indices."""
        return self.network.stays([group.mask for group in self.groups])

    @cached_property
    def turns(self) -> dict[int, int]:
        """For each unit, the number of cycles from one of its batches to the next."""
        return {unit: choice.arrangement.turns for choice in self.layout for unit in choice.units}

    def sizes(self) -> list[float]:
        """The sizes among which the best is chosen, largest first."""
        return candidate_sizes(self.window, self.one_load.values())

    def loads(self, block: Block, x: float) -> int | None:
        return load_count(x, self.one_load[block.index]) if block.loads else None

    @cached_property
    def steps(self) -> list[Step]:
        return [self._step(index, *place) for index, place in enumerate(self.network.places)]

    def _step(self, index: int, block: Block, stage: int) -> Step:
        choice, activities = self.layout[block.index], self.network.activities
        pace = pace_of(self.problem, block, members(choice.groups[stage].mask))
        here = {t.id for n in self.network.sequences[index] for t in activities[n].tasks}
        work = tuple(
            Work(
                task,
                part_of(block, task, choice.arrangement, stage),
                task_time(block, task, choice.arrangement, stage, duration),
            )
            for task, duration in zip(block.tasks, pace, strict=True)
            if task.id in here
        )
        return Step(index, block, choice, stage, work)

    @cached_property
    def transfers(self) -> list[Transfer]:
        """Every real move, by the step that it fills. Neighbouring steps on the same units have none."""
        steps = self.steps
        joins: list[tuple[int, int, Link | None]] = [(s.index - 1, s.index, None) for s in steps if s.stage]
        joins += [(*self.network.ends[link.index], link) for link in self.problem.process.links]
        made = (self._transfer(steps[a], steps[b], link) for a, b, link in joins)
        return sorted((t for t in made if t.share), key=lambda t: (t.target.index, t.source.index))

    def _transfer(self, source: Step, target: Step, link: Link | None) -> Transfer:
        piping, per_m3 = self.problem.piping, hours_per_m3(self.problem)
        share = pipes.share_between(source.group.mask, target.group.mask)
        volume = (link.volume if link else move_volume(source.block)) * share
        time = link_time(link, per_m3) * share if link else complex(0, volume * per_m3)
        used = pipes.pipes(piping, source.group, target.group)
        return Transfer(source, target, link, share, volume, time, used, pipes.climb(piping, used) or 0)
