"""Usual names mean the same in every kind of file."""

import pytest

from plantassign.model.plant import Unit
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task

TASK = {"id": "a", "operation": "react", "volume": 1, "duration": 1}


@pytest.mark.parametrize(
    ("lining", "demand", "accepted"),
    [
        ("Glass-lined", "enamel", True),
        ("enamel", "glass lined", True),
        ("SS316", "steel", True),
        ("steel", "SS 316", True),
        ("1.4404", "Stainless steel", True),
        ("316L", "SS316", True),
        ("SS316", "316L", False),
        ("SS304", "SS316", False),
        ("carbon steel", "steel", False),
        ("Hastelloy C-22", "hastelloy", True),
        ("Hastelloy C-22", "Hastelloy C-276", False),
        (None, "steel", False),
    ],
)
def test_linings(lining, demand, accepted):
    unit = Unit(id="R", unit_class="Crystalliser", volume=1, lining=lining)
    assert unit.unit_class == "crystallizer"
    assert (unit.lining in Task(**TASK, lining=demand).lining) is accepted


def test_an_operation_of_the_recipes_own_keeps_its_name():
    tasks = [{**TASK, "operation": "Crystallise"}, {**TASK, "id": "b", "operation": "reaction"}]
    recipe = Recipe(batch_size=1, tasks=tasks, operations={"reaction": {"runs_in": "autoclave"}})
    assert [task.operation for task in recipe.tasks] == ["crystallize", "reaction"]
