"""Choices beside the winner: designs that really differ, and the best throughput for each number of units."""

from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice
from random import Random

from plantassign.analysis.masks import mask_of, members, union
from plantassign.search.exact.proof import Known, Proof
from plantassign.search.judge import Judge, Scored, best_of, sort_key
from plantassign.search.moves import Neighbourhood
from plantassign.search.walk import bottlenecks

# For each block and step, the kinds of its units. Equal vessels that change places leave it as it is.
Outline = tuple[tuple[tuple[int, ...], ...], ...]

_KEPT_OUTLINES = 2000
_CANDIDATES = 300
# Alternatives should differ in this share of the blocks, from the winner and from each other.
_DISTANCE = 0.2


class Choices:
    """Keeps the best design of each outline and of each unit count that any search meets."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        kinds: dict[object, int] = {}
        self._kind = [
            kinds.setdefault((unit.unit_class, unit.volume), len(kinds)) for unit in judge.problem.units
        ]
        self._by_outline: dict[Outline, Scored] = {}
        self._by_units: dict[int, Scored] = {}
        self.proven_units: set[int] = set()
        judge.on_design.append(self._keep)

    def _outline(self, scored: Scored) -> Outline:
        return tuple(
            tuple(tuple(sorted(self._kind[unit] for unit in members(step))) for step in choice)
            for choice in scored.flowsheet.layout
        )

    def _keep(self, scored: Scored) -> None:
        if scored.beats(self._by_units.get(scored.flowsheet.units)):
            self._by_units[scored.flowsheet.units] = scored
        outline = self._outline(scored)
        if scored.beats(self._by_outline.get(outline)):
            self._by_outline[outline] = scored
        if len(self._by_outline) > 2 * _KEPT_OUTLINES:
            self._by_outline = dict(self._ranked()[:_KEPT_OUTLINES])

    def _ranked(self) -> list[tuple[Outline, Scored]]:
        return sorted(self._by_outline.items(), key=lambda item: _rank(item[1]))

    def alternatives(self, best: Scored, count: int) -> list[Scored]:
        """Good designs that lie far apart, or closer together if there are too few of those."""
        chosen = {self._outline(best): best}
        candidates = self._unpadded(best)
        for distance in range(max(1, round(_DISTANCE * len(best.flowsheet.layout))), 0, -1):
            for outline, scored in candidates:
                if len(chosen) <= count and all(_distance(outline, other) >= distance for other in chosen):
                    chosen[outline] = scored
        return sorted(list(chosen.values())[1:], key=_rank)

    def _unpadded(self, best: Scored) -> list[tuple[Outline, Scored]]:
        """Leaves out designs that take all the equipment of a better one, and more. Nobody would choose them."""
        kept: list[tuple[Outline, Scored]] = []
        better = [self._equipment(best)]
        for outline, scored in self._ranked():
            equipment = self._equipment(scored)
            if len(kept) < _CANDIDATES and not any(other < equipment for other in better):
                kept.append((outline, scored))
                better += [equipment] * (equipment not in better)
        return kept

    def _equipment(self, scored: Scored) -> set[tuple[int, int]]:
        """Each kind of unit, numbered as often as the design takes one."""
        kinds = Counter(self._kind[unit] for unit in members(union(map(union, scored.flowsheet.layout))))
        return {(kind, n) for kind, count in kinds.items() for n in range(count)}

    def trade_off(self) -> list[Scored]:
        """By rising unit count, each design that makes more than any with fewer units."""
        curve: list[Scored] = []
        for _, scored in sorted(self._by_units.items()):
            if not curve or scored.beats(curve[-1]):
                curve.append(scored)
        return curve

    def prove_trade_off(self, best: Scored, known: Known | None) -> None:
        point: Scored | None = best
        while point:
            self.proven_units.add(point.flowsheet.units)
            proof = Proof(self._judge, max_units=point.flowsheet.units - 1, known=known)
            proof.offer(
                best_of(scored for units, scored in self._by_units.items() if units < point.flowsheet.units)
            )
            proof.run()
            point, known = proof.best, proof.known

    def seek_alternatives(self, best: Scored, count: int, known: Known | None) -> None:
        """Solves again with one kind of unit barred from one block, starting where it matters most."""
        for _, flowsheet in islice(
            Neighbourhood(self._judge.rules, best.flowsheet.layout).valid(Random(0)), 200
        ):
            self._judge.score(flowsheet)
        bans = deque(self._bans(best, self._judge.problem.superstructure.units))
        for _ in range(2 * count + 2):
            if not bans:
                return
            allowed = bans.popleft()
            proof = Proof(self._judge, allowed, known=known)
            proof.offer(best_of(scored for scored in self._by_outline.values() if _keeps_to(scored, allowed)))
            proof.run()
            if proof.best:
                bans += self._bans(proof.best, allowed)

    def _bans(self, scored: Scored, allowed: list[int]) -> Iterator[list[int]]:
        seen = 0
        for block in dict.fromkeys([*bottlenecks(scored), *self._judge.problem.blocks]):
            for unit in members(union(scored.flowsheet.layout[block.index]) & ~seen):
                seen |= 1 << unit
                kind = mask_of(other for other, kind in enumerate(self._kind) if kind == self._kind[unit])
                if rest := allowed[block.index] & ~kind:
                    yield [*allowed[: block.index], rest, *allowed[block.index + 1 :]]


def _rank(scored: Scored) -> tuple[float, int, int]:
    return sort_key(scored.throughput, scored.flowsheet.units, scored.flowsheet.floors)


def _distance(a: Outline, b: Outline) -> int:
    return sum(one != other for one, other in zip(a, b, strict=True))


def _keeps_to(scored: Scored, allowed: list[int]) -> bool:
    return not any(
        union(choice) & ~pool for choice, pool in zip(scored.flowsheet.layout, allowed, strict=True)
    )
