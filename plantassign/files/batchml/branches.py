"""Parallel branches as the model's lines, which form a tree: a line that splits off never rejoins."""

import networkx as nx

from plantassign.files.batchml.order import Leaf


def arrange(leaves: list[Leaf], ids: list[str]) -> list[int]:
    """Cuts the links that lines cannot express, leaves a doubt at each, and returns the order of the rows."""
    _drop_implied(leaves)
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(leaves)))
    graph.add_edges_from((before, row) for row, leaf in enumerate(leaves) for before in sorted(leaf.follows))
    alone = _never_joined(graph)
    first_then_split = []
    for row in range(len(leaves)):
        onward = sorted(graph[row], key=lambda other: (other in alone, other))
        for other in onward[1:]:
            if other in alone:
                first_then_split.append((onward[0], other))
                continue
            graph.remove_edge(row, other)
            leaves[other].follows = leaves[other].follows - {row}
            leaves[other].doubt = leaves[other].doubt or (
                f"it runs beside {ids[onward[0]]}, after {ids[row]}, and the branches rejoin, "
                "which lines cannot express"
            )
    for piece in list(nx.weakly_connected_components(graph))[1:]:
        leaf = leaves[min(piece)]
        leaf.doubt = leaf.doubt or f"its branch never meets that of {ids[0]}"
    graph.add_edges_from(first_then_split)
    return list(nx.lexicographical_topological_sort(graph))


def _drop_implied(leaves: list[Leaf]) -> None:
    """An empty branch beside a full one says nothing more about the order."""
    ancestors: list[int] = []  # bit masks
    for leaf in leaves:
        indirect = 0
        for before in leaf.follows:
            indirect |= ancestors[before]
        leaf.follows = {before for before in leaf.follows if not indirect >> before & 1}
        ancestors.append(indirect | sum(1 << before for before in leaf.follows))


def _never_joined(graph: "nx.DiGraph[int]") -> set[int]:
    alone: set[int] = set()
    for row in reversed(range(len(graph))):
        if graph.in_degree(row) == 1 and alone.issuperset(graph[row]):
            alone.add(row)
    return alone
