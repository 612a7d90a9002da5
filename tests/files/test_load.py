"""What the readers report, and files that are kept apart."""

import pytest

from plantassign.files.load import read_design, read_plant, read_recipe
from plantassign.files.validate import read_model, validate
from plantassign.model.operations import Library
from plantassign.model.plant import Plant

UNITS = {"units": [{"id": name, "class": "tank", "volume": 1} for name in ("T1", "T2")]}
RECIPE = {"batch_size": 1, "tasks": [{"id": "a", "operation": "mill", "volume": 1, "duration": 1}]}
LIBRARY = {"operations": {"mill": {"runs_in": "mill", "scaling": "linear"}}}


def test_all_faults_of_a_plant_come_together(write, faults):
    text = """units:
  - {id: R-204, class: reactor, volume: 4, min_volume: 6300 L}
  - {id: R2, class: reactor, volumen: 4}
  - id: R3
    class: reactor
    volume: -1
    floor: top
  - {id: R2, volume: 1}
connections:
  R2:
    - R3
    - R204
"""
    assert faults(read_plant, write(text)) == [
        "plant.yaml, line 2 (R-204): min_volume 6300 L is above volume 4 m³. Check both, and their units.",
        "plant.yaml, line 3 (R2): key 'volumen' is unknown. Did you mean 'volume'?",
        "plant.yaml, line 6 (R3): volume -1 is below 0 m³, which no volume can be. Correct it.",
        "plant.yaml, line 7 (R3): floor 'top' must be a whole number.",
        "plant.yaml, line 8 (R2): class is missing. Give it a value.",
        "plant.yaml, line 8 (R2): id 'R2' is already that of entry 2. Rename one of them.",
        "plant.yaml, line 12: a pipe from R2 leads to 'R204', which is no unit. Did you mean 'R-204'?",
    ]


def test_all_faults_of_a_recipe_come_together(write, faults):
    text = """batchsize: 5
tasks:
  - {id: a, operation: raect, volume: 1, duration: 1, parallel: maybe}
  - {id: b, operation: mix, volume: 1, duration: 1, after: }
  - {id: c, operation: mix, volume: 1, duration: 1, lining: "enamel, steel", after: c}
"""
    assert [fault.split(". ")[0] for fault in faults(read_recipe, write(text, "r"))] == [
        "r, line 1: key 'batchsize' is unknown",
        "r, line 3 (a): parallel 'maybe' must be true or false.",
        "r, line 3 (a): operation 'raect' is unknown",
        "r, line 4 (b): after has no value",
        "r, line 5 (c): lining 'enamel, steel' is several names in one",
        "r, line 5 (c): after names 'c', which is this task itself",
    ]


def test_the_list_of_faults_is_capped(faults):
    found = faults(read_plant, {"units": [{"id": n, "class": "tank", "volume": 0} for n in range(80)]})
    assert found[0] == "plant, units entry 1 (0): volume 0 must be above 0 m³."
    assert found[50:] == ["plant: and 30 more. Correct these first."]


def test_a_newer_version_is_the_only_fault(faults):
    [fault] = faults(read_plant, {"format_version": 2, "buildings": []})
    assert "Upgrade plantassign" in fault


def test_swapped_files(faults):
    assert "looks like a plant, not the recipe" in faults(read_recipe, UNITS)[0]
    assert "looks like a recipe, not the plant" in faults(read_plant, RECIPE)[0]
    assert "looks like a plant, not the design" in faults(read_design, read_plant(UNITS))[0]


def test_a_misspelt_design_key(faults):
    assert faults(read_design, {"desing": [], "status": "optimal"}) == [
        "design: key 'desing' is unknown. Did you mean 'design'?"
    ]


@pytest.mark.parametrize("text", ["T1: [T2]", "connections: {T1: T2}", "format_version: 1\nT1: T2"])
def test_separate_connections(write, text):
    assert read_plant(read_plant(UNITS), write(text)).connections == {"T1": ("T2",)}


def test_faults_of_separate_connections(write, faults):
    pipes = write("T1: [T2]\nT2: [T9]\n", "pipes.yaml")
    assert faults(read_plant, UNITS, pipes)[0].startswith("pipes.yaml, line 2: a pipe from T2 leads to 'T9'")
    assert "also separately (pipes.yaml)" in faults(read_plant, {**UNITS, "connections": {}}, pipes)[0]


def test_a_recipe_overrides_its_library_field_by_field():
    recipe = read_recipe({**RECIPE, "operations": {"Mill": {"scaling": "constant"}}}, LIBRARY)
    assert (recipe.operations["mill"].runs_in, recipe.operations["mill"].scaling) == (("mill",), "constant")


def test_faults_of_a_library_name_its_file(write, faults):
    library = write("operations:\n  mill: {scaling: linear}\n", "ops.yaml")
    assert faults(read_recipe, RECIPE, library)[0].startswith(
        "ops.yaml, line 2 (mill): operation 'mill' runs in"
    )


def test_keys_that_mean_the_same(faults):
    [fault] = faults(read_model, Library, {"operations": {"dry": {}, "Dry": {}}}, "library")
    assert "key 'Dry' means the same as 'dry'" in fault


def test_a_reader_can_supply_its_own_places(faults):
    data = {"units": [{"id": "T1", "class": "tank", "volume": "big"}]}
    [fault] = faults(validate, Plant, data, lambda place: f"row {place[1] + 2}, column {place[2]}")
    assert fault.startswith("row 2, column volume (T1): volume 'big' is not a volume.")
