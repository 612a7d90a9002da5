"""Turns a loop that is too long into a clause that forbids as many designs as it can.

The loop's *excess* is its hours less the cycles that it spans. That is a sum of terms: one for each block whose work
lies on the loop, one for each transfer that may move only a share, and one for each rinse or turnaround. Each term
has several cases, such as a block's arrangements and paces. The cut starts with the design's own case of each term,
and takes in milder cases for as long as the excess stays above 0. The clause says: not all of these together.

Hours are linear in x, so an excess that is above 0 at both ends of a range of sizes is above 0 throughout.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice, product
from typing import NamedTuple

from plantassign.analysis.blocks import Block, Link
from plantassign.analysis.masks import mask_of, members
from plantassign.rules.durations import Linear, Pace, hours, pace_of
from plantassign.rules.fit import fills, load_count
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.loops import Loop
from plantassign.rules.modes import Arrangement, Choice
from plantassign.rules.network import Arc
from plantassign.rules.pipes import share_between
from plantassign.rules.tolerance import TOLERANCE
from plantassign.search.exact.paces import pace_classes
from plantassign.search.exact.sat.choices import Choices
from plantassign.search.exact.sat.formula import FALSE, TRUE
from plantassign.search.exact.sat.timing import Timing
from plantassign.search.exact.sat.transfers import Transfers

# A block with more cases than this starts with these, and gains the others as designs meet them.
_FIRST_CASES = 100


class BlockCase(NamedTuple):
    """A block in this arrangement, at least as slow as `paces`, and with a unit no larger than `volume` if it loads."""

    arrangement: Arrangement
    paces: tuple[Pace, ...]
    volume: float


class CutTerm(NamedTuple):
    """The hours of each case, the design's own among them, and the literal for a set of cases given as a mask."""

    cases: list[Linear]
    own: int
    literal: Callable[[int], int]


