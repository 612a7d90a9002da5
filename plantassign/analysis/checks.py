"""Input that is allowed but looks like a slip, and the overview that `check` gives."""

import io
from collections.abc import Iterator, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from plantassign.analysis.blocks import Block
from plantassign.analysis.extras import simpy_only
from plantassign.analysis.fit import at_most
from plantassign.analysis.problem import Problem
from plantassign.errors import listed, nearest
from plantassign.files.atomic import write_atomically
from plantassign.files.tables.notes import ColumnNote
from plantassign.model.base import FORMAT_VERSION, Model
from plantassign.model.operations import ANY_CLASS
from plantassign.model.vocabulary import suits

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

# Batch vessels stop well short of this, and a number of litres starts well above it.
_HUGE_M3 = 150
_USUAL_LININGS = "enamel", "steel", "hastelloy"
# In these, a task's volume is that of the cake, which is rightly less than the slurry that flows in.
_CAKE_CLASSES = {"filter", "filter_dryer", "centrifuge", "dryer", ANY_CLASS}


def doubts(problem: Problem) -> list[str]:
    return [
        *_overfilled(problem),
        *unknown_classes(problem),
        *_unknown_linings(problem),
        *_huge_volumes(problem),
    ]


def ignored_by_shortcut(problem: Problem) -> list[str]:
    ignored = simpy_only(problem)
    return (
        [f"the shortcut model ignores {', '.join(ignored)}. Use the simpy simulator to count them."]
        if ignored
        else []
    )


def _overfilled(problem: Problem) -> Iterator[str]:
    inflow: dict[str, float] = {}
    for block in problem.blocks:
        inflow.update(
            (task.id, before.outflow) for before, task in zip(block.tasks, block.tasks[1:], strict=False)
        )
    for link in problem.process.links:
        inflow[link.receiver.id] = inflow.get(link.receiver.id, 0.0) + link.volume
    for block in problem.blocks:
        classes = [set(problem.eligibility.library[task.operation].runs_in or ()) for task in block.tasks]
        if block.loads or any(runs_in <= _CAKE_CLASSES - {ANY_CLASS} for runs_in in classes):
            continue
        for task in block.tasks:
            if not at_most(inflow.get(task.id, 0.0), task.volume or 0.0):
                yield (
                    f"{problem.recipe.name}, task {task.id}: volume {task.volume:g} m³ is less than the "
                    f"{inflow[task.id]:g} m³ that flows in. Check it, or give the task before it a volume_out."
                )


def unknown_classes(problem: Problem) -> Iterator[str]:
    """A plant rightly lists classes that only other recipes use. One much like a known class is more likely a slip."""
    known = dict.fromkeys(
        name
        for operation in problem.eligibility.library.values()
        for name in (*(operation.runs_in or ()), *(operation.needs or ()))
        if name != ANY_CLASS
    )
    strangers: dict[tuple[str, str], list[str]] = {}
    for unit in problem.plant.units:
        if unit.unit_class not in known:
            words = () if unit.attached_to else unit.unit_class.split("_")[::-1]
            meant = next(
                (near for word in (unit.unit_class, *words) if (near := nearest(word, known, 0.8))), None
            )
            if meant:
                strangers.setdefault((unit.unit_class, meant), []).append(unit.id)
    for (name, meant), ids in strangers.items():
        yield f"{problem.plant.name}, unit {listed(ids)}: no operation uses class '{name}'. Did you mean '{meant}'?"


def _unknown_linings(problem: Problem) -> Iterator[str]:
    in_plant = [unit.lining for unit in problem.units if unit.lining]
    demanded = {lining: task.id for task in problem.recipe.tasks for lining in task.lining or ()}
    for lining, task in demanded.items():
        if not any(suits(present, lining) for present in (*in_plant, *_USUAL_LININGS)) and (
            meant := nearest(lining, [*in_plant, *_USUAL_LININGS], 0.8)
        ):
            yield f"{problem.recipe.name}, task {task}: no unit has lining '{lining}'. Did you mean '{meant}'?"


def _huge_volumes(problem: Problem) -> Iterator[str]:
    for owner, kind, rows in (
        (problem.recipe, "task", problem.recipe.tasks),
        (problem.plant, "unit", problem.units),
    ):
        if huge := [row for row in rows if (row.volume or 0) > _HUGE_M3]:
            yield (
                f"{owner.name}, {kind} {listed([row.id for row in huge])}: a volume of {huge[0].volume:g} m³ is very "
                "large. A bare number is in m³; if litres are meant, write L after it or in the column's header."
            )


def exclusions(problem: Problem, block: Block) -> dict[str, str]:
    """Why each unit that is not eligible for the block is out. Near misses come first."""
    out = [unit for n, unit in enumerate(problem.units) if not problem.eligible[block.index] >> n & 1]
    reasons = {unit.id: problem.eligibility.reason(unit, block) or "" for unit in out}
    return dict(sorted(reasons.items(), key=lambda item: item[1].startswith("class ")))


class BlockOverview(Model):
    """`eligible` units suit the block; the `usable` ones among them can also be filled and emptied by pipes."""

    block: int
    line: str
    tasks: tuple[str, ...]
    modes: tuple[str, ...]
    eligible: tuple[str, ...]
    usable: tuple[str, ...]
    excluded: dict[str, str]


class Overview(Model):
    """What `check` returns. `ok` means that every block has a usable unit, not yet that a design exists."""

    format_version: int = FORMAT_VERSION
    recipe: str
    plant: str
    ok: bool
    blocks: tuple[BlockOverview, ...]
    warnings: tuple[str, ...]
    columns: tuple[ColumnNote, ...] = ()

    _problem: Problem = PrivateAttr()

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([block.model_dump() for block in self.blocks])

    def graph(self) -> "nx.DiGraph[str]":
        """The superstructure: a node for each block and usable unit, and an edge for each way to go on."""
        return self._problem.superstructure.graph(self._problem.unit_ids)

    def write_graphml(self, path: str | PathLike[str]) -> None:
        import networkx as nx

        written = io.BytesIO()
        nx.write_graphml(self.graph(), written)
        write_atomically(path, written.getvalue())


def overview(problem: Problem, columns: Sequence[ColumnNote] = ()) -> Overview:
    made = Overview(
        recipe=problem.recipe.name,
        plant=problem.plant.name,
        ok=all(problem.superstructure.units),
        blocks=tuple(_block_overview(problem, block) for block in problem.blocks),
        columns=tuple(columns),
        warnings=tuple(doubts(problem)),
    )
    made._problem = problem
    return made


def _block_overview(problem: Problem, block: Block) -> BlockOverview:
    modes = {"single": True, "parallel": block.max_parallel > 1, "series": block.max_series > 1}
    return BlockOverview(
        block=block.index + 1,
        line=problem.process.routes[block.line].kind,
        tasks=tuple(task.id for task in block.tasks),
        modes=tuple(mode for mode, possible in modes.items() if possible),
        eligible=tuple(problem.names(problem.eligible[block.index])),
        excluded=exclusions(problem, block),
        usable=tuple(problem.names(problem.superstructure.units[block.index])),
    )
