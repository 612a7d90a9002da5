"""Completion bounds: the least that the rest of a design needs, by dynamic programming from the far end of each line.

They relax the problem in two ways: there are no pipes, and a unit is only counted, never marked as taken.
They keep fit and holding times, and the saving from carrying a unit on into the next step.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from plantassign.analysis.masks import union
from plantassign.rules.pipes import share
from plantassign.search.exact.query import Poll
from plantassign.search.exact.tree import limits
from plantassign.search.exact.tree.counting import Arithmetic
from plantassign.search.exact.tree.options import StepOption, StepOptions, Successors

# What the rest of a line asks of a unit that is already in use: how many more hours it will be held,
# and the units that could take the steps into which it is carried on.
RemainingHold = tuple[float, int]
# One way to finish a line: a remaining hold for each of this step's slots, longest first, and the tally of new units.
Completion = tuple[tuple[RemainingHold, ...], int]

_ANY_UNIT = -1


class CompletionBounds:
    """`after[option]` covers every way to finish its line. `need` is the whole recipe's tally, if it has one."""

    def __init__(self, options: StepOptions, tallies: Arithmetic, poll: Poll) -> None:
        self._tallies = tallies
        self.after: dict[StepOption, list[Completion]] = {}
        # The same completions, seen from the start of the step: with its own hours, pool and branches.
        self._from: dict[StepOption, list[Completion]] = {}
        self._in_new_units: dict[tuple[int, float], dict[float, int]] = {}
        self._across: dict[tuple[int, int, int, float], list[Completion]] = {}
        for option in options.every:
            if option.slots > 2:  # wide steps can take long
                poll()
            self._add(option)
        self.need = self.of_line(options.start, 0.0)

    def of_line(self, successors: Successors, overhang_h: float) -> int | None:
        """The least tally for everything behind a transfer that carries no unit on."""
        return self._least(self._all_new(successors, overhang_h).values())

    def _least(self, needs: Iterable[int]) -> int | None:
        least = None
        for need in needs:
            least = need if least is None else self._tallies.least(least, need)
        return least

    def _add(self, option: StepOption) -> None:
        self.after[option] = self._from[option] = []
        branches = 0
        for successors, overhang_h in option.branches:
            if (need := self.of_line(successors, overhang_h)) is None:
                return
            branches += need
        if option.onward is None:
            completions = [(((0.0, _ANY_UNIT),) * option.slots, 0)]
        else:
            key = id(option.onward), option.slots, option.turns, option.exit_h
            if key not in self._across:
                self._across[key] = self._cross(option, option.onward)
            completions = self._across[key]
        units_fit_for, own_h, pool = option.units_fit_for, option.hours, option.pool
        bearable, from_start = [], []
        for completion in completions:
            holds = []
            for rest_h, able in completion[0]:
                if not (able := able & pool & units_fit_for(own_h + rest_h)):
                    break
                holds.append((own_h + rest_h, able))
            else:
                bearable.append(completion)
                from_start.append((tuple(holds), completion[1] + branches))
        self.after[option], self._from[option] = bearable, from_start

    def _all_new(self, successors: Successors, overhang_h: float) -> dict[float, int]:
        """The least tally if the next step has only new units, by how long that holds the present ones."""
        key = id(successors), overhang_h
        if key not in self._in_new_units:
            needs: dict[float, int] = {}
            for option in successors.options:
                held_h = successors.move_h + option.entry_h
                for holds, need in self._from[option]:
                    if (new := self._new_units(option, holds, successors.move_h + overhang_h)) is not None:
                        need += new
                        needs[held_h] = self._tallies.least(needs[held_h], need) if held_h in needs else need
            self._in_new_units[key] = needs
        return self._in_new_units[key]

    def _new_units(self, option: StepOption, holds: Iterable[RemainingHold], filling_h: float) -> int | None:
        """The tally of new units that can bear these holds, or None if too few units last that long."""
        need = 0
        for rest_h, able in holds:
            able &= option.units_fit_for(filling_h + rest_h)
            if able.bit_count() < option.turns:
                return None
            need += self._tallies.of_any(able)
        return need * option.turns

    def _cross(self, present: StepOption, successors: Successors) -> list[Completion]:
        found: dict[tuple[RemainingHold, ...], int] = {}
        for held_h, need in self._all_new(successors, present.exit_h).items():
            self._note(found, ((held_h, _ANY_UNIT),) * present.slots, need)
        for option in successors.options if successors.may_share else ():
            if option.turns == present.turns:
                for kept in range(1, min(present.slots, option.slots) + 1):
                    move_h = successors.move_h * share(kept, present.slots, option.slots)
                    self._carry_on(found, present, option, kept, move_h)
        return self._thinned(found)

    def _carry_on(
        self,
        found: dict[tuple[RemainingHold, ...], int],
        present: StepOption,
        option: StepOption,
        kept: int,
        move_h: float,
    ) -> None:
        """Adds the completions in which `kept` of the present units are carried on into `option`."""
        leaving = ((move_h + option.entry_h, _ANY_UNIT),) * (present.slots - kept)
        for holds, need in self._from[option]:
            for carried, others in _splits(holds, kept) if kept < len(holds) else ((holds, ()),):
                if (new := self._new_units(option, others, move_h + present.exit_h)) is not None:
                    self._note(
                        found, tuple([(rest + move_h, able) for rest, able in carried]) + leaving, need + new
                    )

    def _note(
        self, found: dict[tuple[RemainingHold, ...], int], holds: tuple[RemainingHold, ...], need: int
    ) -> None:
        found[holds] = self._tallies.least(found[holds], need) if holds in found else need

    def _thinned(self, found: dict[tuple[RemainingHold, ...], int]) -> list[Completion]:
        """Drops the dominated completions, and merges the rest if they are too many."""
        if len(found) < 2:
            return list(found.items())
        kept: list[Completion] = []
        covers = self._tallies.covers
        for holds, need in sorted(
            found.items() if len(found) <= limits.TOO_MANY_TO_COMPARE else _pooled(found)
        ):
            for others, other_need in kept:
                if covers(need, other_need) and all(
                    a <= b and not able & ~wider for (a, wider), (b, able) in zip(others, holds, strict=True)
                ):
                    break
            else:
                kept.append((holds, need))
        while len(kept) > limits.MAX_COMPLETIONS:
            pairs = [kept[n : n + 2] for n in range(0, len(kept), 2)]
            kept = [(_easiest([d for d, _ in pair]), self._least(n for _, n in pair) or 0) for pair in pairs]
        return kept


def _splits(
    holds: tuple[RemainingHold, ...], count: int
) -> Iterator[tuple[tuple[RemainingHold, ...], Sequence[RemainingHold]]]:
    """Each way to take so many of the holds, with the others."""
    for taken in dict.fromkeys(combinations(holds, count)):
        others = list(holds)
        for hold in taken:
            others.remove(hold)
        yield taken, others


def _pooled(found: dict[tuple[RemainingHold, ...], int]) -> list[Completion]:
    """One completion for each tally and number of units that are carried on."""
    alike: dict[tuple[int, int], list[tuple[RemainingHold, ...]]] = {}
    for holds, need in found.items():
        alike.setdefault((need, sum([able != _ANY_UNIT for _, able in holds])), []).append(holds)
    return [(_easiest(group), need) for (need, _), group in alike.items()]


def _easiest(group: list[tuple[RemainingHold, ...]]) -> tuple[RemainingHold, ...]:
    """Holds that any units can bear if they can bear one of these."""
    return tuple((min(slot)[0], union([able for _, able in slot])) for slot in zip(*group, strict=True))
