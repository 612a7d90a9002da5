"""Designs beside the winner: those that really differ, and the best throughput for each number of units."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from plantassign.analysis.masks import mask_of, members
from plantassign.rules.objective import MOST_THROUGHPUT, cost_limit
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.local.moves import Neighbourhood
from plantassign.search.local.walk import bottlenecks

# For each block, its mode and the kinds of its units. Equal vessels that change places leave it as it is.
Signature = tuple[tuple[str, tuple[int, ...]], ...]

_KEPT_SIGNATURES = 2000
_CANDIDATES = 300
# Alternatives should differ in this share of the blocks, from the winner and from each other.
_DISTANCE = 0.2


class Alternatives:
    """Keeps the best design of each signature and of each unit count that any search meets."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._objective = evaluator, evaluator.objective
        kinds: dict[object, int] = {}
        self._kind = [
            kinds.setdefault((unit.unit_class, unit.volume), len(kinds)) for unit in evaluator.problem.units
        ]
        self._by_signature: dict[Signature, Scored] = {}
        self._by_units: dict[int, Scored] = {}
        self.proven_units: set[int] = set()
        evaluator.on_design.append(self._keep)

    def _signature(self, scored: Scored) -> Signature:
        signature = []
        for choice in scored.flowsheet.layout:
            kinds = [self._kind[unit] for unit in choice.units]
            signature.append((choice.mode.name, tuple(kinds if len(choice.groups) > 1 else sorted(kinds))))
        return tuple(signature)

    def _keep(self, scored: Scored) -> None:
        if MOST_THROUGHPUT.beats(scored, self._by_units.get(scored.flowsheet.units)):
            self._by_units[scored.flowsheet.units] = scored
        signature = self._signature(scored)
        is_wanted = self._objective.enough == math.inf or self._objective.is_met(scored.throughput)
        if is_wanted and self._objective.beats(scored, self._by_signature.get(signature)):
            self._by_signature[signature] = scored
        if len(self._by_signature) > 2 * _KEPT_SIGNATURES:
            self._by_signature = dict(self._ranked()[:_KEPT_SIGNATURES])

    def _ranked(self) -> list[tuple[Signature, Scored]]:
        return sorted(self._by_signature.items(), key=lambda item: self._objective.key(item[1]))

    def alternatives(self, best: Scored, count: int) -> list[Scored]:
        """Good designs that lie far apart, or closer together if there are too few of those."""
        chosen = {self._signature(best): best}
        candidates = self._unpadded(best)
        for distance in range(max(1, round(_DISTANCE * len(best.flowsheet.layout))), 0, -1):
            for signature, scored in candidates:
                if len(chosen) <= count and all(_distance(signature, other) >= distance for other in chosen):
                    chosen[signature] = scored
        return sorted(list(chosen.values())[1:], key=self._objective.key)

    def _unpadded(self, best: Scored) -> list[tuple[Signature, Scored]]:
        """Leaves out designs that take all the equipment of a better one, and more. Nobody would choose them."""
        kept: list[tuple[Signature, Scored]] = []
        better = [self._equipment(best)]
        for signature, scored in self._ranked():
            equipment = self._equipment(scored)
            if len(kept) < _CANDIDATES and not any(other < equipment for other in better):
                kept.append((signature, scored))
                better += [equipment] * (equipment not in better)
        return kept

    def _equipment(self, scored: Scored) -> set[tuple[int, int]]:
        """Each kind of unit, numbered as often as the design takes one."""
        kinds = Counter(self._kind[unit] for unit in scored.flowsheet.turns)
        return {(kind, n) for kind, count in kinds.items() for n in range(count)}

    def trade_off(self) -> list[Scored]:
        """By rising unit count, each design that makes more than any with fewer units."""
        curve: list[Scored] = []
        for _, scored in sorted(self._by_units.items()):
            if not curve or MOST_THROUGHPUT.beats(scored, curve[-1]):
                curve.append(scored)
        return curve

    def prove_trade_off(self, proof: Proof) -> None:
        """Goes on from the finished proof of the winner, with one unit fewer each time."""
        if not proof.proven:  # the winner only had to make enough, and the curve goes on above it
            proof = Proof(self._evaluator, solver=proof.solver)
            proof.run()
        while point := proof.best:
            self.proven_units.add(point.flowsheet.units)
            units = point.flowsheet.units - 1
            proof = Proof(
                self._evaluator, max_cost=cost_limit(units), known=proof.proven, solver=proof.solver
            )
            proof.offer(
                MOST_THROUGHPUT.best(scored for count, scored in self._by_units.items() if count <= units)
            )
            proof.run()

    def seek_alternatives(self, best: Scored, count: int, first: Proof) -> None:
        """Solves again with one kind of unit barred from one block, starting where it matters most."""
        evaluator = self._evaluator
        for _, flowsheet in islice(
            Neighbourhood(evaluator.rules, best.flowsheet.layout).valid(Random(0)), 200
        ):
            evaluator.score(flowsheet)
        bans = deque(self._bans(best, evaluator.problem.superstructure.units))
        for _ in range(2 * count + 2):
            if not bans:
                return
            allowed = bans.popleft()
            proof = Proof(
                evaluator, allowed, known=first.proven, objective=self._objective, solver=first.solver
            )
            proof.offer(self._objective.best(s for s in self._by_signature.values() if _keeps_to(s, allowed)))
            proof.run()
            if proof.best:
                bans += self._bans(proof.best, allowed)

    def _bans(self, scored: Scored, allowed: Sequence[int]) -> Iterator[list[int]]:
        seen = 0
        for block in dict.fromkeys([*bottlenecks(scored), *self._evaluator.problem.blocks]):
            for unit in members(scored.flowsheet.layout[block.index].mask & ~seen):
                seen |= 1 << unit
                kind = mask_of(other for other, kind in enumerate(self._kind) if kind == self._kind[unit])
                if rest := allowed[block.index] & ~kind:
                    yield [*allowed[: block.index], rest, *allowed[block.index + 1 :]]


def _distance(a: Signature, b: Signature) -> int:
    return sum(one != other for one, other in zip(a, b, strict=True))


def _keeps_to(scored: Scored, allowed: Sequence[int]) -> bool:
    return not any(choice.mask & ~pool for choice, pool in zip(scored.flowsheet.layout, allowed, strict=True))
