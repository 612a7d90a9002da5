"""Lower bounds on the units that the rest of a design needs, worked out from the far end of each line.

They ignore pipes and which unit is taken, but respect fit, holding times and shared runs.
"""

from collections.abc import Callable
from itertools import combinations

from plantassign.analysis.masks import union
from plantassign.search.exact.groups import Groups
from plantassign.search.exact.stages import Gate, Stage, Stages

# How much longer one of a stage's units will be held, and which units could bear what is to come.
Future = tuple[float, int]
# One way to go on after a stage: a future for each of its units, longest first, and the tally of new units.
Outlook = tuple[tuple[Future, ...], int]

# Long chains of short tasks have exponentially many outlooks. Past this many, neighbours are merged.
MAX_OUTLOOKS = 32
# Wide blocks make so many that even comparing them all would take too long.
_CROWD = 40
_ANY = -1


class Outlooks:
    """`of[stage]` covers every way to finish its line. `need` is the whole recipe's, or None if it cannot be done."""

    def __init__(self, stages: Stages, groups: Groups, poll: Callable[[], None]) -> None:
        self._lasting, self._groups = stages.lasting, groups
        self.of: dict[Stage, list[Outlook]] = {}
        self._arrivals: dict[Stage, list[Outlook]] = {}
        self._fresh: dict[tuple[int, float], dict[float, int]] = {}
        self._shared: dict[tuple[int, int, float], list[Outlook]] = {}
        for stage in stages.every:
            if stage.width > 2:  # wide stages can take long
                poll()
            self._add(stage)
        self.need = self.entering(stages.start, 0.0)

    def entering(self, gate: Gate, waited_h: float) -> int | None:
        """The least tally for everything behind a gate."""
        need = None
        for tally in self._fresh_starts(gate, waited_h).values():
            need = tally if need is None else self._groups.least(need, tally)
        return need

    def _add(self, stage: Stage) -> None:
        self.of[stage] = self._arrivals[stage] = []
        branches = 0
        for gate in stage.branches:
            if (tally := self.entering(gate, stage.further_h)) is None:
                return
            branches += tally
        if stage.exit is None:
            outlooks = [(((0.0, _ANY),) * stage.width, 0)]
        else:
            key = id(stage.exit), stage.width, stage.further_h
            if key not in self._shared:
                self._shared[key] = self._through(stage.exit, stage.width, stage.further_h)
            outlooks = self._shared[key]
        lasting, own, units = self._lasting, stage.hours, stage.units
        kept, arrivals = [], []
        for outlook in outlooks:
            futures = []
            for rest, able in outlook[0]:
                if not (able := able & units & lasting(own + rest)):
                    break
                futures.append((own + rest, able))
            else:
                kept.append(outlook)
                arrivals.append((tuple(futures), outlook[1] + branches))
        self.of[stage], self._arrivals[stage] = kept, arrivals

    def _fresh_starts(self, gate: Gate, waited_h: float) -> dict[float, int]:
        """The least tally when everything moves through the gate, by how long that holds the senders."""
        key = id(gate), waited_h
        if key not in self._fresh:
            needs: dict[float, int] = {}
            for stage in gate.stages:
                held = gate.move_h + stage.further_h
                for futures, need in self._arrivals[stage]:
                    if (cost := self._cost(futures, gate.move_h + waited_h)) is not None:
                        need += cost
                        needs[held] = self._groups.least(needs[held], need) if held in needs else need
            self._fresh[key] = needs
        return self._fresh[key]

    def _cost(self, futures: tuple[Future, ...] | list[Future], filling_h: float) -> int | None:
        """The tally of new units with these futures, or None if no unit lasts that long."""
        cost = 0
        for rest, able in futures:
            if not (able := able & self._lasting(filling_h + rest)):
                return None
            cost += self._groups.charge(able)
        return cost

    def _through(self, gate: Gate, width: int, waited_h: float) -> list[Outlook]:
        fresh = self._fresh_starts(gate, waited_h)
        found = {((held, _ANY),) * width: need for held, need in fresh.items()}
        for stage in gate.stages if gate.may_share else ():
            for staying in range(1, min(width, stage.width) + 1):
                self._add_sharing(found, stage, width, staying, gate.move_h)
        return self._thin(found)

    def _add_sharing(
        self, found: dict[tuple[Future, ...], int], stage: Stage, width: int, staying: int, move_h: float
    ) -> None:
        move_h *= 1 - staying / max(width, stage.width)
        leaving = ((move_h, _ANY),) * (width - staying)
        for futures, need in self._arrivals[stage]:
            for kept in dict.fromkeys(combinations(futures, staying)):
                new = list(futures)
                for future in kept:
                    new.remove(future)
                if (cost := self._cost(new, move_h)) is not None:
                    key = tuple([(rest + move_h, able) for rest, able in kept]) + leaving
                    found[key] = self._groups.least(found[key], need + cost) if key in found else need + cost

    def _thin(self, found: dict[tuple[Future, ...], int]) -> list[Outlook]:
        """Drops the outlooks that another beats in every way, and merges the rest if they are too many."""
        kept: list[Outlook] = []
        covers = self._groups.covers
        for futures, need in sorted(found.items() if len(found) <= _CROWD else self._pooled(found)):
            for others, other_need in kept:
                if covers(need, other_need) and all(
                    a <= b and not able & ~wider
                    for (a, wider), (b, able) in zip(others, futures, strict=True)
                ):
                    break
            else:
                kept.append((futures, need))
        while len(kept) > MAX_OUTLOOKS:
            kept = [self._merge(*kept[n : n + 2]) for n in range(0, len(kept), 2)]
        return kept

    def _pooled(self, found: dict[tuple[Future, ...], int]) -> list[Outlook]:
        """One outlook for each tally and number of units that stay, as hopeful as the best of them in every way."""
        alike: dict[tuple[int, int], list[tuple[Future, ...]]] = {}
        for futures, need in found.items():
            alike.setdefault((need, sum([able != _ANY for _, able in futures])), []).append(futures)
        return [
            (
                tuple((min(slot)[0], union([able for _, able in slot])) for slot in zip(*group, strict=True)),
                need,
            )
            for (need, _), group in alike.items()
        ]

    def _merge(self, a: Outlook, b: Outlook | None = None) -> Outlook:
        if b is None:
            return a
        futures = tuple((min(one[0], two[0]), one[1] | two[1]) for one, two in zip(a[0], b[0], strict=True))
        return futures, self._groups.least(a[1], b[1])
