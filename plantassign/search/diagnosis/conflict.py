"""A few blocks that cannot be placed together, whatever becomes of the others, and the reason."""

from collections.abc import Sequence
from dataclasses import replace

from plantassign.analysis.blocks import Block
from plantassign.analysis.masks import members, union
from plantassign.analysis.problem import Problem
from plantassign.errors import listed
from plantassign.rules.fit import fills, stirs
from plantassign.search.diagnosis import edits
from plantassign.search.diagnosis.trial import Trials
from plantassign.search.result import Conflict


def loosened(problem: Problem, pipes: bool = False, stirring: bool = False) -> Problem:
    """The problem with every pipe there, or with no stirring minimum."""
    plant = problem.plant
    if pipes:
        plant = plant.model_copy(update={"connections": None})
    if stirring:
        units = tuple(unit.model_copy(update={"min_volume": 0.0}) for unit in plant.units)
        plant = plant.model_copy(update={"units": units})
    return replace(problem, plant=plant)


class Conflicts:
    """A block is taken out of the question by giving it an ideal unit of its own."""

    def __init__(self, trials: Trials) -> None:
        self._trials, self._problem = trials, trials.problem
        blocks = [block for block in self._problem.blocks if not block.store]
        spares = [edits.new_unit(self._problem, block) for block in blocks]
        self._roomy = trials.changed([*(spare.changes for spare in spares), edits.among(spares)])
        self._spare = {b.index: 1 << self._roomy.number[s.unit] for b, s in zip(blocks, spares, strict=True)}

    def _pools(self, kept: Sequence[int]) -> list[int]:
        return [
            pool if block in kept else pool | self._spare.get(block, 0)
            for block, pool in enumerate(self._problem.allowed)
        ]

    def smallest(self) -> list[int]:
        """Drops runs of blocks, then single ones, for as long as the rest still cannot be placed."""
        kept, run = list(self._spare), len(self._spare)
        while run > 1:
            run = (run + 1) // 2
            for dropped in [kept[start : start + run] for start in range(0, len(kept), run)]:
                rest = [block for block in kept if block not in dropped]
                if self._trials.fits(self._roomy, self._pools(rest)) is False:
                    kept = rest
        return kept

    def describe(self, kept: list[int]) -> Conflict:
        problem, pools = self._problem, self._pools(kept)
        blocks = [problem.blocks[index] for index in kept]
        units = problem.names(union(problem.allowed[index] for index in kept))

        def fits(**freed: bool) -> bool | None:
            return self._trials.fits(loosened(self._roomy, **freed), pools)

        if fits(pipes=True, stirring=True) is False:
            kind, reason = "too_few_units", _too_few(problem, blocks, units)
        elif fits(pipes=True) is False:
            kind, reason = "batch_size", _no_size(problem, blocks)
        else:
            kind, reason = "pipes", _no_pipes(problem, blocks, bool(fits(stirring=True)))
        return Conflict(kind=kind, tasks=_tasks(blocks), units=tuple(units), reason=reason)


def unserved(problem: Problem) -> Conflict | None:
    """The blocks that no unit suits, if there are any."""
    blocks = [block for block in problem.blocks if not (block.store or problem.eligible[block.index])]
    reason = f"No unit suits {listed([block.label for block in blocks])}."
    return Conflict(kind="no_unit", tasks=_tasks(blocks), units=(), reason=reason) if blocks else None


def _tasks(blocks: list[Block]) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(task.id for task in block.tasks) for block in blocks)


def _placed(problem: Problem, blocks: list[Block]) -> str:
    return listed(
        [
            f"{block.label} (in {listed(problem.names(problem.allowed[block.index]), 'or')})"
            for block in blocks
        ]
    )


def _too_few(problem: Problem, blocks: list[Block], units: list[str]) -> str:
    return (
        f"Too few units: {_placed(problem, blocks)} have only {listed(units)} between them. "
        "A batch never returns to a unit, and cannot stay in one across a compulsory transfer or on two lines."
    )


def _no_size(problem: Problem, blocks: list[Block]) -> str:
    scale = problem.recipe.batch_size

    def least(block: Block) -> tuple[float, str]:
        return min(
            (stirs(block, 1, problem.units[u].min_volume), problem.unit_ids[u])
            for u in members(problem.allowed[block.index])
        )

    def most(block: Block) -> float:
        volumes = sorted((problem.volume[u] for u in members(problem.allowed[block.index])), reverse=True)
        return max(
            fills(block, width, volume) for width, volume in enumerate(volumes[: block.max_parallel], 1)
        )

    vessels = [block for block in blocks if block.is_vessel]
    stirred, full = max(vessels, key=least), min(vessels, key=most)
    if least(stirred)[0] <= most(full) or not stirred.smallest:
        spans = [
            f"{block.label} takes {least(block)[0] * scale:.4g} to {most(block) * scale:.4g} kg"
            for block in vessels
        ]
        return (
            f"No batch size is both stirred and held by any choice of units for {_placed(problem, blocks)}. "
            f"With the smallest and the largest of them, {listed(spans)}."
        )
    return (
        f"No batch size fits: {stirred.label} needs at least {least(stirred)[0] * scale:.4g} kg to be stirred "
        f"(in {least(stirred)[1]}), but {_placed(problem, [full])} holds at most {most(full) * scale:.4g} kg."
    )


def _no_pipes(problem: Problem, blocks: list[Block], sizes_matter: bool) -> str:
    how = "among units whose sizes go together" if sizes_matter else "without returning to a unit"
    direct = (
        len(blocks) == 2
        and not problem.piping.downstream(problem.allowed[blocks[0].index]) & problem.allowed[blocks[1].index]
    )
    return (
        f"Pipes are missing: no route leads through {_placed(problem, blocks)}{'' if direct else ' ' + how}."
    )
