"""Short ways to write a recipe, a plant and a design in a test."""

from plantassign.analysis.problem import Problem
from plantassign.model.design import Design
from plantassign.model.plant import Plant
from plantassign.model.recipe import Recipe
from plantassign.rules.designs import wire_design


def task(name, operation="mix", volume=1, duration=1, **more):
    return {"id": name, "operation": operation, "volume": volume, "duration": duration, **more}


def unit(name, unit_class="reactor", volume=1, **more):
    return {"id": name, "class": unit_class, "volume": volume, **more}


def sketch(tasks, units="ABCD", pipes=None, **settings):
    """A problem for 100 kg. A unit given by its name alone is a reactor of 1 m³."""
    units = [unit(each) if isinstance(each, str) else each for each in units]
    return Problem(
        Recipe.model_validate({"batch_size": 100, "tasks": tasks, **settings}),
        Plant.model_validate({"units": units, "connections": pipes}),
    )


def wire(problem, *choices):
    """The flowsheet or the broken rule, for one choice a block: `A`, `A+B` in parallel, `A>B` in series, or
    `A|B` staggered. Stores are left out."""
    rows = [
        {
            "tasks": [each.id for each in block.tasks],
            "mode": "series"
            if ">" in choice
            else "parallel"
            if "+" in choice
            else "staggered"
            if "|" in choice
            else "single",
            "units": choice.replace(">", "+").replace("|", "+").split("+"),
        }
        for block, choice in zip([block for block in problem.blocks if not block.store], choices, strict=True)
    ]
    return wire_design(problem, Design.model_validate({"design": rows}))
