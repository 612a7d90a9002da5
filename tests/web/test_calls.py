"""The public calls that the page rests on."""

import pytest

import plantassign
from tests.support.command import ROOT

ASPIRIN = [ROOT / "recipes/aspirin.yaml", ROOT / "plants/production.yaml"]


@pytest.mark.parametrize(
    ("name", "text", "holds"),
    [
        ("a.csv", "id,operation,volume,duration\nmix,mix,1,soon\n", ("recipe",)),
        ("a.csv", "Tag,Type,Volume\nR1,reactor,4\n", ("plant",)),
        ("a.csv", "From,To\nR1,R2\n", ("connections",)),
        ("a.csv", "To \\ From,R1,R2\nR1,,x\nR2,,\n", ("connections",)),
        ("a.csv", "file,demand\nr.yaml,4\n", ("portfolio",)),
        ("a.csv", "apples,pears\n1,2\n", ()),
        ("a.yaml", "tasks: []\noperations: {}", ("recipe",)),
        ("a.yaml", "operations: {}", ("operations",)),
        ("a.json", '{"design": [], "units": 4}', ("design",)),
    ],
)
def test_a_file_is_known_by_its_content(tmp_path, name, text, holds):
    (tmp_path / name).write_text(text)
    assert plantassign.survey(tmp_path / name).holds == holds


def test_changes_become_one_scenario_whose_pins_hold_on_any_number_of_cores(monkeypatch):
    recipe, plant = plantassign.read_recipe(ASPIRIN[0]), plantassign.read_plant(ASPIRIN[1])
    changed = plantassign.apply_changes(
        recipe, plant, {"pin": {"dry": ["D-002"]}}, {"remove_units": ["R-201"]}
    )
    assert changed.changes == {"remove_units": ["R-201"], "pin": {"dry": ["D-002"]}}
    expected = plantassign.assign(*ASPIRIN, pin={"dry": ["D-002"]}, exclude=["R-201"]).throughput_kg_per_h
    monkeypatch.setattr("plantassign.studies.runner._WORTH_SPREADING_S", -1)
    study = plantassign.what_if(*ASPIRIN, [{"name": name} | changed.changes for name in "ab"], workers=2)
    assert [row.throughput_kg_per_h for row in study.scenarios] == pytest.approx([expected] * 2)


def test_one_scenario_does_what_its_changes_do_one_after_the_other():
    def content(plant):
        return plant.units, {(a, b) for a, ends in plant.connections.items() for b in ends}

    parts = [
        {"set_units": {"R-201": {"volume": "8000 L"}}},
        {"add_connections": {"R-201": ["D-001", "D-002"], "T-401": ["R-201"]}},
        {"remove_connections": {"R-201": ["K-202"]}},
        {"add_units": [{"id": "Twin", "like": "R-201"}]},
        {"remove_connections": {"R-201": ["D-002"], "Twin": ["D-001", "K-203"]}},
        {"set_units": {"R-201": {"volume": "5000 L"}}},
    ]
    recipe, plant = plantassign.read_recipe(ASPIRIN[0]), plantassign.read_plant(ASPIRIN[1])
    stepwise = plant
    for count, part in enumerate(parts, 1):
        stepwise = plantassign.apply_changes(recipe, stepwise, part).plant
        scenario = plantassign.apply_changes(recipe, plant, *parts[:count]).changes
        assert content(plantassign.apply_changes(recipe, plant, scenario).plant) == content(stepwise)


def test_a_bad_pin_names_its_scenario():
    with pytest.raises(plantassign.InputError, match=r"\(Odd\): pin dry: the plant has no unit 'X'"):
        plantassign.what_if(*ASPIRIN, [{"name": "Odd", "pin": {"dry": ["X"]}}])


def test_one_given_file_cannot_stand_for_two():
    orders = [{"file": f"{folder}/aspirin.yaml", "name": folder, "demand": 1} for folder in "ab"]
    with pytest.raises(plantassign.InputError, match="name of a file in another folder"):
        plantassign.plan({"recipes": orders, "plants": [{"file": "production.yaml"}]}, files=ASPIRIN)
