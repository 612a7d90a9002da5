"""More cases of the same kinds, so that nothing is tuned to the few reference cases.

A variation pairs one reference recipe with another reference plant, with new durations and new pipes.
"""

from pathlib import Path
from random import Random

from plantassign import Plant, Recipe, read_plant, read_recipe

CASES = Path(__file__).parent.parent / "tests" / "cases"


def case(name):
    """A reference case such as `large-1`, or a variation such as `large~7`."""
    if "~" not in name:
        return read_recipe(CASES / name / "recipe.yaml"), read_plant(CASES / name / "plant.yaml")
    family = name.split("~")[0]
    rng = Random(name)
    recipe = case(f"{family}-{rng.randint(1, 3)}")[0].model_dump()
    plant = case(f"{family}-{rng.randint(1, 3)}")[1].model_dump()
    for task in recipe["tasks"]:
        task["duration"] = round(task["duration"] * rng.uniform(0.7, 1.4), 2)
    ids = list(plant["connections"])
    for sender, receivers in plant["connections"].items():
        plant["connections"][sender] = rng.sample([name for name in ids if name != sender], len(receivers))
    return Recipe.model_validate(recipe), Plant.model_validate(plant)