class Cuts:
    def __init__(self, choices: Choices, transfers: Transfers, timing: Timing) -> None:
        self._choices, self._transfers, self._timing = choices, transfers, timing
        self._problem, self._network, self._formula = choices.problem, choices.network, choices.formula
        self._cases = cache(self._first_cases)
        self._own_case = cache(self._case_of)
        self._is_case = cache(self._case_literal)
        self._milder = cache(self._milder_cases)
        self._in_cases = cache(self._cases_literal)
        self._one_unit = cache(self._unit_literal)
        self._shares = cache(lambda link: sorted(transfers.shares(link)))

    def forbid(self, flowsheet: Flowsheet, loop: Loop, size: int, h_per_x: float, unless: int) -> None:
        """The design is at the `size` of that number, and the target allows a cycle of `h_per_x` times x."""
        choices = self._choices
        x, sizes = choices.sizes[size], choices.sizes
        first = last = size
        if any(arc.kind == "no_wait" for arc in loop.arcs):
            terms = list(self._terms(flowsheet, loop, h_per_x, x))
        else:
            # Part loads underestimate the time, but do so at every size. Whole ones hold only from their own count up.
            terms, first = list(self._terms(flowsheet, loop, h_per_x, None)), 0
            if hours(_excess(terms), x) <= 0:
                first = self._first_with_same_loads(flowsheet, loop, x)
                terms = list(self._terms(flowsheet, loop, h_per_x, sizes[first]))
            first, last = self._range(_excess(terms), first, size)
        masks = _widened(terms, sizes[first], sizes[last])
        conditions = [term.literal(mask) for term, mask in zip(terms, masks, strict=True)]
        self._formula.add(
            unless, -choices.x_at_least[first], choices.x_at_least[last + 1], *[-each for each in conditions]
        )

    def _first_with_same_loads(self, flowsheet: Flowsheet, loop: Loop, x: float) -> int:
        spans = {span for arc in loop.arcs for span in arc.spans}
        loads = [
            flowsheet.one_load[b] for b, activity in self._network.further_loads.items() if activity in spans
        ]
        fewer = max([(load_count(x, one) - 1) * one for one in loads], default=0.0)
        sizes = self._choices.sizes
        return min(bisect_right(sizes, fewer * (1 + 2 * TOLERANCE)), bisect_left(sizes, x))

    def _range(self, excess: Linear, first: int, size: int) -> tuple[int, int]:
        """The sizes round this one at which the loop is too long.

        It stops halfway to the largest such size, which keeps some excess for widening the cut to milder cases.
        """
        sizes = self._choices.sizes
        first = bisect_left(sizes, True, first, size, key=lambda x: hours(excess, x) > _margin(excess, x))
        last = bisect_left(sizes, True, size + 1, key=lambda x: hours(excess, x) <= _margin(excess, x)) - 1
        return first, (size + last) // 2

    def _terms(
        self, flowsheet: Flowsheet, loop: Loop, h_per_x: float, loads_x: float | None
    ) -> Iterator[CutTerm]:
        """Loads are counted at `loads_x`, or without it, in parts."""
        network, links = self._network, self._problem.process.links
        counts: Counter[int] = Counter()
        cycles: Counter[Block] = Counter()
        rigid: set[Block] = set()
        for arc in loop.arcs:
            for span in arc.spans:
                counts[span] += arc.sign
            if arc.kind == "turnaround":
                cycles[network.places[network.step_at(arc.late)][0]] += 1
            if arc.kind in ("turnaround", "rinse"):
                yield self._cleaning_term(flowsheet, arc)
            elif arc.kind == "no_wait":
                rigid.update(self._blocks_of(arc.early) & self._blocks_of(arc.late))
        by_block: dict[Block, list[tuple[int, int]]] = {block: [] for block in cycles}
        for number, count in counts.items():
            if number < len(links):
                yield self._link_term(flowsheet, links[number], count)
            else:
                by_block.setdefault(network.places[network.owner[number]][0], []).append((number, count))
        for block, own in by_block.items():
            yield self._block_term(flowsheet, block, own, cycles[block] * h_per_x, loads_x)
        # A cut that relies on a step not waiting must say why it does not: by its loads, or because no unit returns.
        for block in sorted(rigid, key=lambda block: block.index):
            yield self._exact_term(flowsheet, [block], 0j)
        if rigid and not flowsheet.may_wait:
            yield CutTerm([0j], 0, lambda _: -self._choices.returns)

    def _blocks_of(self, activity: int) -> set[Block]:
        link, network = self._network.activities[activity].link, self._network
        return {link.source, link.target} if link else {network.places[network.owner[activity]][0]}

    def _exact_term(self, flowsheet: Flowsheet, blocks: list[Block], time: Linear) -> CutTerm:
        """A term that holds for these blocks' own units alone."""
        return CutTerm(
            [time], 0, lambda _: self._formula.implied_by([self._choices.exactly(flowsheet.layout, blocks)])
        )

    def _link_term(self, flowsheet: Flowsheet, link: Link, count: int) -> CutTerm:
        whole = self._timing.link_times[link.index] * count
        if not link.may_share or not whole:
            return CutTerm([whole], 0, lambda _: TRUE)
        if count < 0:
            return self._exact_term(
                flowsheet, [link.source, link.target], flowsheet.times[link.index] * count
            )
        shares = self._shares(link)
        own = shares.index(
            share_between(*(flowsheet.groups[step].mask for step in self._network.ends[link.index]))
        )
        return CutTerm(
            [whole * share for share in shares],
            own,
            lambda mask: TRUE if mask & 1 else self._transfers.moves_at_least(link, shares[members(mask)[0]]),
        )

    def _cleaning_term(self, flowsheet: Flowsheet, arc: Arc) -> CutTerm:
        """Its cases are the units that could serve both steps."""
        network, has = self._network, self._choices.has
        earlier, later = network.step_at(arc.early), network.step_at(arc.late)
        inside, outside = {earlier, later}, None
        if arc.kind == "rinse":
            # They must be in two stays, in this order: the first begins in an earlier step than the second.
            first, second = (
                next(s for s in flowsheet.stays[arc.unit] if step in s) for step in (earlier, later)
            )
            begun = max(step for step in first if step < second[0] and step <= earlier)
            inside |= {step for step in first if begun <= step <= earlier} | {s for s in second if s <= later}
            outside = network.previous[second[0]]
        units = [unit for unit in has[earlier] if all(unit in has[step] for step in inside)]
        key = tuple(sorted(inside)), outside
        return CutTerm(
            [complex(getattr(self._problem.units[unit], arc.kind)) for unit in units],
            units.index(arc.unit),
            lambda mask: self._one_unit(*key, tuple(units[n] for n in members(mask))),
        )

    def _unit_literal(self, inside: tuple[int, ...], outside: int | None, units: tuple[int, ...]) -> int:
        """Holds at least whenever one of the units is in all the steps `inside`, and not in the step `outside`."""
        has = self._choices.has
        if len(inside) == 1:
            return self._choices.takes_any(inside[0], mask_of(units))
        other = {} if outside is None else has[outside]
        return self._formula.implied_by([*(has[s][u] for s in inside), -other.get(u, FALSE)] for u in units)

    def _block_term(
        self,
        flowsheet: Flowsheet,
        block: Block,
        counts: list[tuple[int, int]],
        cycle: float,
        loads_x: float | None,
    ) -> CutTerm:
        own = self._own_case(block, flowsheet.layout[block.index])
        time_of = partial(self._case_time, block, counts, cycle, loads_x)
        if any(count < 0 for _, count in counts):
            return self._exact_term(flowsheet, [block], time_of(self._cases(block)[own]))
        return CutTerm(list(map(time_of, self._cases(block))), own, partial(self._in_cases, block))

    def _case_time(
        self,
        block: Block,
        counts: list[tuple[int, int]],
        cycle: float,
        loads_x: float | None,
        case: BlockCase,
    ) -> Linear:
        times = self._timing.own_times(block, case.arrangement, case.paces)
        further = self._network.further_loads.get(block.index)
        total = complex(0, -cycle * case.arrangement.turns)
        for number, count in counts:
            if number != further:
                total += times[number] * count
            else:
                one = fills(block, case.arrangement.width, case.volume)
                loads = (
                    complex(-1, 1 / one / (1 + TOLERANCE))
                    if loads_x is None
                    else load_count(loads_x, one) - 1
                )
                total += times[number].real * count * loads
        return total

    def _first_cases(self, block: Block) -> list[BlockCase]:
        problem, pool = self._problem, self._choices.pools[block.index]
        volumes = sorted({problem.volume[unit] for unit in members(pool)}) if block.loads else [0.0]
        cases: list[BlockCase] = []
        for each in self._choices.arranged[block.index]:
            paces = [own.pace for own in pace_classes(problem, block, pool, each.step_size)]
            every = (BlockCase(each, *rest) for rest in product(product(paces, repeat=each.stages), volumes))
            cases += islice(every, _FIRST_CASES)
        return cases

    def _case_of(self, block: Block, choice: Choice) -> int:
        volume = min(self._problem.volume[unit] for unit in choice.units) if block.loads else 0.0
        case, cases = (
            BlockCase(choice.arrangement, self._timing.paces(block, choice), volume),
            self._cases(block),
        )
        if case not in cases:
            cases.append(case)
        return cases.index(case)

    def _case_literal(self, block: Block, number: int) -> frozenset[int]:
        """The literals that together say that the block is in this case."""
        problem, choices, case = self._problem, self._choices, self._cases(block)[number]
        units, steps = members(choices.pools[block.index]), self._network.steps_of[block.index]
        own = {unit: pace_of(problem, block, (unit,)) for unit in units}
        masks = [
            (step, mask_of(unit for unit in units if own[unit][task] >= duration))
            for step, pace in zip(steps, case.paces, strict=False)
            for task, duration in enumerate(pace)
        ]
        if block.loads:
            masks.append((steps[0], mask_of(unit for unit in units if problem.volume[unit] <= case.volume)))
        arranged = choices.arranged[block.index][case.arrangement]
        return frozenset([arranged, *(choices.takes_any(*key) for key in masks)]) - {TRUE}

    def _milder_cases(self, block: Block, number: int) -> int:
        own, cases = self._is_case(block, number), self._cases(block)
        alike = (n for n, case in enumerate(cases) if case.arrangement is cases[number].arrangement)
        return mask_of(n for n in alike if self._is_case(block, n) < own)

    def _cases_literal(self, block: Block, mask: int) -> int:
        """Holds at least whenever the block is in one of these cases."""
        # A case that a milder one in the mask implies adds nothing.
        weakest = [self._is_case(block, n) for n in members(mask) if not self._milder(block, n) & mask]
        arranged = self._choices.arranged[block.index]
        if all(frozenset({literal}) - {TRUE} in weakest for literal in arranged.values()):
            return TRUE
        return self._formula.implied_by(map(sorted, weakest))


