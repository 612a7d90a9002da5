"""CP-SAT on a part of a schedule.

It finds what no single order of the campaigns gives: two that pass each other between units, or a batch that waits
in a store to let another by.
"""

from collections.abc import Sequence
from random import Random

from plantassign.studies.planning.exact.cpsat import SequenceModel
from plantassign.studies.planning.exact.retime import Retiming, tidiest
from plantassign.studies.planning.exact.solving import SolverThread
from plantassign.studies.planning.local.insertion import LATENESS_WEIGHT
from plantassign.studies.planning.local.pool import VariantPool
from plantassign.studies.planning.schedule import Schedule
from plantassign.studies.planning.variants import PlantDesign

_FREED = 3, 10  # campaigns
_VARIANTS = 30, 120  # among all of them
_EFFORT = 0.15


class Resequencing:
    """Frees some campaigns that run at about the same time. The others keep their variants and their order."""

    def __init__(self, schedule: Schedule, pools: Sequence[VariantPool], rng: Random) -> None:
        self._schedule, placed = schedule, schedule.placed
        self.best: Schedule | None = None
        hour, spread = rng.uniform(0, schedule.finish_h), schedule.finish_h / 4
        nearest = sorted(
            placed, key=lambda r: abs((placed[r].start + placed[r].end) / 2 - hour) + spread * rng.random()
        )
        self._freed = nearest[: rng.randint(*_FREED)]
        self._variants = [[placed[recipe].variant] for recipe in schedule.problem.recipes]
        count = rng.randint(*_VARIANTS) // len(self._freed)
        for recipe in self._freed:
            own = placed[recipe].variant
            for other in pools[recipe].last_used(count):
                fitted = (
                    other
                    if other.amount_kg == own.amount_kg
                    else PlantDesign.of(other).quickest(own.amount_kg)
                )
                self._variants[recipe] += [fitted] if fitted and fitted is not own else []

    def run(self, thread: SolverThread) -> None:
        schedule, problem = self._schedule, self._schedule.problem
        # A plan that is less late may finish later.
        model = SequenceModel(
            problem, self._variants, schedule.finish_h * (1.5 if schedule.lateness_h else 1)
        )
        model.start_from(schedule, set(problem.recipes) - set(self._freed))
        model.limit_lateness(schedule.lateness_h)
        model.model.minimize(model.finish + int(LATENESS_WEIGHT) * model.lateness)
        answer = thread.solve(model.model, _EFFORT)
        if answer.has_solution:
            sequencing = model.sequencing(answer.solver)
            if not (exact := Retiming(problem, sequencing, may_wait=True)).conflict:
                self.best = tidiest(problem, sequencing, exact.schedule())
