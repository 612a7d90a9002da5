"""Nested charts flattened into the lowest activities, and which of them follows which."""

from dataclasses import dataclass, field

import networkx as nx

from plantassign.files.batchml.activities import NodeKey, ProceduralElement

MAX_PAIRS = 200_000


class TooTangled(Exception):
    """Wide forks that follow each other link every branch of one to every branch of the next."""


@dataclass
class Leaf:
    """One use of an activity that has no parts. `follows` has positions in the list of leaves."""

    activity: ProceduralElement
    within: tuple[ProceduralElement, ...]
    unit_procedure: int | None
    repeats: bool
    follows: set[int] = field(default_factory=set)
    doubt: str = ""

    @property
    def equipment(self) -> list[str]:
        levels = (self.activity, *reversed(self.within))
        return next((level.equipment for level in levels if level.equipment), [])


def flatten(recipe: ProceduralElement) -> list[Leaf]:
    """The leaves, each after all that it follows."""
    walk = _Walk()
    walk.expand(recipe, set(), (), None, False)
    return walk.leaves


class _Walk:
    def __init__(self) -> None:
        self.leaves: list[Leaf] = []
        self.pairs = 0

    def expand(
        self,
        activity: ProceduralElement,
        before: set[int],
        within: tuple[ProceduralElement, ...],
        unit: int | None,
        repeats: bool,
    ) -> set[int]:
        """Adds the activity's leaves, and returns those with which it ends."""
        if activity.is_unit_procedure:
            unit = len(self.leaves)
        if not activity.parts:
            self.leaves.append(Leaf(activity, within, unit, repeats, before))
            return {len(self.leaves) - 1}
        chart = _Chart(activity)
        ends: dict[NodeKey, set[int]] = {}
        for node in chart.order:
            ends[node] = self._union([ends[other] for other in chart.graph.predecessors(node)] or [before])
            if part := activity.parts.get(node):
                first, loops = len(self.leaves), repeats or node in chart.looped
                ends[node] = self.expand(part, ends[node], (*within, activity), unit, loops)
                self.leaves[first].doubt = chart.doubts.get(node, self.leaves[first].doubt)
        return self._union([ends[node] for node in chart.order if not chart.graph.out_degree(node)])

    def _union(self, sets: list[set[int]]) -> set[int]:
        self.pairs += sum(map(len, sets))
        if self.pairs > MAX_PAIRS:
            raise TooTangled
        return set().union(*sets)


class _Chart:
    """An activity's links without their loops, and the parts whose place they leave in doubt."""

    def __init__(self, activity: ProceduralElement) -> None:
        self.graph: nx.DiGraph[NodeKey] = nx.DiGraph()
        self.graph.add_nodes_from(activity.parts)
        self.graph.add_edges_from(activity.links)
        self.looped = {
            node for group in nx.strongly_connected_components(self.graph) if len(group) > 1 for node in group
        }
        self.doubts: dict[NodeKey, str] = {}
        self.order = self._cut_loops()
        self._doubt_choices(activity)
        self._chain_pieces(activity)

    def _cut_loops(self) -> list[NodeKey]:
        """Depth first, so that a branch stays together, and reversed, so that the first stays first."""
        root = ("root", "")
        walk: nx.DiGraph[NodeKey] = nx.DiGraph()
        sources = [node for node in self.graph if not self.graph.in_degree(node)]
        walk.add_edges_from((root, node) for node in [*reversed(sources), *self.graph])
        walk.add_edges_from(reversed(list(self.graph.edges)))
        order = list(nx.dfs_postorder_nodes(walk, root))[-2::-1]
        place = {node: position for position, node in enumerate(order)}
        self.graph.remove_edges_from([(a, b) for a, b in self.graph.edges if place[a] >= place[b]])
        return order

    def _doubt_choices(self, activity: ProceduralElement) -> None:
        """A step with several transitions onwards takes one of them, as a serial fork does."""
        leads_on: set[NodeKey] = set()
        for node in reversed(self.order):
            if node not in self.looped or leads_on.intersection(self.graph[node]):
                leads_on.add(node)
        chosen = set(activity.choices)
        for node in self.order:
            onward = {end for link in self.graph[node] for end in self.graph[link]}
            if node in activity.parts and len(onward & activity.transitions & leads_on) > 1:
                chosen.add(node)
            for before in self.graph.predecessors(node):
                if before in chosen and node in activity.parts:
                    self.doubts[node] = (
                        "it starts one of several alternatives; delete those that are not used"
                    )
                elif before in chosen:
                    chosen.add(node)

    def _chain_pieces(self, activity: ProceduralElement) -> None:
        """Pieces that no link joins are not known to be parallel. They stay in the order of the file."""
        place = {node: position for position, node in enumerate(self.order)}
        pieces = [
            sorted(piece, key=place.__getitem__) for piece in nx.weakly_connected_components(self.graph)
        ]
        pieces = [piece for piece in pieces if any(node in activity.parts for node in piece)]
        self.order = list(pieces[0])
        for number, piece in enumerate(pieces[1:]):
            joint = ("joint", str(number))
            ends = [node for node in pieces[number] if not self.graph.out_degree(node)]
            starts = [node for node in piece if not self.graph.in_degree(node)]
            self.graph.add_edges_from([(node, joint) for node in ends] + [(joint, node) for node in starts])
            first = next(node for node in piece if node in activity.parts)
            self.doubts[first] = "no link gives its place in the order"
            self.order += [joint, *piece]
