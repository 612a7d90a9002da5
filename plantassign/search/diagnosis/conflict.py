"""A few blocks that cannot be placed together, whatever becomes of the others, and the reason."""

import math
from collections.abc import Sequence
from itertools import islice, product

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.errors import listed
from plantassign.rules.explain import explain
from plantassign.rules.fit import fills, stirs
from plantassign.rules.modes import SINGLE, STORED, choose
from plantassign.rules.wiring import Broken, Rules
from plantassign.search.diagnosis.edits import edited
from plantassign.search.diagnosis.new_units import dedicated, ideal_units
from plantassign.search.diagnosis.trials import Trials, irreducible, relaxed
from plantassign.search.result import Conflict

# The designs that are looked through for an example of a broken rule.
_EXAMPLES = 500


class ConflictSearch:
    """A block is taken out of the question by giving it an ideal unit of its own."""

    def __init__(self, problem: Problem, trials: Trials) -> None:
        self._problem, self._trials, self._ideal = problem, trials, ideal_units(problem)
        self._with_ideal = edited(problem, self._ideal)

    def _only(self, blocks: Sequence[Block]) -> Problem:
        return dedicated(self._with_ideal, [e for e in self._ideal if e.block not in blocks], self._ideal)

    def blocks(self) -> list[Block]:
        every = [block for block in self._problem.blocks if not block.store]
        return irreducible(every, lambda rest: self._trials.fits(self._only(rest)) is False)

    def describe(self, blocks: list[Block]) -> Conflict | None:
        """Rules are added until no design is left: those on sharing units, then sizes, then pipes."""
        problem, only, fits = self._problem, self._only(blocks), self._trials.fits
        units, placed = (
            problem.names(union(problem.allowed[b.index] for b in blocks)),
            _placed(problem, blocks),
        )
        sharing, sizes = relaxed(only, pipes=True, stirring=True, bounds=True), relaxed(only, pipes=True)
        if fits(sharing) is False:
            kind, reason = (
                "too_few_units",
                f"Too few units: {placed} have only {listed(units)} between them. ",
            )
            examples = _examples(sharing, blocks)
            reason += (
                (examples.get("slurry") or examples.get("shared", "")) if problem.recipe.reuse else _ONE_STAY
            )
        elif (verdict := fits(sizes)) is False:
            kind, reason, examples = "batch_size", _no_size(problem, blocks), _examples(sizes, blocks)
        elif verdict:
            sizes_matter = bool(fits(relaxed(only, stirring=True, bounds=True)))
            kind, reason, examples = "pipes", _no_pipes(problem, blocks, sizes_matter), {}
        else:
            return None
        if "timetable" in examples:
            kind = "timetable"
            reason = (
                f"No choice of units for {placed} keeps the other rules and has a timetable. {examples[kind]}"
            )
        return Conflict(kind=kind, tasks=_tasks(blocks), units=tuple(units), reason=reason.strip())


_ONE_STAY = "Without 'reuse', a unit serves one unbroken run of steps on one line."


def unserved(problem: Problem) -> Conflict | None:
    """The blocks that no unit suits, if there are any."""
    blocks = [block for block in problem.blocks if not (block.store or problem.eligible[block.index])]
    reason = f"No unit suits {listed([block.label for block in blocks])}."
    timed = [task.id for block in blocks for task in block.tasks if task.area]
    if timed and not any(unit.area for unit in problem.units):
        reason += f" The recipe gives an area for {listed(timed)}, but the plant gives none for any unit."
    return Conflict(kind="no_unit", tasks=_tasks(blocks), units=(), reason=reason) if blocks else None


def _tasks(blocks: list[Block]) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(task.id for task in block.tasks) for block in blocks)


def _placed(problem: Problem, blocks: list[Block]) -> str:
    return listed([f"{b.label} (in {listed(problem.names(problem.allowed[b.index]), 'or')})" for b in blocks])


