"""What an opt-in rule would gain. Staggering is off unless a recipe asks for it, and users may not know to ask."""

from contextlib import suppress
from dataclasses import replace

from plantassign.rules.designs import assignments
from plantassign.search.evaluator import Evaluator, Scored
from plantassign.search.exact.proof import Proof
from plantassign.search.result import Hint
from plantassign.search.stopping import Clock, OutOfWork, Stop, work_limit

_WORTH_SAYING = 1.02
# The work that the search for a gain may do, in polls, whatever the length of the recipe: about a tenth of a second.
_POLLS_TIMES_BLOCKS = 800


def staggering_hint(best: Scored, clock: Clock) -> Hint | None:
    """A real design with two units in turn somewhere, if a short search finds one that makes over 2% more."""
    problem = best.flowsheet.problem
    if problem.recipe.max_staggered > 1:
        return None
    evaluator = Evaluator(
        replace(problem, recipe=problem.recipe.model_copy(update={"max_staggered": 2})), clock=clock
    )
    evaluator.checks.append(work_limit(len(problem.blocks) + _POLLS_TIMES_BLOCKS // len(problem.blocks)))
    with suppress(OutOfWork, Stop):
        Proof(evaluator).glance_above(best.throughput * _WORTH_SAYING)
    found = evaluator.best
    if not (
        found
        and found.throughput > best.throughput * _WORTH_SAYING
        and max(found.flowsheet.turns.values()) > 1
    ):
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
