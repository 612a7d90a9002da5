"""States: a step option, and how long each of its units has been held, leaving aside which units they are.

All timing happens here, once for each state. It comes out as masks of the units that could bear those hours, so
the search over real units has only masks to test. A step's units stand in slots, in the order in which they were
taken. A *packed* mask is a mask for each slot, side by side in one integer, so that one operation tests them all.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, NamedTuple

from plantassign.analysis.masks import union
from plantassign.rules.pipes import share
from plantassign.search.exact.tree.bounds import CompletionBounds
from plantassign.search.exact.tree.counting import Arithmetic
from plantassign.search.exact.tree.options import StepOption, Successors

if TYPE_CHECKING:
    from plantassign.search.exact.tree.nodes import Node

# The hours for which a unit has been held, and for which the overhang of a branch will still hold it.
HoldTime = tuple[float, float]


def new_hold(move_h: float, overhang_h: float) -> HoldTime:
    return move_h + overhang_h, 0.0


def carried_hold(hold: HoldTime, move_h: float) -> HoldTime:
    return hold[0] + move_h, hold[1] - move_h


def hold_after(hold: HoldTime, option: StepOption) -> HoldTime:
    return max(hold[0], option.lead_h) + option.hours, max(hold[1] - option.hours, option.over_h)


def hours_held(hold: HoldTime, rest_h: float) -> float:
    """The unit's whole stay, if its line needs it for `rest_h` more."""
    return hold[0] + (hold[1] if hold[1] > rest_h else rest_h)


class Requirement(NamedTuple):
    """What one completion asks of a state's units, and the tally of the new units that it needs."""

    packed: int  # each unit must be in the mask of its slot
    one_from_each: tuple[int, ...]  # and each of these masks must hold one of the units
    need: int


@dataclass(eq=False, slots=True)
class State:
    """Its units must meet one of the `requirements`. `able` and `need` are the weakest of those."""

    option: StepOption
    holds: tuple[HoldTime, ...]
    requirements: list[Requirement]
    able: tuple[int, ...]
    need: int
    transitions: "Transitions | None" = None


class Transition(NamedTuple):
    """A way into the next state. The present units must be in `packed`, and those at the positions `kept` stay."""

    state: State
    kept: tuple[int, ...]
    packed: int
    new: int  # how many units it adds
    pool: int  # and from which


@dataclass(eq=False, slots=True)
class Transitions:
    """All ways on. States that have the same ones are equivalent, and so share their `nodes` and nogoods."""

    each: tuple[Transition, ...]
    backward: bool
    turns: int  # of the step that they start from
    height: int
    nodes: dict[tuple[tuple[int, ...], "Node"], "Node"] = field(default_factory=dict)


class States:
    """Makes states and transitions as the search reaches them."""

    def __init__(self, bounds: CompletionBounds, tallies: Arithmetic, unit_count: int) -> None:
        self._bounds, self._tallies = bounds, tallies
        self.slot_bits = unit_count
        self._states: dict[tuple[StepOption, tuple[HoldTime, ...]], State | None] = {}
        self._shared: dict[tuple[tuple[Transition, ...], int, int], Transitions] = {}
        self._into_line: dict[tuple[int, float, int], Transitions] = {}

    def into_line(self, successors: Successors, overhang_h: float, turns: int) -> Transitions:
        """The ways into a line, which carries no unit on from the line that it is tied to."""
        key = id(successors), overhang_h, turns
        if key not in self._into_line:
            hold = new_hold(successors.move_h, overhang_h)
            states = (self._state(option, (hold,) * option.slots) for option in successors.options)
            each = [
                Transition(state, (), -1, state.option.size, union(state.able)) for state in states if state
            ]
            self._into_line[key] = self._share(each, successors, turns)
        return self._into_line[key]

    def onward(self, state: State, successors: Successors) -> Transitions:
        present = state.option
        each = [
            transition
            for option in successors.options
            for kept in _slots_to_keep(present, option, successors.may_share)
            if (transition := self._transition(state, option, kept, successors.move_h))
        ]
        state.transitions = self._share(each, successors, present.turns)
        return state.transitions

    def all_transitions(self) -> Iterable[Transitions]:
        return self._shared.values()

    def _pack(self, masks: Iterable[int]) -> int:
        packed = shift = 0
        for mask in masks:
            packed |= mask << shift
            shift += self.slot_bits
        return packed

    def _share(self, each: list[Transition], successors: Successors, turns: int) -> Transitions:
        # The search tries them in this order: those that leave the most units to spare come first.
        total = self._tallies.total
        ordered = tuple(sorted(each, key=lambda way: (way.new + (way.state.need & total), way.new)))
        return self._shared.setdefault(
            (ordered, turns, successors.height),
            Transitions(ordered, successors.backward, turns, successors.height),
        )

    def _transition(
        self, state: State, option: StepOption, kept: tuple[int, ...], move_h: float
    ) -> Transition | None:
        present = state.option
        move_h *= share(len(kept), present.slots, option.slots)
        new = option.slots - len(kept)
        holds = [carried_hold(state.holds[slot], move_h) for slot in kept]
        following = self._state(option, (*holds, *[new_hold(move_h, present.exit_h)] * new))
        if following is None:
            return None
        masks = []
        for slot, hold in enumerate(state.holds):
            if slot in kept:
                masks.append(following.able[kept.index(slot)])
            else:
                masks.append(present.units_fit_for(hours_held(hold, move_h + option.entry_h)))
            if not masks[-1] & state.able[slot]:
                return None
        positions = tuple(range(present.size)) if kept and present.turns > 1 else kept
        return Transition(
            following, positions, self._pack(masks), new * option.turns, following.able[-1] if new else 0
        )

    def _state(self, option: StepOption, arriving: tuple[HoldTime, ...]) -> State | None:
        key = option, arriving
        if key not in self._states:
            self._states[key] = self._build(option, tuple([hold_after(hold, option) for hold in arriving]))
        return self._states[key]

    def _build(self, option: StepOption, holds: tuple[HoldTime, ...]) -> State | None:
        """None if no units could bear these holds together with any completion."""
        units_fit_for, pool = option.units_fit_for, option.pool
        requirements, least, able = [], None, [0] * option.slots
        for remaining, need in self._bounds.after[option]:
            # Any slot may meet any remaining hold, as long as each of both finds a match.
            by_slot, by_remainder = [0] * option.slots, []
            for rest_h, suited in remaining:
                meeting = 0
                for slot, hold in enumerate(holds):
                    bearing = pool & suited & units_fit_for(hours_held(hold, rest_h))
                    by_slot[slot] |= bearing
                    meeting |= bearing
                by_remainder.append(meeting)
            if all(by_slot) and all(by_remainder):
                anyone = union(by_remainder)
                one_from_each = (*[mask for mask in by_remainder if mask != anyone], *option.one_from_each)
                requirements.append(Requirement(self._pack(by_slot), one_from_each, need))
                least = need if least is None else self._tallies.least(least, need)
                able = [a | b for a, b in zip(able, by_slot, strict=True)]
        return None if least is None else State(option, holds, requirements, tuple(able), least)


def _slots_to_keep(present: StepOption, option: StepOption, may_share: bool) -> Iterator[tuple[int, ...]]:
    """A staggered group has one slot, so it is kept whole or not at all."""
    most = min(present.slots, option.slots) if may_share and option.turns == present.turns else 0
    for count in range(most + 1):
        yield from combinations(range(present.slots), count)
