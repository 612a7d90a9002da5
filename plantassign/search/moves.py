"""The moves of the local searches. Units come from the superstructure, and only valid designs come out."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple, TypeVar

from plantassign.analysis.blocks import Block
from plantassign.rules.flowsheet import Choice, Flowsheet, Layout, Rules
from plantassign.analysis.masks import members, union

Item = TypeVar("Item")


class Move(NamedTuple):
    """Gives a block a new choice, by adding a unit, removing one, or both (a replacement). Units are masks."""

    block: int
    added: int
    removed: int
    choice: Choice

    def on(self, layout: Layout) -> Layout:
        return (*layout[: self.block], self.choice, *layout[self.block + 1 :])


class Neighbourhood:
    """The add, remove and replace moves from one design."""

    def __init__(self, rules: Rules, layout: Layout) -> None:
        self.rules, self.layout = rules, layout
        self.problem = rules.problem
        self.in_block = [union(choice) for choice in layout]
        self.taken = union(self.in_block)

    def moves(self, block: Block) -> Iterator[Move]:
        b, choice = block.index, self.layout[block.index]
        present = [1 << unit for unit in members(self.in_block[b])]
        for old in present if len(present) > 1 else ():
            yield Move(b, 0, old, tuple(step & ~old for step in choice if step != old))
        for unit in members(self.candidates(block)):
            new = 1 << unit
            for old in present:
                yield Move(b, new, old, swapped(choice, old, new))
            if len(choice) == 1 and len(present) < block.max_parallel:
                yield Move(b, new, 0, (choice[0] | new,))
            if len(choice) == len(present) < block.max_series:
                for place in range(len(choice) + 1):
                    yield Move(b, new, 0, (*choice[:place], new, *choice[place:]))

    def candidates(self, block: Block) -> int:
        """Units that the block could take on: idle ones, and those of the steps next to it."""
        near = ~self.taken
        if block.inlet and block.inlet.may_share:
            near |= self.layout[block.inlet.source.index][-1]
        if block.outlet and block.outlet.may_share:
            near |= self.layout[block.outlet.target.index][0]
        return self.problem.superstructure.units[block.index] & near & ~self.in_block[block.index]

    def valid(self, rng: Random, blocks: Sequence[Block] | None = None) -> Iterator[tuple[Move, Flowsheet]]:
        """The valid moves in random order, so that the first few are a fair sample."""
        moves = [move for block in blocks or self.problem.blocks for move in self.moves(block)]
        for move in _shuffled(moves, rng):
            if self._piped(move) and isinstance(
                flowsheet := self.rules.wire(move.on(self.layout)), Flowsheet
            ):
                yield move, flowsheet

    def exchanges(self, rng: Random, blocks: Sequence[Block]) -> Iterator[Flowsheet]:
        """Valid designs in which two units have changed places: one from these blocks, and any other, even idle."""
        suits = self.problem.superstructure.units
        able = dict.fromkeys(members(self.taken), -1)
        for units, pool in zip(self.in_block, suits, strict=True):
            for unit in members(units):
                able[unit] &= pool
        movers = union(self.in_block[block.index] for block in blocks)
        pairs = [
            (1 << a, 1 << b)
            for a in members(movers)
            for b in members(able[a] & ~(1 << a))
            if b not in able or (able[b] >> a & 1 and (a < b or not movers >> b & 1))
        ]
        for a, b in _shuffled(pairs, rng):
            layout = tuple(
                [
                    swapped(choice, a, b) if units & (a | b) else choice
                    for choice, units in zip(self.layout, self.in_block, strict=True)
                ]
            )
            if layout != self.layout and isinstance(flowsheet := self.rules.wire(layout), Flowsheet):
                yield flowsheet

    def _piped(self, move: Move) -> bool:
        """Most moves lack a pipe next door, which is much quicker to see than to check the whole design."""
        block, climb = self.problem.blocks[move.block], self.problem.piping.climb
        if block.inlet and climb(self.layout[block.inlet.source.index][-1], move.choice[0]) is None:
            return False
        return (
            not block.outlet or climb(move.choice[-1], self.layout[block.outlet.target.index][0]) is not None
        )


def _shuffled(items: list[Item], rng: Random) -> Iterator[Item]:
    """Shuffles only as far as it is read. It empties the list."""
    while items:
        pick = int(rng.random() * len(items))
        item, items[pick] = items[pick], items[-1]
        items.pop()
        yield item


def swapped(choice: Choice, a: int, b: int) -> Choice:
    """The choice with units `a` and `b` in each other's places."""
    both = a | b
    return tuple(step ^ both if step & both in (a, b) else step for step in choice)
