"""What an opt-in rule would gain. Staggering is off unless a recipe asks for it, and users may not know to ask."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

from plantassign.rules.designs import assignments
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.result import Hint
from plantassign.search.stopping import Clock, OutOfWork, Stop

_WORTH_SAYING = 1.02
# The work that the search may do, in polls: about a tenth of a second without the compiled kernel. On a short
# recipe polls are cheaper, so it may go on for longer while it has found nothing.
_POLLS, _POLLS_IF_SHORT, _SHORT_BLOCKS = 36, 80, 20


def staggering_hint(best: Scored, clock: Clock) -> Hint | None:
    """A real design with two units in turn somewhere, if a short search finds one that makes over 2% more."""
    problem = best.flowsheet.problem
    if problem.recipe.max_staggered > 1:
        return None
    evaluator = Evaluator(
        replace(problem, recipe=problem.recipe.model_copy(update={"max_staggered": 2})), clock=clock
    )
    wanted = best.throughput * _WORTH_SAYING
    proof, polls = Proof(evaluator), count()

    def check() -> None:
        may_go_on = len(problem.blocks) <= _SHORT_BLOCKS and not (
            proof.best and proof.best.throughput > wanted
        )
        if next(polls) > (_POLLS_IF_SHORT if may_go_on else _POLLS):
            raise OutOfWork

    with suppress(OutOfWork, Stop):
        proof.prepare()
        evaluator.checks.append(check)
        proof.glance_above(wanted)
    found = proof.best
    if not (found and found.throughput > wanted and max(found.flowsheet.turns.values()) > 1):
        return None
    gain = found.throughput / best.throughput - 1
    return Hint(
        changes={"set_recipe": {"max_staggered": 2}},
        gain=gain,
        throughput_kg_per_h=found.throughput,
        design=assignments(problem, found.flowsheet.layout),
        text=f"Units that take batches in turn would make at least {int(gain * 1000) / 10:g}% more. "
        "Set 'max_staggered: 2' in the recipe.",
    )
