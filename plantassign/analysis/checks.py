"""The overview that `check` gives."""

import io
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from pydantic import PrivateAttr

from plantassign.analysis.blocks import Block
from plantassign.analysis.doubts import doubts
from plantassign.analysis.extras import simpy_only
from plantassign.analysis.problem import Problem
from plantassign.files.atomic import write_atomically
from plantassign.files.tables.notes import ColumnNote
from plantassign.model.base import FORMAT_VERSION, Model

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def ignored_by_shortcut(problem: Problem) -> list[str]:
    ignored = simpy_only(problem)
    return (
        [f"the shortcut model ignores {', '.join(ignored)}. Use the simpy simulator to count them."]
        if ignored
        else []
    )


def exclusions(problem: Problem, block: Block) -> dict[str, str]:
    """Why each unit that is not eligible for the block is out. Near misses come first."""
    if block.store:
        return {}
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
    assumptions: tuple[str, ...] = ()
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
        ok=problem.is_served(problem.superstructure.units),
        blocks=tuple(_block_overview(problem, block) for block in problem.blocks),
        columns=tuple(columns),
        warnings=tuple(doubts(problem)),
    )
    made._problem = problem
    return made


def _block_overview(problem: Problem, block: Block) -> BlockOverview:
    modes = {"single": True, "parallel": block.max_parallel > 1, "series": block.max_series > 1}
    modes = {"stored": True} if block.store else modes | {"staggered": block.max_staggered > 1}
    return BlockOverview(
        block=block.index + 1,
        line=problem.process.routes[block.line].kind,
        tasks=tuple(task.id for task in block.tasks),
        modes=tuple(mode for mode, possible in modes.items() if possible),
        eligible=tuple(problem.names(problem.eligible[block.index])),
        excluded=exclusions(problem, block),
        usable=tuple(problem.names(problem.superstructure.units[block.index])),
    )
