"""What each line of one batch has to do, in order, at one batch size.

Durations come from the tasks, their volumes and the transfer rate. None is taken from the shortcut's
figures, so that each simulator checks the other.
"""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from plantassign.analysis.blocks import Link, Route, Work
from plantassign.analysis.masks import members
from plantassign.model.task import Task
from plantassign.rules.flowsheet import Flowsheet, Step, Transfer


class Leg(NamedTuple):
    """One thing that a line does in its own units.

    A transfer between two lines is a leg of each, and both carry its `tie`. In a transfer to or from a loads
    step, the `receivers` must be there `early_h` before it, and the `feeders` stay for `late_h` after it.
    """

    kind: Literal["task", "transfer", "loads"]
    label: str
    units: tuple[int, ...]
    hours: float
    loads: int = 0  # how many equal loads make up a leg of that kind
    tie: Link | None = None
    receivers: tuple[int, ...] = ()
    early_h: float = 0.0
    feeders: tuple[int, ...] = ()
    late_h: float = 0.0
    tasks: tuple[Task, ...] = ()  # its task, if it has one, or those of one load


Itinerary = list[list[Leg]]


def itinerary(flowsheet: Flowsheet, x: float, loads: Mapping[int, float]) -> Itinerary:
    """The legs of each line. `loads` has the number of loads of each loads block."""
    writer = _Writer(flowsheet, x, loads)
    routes = flowsheet.problem.process.routes
    steps: list[list[Step]] = [[] for _ in routes]
    for step in flowsheet.steps:
        steps[step.block.line].append(step)
    return [list(writer.line(route, own)) for route, own in zip(routes, steps, strict=True)]


class _Writer:
    def __init__(self, flowsheet: Flowsheet, x: float, loads: Mapping[int, float]) -> None:
        self._problem, self._x, self._loads = flowsheet.problem, x, loads
        self._inflow: dict[Step, Transfer] = {}
        self._ties: dict[Link, Transfer] = {}
        for transfer in flowsheet.transfers:
            if transfer.link is None or transfer.link.kind == "line":
                self._inflow[transfer.target] = transfer
            else:
                self._ties[transfer.link] = transfer

    def line(self, route: Route, steps: list[Step]) -> Iterator[Leg]:
        if route.tie and route.tie.kind == "split":
            yield self._transfer(self._ties[route.tie], sends=False)
        for step in steps:
            if step in self._inflow:
                yield self._transfer(self._inflow[step])
            yield from self._step(step)
        if route.tie and route.tie.kind == "side":
            yield self._transfer(self._ties[route.tie], receives=False)

    def _step(self, step: Step) -> list[Leg]:
        legs = [
            self._task(step, item)
            if isinstance(item, Work)
            else self._transfer(self._ties[item], sends=item.kind == "split", receives=item.kind == "side")
            for item in step.programme
        ]
        if (count := self._loads.get(step.block.index, 1)) > 1:
            splits = (n for n, leg in enumerate(legs) if leg.tie and leg.tie.kind == "split")
            further = Leg("loads", "", members(step.units), self._further_loads_h(step), int(count) - 1)
            legs.insert(next(splits, len(legs)), further._replace(tasks=step.block.tasks))
        return legs

    def _task(self, step: Step, work: Work) -> Leg:
        units, hours = members(step.units), work.task.duration * work.part
        if work.task.scaling == "linear" and not step.block.loads:
            hours *= self._x / len(units)
        return Leg("task", work.task.id, units, hours, tasks=(work.task,))

    def _transfer(self, transfer: Transfer, sends: bool = True, receives: bool = True) -> Leg:
        source, target = transfer.source, transfer.target
        a, b = source.units if sends else 0, target.units if receives else 0
        early_h, late_h = self._further_loads_h(source), self._further_loads_h(target)
        return Leg(
            "transfer",
            " → ".join(", ".join(self._problem.names(step.units)) for step in (source, target)),
            members(a | b),
            self._transfer_h(transfer),
            tie=None if sends and receives else transfer.link,
            receivers=members(b) if early_h else (),
            early_h=early_h,
            feeders=members(a) if late_h else (),
            late_h=late_h,
            tasks=(transfer.link.task,) if transfer.link and transfer.link.task else (),
        )

    def _transfer_h(self, transfer: Transfer) -> float:
        link, cut = transfer.link, transfer.source.block.cut
        if link is None:
            volume = cut.volume if cut else None
        elif link.task is not None:
            return link.task.duration * (1 if link.task.scaling == "constant" else self._x)
        else:
            volume = link.receiver.volume if link.kind == "split" else link.giver.outflow
        return self._x * (volume or 0.0) * transfer.share / self._problem.recipe.transfer_rate

    def _further_loads_h(self, step: Step) -> float:
        """The time of all loads but the first."""
        if not step.block.loads:
            return 0.0
        return (self._loads[step.block.index] - 1) * sum(task.duration for task in step.block.tasks)
