"""Encodings, YAML and JSON syntax, and the limits."""

import random
from pathlib import Path

import pytest

from plantassign.errors import InputError, InputWarning
from plantassign.files.limits import MAX_BYTES
from plantassign.files.load import read_design, read_plant, read_recipe

pytestmark = pytest.mark.usefixtures("either_parser")

PLANT = "name: Gebäude\nunits:\n  - {id: R1, class: reactor, volume: 4 m³}\n"
V1 = Path(__file__).parents[1] / "formats" / "v1"


@pytest.mark.parametrize(
    "content",
    [
        *(PLANT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        PLANT.replace("\n", "\r\n"),
        PLANT.replace("\n", "\r"),
        PLANT.replace(" ", "\xa0"),
        PLANT.replace(": ", ":\t") + "\t\n\t# remark\n",
        PLANT.replace("R1", "R\u200b1"),
        f"---\n{PLANT}---\n",
        PLANT.replace("R1", "!!str R1"),
    ],
)
def test_ways_of_saving(write, content):
    plant = read_plant(write(content))
    assert (plant.name, plant.units[0].id, plant.units[0].volume) == ("Gebäude", "R1", 4)


def test_a_code_page_is_guessed_aloud(write):
    with pytest.warns(InputWarning, match=r"line 1: is not UTF-8.*'ä'"):
        assert read_plant(write(PLANT.encode("cp1252"))).units[0].volume == 4


@pytest.mark.parametrize("name", ["NO", "on", "010", "1e3", "1.10", "null", "~", "2:30", "2024-01-01"])
def test_ids_stay_text(write, name):
    units = f"- id: {name}\n  class: tank\n  volume: 1\n- id: K\n  class: vent\n  attached_to: {name}\n"
    plant = read_plant(write(f"units:\n{units}connections:\n  {name}: [{name}]\n"))
    assert (plant.units[0].id, plant.units[1].attached_to, plant.connections) == (name, name, {name: (name,)})


@pytest.mark.parametrize("name", ["plant.json", "plant.txt"])
def test_json_numbers_as_ids_and_escapes(write, name):
    text = r'{"name":"\"\ud83e\uddea\"","units":[{"id":1.10,"class":"tank","volume":1e0,"lining":null}]}'
    plant = read_plant(write(text, name))
    assert (plant.name, plant.units[0].id, plant.units[0].lining) == ('"🧪"', "1.10", None)


def test_empty_values_are_left_out(write):
    text = "name:\nunits: [{id: A, class: tank, volume: 1, floor: , lining: null, t_max: ''}]\n"
    plant = read_plant(write(text + "connections:\n  A:"))
    assert (plant.name, plant.connections) == ("Plant", {})
    assert (plant.units[0].floor, plant.units[0].lining, plant.units[0].t_max) == (0, None, None)


def test_own_keys_beat_merged_ones_and_the_first_merge_wins(write):
    text = "x-a: &a {class: tank, volume: 1}\nx-b: &b {class: dryer, floor: 2}\n"
    unit = read_plant(write(text + "units: [{volume: 3, <<: [*a, *b], id: A}]")).units[0]
    assert (unit.unit_class, unit.volume, unit.floor) == ("tank", 3, 2)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "plant.yaml: is empty"),
        ("# only a remark\n", "plant.yaml: is empty"),
        (b"PK\x03\x04\x00\x00\xff", "is not a text file"),
        ("name: a\x07", "line 1: has the control character U+0007"),
        (PLANT.encode() + b"# \xe9", "line 4: has a character that is not UTF-8"),
        ("- a\n- b\n", "line 1: holds a list"),
        (f"{PLANT}---\n{PLANT}", "line 5: starts a second document"),
        (PLANT + "name: Other\n", "line 4: key 'name' is already given on line 1"),
        (PLANT.replace("  -", "\t-"), "line 3: is indented with a tab"),
        (PLANT.replace("}", ""), "brace that opens on line 3"),
        (PLANT.replace("Gebäude", "'Geb"), "line 1: is not valid YAML"),
        (
            PLANT.replace("4 m³", "2,5"),
            "line 3: volume 2,5 is cut in two by its comma, between braces. Write 2.5.",
        ),
        (PLANT.replace("4 m³", "1,250 L"), "Write 1.250 L or 1250 L."),
        (PLANT + "connections: {R1: R1, R2 }", "R1 R1,R2 is cut in two"),
        (PLANT.replace("}", ", floor:2}"), "Write 'floor: 2'."),
        (PLANT + "connections:\n", "line 4: connections has no value"),
        (PLANT.replace("Gebäude", "!!python/object/apply:print [a]"), "line 1: has the tag '!!python"),
        ("units: &a [*a]", "'*a' names no anchor"),
        ("units: [{<<: a}]", "can merge only mappings"),
        ("[a]: b", "in place of a key"),
        ("units: " + "[" * 5000, "nested deeper than the limit of 40"),
    ],
)
def test_refused_yaml(write, faults, content, expected):
    [fault] = faults(read_plant, write(content))
    assert expected in fault


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{\n"units": [],,\n}', "line 2: is not valid JSON"),
        ('{"units":\n\n[{"id": "A", "class": "tank",\n"volume": NaN}]}', "line 4 (A): volume 'NaN' is not a"),
        ('{"units": [{"id": "A", "class": "tank", "volume": 1,\n"volume": 2}]}', "already given on line 1"),
        ("[" * 5000, "nested deeper"),
        ('{"units": [' + "{}," * 5000 + "{}]}", "units has 5,001 entries, above the limit of 5,000"),
        ("[" + "[]," * 100_000 + "[]]", "limit of 100,000 lists"),
        ("{}}]", "is not valid JSON"),
    ],
    ids=lambda value: value[:30],
)
def test_refused_json(write, faults, content, expected):
    [fault] = faults(read_plant, write(content, "plant.json"))
    assert expected in fault


def test_paths_that_are_no_files(write, faults):
    write(PLANT)
    assert faults(read_plant, "plant.yml") == ["plant.yml: no such file. Did you mean 'plant.yaml'?"]
    assert faults(read_plant, ".") == [".: is a folder. Name a file in it."]
    assert "cannot be read" in faults(read_plant, "a" * 5000)[0]
    assert "is no file name" in faults(read_plant, None)[0]


def test_size_and_alias_limits(write, faults):
    assert "limit of 10 MiB" in faults(read_plant, write(b" " * (MAX_BYTES + 1)))[0]
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 20)]
    assert "limit of 500,000 values" in faults(read_plant, write("\n".join(["a0: &a0 x", *levels])))[0]


@pytest.mark.parametrize(
    ("name", "read"), [("plant.yaml", read_plant), ("recipe.yaml", read_recipe), ("design.json", read_design)]
)
def test_slips_of_the_keyboard_raise_only_our_error(write, name, read):
    rng, original = random.Random(0), (V1 / name).read_text(encoding="utf-8")
    for _ in range(60):
        start = rng.randrange(len(original))
        slip = rng.choice([*"[]{}:,-&*!#'\"\\|?%\n\t 0", "", "null", "[]", "{}"])
        try:
            read(write(original[:start] + slip + original[start + rng.randrange(8) :], name))
        except InputError as error:
            assert all(fault.startswith(name) and "\n" not in fault for fault in error.faults)
