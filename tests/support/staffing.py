"""Problems with a crew, utilities and shifts."""

from plantassign.analysis.problem import Problem
from plantassign.model.plant import Plant
from tests.support.sketches import sketch


def staffed(tasks, units="ABCD", replications=None, recipe=None, **keys):
    """A sketch whose plant has `keys`, and whose recipe has those of `recipe`.

    Transfers are so fast that sums by hand can leave them out.
    """
    problem = sketch(tasks, units, transfer_rate=1e9, replications=replications, **(recipe or {}))
    return Problem(problem.recipe, Plant.model_validate(problem.plant.model_dump() | keys))
