"""The superstructure: for each block, the eligible units that pipes can fill and empty.

It is kept as bit masks, from which the searches draw their moves. `graph()` gives the same thing to networkx.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from plantassign.analysis.blocks import Block, Link, Process
from plantassign.analysis.masks import members, union
from plantassign.analysis.piping import Piping
from plantassign.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

MAX_GRAPH_EDGES = 1_000_000


class Superstructure:
    """`units[b]` may serve block b; `first[b]` may be in its first step, and `last[b]` in its last."""

    def __init__(self, process: Process, piping: Piping, allowed: Sequence[int]) -> None:
        self._process, self._piping = process, piping
        self.units, self.first, self.last = list(allowed), list(allowed), list(allowed)
        # Stores take no units, and their transfers need no pipes.
        self._links = [link for link in process.links if not (link.source.store or link.target.store)]
        self._prune()

    def _prune(self) -> None:
        links = self._links
        while True:
            before = self.first + self.last + self.units
            for link in links + links[::-1]:
                self._narrow_link(link)
            for block in self._process.blocks:
                self._narrow_block(block)
            if before == self.first + self.last + self.units:
                return

    def _narrow_link(self, link: Link) -> None:
        source, target = link.source.index, link.target.index
        # A branch meets its parent block in a step that depends on the mode, so any unit there may be meant.
        senders = self.units[source] if link.kind == "split" else self.last[source]
        receivers = self.units[target] if link.kind == "side" else self.first[target]
        staying = senders & receivers if link.may_share else 0
        can_send = self._piping.upstream(receivers) | staying
        can_receive = self._piping.downstream(senders) | staying
        (self.last if link.source.meets_last_step(link) else self.first)[source] &= can_send
        (self.last if link.target.meets_last_step(link) else self.first)[target] &= can_receive

    def _narrow_block(self, block: Block) -> None:
        """Keep the units that lie on a chain of at most `max_series` from a first unit to a last one."""
        b = block.index
        onward, backward = [self.first[b]], [self.last[b]]
        for _ in range(block.max_series - 1):
            onward.append(onward[-1] | self._piping.downstream(onward[-1]) & self.units[b])
            backward.append(backward[-1] | self._piping.upstream(backward[-1]) & self.units[b])
        self.units[b] = union(a & z for a, z in zip(onward, reversed(backward), strict=True))
        self.first[b] &= backward[-1]
        self.last[b] &= onward[-1]

    def arcs(self) -> Iterator[tuple[Block, int, Block, int, str]]:
        """(block, unit, next block, the units that can follow there, how)."""
        reaches = self._piping.reaches
        for block in self._process.blocks:
            for unit in members(self.units[block.index] if block.max_series > 1 else 0):
                yield block, unit, block, reaches[unit] & self.units[block.index], "series"
        for link in self._links:
            senders = (self.units if link.kind == "split" else self.last)[link.source.index]
            receivers = (self.units if link.kind == "side" else self.first)[link.target.index]
            for unit in members(senders):
                yield link.source, unit, link.target, reaches[unit] & receivers, link.kind
                if link.may_share:
                    yield link.source, unit, link.target, 1 << unit & receivers, "stay"

    def graph(self, unit_ids: Sequence[str]) -> "nx.DiGraph[str]":
        """A node for each block and unit that may serve it, and an edge for each way to go on."""
        import networkx as nx

        edges = sum(following.bit_count() for *_, following, _ in self.arcs())
        if edges > MAX_GRAPH_EDGES:
            raise InputError(
                f"the superstructure has {edges:,} edges, above the limit of {MAX_GRAPH_EDGES:,} for a graph. "
                "List the plant's connections, or exclude units."
            )
        floor = self._piping.floor
        graph: nx.DiGraph[str] = nx.DiGraph()

        def node(block: Block, unit: int) -> str:
            return f"{block.index + 1}:{unit_ids[unit]}"

        for block in self._process.blocks:
            tasks = ", ".join(task.id for task in block.tasks)
            for unit in members(self.units[block.index]):
                graph.add_node(
                    node(block, unit),
                    block=block.index + 1,
                    tasks=tasks,
                    unit=unit_ids[unit],
                    floor=floor[unit],
                )
        for block, unit, target, following, kind in self.arcs():
            for other in members(following):
                climb = max(0, floor[other] - floor[unit])
                graph.add_edge(node(block, unit), node(target, other), kind=kind, climb=climb)
        return graph
