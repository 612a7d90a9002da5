"""Problems with a crew, utilities and shifts."""

from plantassign.analysis.problem import Problem
from plantassign.model.plant import Plant
from tests.support.sketches import sketch


def staffed(tasks, units="ABCD", replications=None, **keys):
    """A sketch whose plant has `keys`. Transfers are so fast that sums by hand can leave them out."""
    problem = sketch(tasks, units, transfer_rate=1e9, replications=replications)
    return Problem(problem.recipe, Plant.model_validate(problem.plant.model_dump() | keys))
