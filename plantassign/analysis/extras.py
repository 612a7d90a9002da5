"""What the files ask for beyond the shortcut model: a crew, utilities, shifts and random durations."""

from plantassign.analysis.problem import Problem
from plantassign.model.plant import Plant
from plantassign.model.resources import OPERATORS
from plantassign.model.task import Task


def simpy_only(problem: Problem) -> list[str]:
    """The features that bear on this recipe in this plant, and that the shortcut ignores."""
    tasks, plant = problem.recipe.tasks, problem.plant
    needed = {name for task in tasks for name in needs(task, plant)}
    utilities = sorted(needed - {OPERATORS})
    features = {
        "a limited crew of operators": OPERATORS in needed,
        f"shared utilities ({', '.join(utilities)})": bool(utilities),
        "shifts": has_shifts(problem),
        "random durations": is_random(problem),
    }
    return [words for words, asked in features.items() if asked]


def has_shifts(problem: Problem) -> bool:
    return bool(problem.plant.shifts) and any(task.is_attended for task in problem.recipe.tasks)


def is_random(problem: Problem) -> bool:
    return any(task.spread and task.duration for task in problem.recipe.tasks)


def capacities(plant: Plant) -> dict[str, float]:
    return ({} if plant.operators is None else {OPERATORS: plant.operators}) | (plant.utilities or {})


def needs(task: Task, plant: Plant) -> dict[str, float]:
    """What the task takes in each of its units. A plant that states no crew has operators enough."""
    crew = {} if plant.operators is None else {OPERATORS: task.operators}
    return {name: amount for name, amount in (crew | (task.uses or {})).items() if amount}
