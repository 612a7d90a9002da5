"""The keys for operators, utilities, shifts and random durations."""

from pathlib import Path

import pytest

from plantassign.errors import InputError
from plantassign.files.load import read_plant, read_recipe
from tests.support.sketches import task, unit

V1 = Path(__file__).parents[1] / "formats" / "v1"


def test_version_1_recipe():
    recipe = read_recipe(V1 / "recipe-attended.yaml")
    assert recipe.replications == 4
    assert [(each.operators, each.uses, each.is_attended, each.spread) for each in recipe.tasks] == [
        (2, None, True, None),
        (None, {"chilled_brine": 40}, True, 0.1),
        (0.25, None, True, 0.2),
    ]
    assert read_recipe(recipe.model_dump(mode="json")) == recipe


def test_version_1_plant():
    plant = read_plant(V1 / "plant-shifts.yaml")
    assert (plant.operators, plant.utilities) == (2, {"chilled_brine": 100})
    weekdays, nights, noon = plant.shifts
    assert weekdays.spans() == [(24 * day + 6, 24 * day + 14.5) for day in range(5)]
    assert nights.spans() == [(22, 30), (70, 78), (142, 150), (166, 174)]
    assert len(noon.days) == 7
    assert read_plant(plant.model_dump(mode="json", by_alias=True)) == plant


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"operators": -1}, "operators -1 is not a number from 0 to"),
        ({"operators": "two"}, "operators 'two' is not a plain number"),
        ({"operators": 1, "attended": False}, "a task with operators is attended"),
        ({"uses": {"steam": "2 t/h"}}, "steam 2 t/h is not a plain number"),
        ({"uses": {"steam": float("nan")}}, "is not a number from 0 to"),
        ({"uses": {"steam": 1, "Steam": 2}}, "'Steam' means the same as 'steam'"),
        ({"uses": {"operators": 1}}, "'operators' is no utility"),
        ({"uses": "steam"}, "must be a set of 'key: value' entries"),
        ({"uses": {f"u{n}": 1 for n in range(101)}}, "above the limit of 100"),
        ({"spread": 10}, "spread 10 is not from 0 to 100% of the duration. Write a tenth as 10% or 0.1."),
        ({"spread": "30 min"}, "is not from 0 to 100%"),
    ],
)
def test_faults_of_a_task(keys, message):
    with pytest.raises(InputError, match=message):
        read_recipe({"batch_size": 1, "tasks": [task("a", **keys)]})


def test_an_interval_needs_two_replications():
    with pytest.raises(InputError, match="replications 1 must be at least 2"):
        read_recipe({"batch_size": 1, "replications": 1, "tasks": [task("a")]})


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ([], "shifts is empty"),
        ([{"start": 6}], "end is missing"),
        ([{"start": 6, "end": 25}], "end 25 is not a time of day"),
        ([{"start": "6 am", "end": 14}], "start 6 am is not a time of day"),
        ([{"days": "weekdays", "start": 6, "end": 14}], "days 'weekdays' is not made of days of the week"),
        ([{"days": [], "start": 6, "end": 14}], "is an empty list"),
        ([{"day": "mon", "start": 6, "end": 14}], "Did you mean 'days'"),
        ([{"start": 6, "end": 14}] * 101, "above the limit of 100"),
    ],
)
def test_faults_of_shifts(shifts, message):
    with pytest.raises(InputError, match=message):
        read_plant({"units": [unit("A")], "shifts": shifts})
