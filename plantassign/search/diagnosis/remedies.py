"""The cheapest changes that give a design.

Every single change that touches the conflict is tried. Then a list of changes is sought that is cheaper than those:
the problem is given all that it could need, and changes are taken away, the dearest first, while a design remains.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice, pairwise
from random import Random
from typing import NamedTuple

from plantassign.analysis.blocks import Block
from plantassign.analysis.changes import missing_pipes
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.rules.fit import stirs, window
from plantassign.rules.modes import Layout
from plantassign.rules.pipes import pipes
from plantassign.rules.wiring import link_groups
from plantassign.search.diagnosis import edits
from plantassign.search.diagnosis.edits import Edit, EditKind, combined, edited
from plantassign.search.diagnosis.new_units import dedicated, ideal_units, rounded, sized
from plantassign.search.diagnosis.trials import Trials, irreducible, relaxed
from plantassign.search.local.start import Starts
from plantassign.search.result import Remedy

# Of each kind of single change, this many that work are compared, and the best few are shown.
_COMPARED = {EditKind.STORE: 1, EditKind.PIPE: 8}
_SHOWN = {EditKind.SETTING: 3, EditKind.PIPE: 3}
# Longer lists of changes are not searched for two that one could replace.
_SHORT = 5
# The work on a remedy's throughput: enough to compare it with others, and for the figure that is shown.
_ROUGH, _THOROUGH = 1_000, 60_000


class _Outcome(NamedTuple):
    throughput: float
    proven: bool


class RemedySearch:
    """`remedies` has what was found so far, so that a time limit leaves what there is."""

    def __init__(self, problem: Problem, trials: Trials, required: Sequence[Edit]) -> None:
        """The `required` edits have been made to the problem already."""
        self._problem, self._trials, self._required = problem, trials, required
        self._ideal = ideal_units(problem)
        self._found: dict[tuple[Edit, ...], _Outcome] = {}
        self._fewest = 1  # no shorter list of edits gives a design

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        """The cheapest first, and of those that cost the same, the one that makes most."""
        order = sorted(self._found, key=lambda own: -self._found[own].throughput)
        order.sort(key=lambda own: (_price(own), max((edit.kind for edit in own), default=0)))
        return tuple(map(self._remedy, order))

    def _remedy(self, chosen: tuple[Edit, ...]) -> Remedy:
        steps = [*self._required, *sorted(chosen, key=lambda edit: edit.kind)]
        return Remedy(
            steps=tuple(edit.words for edit in steps),
            changes=combined(steps).model_dump(mode="json", exclude_defaults=True),
            throughput_kg_per_h=self._found[chosen].throughput,
            proven=self._found[chosen].proven,
            fewest=len(chosen) <= self._fewest,
        )

    def run(self, conflict: Sequence[Block]) -> None:
        if self._fits([]):
            self._keep([[]])
        else:
            self._seek(conflict)
        for own, outcome in self._found.items():
            if not outcome.proven:
                self._found[own] = self._solved(own, _THOROUGH) or outcome

    def _seek(self, conflict: Sequence[Block]) -> None:
        """The cheap kinds come first, in case the time runs out."""
        problem = self._problem
        settings, stores = list(edits.settings(problem)), list(edits.stores(problem, problem.process.links))
        for kind in EditKind:
            if kind is EditKind.PIPE and not self._found and self._fits(settings + stores):
                self._keep([self._shortened(self._pruned(settings + stores))])
            working = islice(self._singles([], kind, conflict), _COMPARED.get(kind, 4))
            self._keep(([edit] for edit in working), _SHOWN.get(kind, 1))
        if self._trials.all_decided and all(len(own) > 1 for own in self._found):
            self._fewest = 2
        # Not all material can go into drums, so a list without new stores is worth having too.
        self._seek_list(settings, [own for own in self._found if all(e.kind != EditKind.STORE for e in own)])
        self._seek_list(settings + stores, list(self._found))

    def _seek_list(self, free: list[Edit], rivals: list[tuple[Edit, ...]]) -> None:
        """Keeps a list of edits if it is cheaper than all its rivals."""
        if all(map(_price, rivals)):
            chosen = self._shortened(self._pruned(self._sufficient(free)))
            if chosen and all(_price(chosen) < _price(rival) for rival in rivals):
                self._keep([chosen])

    def _fits(self, chosen: Sequence[Edit], **relaxations: bool) -> bool:
        try:
            problem = edited(self._problem, chosen)
        except InputError:  # the edits do not go together, as with a pipe to a new unit that has been dropped
            return False
        return bool(self._trials.fits(relaxed(problem, **relaxations) if relaxations else problem))

    def _singles(
        self, given: list[Edit], kind: EditKind, blocks: Sequence[Block], **relaxations: bool
    ) -> Iterator[Edit]:
        """The edits of this kind, for these blocks, that give a design together with those `given`."""
        altered = {edit.unit for edit in given if edit.unit}
        for group in self._candidates(given, kind, blocks):
            # If a whole group does not help, none of its edits does.
            if len(group) < 3 or self._fits([*given, *group], **relaxations):
                fresh = (edit for edit in group if edit.unit not in altered)
                yield from (edit for edit in fresh if self._fits([*given, edit], **relaxations))

    def _candidates(self, given: list[Edit], kind: EditKind, blocks: Sequence[Block]) -> list[list[Edit]]:
        problem = self._problem
        units = [problem.units[n] for n in members(union(problem.allowed[block.index] for block in blocks))]
        match kind:
            case EditKind.PIPE if self._fits(given, pipes=True):
                changed = edited(problem, given)
                own = [changed.process.block_of[block.tasks[0].id] for block in blocks]
                return [[edits.pipe(*ends) for ends in group] for group in missing_pipes(changed, own)]
            case EditKind.STIRRING:
                return [[edits.stirring(unit) for unit in units if unit.min_volume]]
            case EditKind.VOLUME:
                return [[edits.volume(unit) for unit in units]]
            case EditKind.UPGRADE:
                upgrades = (edits.upgrade(problem, block, unit) for block in blocks for unit in problem.units)
                found = list({edit.words: edit for edit in upgrades if edit}.values())
            case EditKind.STORE:
                links = dict.fromkeys(link for block in blocks for link in block.links)
                found = list(edits.stores(problem, list(links)))[::-1]
            case EditKind.UNIT:
                found = [edit for edit in self._ideal if edit.block in blocks]
            case _:
                found = [edit for edit in edits.settings(problem) if edit.kind == kind]
        return [[edit] for edit in found]

    def _sufficient(self, free: list[Edit]) -> list[Edit]:
        """The `free` edits, the least equipment that will do with them, and the pipes and stirring for one design."""
        loose = {"pipes": True, "stirring": True}
        if not self._fits([*free, *self._ideal], **loose):
            return []
        chosen = free + irreducible(self._ideal, lambda rest: self._fits(free + rest, **loose))
        for unit in chosen[len(free) :]:
            rest, blocks = [edit for edit in chosen if edit is not unit], [unit.block] if unit.block else []
            if upgrade := next(self._singles(rest, EditKind.UPGRADE, blocks, **loose), None):
                chosen = [*rest, upgrade]
        for key in "stirring", "pipes":
            loose[key] = not self._fits(chosen, **loose | {key: False})
        problem = edited(self._problem, chosen)
        starts, rng = Starts(relaxed(problem, **loose), self._trials.poll), Random(0)
        return chosen + min((_lacking(problem, starts.draw(rng)) for _ in range(8)), key=_price)

    def _pruned(self, chosen: list[Edit]) -> list[Edit]:
        for kind in reversed(EditKind):
            others = [edit for edit in chosen if edit.kind != kind]
            own = [edit for edit in chosen if edit.kind == kind]
            chosen = irreducible(own, lambda rest: self._fits(rest + others)) + others  # noqa: B023
        return chosen

    def _shortened(self, chosen: list[Edit]) -> list[Edit]:
        """Puts one edit in the place of two, none dearer than they were, while that works."""
        blocks = [block for block in self._problem.blocks if not block.store]
        for pair in combinations(chosen, 2) if 2 < len(chosen) <= _SHORT else ():
            rest = [edit for edit in chosen if edit not in pair]
            if any(edit.block for edit in pair):
                continue
            for kind in sorted({edit.kind for edit in pair}):
                if better := next(self._singles(rest, kind, blocks), None):
                    return self._shortened(self._pruned([*rest, better]))
        return chosen

    def _keep(self, lists: Iterable[list[Edit]], count: int = 1) -> None:
        """Keeps the `count` lists of edits that make most. Each is there as soon as it is solved."""
        before, solved = self._found, []
        for chosen in lists:
            own = tuple(self._trimmed(chosen))
            if outcome := self._solved(own, _ROUGH):
                solved.append((own, outcome))
                self._found = before | dict(sorted(solved, key=lambda pair: -pair[1].throughput)[:count])

    def _solved(self, chosen: Sequence[Edit], work: int) -> _Outcome | None:
        best, proven = self._trials.best(edited(self._problem, chosen), work)
        return _Outcome(best.throughput, proven) if best else None

    def _trimmed(self, chosen: list[Edit]) -> list[Edit]:
        """The edits with each figure moved no further, and each new unit no larger, than a design needs."""
        chosen = list(chosen)
        for place, edit in enumerate(chosen):
            chosen[place] = self._least(edit, [other for other in chosen if other is not edit])
        if not (ideal := [edit for edit in chosen if edit.block]):
            return chosen
        # A new unit needs the fewest pipes if it keeps to its own block, in a design of single units.
        problem = edited(self._problem, chosen)
        single = problem.recipe.model_copy(update={"max_parallel": 1, "max_series": 1, "max_staggered": 1})
        wide = dedicated(problem, ideal, ideal), problem
        simplest = (replace(each, recipe=recipe) for each in wide for recipe in (single, problem.recipe))
        design, _ = self._trials.best(next(filter(self._trials.fits, simplest), problem), _ROUGH)
        return sized(self._problem, chosen, design) if design else chosen

    def _least(self, edit: Edit, others: list[Edit]) -> Edit:
        """Bisects the edit's figure, to two significant digits. One that must all but vanish goes to 0."""
        if edit.adjustment is None:
            return edit
        short, enough, edit_at = edit.adjustment
        enough = enough or short / 1e4
        while min(short, enough) < (middle := rounded(math.sqrt(short * enough), round)) < max(short, enough):
            if self._fits([*others, edit_at(middle)]):
                edit, enough = edit_at(middle), middle
            else:
                short = middle
        return edit


