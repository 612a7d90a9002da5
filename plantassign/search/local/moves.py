"""The moves of the local searches. Units come from the superstructure, and only valid designs come out."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple, TypeVar

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import MODES, SINGLE, STAGGERED, Choice, Layout, Mode, choose
from plantassign.rules.wiring import Rules

Item = TypeVar("Item")

# In a longer list of staggered units, a new one is only tried at the end.
_FEW_TURNS = 3


class Move(NamedTuple):
    """Gives a block new units, by adding some, removing some, or both (a replacement). Those two are masks.

    A staggered group is only used whole, so with `together` the blocks that had the same units change too.
    """

    block: int
    added: int
    removed: int
    mode: Mode
    units: tuple[int, ...]
    together: bool = False

    def on(self, layout: Layout) -> Layout:
        old, new = layout[self.block], choose(self.mode, self.units)
        if self.together:
            return tuple(new if choice == old else choice for choice in layout)
        return (*layout[: self.block], new, *layout[self.block + 1 :])


class Neighbourhood:
    """The add, remove and replace moves from one design."""

    def __init__(self, rules: Rules, layout: Layout) -> None:
        self.rules, self.layout = rules, layout
        self.problem = rules.problem
        self.taken = union([choice.mask for choice in layout])

    def moves(self, block: Block) -> Iterator[Move]:
        present = self.layout[block.index]
        is_shared = block.max_staggered > 1 and self.layout.count(present) > 1
        for mode, units in self._changes(block, present):
            mask = union([1 << unit for unit in units])
            move = Move(block.index, mask & ~present.mask, present.mask & ~mask, mode, units)
            whole = is_shared and STAGGERED in (mode, present.mode)
            if not (whole and mask & present.mask):
                yield move
            if whole:
                yield move._replace(together=True)

    def _changes(self, block: Block, present: Choice) -> Iterator[tuple[Mode, tuple[int, ...]]]:
        mode, units = present.mode, present.units
        for place in range(len(units)) if len(units) > 1 else ():
            yield mode, units[:place] + units[place + 1 :]
        growing = [
            each
            for each in (MODES.values() if mode is SINGLE else (mode,))
            if each.fewest <= len(units) + 1 <= each.most(block)
        ]
        candidates = members(self._candidates(block))
        for new in candidates:
            for place in range(len(units)):
                yield mode, (*units[:place], new, *units[place + 1 :])
            for each in growing:
                anywhere = each.is_ordered and (each is not STAGGERED or len(units) <= _FEW_TURNS)
                for place in range(0 if anywhere else len(units), len(units) + 1):
                    yield each, (*units[:place], new, *units[place:])
        if block.max_staggered > 1:
            yield from self._group_changes(block, present, candidates)

    def _group_changes(
        self, block: Block, present: Choice, candidates: Sequence[int]
    ) -> Iterator[tuple[Mode, tuple[int, ...]]]:
        """No single unit can join or leave a group that other blocks share, so a block joins or leaves it whole."""
        pool, units = self.problem.superstructure.units[block.index], present.units
        for other in dict.fromkeys(self.layout):
            if other.mode is STAGGERED and other != present and not other.mask & ~pool:
                yield STAGGERED, other.units
        if present.mode is STAGGERED:
            yield from ((SINGLE, (new,)) for new in candidates)
            yield STAGGERED, units[::-1]
        elif 1 < len(units) <= block.max_staggered:
            yield STAGGERED, units

    def _candidates(self, block: Block) -> int:
        """Units that the block could take on: idle ones and those of the steps next to it, or with reuse, any."""
        near = -1 if self.problem.recipe.reuse else ~self.taken
        if block.inlet and block.inlet.may_share:
            near |= self.layout[block.inlet.source.index].groups[-1].mask
        if block.outlet and block.outlet.may_share:
            near |= self.layout[block.outlet.target.index].groups[0].mask
        return self.problem.superstructure.units[block.index] & near & ~self.layout[block.index].mask

    def valid(self, rng: Random, blocks: Sequence[Block] | None = None) -> Iterator[tuple[Move, Flowsheet]]:
        """The valid moves in random order, so that the first few are a fair sample."""
        moves = [move for block in blocks or self.problem.blocks for move in self.moves(block)]
        for move in _shuffled(moves, rng):
            if self._is_piped(move) and isinstance(
                flowsheet := self.rules.wire(move.on(self.layout)), Flowsheet
            ):
                yield move, flowsheet

    def exchanges(self, rng: Random, blocks: Sequence[Block]) -> Iterator[Flowsheet]:
        """Valid designs in which two units have changed places: one from these blocks, and any other, even idle."""
        able = dict.fromkeys(members(self.taken), -1)
        for choice, pool in zip(self.layout, self.problem.superstructure.units, strict=True):
            for unit in choice.units:
                able[unit] &= pool
        movers = union(self.layout[block.index].mask for block in blocks)
        pairs = [
            (a, b)
            for a in members(movers)
            for b in members(able[a] & ~(1 << a))
            if b not in able or (able[b] >> a & 1 and (a < b or not movers >> b & 1))
        ]
        for a, b in _shuffled(pairs, rng):
            both, swap = 1 << a | 1 << b, {a: b, b: a}
            layout = tuple(
                [
                    choose(choice.mode, [swap.get(unit, unit) for unit in choice.units])
                    if choice.mask & both
                    else choice
                    for choice in self.layout
                ]
            )
            if layout != self.layout and isinstance(flowsheet := self.rules.wire(layout), Flowsheet):
                yield flowsheet

    def _is_piped(self, move: Move) -> bool:
        """Most moves lack a pipe next door, which is much quicker to see than to check the whole design."""
        if move.together:
            return True
        block, climbs = self.problem.blocks[move.block], self.rules.climbs
        groups, inlet, outlet = choose(move.mode, move.units).groups, block.inlet, block.outlet
        if (
            inlet
            and inlet.kind == "line"
            and climbs[self.layout[inlet.source.index].groups[-1], groups[0]] is None
        ):
            return False
        if outlet and outlet.kind == "line":
            return climbs[groups[-1], self.layout[outlet.target.index].groups[0]] is not None
        return True


def _shuffled(items: list[Item], rng: Random) -> Iterator[Item]:
    """Shuffles only as far as it is read. It empties the list."""
    while items:
        pick = int(rng.random() * len(items))
        item, items[pick] = items[pick], items[-1]
        items.pop()
        yield item
