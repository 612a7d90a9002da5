"""The nodes of the search tree: real units in a state, and the pipes that lead on from them.

A node says nothing of the path that led to it, so many paths meet in one node and share what is learnt there.
"""

from dataclasses import dataclass
from typing import NamedTuple

from plantassign.search.exact.tree.bounds import CompletionBounds
from plantassign.search.exact.tree.counting import Arithmetic
from plantassign.search.exact.tree.options import StepOptions
from plantassign.search.exact.tree.states import State, States, Transitions

# While all of these units are taken, finishing the design costs at least this much, which may be infinite.
Nogood = tuple[int, float]


class Extension(NamedTuple):
    """A transition that a node's own units can take. It remains to pick the new units."""

    state: State
    kept: tuple[int, ...]
    kept_mask: int
    new: int
    pool: int  # the units that suit the state and that the node's pipes reach
    # Where each sender needs a receiver of its own: the units that each reaches. The pool makes sure that every
    # receiver is reached. If every sender also reaches one, that is enough for two pairs, though not for more.
    reach: list[int]
    children: dict[tuple[int, ...], "Node | None"]  # by the new units


@dataclass(eq=False, slots=True)
class Node:
    """Units that stand before some transitions. When this line is finished, the search goes on at `then`."""

    transitions: Transitions
    units: tuple[int, ...]
    mask: int
    packed: int
    then: "Node"
    need: int  # a lower bound on the tally of all that is left, with `then`
    height: int  # falls along every path, down to 0 at `DONE`
    nogoods: list[Nogood]
    dead: int = 0  # the sets of taken scarce units with which it cannot finish, as `subsets` packs them
    extensions: list[Extension] | None = None


DONE = Node(Transitions((), False, 1, 0), (), 0, 0, None, 0, 0, [])  # type: ignore[arg-type]  # nothing comes after it


class Nodes:
    """Makes nodes as the search reaches them. `stored` counts them, to limit the memory."""

    def __init__(self, options: StepOptions, tallies: Arithmetic, bounds: CompletionBounds) -> None:
        self._piping = options.problem.piping
        self._tallies, self._bounds = tallies, bounds
        self._states = States(bounds, tallies, len(options.problem.units))
        self._children: dict[tuple[State, tuple[int, ...], Node], dict[tuple[int, ...], Node | None]] = {}
        self.stored = 0
        self.root = _node(self._states.into_line(options.start, 0.0, 1), (), 0, 0, DONE, bounds.need or 0)

    def __del__(self) -> None:
        # Transitions and their nodes point at each other, and would otherwise wait for the garbage collector.
        for transitions in self._states.all_transitions():
            transitions.nodes.clear()

    def thin(self) -> None:
        """Drops all that can be made again, and keeps the nogoods."""
        self._children.clear()
        self.root.extensions = None
        self.stored = 0
        for transitions in self._states.all_transitions():
            transitions.nodes = {
                key: node
                for key, node in transitions.nodes.items()
                if node.extensions is not None or node.nogoods
            }
            for node in transitions.nodes.values():
                node.extensions = None
            self.stored += len(transitions.nodes)

    def extensions(self, node: Node) -> list[Extension]:
        """Applies the rules of `plantassign.rules.pipes` to whole pools of units at once."""
        pipes = self._piping.fed_by if node.transitions.backward else self._piping.reaches
        units, packed = node.units, node.packed
        extensions = node.extensions = []
        for state, positions, allowed, new, pool in node.transitions.each:
            if packed & allowed != packed:
                continue
            kept = tuple([units[position] for position in positions]) if positions else ()
            growth = len(kept) + new - len(units)
            one_to_one = not growth and state.option.turns == node.transitions.turns
            kept_mask, reached_by_all, reached_by_any = 0, -1, 0
            for unit in units:
                if unit in kept:
                    kept_mask |= 1 << unit
                    if growth <= 0:  # a unit that stays only sends if the mixture spreads over more units
                        continue
                reached_by_all &= pipes[unit]
                reached_by_any |= pipes[unit]
            pool &= (reached_by_any if one_to_one else reached_by_all) & ~node.mask
            if pool.bit_count() >= new and (growth >= 0 or not kept_mask & ~reached_by_all):
                reach = [pipes[unit] for unit in units if unit not in kept] if one_to_one and new > 1 else []
                children = self._children.setdefault((state, kept, node.then), {})
                extensions.append(Extension(state, kept, kept_mask, new, pool, reach, children))
        self.stored += len(extensions) // 2
        return extensions

    def child(self, state: State, units: tuple[int, ...], then: Node) -> Node | None:
        """What is left once these units are in this state: its branches, the rest of its line, and `then`.

        None if the units meet none of the state's requirements.
        """
        self.stored += 1
        option = state.option
        mask = packed = shift = 0
        stride = self._states.slot_bits if option.turns == 1 else 0
        for unit in units:
            mask |= 1 << unit
            packed |= 1 << unit + shift
            shift += stride
        need = None
        for allowed, sets, tally in state.requirements:
            if packed & allowed == packed and (not sets or all([mask & one for one in sets])):  # noqa: C419
                need = tally if need is None else self._tallies.least(need, tally)
        if need is None:
            return None
        if option.onward:
            transitions = state.transitions or self._states.onward(state, option.onward)
            then = _node(transitions, units, mask, packed, then, need)
        for successors, overhang_h in option.branches:
            transitions = self._states.into_line(successors, overhang_h, option.turns)
            then = _node(
                transitions, units, mask, packed, then, self._bounds.of_line(successors, overhang_h) or 0
            )
        return then


def _node(
    transitions: Transitions, units: tuple[int, ...], mask: int, packed: int, then: Node, need: int
) -> Node:
    node = transitions.nodes.get((units, then))
    if node is None:
        node = Node(
            transitions, units, mask, packed, then, need + then.need, transitions.height + then.height, []
        )
        transitions.nodes[units, then] = node
    return node
