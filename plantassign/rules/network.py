"""One batch as a precedence network: its activities, and the rules that tie their start times together.

Every rule of timing says that one moment comes at least so long after another, and is one `Arc`.
The network depends only on how many steps each block has, so many designs share one.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from plantassign.analysis.blocks import Block, Link, Process
from plantassign.analysis.masks import members
from plantassign.model.plant import Unit
from plantassign.rules.programme import Activity, held_neighbours, programme


class Arc(NamedTuple):
    """`late` comes at least so long after `early`: the lengths of `spans` times `sign`, and `hours`, less `cycles`.

    A moment is the start of an activity, by its number, or else the beginning or the end of a step's hold.
    """

    early: int
    late: int
    spans: tuple[int, ...] = ()
    sign: int = 1
    hours: float = 0.0
    cycles: int = 0
    kind: Literal["flow", "no_wait", "rinse", "turnaround"] = "flow"
    unit: int = -1

    def reversed(self) -> "Arc":
        """With this arc as well as an arc of `order`, the second activity starts exactly as the first ends."""
        return Arc(self.late, self.early, self.spans, -self.sign, kind="no_wait" if self.sign > 0 else "flow")


class Network:
    """Activities are numbered with the links first, so that a link's number is its index."""

    def __init__(self, process: Process, stages: Sequence[int]) -> None:
        self.activities = [Activity("link", link=link) for link in process.links]
        self.owner = [-1] * len(process.links)  # the step of each activity that is no link
        self.places: list[tuple[Block, int]] = []  # the block and the stage of each step
        self.sequences: list[list[int]] = []  # the activities of each step, in order
        self.steps_of: list[range] = []  # for each block
        self.further_loads: dict[int, int] = {}  # the `loads` activity of each loads block
        for block, count in zip(process.blocks, stages, strict=True):
            self._add_block(block, count)
        self.ends = [
            (self._meets(link.source, link), self._meets(link.target, link)) for link in process.links
        ]
        # The step before each step on its line, if a unit may serve both.
        self.previous = [
            step - 1
            if stage
            else self.ends[block.inlet.index][0]
            if block.inlet and block.inlet.may_share
            else None
            for step, (block, stage) in enumerate(self.places)
        ]
        self.moments = len(self.activities) + 2 * len(self.places)

    def _add_block(self, block: Block, stages: int) -> None:
        self.steps_of.append(range(len(self.places), len(self.places) + stages))
        for stage, activities in enumerate(programme(block, stages)):
            sequence = [each.link.index if each.link else self._add(block, each) for each in activities]
            if stage:
                self.sequences[-1].append(sequence[0])
            self.places.append((block, stage))
            self.sequences.append(sequence)

    def _add(self, block: Block, activity: Activity) -> int:
        if activity.kind == "loads":
            self.further_loads[block.index] = len(self.activities)
        self.activities.append(activity)
        self.owner.append(len(self.places))
        return len(self.activities) - 1

    def _meets(self, block: Block, link: Link) -> int:
        return self.steps_of[block.index][-1 if block.meets_last_step(link) else 0]

    def between(self, transfer: int) -> tuple[int, int]:
        """The steps at the two ends of an activity that is a link or a move."""
        return (
            self.ends[transfer]
            if transfer < len(self.ends)
            else (self.owner[transfer] - 1, self.owner[transfer])
        )

    def begin(self, step: int) -> int:
        """The moment from which the step's units are held."""
        return len(self.activities) + 2 * step

    def end(self, step: int) -> int:
        """The moment until which the step's units are held."""
        return len(self.activities) + 2 * step + 1

    def step_at(self, moment: int) -> int:
        """The step that a `begin` or an `end` belongs to."""
        return (moment - len(self.activities)) // 2

    @cached_property
    def order(self) -> list[list[Arc]]:
        """For each step: each activity starts once the one before it has ended."""
        return [[Arc(a, b, (a,)) for a, b in pairwise(sequence)] for sequence in self.sequences]

    def no_wait(self, step: int) -> list[Arc]:
        """Each activity of the step starts no later than that."""
        return [arc.reversed() for arc in self.order[step]]

    @cached_property
    def tree(self) -> dict[int, Arc]:
        """Where no lines meet again: for each activity but one, the arc that leads to it from that one."""
        leaving: dict[int, list[Arc]] = {}
        for step, order in enumerate(self.order):
            for arc in (*order, *self.no_wait(step)):
                leaving.setdefault(arc.early, []).append(arc)
        tree: dict[int, Arc] = {}
        reached = [0]
        for activity in reached:
            for arc in leaving.get(activity, ()):
                if arc.late and tree.setdefault(arc.late, arc) is arc:
                    reached.append(arc.late)
        return tree

    def path(self, start: int, finish: int) -> list[Arc]:
        """The arcs of the `tree` from one activity to another."""
        up, down = self._ancestry(start), self._ancestry(finish)
        while up and down and up[-1] is down[-1]:
            del up[-1], down[-1]
        return [arc.reversed() for arc in up] + down[::-1]

    def _ancestry(self, activity: int) -> list[Arc]:
        arcs = []
        while arc := self.tree.get(activity):
            arcs.append(arc)
            activity = arc.early
        return arcs

    @cached_property
    def holds(self) -> tuple[list[Arc], list[Arc]]:
        """The arcs from the beginning of each step's hold, and those to its end."""
        begins = [Arc(self.begin(step), sequence[0]) for step, sequence in enumerate(self.sequences)]
        ends = [Arc(each[-1], self.end(step), (each[-1],)) for step, each in enumerate(self.sequences)]
        # A loads step holds the units that feed it, and those that it discharges into, through its further loads.
        for link, (source, target) in enumerate(self.ends):
            if (loads := self.further_loads.get(self.places[source][0].index)) is not None:
                begins.append(Arc(self.begin(target), link, (loads,)))
            if (loads := self.further_loads.get(self.places[target][0].index)) is not None:
                ends.append(Arc(link, self.end(source), (link, loads)))
        for number, step in enumerate(self.owner):
            for held in held_neighbours(self.places[step][0], self.activities[number]):
                source, target = self.ends[held.index]
                if step == target:
                    ends.append(Arc(number, self.end(source), (number,)))
                else:
                    begins.append(Arc(self.begin(target), number))
        return begins, ends

    def stays(self, masks: Sequence[int]) -> dict[int, list[list[int]]]:
        """Each unit's stays in order, each a list of steps. `masks` has the units of each step."""
        stays: dict[int, list[list[int]]] = {}
        for step, (mask, before) in enumerate(zip(masks, self.previous, strict=True)):
            for unit in members(mask):
                if before is not None and masks[before] >> unit & 1:
                    next(stay for stay in stays[unit] if stay[-1] == before).append(step)
                else:
                    stays.setdefault(unit, []).append([step])
        return stays

    def cleaning(self, unit: int, details: Unit, stays: list[list[int]], turns: int) -> Iterator[Arc]:
        """A rinse between two stays of one batch, and the turnaround before the unit's next batch."""
        for earlier, later in pairwise(stays):
            for a in earlier:
                for b in later:
                    yield Arc(self.end(a), self.begin(b), hours=details.rinse, kind="rinse", unit=unit)
        for a in stays[-1]:
            for b in stays[0]:
                yield self.turnaround(unit, details, a, b, turns)

    def turnaround(self, unit: int, details: Unit, last: int, first: int, turns: int) -> Arc:
        """The unit must be clean after step `last` before step `first` begins, `turns` batches later."""
        return Arc(self.end(last), self.begin(first), (), 1, details.turnaround, turns, "turnaround", unit)
