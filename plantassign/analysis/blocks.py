"""A recipe as blocks, the links between them, and the lines that they form."""

from dataclasses import dataclass, field
from typing import Literal

from plantassign.model.lines import Line, block_rows, trace_lines
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task

LinkKind = Literal["line", "side", "split"]


@dataclass(frozen=True, eq=False)
class Link:
    """Where the mixture leaves one block for another: along a line, from a side line, or as a split-off."""

    index: int
    kind: LinkKind
    source: "Block"
    target: "Block"
    giver: Task
    receiver: Task
    task: Task | None  # the transfer task that makes the move compulsory
    volume: float
    may_share: bool  # whether a unit may serve the steps on both sides

    def other(self, block: "Block") -> "Block":
        return self.target if block is self.source else self.source


@dataclass(frozen=True, eq=False)
class Block:
    """Tasks that stay in one vessel. Blocks are numbered by `index` in the order of their first rows."""

    index: int
    line: int
    tasks: tuple[Task, ...]
    largest: float
    smallest: float
    loads: bool
    store: bool
    flow_through: tuple[Task, ...]
    cut: Task | None  # the task that units in series divide between them
    max_parallel: int
    max_series: int
    max_staggered: int
    links: tuple[Link, ...] = field(default=(), repr=False)
    inlet: Link | None = field(default=None, repr=False)  # fills it: along its line, or as a split-off
    outlet: Link | None = field(default=None, repr=False)  # empties it: along its line, or into another

    @property
    def label(self) -> str:
        first, last = self.tasks[0].id, self.tasks[-1].id
        return first if len(self.tasks) == 1 else f"{first} … {last}"

    @property
    def is_vessel(self) -> bool:
        """Whether its units hold the batch all at once, and so limit its size."""
        return not (self.loads or self.store)

    @property
    def branches(self) -> list[Link]:
        """The side lines that come in, and the split-off lines that go out."""
        return [link for link in self.links if link not in (self.inlet, self.outlet)]

    def meets_last_step(self, link: Link) -> bool:
        """Whether, with units in series, the link's transfer happens in the last step and not the first."""
        if link in (self.inlet, self.outlet) or self.cut is None:
            return link is not self.inlet
        ids = [task.id for task in self.tasks]
        if link.kind == "side":
            return ids.index(link.receiver.id) > ids.index(self.cut.id)
        return ids.index(link.giver.id) >= ids.index(self.cut.id)


@dataclass(frozen=True, eq=False)
class Route:
    """One line's blocks, in order."""

    blocks: tuple[Block, ...]

    @property
    def ties(self) -> list[Link]:
        """The links by which it splits off from another line and ends in another, as far as it does."""
        return [link for link in (self.blocks[0].inlet, self.blocks[-1].outlet) if link]

    @property
    def kind(self) -> str:
        return "split-off" if self.blocks[0].inlet else "side" if self.blocks[-1].outlet else "main"


class Process:
    """The recipe's blocks, links and lines."""

    def __init__(self, recipe: Recipe) -> None:
        self._tasks = recipe.resolved_tasks()
        lines = trace_lines(self._tasks)
        groups = sorted((rows, n) for n, line in enumerate(lines) for rows in block_rows(self._tasks, line))
        self.blocks = tuple(
            _block(recipe, index, line, tuple(self._tasks[row] for row in rows))
            for index, (rows, line) in enumerate(groups)
        )
        self._block_at = {row: self.blocks[index] for index, (rows, _) in enumerate(groups) for row in rows}
        self.block_of = {task.id: block for block in self.blocks if not block.store for task in block.tasks}
        self.links: list[Link] = []
        self.routes = [self._route(line) for line in lines]
        # A tree of blocks has one link fewer than it has blocks.
        self.rejoins = len(self.links) >= len(self.blocks)

    def _route(self, line: Line) -> Route:
        blocks = [self._block_at[line.rows[0]]]
        if line.splits_from is not None:
            self._link("split", line.splits_from, line.rows[0], None)
        giver, transfer = line.rows[0], None
        for row in line.rows[1:]:
            if self._tasks[row].is_transfer:
                transfer = self._tasks[row]
                continue
            if self._block_at[row] is not blocks[-1]:
                self._link("line", giver, row, transfer)
                blocks.append(self._block_at[row])
            giver, transfer = row, None
        if line.ends_in is not None:
            self._link("side", giver, line.ends_in, transfer)
        return Route(tuple(blocks))

    def _link(self, kind: LinkKind, start: int, end: int, task: Task | None) -> None:
        giver, receiver = self._tasks[start], self._tasks[end]
        source, target = self._block_at[start], self._block_at[end]
        volume = (receiver.volume or 0.0) if kind == "split" else giver.outflow
        may_share = kind == "line" and task is None and source.is_vessel and target.is_vessel
        link = Link(len(self.links), kind, source, target, giver, receiver, task, volume, may_share)
        self.links.append(link)
        # Blocks and links refer to each other, so a block's links can only be filled in once it exists.
        vars(source).update(links=(*source.links, link), outlet=source.outlet if kind == "split" else link)
        vars(target).update(links=(*target.links, link), inlet=target.inlet if kind == "side" else link)


def _block(recipe: Recipe, index: int, line: int, tasks: tuple[Task, ...]) -> Block:
    loads, store = any(task.scaling == "loads" for task in tasks), recipe.is_store(tasks[0])
    flow_through = tuple(task for task in tasks if task.flow_through and not loads)
    movable = [] if loads or store or flow_through else [task for task in tasks if task.series]
    return Block(
        index=index,
        line=line,
        tasks=tasks,
        largest=max(task.volume or 0.0 for task in tasks),
        smallest=min(min(task.volume or 0.0, task.outflow) for task in tasks),
        loads=loads,
        store=store,
        flow_through=flow_through,
        cut=max(movable, key=lambda task: task.duration, default=None),
        max_parallel=recipe.max_parallel if all(task.parallel for task in tasks) else 1,
        max_series=recipe.max_series if movable else 1,
        max_staggered=recipe.max_staggered,
    )
