"""The diagnosis of a problem that is proven to have no design."""

from collections.abc import Callable
from contextlib import suppress

from plantassign.analysis.checks import exclusions
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.search.diagnosis import edits
from plantassign.search.diagnosis.conflict import Conflicts, unserved
from plantassign.search.diagnosis.remedies import Remedies
from plantassign.search.diagnosis.trial import Trials
from plantassign.search.result import Conflict, Diagnosis, Excluded
from plantassign.search.stopping import Stop

_UNKNOWN = Conflict(
    kind="unknown", reason="No design keeps the rules. The cause was not found within the limits."
)


def diagnose(problem: Problem, poll: Callable[[], None], with_remedies: bool = True) -> Diagnosis:
    """If `poll` raises `Stop`, the diagnosis has what was found until then."""
    conflict, remedies = unserved(problem), None
    # A plant at the input limits has no room for the trial units, and gets no more than one out of time.
    with suppress(Stop, InputError):
        if problem.pin or problem.exclude:
            free = Problem(problem.recipe, problem.plant)
            if Trials(free, poll).fits(free):
                return Diagnosis(conflict=_restricted(problem), excluded=_excluded(problem))
            problem = free
        required = list(edits.splits(problem))
        trials = Trials(Trials(problem, poll).changed([edit.changes for edit in required]), poll)
        conflicts = Conflicts(trials)
        blocks = conflicts.smallest()
        conflict = conflict or conflicts.describe(blocks)
        if with_remedies:
            remedies = Remedies(trials, required)
            remedies.seek(set(blocks))
    return Diagnosis(
        conflict=conflict or _UNKNOWN,
        remedies=tuple(remedies.found if remedies else ()),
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
    )