def _examples(problem: Problem, blocks: list[Block]) -> dict[str, str]:
    """For each rule that a design of single units breaks first, one such design in words."""
    rules, found, own = Rules(problem), {}, [block.index for block in blocks]
    # The ideal units come last in the plant.
    pools = [members(pool)[0 if n in own else -1 :] for n, pool in enumerate(problem.allowed)]
    choices = [[choose(SINGLE, [unit]) for unit in pool] or [choose(STORED, ())] for pool in pools]
    for layout in islice(product(*choices), _EXAMPLES):
        if isinstance(broken := rules.wire(layout), Broken) and broken.rule not in found:
            where = listed([f"{b.label} in {problem.unit_ids[layout[b.index].units[0]]}" for b in blocks])
            found[str(broken.rule)] = f"Take {where}. {explain(problem, layout, broken)}"
    return found


def _no_size(problem: Problem, blocks: list[Block]) -> str:
    scale, (low, high) = problem.recipe.batch_size, problem.x_bounds
    vessels = [block for block in blocks if block.is_vessel]
    bounds = [
        f"{key} is {kg:g} kg" for key in ("min_batch", "max_batch") if (kg := getattr(problem.recipe, key))
    ]
    needs = [(low, bounds[0])] if low else []
    holds = [(high, bounds[-1])] if high < math.inf else []
    for block in vessels:
        units = [problem.units[unit] for unit in members(problem.allowed[block.index])]
        volumes = sorted((unit.volume or 0.0 for unit in units), reverse=True)[: block.max_parallel]
        most = max(fills(block, width, volume) for width, volume in enumerate(volumes, 1))
        holds.append((most, f"{_placed(problem, [block])} holds at most {most * scale:.4g} kg"))
        best = min(units, key=lambda unit: unit.min_volume)
        least = stirs(block, 1, best.min_volume)
        if all(stirs(block, 1, unit.min_volume) > fills(block, 1, unit.volume or 0.0) for unit in units):
            return _never_stirred(problem, block)
        words = f"{_smallest(block)} needs a batch of {least * scale:.4g} kg to be stirred in {best.id}"
        needs += [(least, f"{words}, whose min_volume is {best.min_volume:g} m³")] if least else []
    if needs and holds and max(needs)[0] > min(holds)[0]:
        return f"No batch size fits: {max(needs)[1]}, but {min(holds)[1]}."
    limits = [words for _, words in (*sorted(needs)[-1:], *sorted(holds)[:1])]
    return (
        f"No batch size fits any choice of units that the rules allow for {_placed(problem, blocks)}. "
        f"At best, {', and '.join(limits)}."
    )


def _smallest(block: Block) -> str:
    """The task with the least to stir."""
    task = min(block.tasks, key=lambda task: min(task.volume or 0.0, task.outflow))
    return f"{task.id} ({block.smallest:g} m³{'' if task.volume == block.smallest else ' at its end'})"


def _never_stirred(problem: Problem, block: Block) -> str:
    fullest = max(block.tasks, key=lambda task: task.volume or 0.0)
    units = [problem.units[unit] for unit in members(problem.allowed[block.index])]
    share, name = min((unit.min_volume / (unit.volume or 1.0), unit.id) for unit in units)
    return (
        f"No batch size fits {_placed(problem, [block])}: {_smallest(block)} is too small to stir in a unit that "
        f"holds {fullest.id} ({block.largest:g} m³). It fills at most {100 * block.smallest / block.largest:.3g}% "
        f"of a unit, and the lowest stirring minimum is {100 * share:.3g}%, in {name}."
    )


def _no_pipes(problem: Problem, blocks: list[Block], sizes_matter: bool) -> str:
    pools = problem.allowed
    links = [
        link for block in blocks for link in block.links if link.source is block and link.target in blocks
    ]
    if any(
        not problem.piping.downstream(a := pools[link.source.index]) & (b := pools[link.target.index])
        and not (link.may_share and a & b)
        for link in links
    ):
        how = ""
    elif sizes_matter:
        how = " among units that fit the same batch size"
    elif problem.recipe.reuse:
        how = " and keeps the rules on coming back to a unit"
    else:
        how = " without returning to a unit"
    return f"Pipes are missing: no route leads through {_placed(problem, blocks)}{how}."
