"""The diagnosis of a problem that is proven to have no design."""

from collections.abc import Callable
from contextlib import suppress

from plantassign.analysis.checks import exclusions
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.search.diagnosis.conflict import ConflictSearch, unserved
from plantassign.search.diagnosis.edits import edited, splits
from plantassign.search.diagnosis.remedies import RemedySearch
from plantassign.search.diagnosis.trials import Trials
from plantassign.search.result import Conflict, Diagnosis, Excluded
from plantassign.search.stopping import Stop

_UNKNOWN = Conflict(
    kind="unknown", reason="No design keeps the rules. The cause was not found within the limits."
)


def diagnose(problem: Problem, poll: Callable[[], None], with_remedies: bool = True) -> Diagnosis:
    """If `poll` raises `Stop`, the diagnosis has what was found until then."""
    conflict, search, trials = unserved(problem), None, Trials(poll)
    # A plant at the input limits has no room for the ideal units, and gets no more than one that is out of time.
    with suppress(Stop, InputError):
        if problem.pin or problem.exclude:
            free = Problem(problem.recipe, problem.plant)
            if trials.fits(free):
                return Diagnosis(conflict=_restricted(problem), excluded=_excluded(problem))
            problem = free
        if with_remedies or not conflict:
            required = list(splits(problem))
            divided = edited(problem, required)
            conflicts = ConflictSearch(divided, trials)
            blocks = conflicts.blocks()
            conflict = conflict or conflicts.describe(blocks)
        if with_remedies:
            search = RemedySearch(divided, trials, required)
            search.run(blocks)
    return Diagnosis(
        conflict=conflict or _UNKNOWN,
        remedies=search.remedies if search else (),
        excluded=_excluded(problem) if with_remedies else (),
    )


def _restricted(problem: Problem) -> Conflict:
    limits = [f"{task} pinned to {', '.join(units)}" for task, units in problem.pin.items()]
    limits += [f"{', '.join(problem.exclude)} excluded"] if problem.exclude else []
    reason = f"There is a design, but none with {' and '.join(limits)}."
    for task, units in problem.pin.items():
        out = exclusions(problem, problem.process.block_of[task])
        reason += "".join(f" {unit}: {out[unit]}." for unit in units if unit in out)
    return Conflict(kind="restrictions", reason=reason)


def _excluded(problem: Problem) -> tuple[Excluded, ...]:
    return tuple(
        Excluded(tasks=tuple(task.id for task in block.tasks), reasons=exclusions(problem, block))
        for block in problem.blocks
        if not block.store
    )
