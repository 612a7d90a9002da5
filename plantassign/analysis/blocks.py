"""A recipe as blocks, the links between them, and the steps that each mode makes of a block."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from plantassign.model.lines import Line, block_rows, trace_lines
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task


@dataclass(eq=False)
class Link:
    """Where the mixture leaves one block for another: along a line, from a side line, or as a split-off.

    Moving all of it takes `fixed_h + scaled_h * x`, where x is the batch size over the recipe's.
    """

    kind: Literal["line", "side", "split"]
    source: "Block"
    target: "Block"
    giver: Task
    receiver: Task
    task: Task | None  # the transfer task that makes the move compulsory
    volume: float
    fixed_h: float
    scaled_h: float

    @property
    def may_share(self) -> bool:
        """Whether a unit may serve the steps on both sides."""
        return self.kind == "line" and self.task is None and not (self.source.loads or self.target.loads)


class Work(NamedTuple):
    """A task in a step. `part` is the share of its time spent here: below 1 only for a cut task."""

    task: Task
    part: float


@dataclass(eq=False)
class Block:
    """Tasks that stay in one vessel. `index` is its place among the recipe's blocks."""

    index: int
    line: int
    tasks: tuple[Task, ...]
    largest: float
    smallest: float
    loads: bool
    load_h: float
    cut: Task | None
    max_parallel: int
    max_series: int
    series_move_h: float  # times x
    inlet: Link | None = None  # from the block before it on its line
    outlet: Link | None = None  # to the block after it on its line
    branches: list[Link] = field(default_factory=list)  # side lines in and split-off lines out

    @property
    def label(self) -> str:
        first, last = self.tasks[0].id, self.tasks[-1].id
        return first if len(self.tasks) == 1 else f"{first} … {last}"

    def stage_of(self, link: Link, stages: int) -> int:
        """In which of the block's steps a branch's transfer happens."""
        if stages == 1 or self.cut is None:
            return 0
        ids = [task.id for task in self.tasks]
        if link.kind == "side":
            return stages - 1 if ids.index(link.receiver.id) > ids.index(self.cut.id) else 0
        return stages - 1 if ids.index(link.giver.id) >= ids.index(self.cut.id) else 0

    def programmes(self, stages: int) -> list[list[Work | Link]]:
        """What happens in each of the block's steps, in order: tasks, and the transfers of its branches."""
        steps: list[list[Work | Link]] = [[]]
        for task in self.tasks:
            steps[-1] += [link for link in self.branches if link.kind == "side" and link.receiver is task]
            pieces = stages if task is self.cut else 1
            steps[-1].append(Work(task, 1 / pieces))
            steps += [[Work(task, 1 / pieces)] for _ in range(pieces - 1)]
            steps[-1] += [link for link in self.branches if link.kind == "split" and link.giver is task]
        return steps


@dataclass(eq=False)
class Route:
    """A line's blocks in order, and the link that ties it to its parent line (none for the main line)."""

    blocks: list[Block]
    tie: Link | None = None

    @property
    def kind(self) -> str:
        return "main" if self.tie is None else {"side": "side", "split": "split-off"}[self.tie.kind]


class Process:
    """The recipe's blocks, in the order of their first rows, with their links and lines."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._tasks = recipe.resolved_tasks()
        lines = trace_lines(self._tasks)
        groups = sorted((rows, n) for n, line in enumerate(lines) for rows in block_rows(self._tasks, line))
        self.blocks = [self._block(index, line, rows) for index, (rows, line) in enumerate(groups)]
        self._block_at = {row: self.blocks[index] for index, (rows, _) in enumerate(groups) for row in rows}
        self.block_of = {task.id: block for block in self.blocks for task in block.tasks}
        self.links: list[Link] = []
        self.routes = [self._route(line) for line in lines]
        self.main = next(route for route in self.routes if route.tie is None)

    def _block(self, index: int, line: int, rows: list[int]) -> Block:
        tasks = tuple(self._tasks[row] for row in rows)
        loads = any(task.scaling == "loads" for task in tasks)
        cut = max(
            (task for task in tasks if task.series and not loads), key=lambda t: t.duration, default=None
        )
        return Block(
            index=index,
            line=line,
            tasks=tasks,
            largest=max(task.volume or 0.0 for task in tasks),
            smallest=min(min(task.volume or 0.0, task.outflow) for task in tasks),
            loads=loads,
            load_h=sum(task.duration for task in tasks) if loads else 0.0,
            cut=cut,
            max_parallel=self._recipe.max_parallel if all(task.parallel for task in tasks) else 1,
            max_series=self._recipe.max_series if cut else 1,
            series_move_h=(cut.volume or 0.0) / self._recipe.transfer_rate if cut else 0.0,
        )

    def _route(self, line: Line) -> Route:
        route = Route([self._block_at[line.rows[0]]])
        giver, transfer = line.rows[0], None
        for row in line.rows[1:]:
            if self._tasks[row].is_transfer:
                transfer = self._tasks[row]
                continue
            if self._block_at[row] is not route.blocks[-1]:
                link = self._link("line", giver, row, transfer)
                link.source.outlet = link.target.inlet = link
                route.blocks.append(link.target)
            giver, transfer = row, None
        if line.ends_in is not None:
            route.tie = self._link("side", giver, line.ends_in, transfer)
            route.tie.target.branches.append(route.tie)
        if line.splits_from is not None:
            route.tie = self._link("split", line.splits_from, line.rows[0], None)
            route.tie.source.branches.append(route.tie)
        return route

    def _link(self, kind: Literal["line", "side", "split"], start: int, end: int, task: Task | None) -> Link:
        giver, receiver = self._tasks[start], self._tasks[end]
        volume = (receiver.volume or 0.0) if kind == "split" else giver.outflow
        if task is None:
            hours = 0.0, volume / self._recipe.transfer_rate
        else:
            hours = (task.duration, 0.0) if task.scaling == "constant" else (0.0, task.duration)
        link = Link(kind, self._block_at[start], self._block_at[end], giver, receiver, task, volume, *hours)
        self.links.append(link)
        return link
