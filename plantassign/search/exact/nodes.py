"""Shapes with real units in them, joined by real pipes. They are made only as the search reaches them."""

from dataclasses import dataclass

from plantassign.search.exact.groups import Groups
from plantassign.search.exact.outlook import Outlooks
from plantassign.search.exact.shapes import Crossing, Shape, Shapes
from plantassign.search.exact.stages import Stages

# A way on from particular units: its shape; the units that stay, and their mask; how many to add, and from
# which; whether senders must pair off with receivers; and where each choice leads, by its seating.
Option = tuple[Shape, tuple[int, ...], int, int, int, bool, dict[tuple[int, ...], "Node | None"]]


@dataclass(eq=False, slots=True)
class Node:
    """A crossing, the units that stand before it, and the node at which to go on when this line is done."""

    crossing: Crossing
    units: tuple[int, ...]
    mask: int
    seating: int
    then: "Node"
    need: int
    failures: list[tuple[int, float]]  # with these units taken, finishing costs at least this
    options: list[Option] | None = None


DONE = Node(Crossing((), False), (), 0, 0, None, 0, [])  # type: ignore[arg-type]  # nothing comes after it


class Nodes:
    def __init__(self, stages: Stages, groups: Groups, outlooks: Outlooks) -> None:
        self._piping = stages.equipment.problem.piping
        self._groups, self._outlooks = groups, outlooks
        self._shapes = Shapes(stages, outlooks, groups)
        self._arrivals: dict[tuple[Shape, tuple[int, ...], Node], dict[tuple[int, ...], Node | None]] = {}
        self.stored = 0
        self.root = Node(self._shapes.entrance(stages.start, 0.0), (), 0, 0, DONE, outlooks.need or 0, [])

    def __del__(self) -> None:
        # Crossings and their nodes point at each other, and would otherwise wait for the garbage collector.
        for crossing in self._shapes.crossings():
            crossing.nodes.clear()

    def thin(self) -> None:
        """Drops all that can be made again, and keeps what was learnt."""
        self._arrivals.clear()
        self.root.options = None
        self.stored = 0
        for crossing in self._shapes.crossings():
            crossing.nodes = {
                key: node for key, node in crossing.nodes.items() if node.options is not None or node.failures
            }
            for node in crossing.nodes.values():
                node.options = None
            self.stored += len(crossing.nodes)

    def options(self, node: Node) -> list[Option]:
        """The ways that the node's units can bear, with the new units that their pipes reach."""
        pipes = self._piping.fed_by if node.crossing.backward else self._piping.reaches
        units, seating = node.units, node.seating
        options = node.options = []
        for shape, slots, allowed, fresh, pool in node.crossing.ways:
            if seating & allowed != seating:
                continue
            staying = tuple([units[slot] for slot in slots]) if slots else ()
            growth = len(slots) + fresh - len(units)
            kept, by_all, by_any = 0, -1, 0
            for unit in units:
                if unit in staying:
                    kept |= 1 << unit
                    if growth <= 0:
                        continue
                by_all &= pipes[unit]
                by_any |= pipes[unit]
            pool &= (by_all if growth else by_any) & ~node.mask
            if pool.bit_count() >= fresh and (growth >= 0 or not kept & ~by_all):
                arrivals = self._arrivals.setdefault((shape, staying, node.then), {})
                options.append((shape, staying, kept, fresh, pool, not growth and fresh > 1, arrivals))
        self.stored += len(options) // 2
        return options

    def arrive(self, shape: Shape, units: tuple[int, ...], then: Node) -> Node | None:
        """What is left to do once these units have taken this shape: its branches, then the rest of its line."""
        self.stored += 1
        mask = seating = shift = 0
        for unit in units:
            mask |= 1 << unit
            seating |= 1 << unit + shift
            shift += self._shapes.slot_bits
        need = None
        for allowed, wanted, tally in shape.prospects:
            if seating & allowed == seating and (not wanted or all([mask & able for able in wanted])):  # noqa: C419
                need = tally if need is None else self._groups.least(need, tally)
        if need is None:
            return None
        stage, node = shape.stage, then
        if stage.exit:
            node = _node(
                shape.crossing or self._shapes.onward(shape, stage.exit), units, mask, seating, then, need
            )
        for gate in stage.branches:
            need = self._outlooks.entering(gate, stage.further_h) or 0
            node = _node(self._shapes.entrance(gate, stage.further_h), units, mask, seating, node, need)
        return node


def _node(crossing: Crossing, units: tuple[int, ...], mask: int, seating: int, then: Node, need: int) -> Node:
    node: Node | None = crossing.nodes.get((units, then))
    if node is None:
        node = crossing.nodes[units, then] = Node(crossing, units, mask, seating, then, need + then.need, [])
    return node
