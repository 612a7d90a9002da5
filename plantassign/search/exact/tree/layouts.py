"""From the sets of units that the search picks to a design, in which staggered units also have an order.

Between two staggered groups of one size, the order pairs each sender with a receiver. In a tree every such
transfer can get its best pairing, by ordering each group after its neighbour. So the search need not try orders.
"""

from collections.abc import Iterable

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members
from plantassign.analysis.piping import Piping
from plantassign.analysis.problem import Problem
from plantassign.rules.modes import STAGGERED, Choice, Layout, Mode, choose
from plantassign.rules.pipes import climb, pipes_of_batch
from plantassign.rules.wiring import link_groups
from plantassign.search.exact.tree.engine import Placement


class SetClimbs(dict[tuple[int, int, bool], int | None]):
    """The least climb from one set of units to another, or None if a pipe is missing.

    The key's flag says that both sets have the same turns. If not, every sender meets every receiver in time.
    """

    _KEPT = 500_000

    def __init__(self, piping: Piping) -> None:
        self._piping = piping

    def __missing__(self, key: tuple[int, int, bool]) -> int | None:
        if len(self) > self._KEPT:
            self.clear()
        a, b, alike = key
        needed = (
            pipes_of_batch(self._piping, a, b) if alike else [(u, v) for u in members(a) for v in members(b)]
        )
        found = self[key] = climb(self._piping, needed)
        return found


def layout_of(problem: Problem, steps: Iterable[Placement]) -> Layout:
    choices = choices_of(steps)
    return in_rota_order(problem, tuple(choices[block] for block in problem.blocks))


def choices_of(steps: Iterable[Placement]) -> dict[Block, Choice]:
    units: dict[tuple[Block, Mode], list[int]] = {}
    for step in sorted(steps, key=lambda step: step.stage):
        units.setdefault((step.block, step.mode), []).extend(members(step.units))
    return {block: choose(mode, own) for (block, mode), own in units.items()}


def in_rota_order(problem: Problem, layout: Layout) -> Layout:
    if not any(choice.mode is STAGGERED for choice in layout):
        return layout
    rotas = _rotas(problem, layout)
    return tuple(choose(STAGGERED, rotas[each.mask]) if each.mask in rotas else each for each in layout)


def _rotas(problem: Problem, layout: Layout) -> dict[int, list[int]]:
    """An order for each staggered group that has a neighbour of its own size, by the group's mask."""
    partners: dict[int, dict[int, dict[int, int]]] = {}
    for a, b in (link_groups(link, layout) for link in problem.process.links):
        if a.rota and len(a.rota) == len(b.rota) and a.mask != b.mask:
            pairs = pipes_of_batch(problem.piping, a.mask, b.mask)
            partners.setdefault(a.mask, {})[b.mask] = dict(pairs)
            partners.setdefault(b.mask, {})[a.mask] = {v: u for u, v in pairs}
    rotas: dict[int, list[int]] = {}
    for first in partners:
        if first not in rotas:
            rotas[first], reached = list(members(first)), [first]
            for group in reached:
                for neighbour in partners[group].keys() - rotas.keys():
                    rotas[neighbour] = [partners[group][neighbour][unit] for unit in rotas[group]]
                    reached.append(neighbour)
    return rotas
