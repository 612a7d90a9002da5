"""Depth-first branch and bound with nogood learning, for one query from one end of the recipe.

A dead end is stored at its node as a nogood: the taken units that caused it, and the least that finishing would
cost. It then cuts off every other path that reaches the node with those units taken.

The fewer units a nogood names, the more it cuts off. So the rule that a unit is taken only once is enforced
lazily: at first only for the scarce units, which are called *exclusive*. If a design that is found takes another
unit twice, that one becomes exclusive and the search runs again. The nogoods hold on, as the rules only tighten.
"""

import math
import weakref
from collections.abc import Generator
from contextlib import suppress

from plantassign.rules.objective import UNIT_COST
from plantassign.search.exact.query import OutOfEffort, Poll
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.counting import Tallies
from plantassign.search.exact.tree.engine import Placement, Steering
from plantassign.search.exact.tree.layouts import SetClimbs
from plantassign.search.exact.tree.nodes import DONE, Node, Nodes, Nogood
from plantassign.search.exact.tree.options import StepOption
from plantassign.search.exact.tree.picks import Picks
from plantassign.search.exact.tree.subsets import SubsetSweep, TooWide

# A visit yields the visit to a child, and is sent that child's outcome: a nogood, or None for success.
Visit = Generator["Visit", Nogood | None, Nogood | None]


class _TimeToSweep(Exception):
    """The search must leave its path before the subset sweep can run."""


class _OutOfMemory(Exception):
    """The search must leave its path before the nodes can be thinned."""