def _price(chosen: Sequence[Edit]) -> list[EditKind]:
    """Compares lists of edits by their dearest, then their next dearest, and so on. It is empty if all are free."""
    return sorted((edit.kind for edit in chosen if edit.kind >= EditKind.PIPE), reverse=True)


def _lacking(problem: Problem, layout: Layout) -> list[Edit]:
    """The pipes that a layout lacks, and lower minimums for the units that cannot stir its largest batch."""
    joins = [pair for choice in layout for pair in pairwise(choice.groups)]
    joins += [link_groups(link, layout) for link in problem.process.links]
    ids, piping = problem.unit_ids, problem.piping
    needed = dict.fromkeys(ends for a, b in joins for ends in pipes(piping, a, b))
    placed = [
        (b, c.arrangement.width, c.units) for b, c in zip(problem.blocks, layout, strict=True) if b.is_vessel
    ]
    most = min(problem.x_bounds[1], *(window(problem, *each).most for each in placed))
    unstirred = {
        unit
        for block, width, units in placed
        for unit in units
        if stirs(block, width, problem.units[unit].min_volume) > most
    }
    found = [edits.pipe(ids[u], ids[v]) for u, v in needed if not piping.has((u, v))]
    return found + [edits.stirring(problem.units[unit]) for unit in sorted(unstirred)]
