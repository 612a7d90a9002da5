"""The rules of `plantassign.rules.pipes` as clauses, and the floors that each transfer climbs."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, product

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import union
from plantassign.analysis.piping import Pipe
from plantassign.rules.pipes import share
from plantassign.search.exact.query import Poll
from plantassign.search.exact.sat.choices import Choices
from plantassign.search.exact.sat.formula import FALSE, TRUE

Ends = dict[int, int]  # for each unit, the literal for "it sends", or for "it receives"


class Transfers:
    """`floors` has a literal for each floor that each transfer could climb."""

    def __init__(self, choices: Choices, poll: Poll) -> None:
        self._choices, self._formula, self._piping = choices, choices.formula, choices.problem.piping
        self.floors: list[int] = []
        self.moves_at_least = cache(self._moves_at_least)
        self._kept = cache(self._count_kept)
        self._residue = cache(self._position_modulo)
        links = [link for link in choices.problem.process.links if not self._is_free(*self._has(link))]
        if ordered := union(choices.pools[end.index] for link in links for end in self._staggered_ends(link)):
            choices.add_positions(ordered)
        for link in links:
            poll()
            self._add_link(link)
        for step, (_, stage) in enumerate(choices.network.places):
            if stage and not self._is_free(*(ends := (choices.has[step - 1], choices.has[step]))):
                poll()
                self._add_all_pairs(*ends, self._climbs(*ends), -choices.moves_into(step))

    def _has(self, link: Link) -> tuple[Ends, Ends]:
        source, target = self._choices.network.ends[link.index]
        return self._choices.has[source], self._choices.has[target]

    def _is_free(self, senders: Ends, receivers: Ends) -> bool:
        piping = self._piping
        return all(piping.has(pipe) and not piping.rise(pipe) for pipe in _pairs(senders, receivers))

    def _staggered_ends(self, link: Link) -> tuple[Block, ...]:
        ends = link.source, link.target
        return ends if all(len(self._choices.figure(end, "turns")) > 1 for end in ends) else ()

    def _climbs(self, senders: Ends, receivers: Ends) -> dict[Pipe, int]:
        """For each pipe, what its use implies: a climb of at least its rise, or FALSE if the plant lacks it."""
        piping = self._piping
        rises = {pipe: piping.rise(pipe) for pipe in _pairs(senders, receivers) if piping.has(pipe)}
        at_least = [TRUE, *(self._formula.new() for _ in range(max(rises.values(), default=0)))]
        for lower, higher in pairwise(at_least):
            self._formula.add(lower, -higher)
        self.floors += at_least[1:]
        return {
            pipe: at_least[rises[pipe]] if pipe in rises else FALSE for pipe in _pairs(senders, receivers)
        }

    def _add_all_pairs(self, senders: Ends, receivers: Ends, climbs: dict[Pipe, int], *unless: int) -> None:
        for (u, v), climb in climbs.items():
            self._formula.add(-senders[u], -receivers[v], climb, *unless)

    def _add_link(self, link: Link) -> None:
        formula, (a, b) = self._formula, self._has(link)
        widths = [
            *product(*(self._choices.figure(end, "width").items() for end in (link.source, link.target)))
        ]
        grows = formula.any_of(
            [formula.all_of(p, q) for (i, p), (j, q) in widths if i < j and link.may_share]
        )
        shrinks = formula.any_of(
            [formula.all_of(p, q) for (i, p), (j, q) in widths if i > j and link.may_share]
        )
        paired = formula.any_of([formula.all_of(p, q) for (i, p), (j, q) in widths if i == j > 1])
        senders = {u: formula.all_of(has, self._takes_part(link, b.get(u), grows)) for u, has in a.items()}
        receivers = {
            v: formula.all_of(has, self._takes_part(link, a.get(v), shrinks)) for v, has in b.items()
        }
        climbs = self._climbs(a, b)
        in_step = self._add_rotas(link, senders, receivers, climbs) if self._staggered_ends(link) else FALSE
        self._add_all_pairs(senders, receivers, climbs, paired, in_step)
        if paired != FALSE:
            self._add_pairing(senders, receivers, climbs, paired)
        # Implied by the above, but the solver would see it only once it had chosen the modes.
        for u, sends in senders.items():
            formula.add(-sends, *(lit for v, lit in receivers.items() if climbs.get((u, v), FALSE) != FALSE))
        for v, receives in receivers.items():
            formula.add(-receives, *(lit for u, lit in senders.items() if climbs.get((u, v), FALSE) != FALSE))

    def _takes_part(self, link: Link, at_other_end: int | None, all_do: int) -> int:
        """A unit that serves both steps sends only if the mixture spreads, and receives only if it gathers."""
        return self._formula.any_of([-at_other_end, all_do]) if at_other_end and link.may_share else TRUE

    def _add_pairing(self, senders: Ends, receivers: Ends, climbs: dict[Pipe, int], paired: int) -> None:
        """Each sender has a pipe to a receiver of its own."""
        formula = self._formula
        used = {pipe: formula.new() for pipe, climb in climbs.items() if climb != FALSE}
        for (u, v), literal in used.items():
            for implied in senders[u], receivers[v], climbs[u, v], paired:
                formula.add(-literal, implied)
        for u, sends in senders.items():
            formula.add(-paired, -sends, *(used[u, v] for v in receivers if (u, v) in used))
        for v in receivers:
            formula.at_most_one([used[u, v] for u in senders if (u, v) in used])

    def _add_rotas(self, link: Link, senders: Ends, receivers: Ends, climbs: dict[Pipe, int]) -> int:
        """Between groups of k and j staggered units, two meet if their positions are equal modulo gcd(k, j).

        Returns the literal for "that divisor is above 1", without which every sender meets every receiver.
        """
        formula, cases = self._formula, dict[int, list[int]]()
        for (k, p), (j, q) in product(
            *(self._choices.figure(e, "turns").items() for e in (link.source, link.target))
        ):
            if (divisor := math.gcd(k, j)) > 1:
                cases.setdefault(divisor, []).append(formula.all_of(p, q))
        divisors = {divisor: formula.any_of(literals) for divisor, literals in cases.items()}
        for divisor, literal in divisors.items():
            for rest in range(divisor):
                sending, receiving = (
                    {
                        u: formula.implied_by([[takes_part, self._residue(u, divisor, rest)]])
                        for u, takes_part in end.items()
                    }
                    for end in (senders, receivers)
                )
                self._add_all_pairs(sending, receiving, climbs, -literal)
        return formula.any_of(list(divisors.values()))

    def _position_modulo(self, unit: int, divisor: int, rest: int) -> int:
        return self._formula.any_of(self._choices.position[unit][rest::divisor])

    def shares(self, link: Link) -> dict[float, list[tuple[int, int, int]]]:
        """Each share of the mixture that the link could move, with the widths and the units kept that give it."""
        found: dict[float, list[tuple[int, int, int]]] = {}
        for i, j in product(*(self._choices.figure(end, "width") for end in (link.source, link.target))):
            for kept in range(min(i, j) + 1):
                found.setdefault(share(kept, i, j), []).append((i, j, kept))
        return found

    def _moves_at_least(self, link: Link, least: float) -> int:
        """A literal that holds at least whenever the link moves this share or more."""
        source, target = (self._choices.figure(end, "width") for end in (link.source, link.target))
        kept = self._kept(link)
        cases = [case for moved, own in self.shares(link).items() if moved >= least for case in own]
        none_kept = [[-kept[1]]]
        return self._formula.implied_by(
            none_kept + [[source[i], target[j], -kept[n + 1]] for i, j, n in cases if n]
        )

    def _count_kept(self, link: Link) -> list[int]:
        a, b = self._has(link)
        both = [self._formula.all_of(has, b[unit]) for unit, has in a.items() if unit in b]
        return self._formula.count(both, min(link.source.max_parallel, link.target.max_parallel) + 1)


def _pairs(senders: Ends, receivers: Ends) -> Iterator[Pipe]:
    return ((u, v) for u in senders for v in receivers if u != v)