def _excess(terms: list[CutTerm]) -> Linear:
    return sum([term.cases[term.own] for term in terms], 0j)


def _margin(excess: Linear, x: float) -> float:
    return 1e-12 * (abs(excess.real) + abs(excess.imag) * x)


def _widened(terms: list[CutTerm], low: float, high: float) -> list[int]:
    """For each term, the mask of the cases that the cut covers. Those that cost the least of the excess go in first."""
    excess = _excess(terms)
    spare_low, spare_high = (hours(excess, x) * (1 - 1e-6) - _margin(excess, x) for x in (low, high))
    masks, given = [1 << term.own for term in terms], [[0.0, 0.0] for _ in terms]
    milder = []
    for n, term in enumerate(terms):
        own = term.cases[term.own]
        for case, time in enumerate(term.cases):
            saved = own - time
            milder.append((saved.real + saved.imag * high, saved.real + saved.imag * low, n, case))
    for at_high, at_low, n, case in sorted(milder):
        more_low, more_high = max(0.0, at_low - given[n][0]), max(0.0, at_high - given[n][1])
        if (not more_low or more_low < spare_low) and (not more_high or more_high < spare_high):
            spare_low, spare_high = spare_low - more_low, spare_high - more_high
            given[n] = [given[n][0] + more_low, given[n][1] + more_high]
            masks[n] |= 1 << case
    return masks