class DepthFirstSearch:
    def __init__(self, nodes: Nodes, tallies: Tallies, climbs: SetClimbs, steering: Steering) -> None:
        order, twins, scarce, core = steering
        self._nodes, self._tallies, self._climbs = nodes, tallies, climbs
        self._poll: Poll = lambda: None
        # A reference cycle would keep a dropped search's nodes until the next full collection, which is rare.
        itself = weakref.proxy(self)
        self.picks = Picks(tallies, order, twins, lambda: itself._pause())
        self.picks.make_exclusive(scarce | core)
        self.sweep = SubsetSweep(core, nodes, tallies, self.picks, climbs)
        # Most queries that have a design yield it at once, so the sweep waits for one that proves harder.
        self._sweep_after = limits.VISITS_BEFORE_SWEEP * nodes.root.height if core else math.inf
        self._is_refuted = False
        self._found: list[tuple[Placement, int]] = []  # each with its new units
        self._counts_floors = False
        self._room = limits.MAX_STORED
        self.visits = self._next_pause = 0.0
        self._last_visit = math.inf

    @property
    def stored(self) -> int:
        return self._nodes.stored + self.picks.stored // 2

    @property
    def usable(self) -> dict[int, int]:
        return self.sweep.usable

    def find(self, max_cost: int, effort: float, poll: Poll) -> list[Placement] | None:
        self._last_visit, self._poll = self.visits + effort, poll
        # A limit on units alone allows any floors, which then need not be looked up.
        self._counts_floors = (max_cost + 1) % UNIT_COST != 0
        while not self._is_refuted:
            self._found = []
            if self.visits >= self._sweep_after:
                self._run_sweep()
                continue
            try:
                if _run(self._visit(self._nodes.root, 0, self._tallies.stock, max_cost)):
                    return None
            except _TimeToSweep:
                continue
            except _OutOfMemory:
                self._nodes.thin()
                # It always grows, or a node with more children than there is room for would never be finished.
                self._room = max(self._room + self._room // 50 + 10, 2 * self._nodes.stored)
                continue
            taken = twice = 0
            for _, new in self._found:
                twice |= taken & new
                taken |= new
            if not twice:
                return [placement for placement, _ in self._found]
            self.picks.make_exclusive(twice if twice.bit_count() <= limits.FEW_REPEATS else -1)
        return None

    def _run_sweep(self) -> None:
        def spend() -> None:
            self.visits += limits.SWEEPING_A_NODE
            if self.visits >= self._next_pause:
                self._check_limits()

        with suppress(TooWide, _OutOfMemory):
            self._is_refuted = not self.sweep.run(spend)
        self._sweep_after = math.inf

    def _visit(self, node: Node, taken: int, spare: int, budget: int) -> Visit:
        """Tries to finish the design from this node. `spare` is the tally of the units that are not `taken`.

        While children fail, `cause` gathers the taken units that were in their way, and `least` the lowest cost
        that any of them could still have. Nearly all of the method's time goes here, so this is one function.
        """
        self.visits += 1
        if self.visits >= self._next_pause:
            self._pause()
        tallies, known_picks, climbs, sweep = self._tallies, self.picks.known, self._climbs, self.sweep
        guards, total = tallies.guards, tallies.total
        here, then, backward = node.mask, node.then, node.transitions.backward
        counts_floors = self._counts_floors and here
        cause, least = 0, math.inf
        for state, kept, kept_mask, new, pool, reach, children in node.extensions or self._nodes.extensions(
            node
        ):
            # Bound the extension as a whole, by its cost and by the counts of units.
            need, cost = state.need + then.need, new * UNIT_COST
            if (bound := cost + (need & total) * UNIT_COST) > budget:
                least = min(least, bound)
                continue
            if (enough := (spare - need) & guards) != guards:
                cause |= taken & tallies.short_set(enough ^ guards)
                continue
            cause |= taken & pool
            key = pool & ~taken, new
            for units, mask, exclusive, used in (
                known_picks[key] if key in known_picks else self.picks.of(*key)
            ):
                if reach and not (mask & reach[0] and mask & reach[1]):
                    continue
                if counts_floors or len(reach) > 2:
                    alike = state.option.turns == node.transitions.turns
                    climb = climbs[
                        (kept_mask | mask, here, alike) if backward else (here, kept_mask | mask, alike)
                    ]
                    if climb is None:
                        continue
                    cost = new * UNIT_COST + (climb if counts_floors else 0)
                if units in children:
                    child = children[units]
                else:
                    self.visits += limits.MAKING_A_NODE
                    child = children[units] = self._nodes.child(state, kept + units, then)
                if child is None:
                    continue
                # Bound the child in the same two ways, then by its nogoods.
                if (enough := (spare - used - child.need) & guards) != guards:
                    cause |= taken & tallies.short_set(enough ^ guards)
                    continue
                left, free = budget - cost, ~(taken | exclusive)
                if (bound := (child.need & total) * UNIT_COST) > left:
                    least = min(least, cost + bound)
                    continue
                if child.dead and child.dead >> sweep.subset(~free & sweep.core) & 1:
                    cause |= taken & sweep.core
                    continue
                for culprits, least_to_finish in child.nogoods:
                    if not culprits & free and least_to_finish > left:
                        break
                else:
                    if child is DONE:
                        nogood = None
                    else:
                        nogood = yield self._visit(child, taken | exclusive, spare - used, left)
                    if nogood is None:
                        self._note_step(state.option, kept_mask | mask, mask)
                        return None
                    culprits, least_to_finish = nogood
                cause |= culprits & taken
                if cost + least_to_finish < least:
                    least = cost + least_to_finish
                if then is not DONE and (nogood := self._backjump(node, taken, budget)):
                    return nogood
        node.nogoods.append((cause, least))
        return cause, least

    def _note_step(self, option: StepOption, units: int, new: int) -> None:
        self._found.append((Placement(option.block, option.arrangement.mode, option.stage, units), new))

    def _backjump(self, node: Node, taken: int, budget: int) -> Nogood | None:
        """On a branch: a nogood of the parent line that owes nothing to this branch, so no other pick can mend it."""
        if node.then.nogoods:
            culprits, least_to_finish = node.then.nogoods[-1]
            total = self._tallies.total
            least_to_finish += max(0, (node.need & total) - (node.then.need & total)) * UNIT_COST
            if not culprits & ~taken and least_to_finish > budget:
                node.nogoods.append((culprits, least_to_finish))
                return culprits, least_to_finish
        return None

    def _pause(self) -> None:
        self._check_limits()
        if self.visits >= self._sweep_after:
            raise _TimeToSweep

    def _check_limits(self) -> None:
        self._next_pause = self.visits + limits.POLL_EVERY
        if self.visits > self._last_visit:
            raise OutOfEffort
        if self._nodes.stored > self._room:
            raise _OutOfMemory
        self._poll()


def _run(visit: Visit) -> Nogood | None:
    """Recursion on a list of our own, because a long recipe is deeper than Python's call stack."""
    stack, outcome = [visit], None
    while stack:
        try:
            stack.append(stack[-1].send(outcome))
            outcome = None
        except StopIteration as finished:
            stack.pop()
            outcome = finished.value
    return outcome
