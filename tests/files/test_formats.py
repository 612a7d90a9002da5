"""Files of every format version, and the reference cases, still open."""

import json
from pathlib import Path

import pytest
import yaml

from plantassign.files.load import read_design, read_plant, read_recipe

TESTS = Path(__file__).parents[1]
V1 = TESTS / "formats" / "v1"


def test_version_1_recipe_and_library():
    recipe = read_recipe(V1 / "recipe.yaml", V1 / "library.yaml")
    tasks = {task.id: task for task in recipe.resolved_tasks()}
    assert (recipe.name, recipe.batch_size, recipe.transfer_rate) == ("Ester à façon", 500, 12)
    assert (tasks["charge"].volume, tasks["charge"].duration) == (3.8, 0.6)
    assert (tasks["reduce"].duration, tasks["reduce"].pressure) == (2.5, (5.01325, 5.01325))
    assert (tasks["reduce"].series, tasks["dry"].scaling) == (True, "linear")
    assert recipe.operations["hydrogenate"].needs == ("gas_inlet",)


def test_version_1_plant():
    plant = read_plant(V1 / "plant.yaml")
    first = plant.units[0]
    assert (first.id, first.volume, first.p_min, first.turnaround) == ("R1", 6.3, 0.02, 0.5)
    assert plant.connections["F1"] == ("D1", "T2")


def test_version_1_design():
    first = read_design(V1 / "design.json").design[0]
    assert (first.tasks, first.mode, first.units) == (("charge", "reduce"), "single", ("R1",))


@pytest.mark.parametrize("case", ["worked", "corners", "large-1"])
@pytest.mark.parametrize(("name", "read"), [("recipe", read_recipe), ("plant", read_plant)])
def test_every_form_of_a_source_agrees(tmp_path, case, name, read):
    path = TESTS / "cases" / case / f"{name}.yaml"
    model = read(path)
    assert read(model) is model
    assert read(str(path)) == read(yaml.safe_load(path.read_text())) == model
    dump = model.model_dump(mode="json", by_alias=True)
    (tmp_path / "a.json").write_text(json.dumps(dump, indent="\t"))
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(dump))
    assert read(tmp_path / "a.json") == read(tmp_path / "a.yaml") == read(model.model_dump()) == model


def test_a_saved_result_is_a_design():
    assert read_design(TESTS / "cases" / "worked" / "optimum.json").design[0].units == ("R1", "R2")
