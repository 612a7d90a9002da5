"""The fewest changes that give a design.

Every single change that touches the conflict is tried. If none is enough, the plant is given all that it could
need, and changes are taken away again for as long as a design remains.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from random import Random
from typing import get_args

from plantassign.analysis.changes import merged
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.search.diagnosis import edits
from plantassign.search.diagnosis.conflict import loosened
from plantassign.search.diagnosis.edits import Edit
from plantassign.search.diagnosis.trial import Trials
from plantassign.search.local.start import Starts
from plantassign.search.result import Remedy

# Of each kind of single change, this many that work are compared, and the best few are shown.
_COMPARED = 12
_SHOWN = {"pipe": 3}
# Longer lists of changes are not searched for two that one could replace.
_SHORT = 5


class Remedies:
    """`found` grows as the search goes, so that a time limit leaves what there is."""

    def __init__(self, trials: Trials, required: Sequence[Edit] = ()) -> None:
        self._trials, self._required = trials, required
        self.found: list[Remedy] = []

    def seek(self, conflict: set[int]) -> None:
        if self._fits([]):
            self.found.append(self._remedy([], True))
            return
        for kind in get_args(edits.Kind):
            working = islice(self._singles([], conflict, kind), _COMPARED)
            ranked = sorted(
                (self._remedy([edit], True) for edit in working), key=lambda found: -found.throughput_kg_per_h
            )
            self.found += ranked[: _SHOWN.get(kind, 1)]
        if not self.found:
            several = self._pruned(self._generous())
            self.found.append(self._remedy(several, False))
            several = self._shortened(several)
            self.found[-1] = self._remedy(several, len(several) <= 2 and self._trials.all_settled)

    def _changed(self, chosen: Sequence[Edit]) -> Problem:
        return self._trials.changed(
            [*(edit.changes for edit in chosen), edits.among([e for e in chosen if not e.words])]
        )

    def _valid(self, chosen: Sequence[Edit]) -> Problem | None:
        """None if the changes do not go together, as with a pipe to a new unit that has been dropped."""
        try:
            return self._changed(chosen)
        except InputError:
            return None

    def _fits(self, chosen: Sequence[Edit]) -> bool:
        problem = self._valid(chosen)
        return bool(problem and self._trials.fits(problem))

    def _singles(self, given: list[Edit], blocks: set[int], kind: str) -> Iterator[Edit]:
        for group in self._candidates(self._changed(given), blocks, kind, {edit.unit for edit in given}):
            # If all of a sender's pipes together do not help, none of them does.
            if len(group) == 1 or self._fits([*given, *group]):
                yield from (edit for edit in group if self._fits([*given, edit]))

    def _candidates(
        self, problem: Problem, blocks: set[int], kind: str, edited: set[str]
    ) -> list[list[Edit]]:
        own = [problem.blocks[index] for index in sorted(blocks)]
        units = [problem.units[n] for n in members(union(problem.allowed[index] for index in blocks))]
        units = [unit for unit in units if unit.id not in edited]
        found: list[Edit | None] = []
        if kind == "pipe":
            return (
                edits.missing_pipes(problem, blocks)
                if self._trials.fits(loosened(problem, pipes=True))
                else []
            )
        if kind in ("stirring", "volume") and self._trials.fits(loosened(problem, stirring=True)):
            found = [edits.stirring(unit) for unit in units if unit.min_volume and kind == "stirring"]
            found += [edits.volume(unit, 10 * (unit.volume or 0)) for unit in units if kind == "volume"]
        if kind == "upgrade":
            found = [
                edits.upgrade(problem, block, unit)
                for block in own
                for unit in problem.units
                if unit.id not in edited
            ]
        if kind == "unit":
            found = [edits.new_unit(problem, block) for block in own]
        return [[edit] for edit in {edit.words or edit.unit: edit for edit in found if edit}.values()]

    def _generous(self) -> list[Edit]:
        """As few new units as will do with every pipe there, then the pipes and stirring that one design needs."""
        problem = self._trials.problem
        units = [edits.new_unit(problem, block) for block in problem.blocks if not block.store]
        if self._trials.fits(loosened(problem, True, True)):
            units = []
        for unit in list(units):
            if self._trials.fits(
                loosened(self._changed(rest := [e for e in units if e is not unit]), True, True)
            ):
                units = rest
        roomy = self._changed(units)
        starts, rng = Starts(loosened(roomy, True, True), self._trials.poll), Random(0)
        return units + min((edits.needed_by(roomy, starts.draw(rng)) for _ in range(8)), key=len)

    def _pruned(self, chosen: list[Edit]) -> list[Edit]:
        for edit in sorted(chosen, key=lambda edit: -get_args(edits.Kind).index(edit.kind)):
            if self._fits(rest := [other for other in chosen if other is not edit]):
                chosen = rest
        return chosen

    def _shortened(self, chosen: list[Edit]) -> list[Edit]:
        """Puts one change in the place of two, or a cheaper one in the place of a new unit, while that works."""
        everywhere = {block.index for block in self._trials.problem.blocks if not block.store}
        trades = [
            (pair, get_args(edits.Kind)) for pair in combinations(chosen, 2) if 2 < len(chosen) <= _SHORT
        ]
        trades += [((edit,), get_args(edits.Kind)[:-1]) for edit in chosen if edit.kind == "unit"]  # type: ignore[misc]
        for dropped, kinds in trades:
            rest = [edit for edit in chosen if edit not in dropped]
            if self._valid(rest) is None:
                continue
            if better := next(
                (edit for kind in kinds for edit in self._singles(rest, everywhere, kind)), None
            ):
                return self._shortened(self._pruned([*rest, better]))
        return chosen

    def _remedy(self, chosen: list[Edit], fewest: bool) -> Remedy:
        design = self._trials.best(self._changed(chosen)).flowsheet
        final = [edits.trimmed(edit, self._trials.problem, design) for edit in chosen]
        best = self._trials.best(self._changed(final))
        final = [*self._required, *final]
        return Remedy(
            steps=tuple(edit.words for edit in final),
            changes=merged(edit.changes for edit in final).model_dump(mode="json", exclude_defaults=True),
            throughput_kg_per_h=best.throughput,
            fewest=fewest,
        )
