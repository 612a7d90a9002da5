"""Needs that the plant can never meet. This does not import SimPy, so it can be asked before any search."""

from plantassign.analysis.extras import capacities, needs
from plantassign.analysis.problem import Problem
from plantassign.errors import suggest
from plantassign.rules.tolerance import at_most


def unmet_needs(problem: Problem) -> list[str]:
    """Why no design can run: a sentence for each need that the whole plant cannot meet."""
    plant, available = problem.plant, capacities(problem.plant)
    reasons = []
    for task in problem.recipe.tasks:
        for name, amount in needs(task, plant).items():
            if name not in available:
                remedy = suggest(name, plant.utilities) if plant.utilities else "Add it there."
                reasons.append(
                    f"task '{task.id}' uses '{name}', which is not among the utilities of {plant.name}. {remedy}"
                )
            elif not at_most(amount, available[name]):
                reasons.append(
                    f"task '{task.id}' needs {amount:g} {name}, but {plant.name} has {available[name]:g}. "
                    "Lower the need, or raise the capacity."
                )
    return reasons
