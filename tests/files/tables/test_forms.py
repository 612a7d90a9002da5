"""The reference cases mean the same in every form of table."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from plantassign.analysis.eligibility import Eligibility
from plantassign.errors import InputWarning
from plantassign.files.load import read_plant, read_recipe
from tests.support import tables

TESTS = Path(__file__).parents[2]
V1 = TESTS / "formats" / "v1"
pytestmark = pytest.mark.filterwarnings("ignore:.*Windows-1252")


@pytest.fixture(scope="module", params=["small-1", "small-2", "small-3"])
def case(request):
    folder = TESTS / "cases" / request.param
    return [yaml.safe_load((folder / f"{name}.yaml").read_text()) for name in ("recipe", "plant")]


def pipes(plant):
    return {(a, b) for a, receivers in plant.connections.items() for b in receivers}


def assert_same(case, recipe, plant):
    expected = read_plant(case[1])
    assert recipe == read_recipe(case[0])
    assert (plant.name, plant.units, pipes(plant)) == (expected.name, expected.units, pipes(expected))


@pytest.mark.parametrize("connections", [tables.pipe_list, tables.pipe_matrix])
@pytest.mark.parametrize(
    ("suffix", "delimiter", "encoding"),
    [
        ("csv", ",", "utf-8"),
        ("csv", ";", "cp1252"),
        ("CSV", ";", "utf-8-sig"),
        ("tsv", "\t", "utf-8"),
        ("txt", "\t", "utf-16"),
    ],
)
def test_text(tmp_path, case, connections, suffix, delimiter, encoding):
    rows = tables.recipe_rows(case[0]), tables.plant_rows(case[1]), connections(case[1])
    files = [
        tables.write_text(tmp_path / f"{n}.{suffix}", [["Überblick"], [], *part], delimiter, encoding)
        for n, part in enumerate(rows)
    ]
    assert_same(case, read_recipe(files[0]), read_plant(files[1], files[2]))


@pytest.mark.parametrize("connections", [tables.pipe_list, tables.pipe_matrix])
@pytest.mark.parametrize("titles", [("Recipe", "Equipment", "Connections"), ("Sheet1", "Sheet2", "Sheet3")])
def test_one_workbook_for_both(tmp_path, case, connections, titles):
    rows = tables.recipe_rows(case[0]), tables.plant_rows(case[1]), connections(case[1])
    other = {"Holidays": [["From", "To"], ["May", "June"]], "Lists": [["id", "class"], ["a", "b"]]}
    path = tables.write_workbook(tmp_path / "a.xlsx", **other, **dict(zip(titles, rows, strict=True)))
    with pytest.warns(InputWarning, match="sheet Holidays: holds no table") as caught:
        assert_same(case, read_recipe(path), read_plant(path))
    assert len(caught) == 1


def test_frames(case):
    recipe, plant = case
    tasks = pd.DataFrame(recipe["tasks"])
    tasks.attrs.update({key: value for key, value in recipe.items() if key != "tasks"})
    units = pd.DataFrame(plant["units"]).set_index("id")
    header, *rows = tables.pipe_matrix(plant)
    matrix = pd.DataFrame([row[1:] for row in rows], index=header[1:], columns=header[1:]).notna()
    assert_same(case, read_recipe(tasks), read_plant({**plant, "units": units, "connections": matrix}))
    header, *rows = tables.pipe_list(plant)
    apart = read_plant(
        {"name": plant["name"], "units": units.convert_dtypes()}, pd.DataFrame(rows, columns=header)
    )
    assert_same(case, read_recipe({**recipe, "tasks": pd.DataFrame(recipe["tasks"])}), apart)


def test_usual_names_and_units(tmp_path, case):
    path = tables.write_workbook(
        tmp_path / "a.xlsx",
        Process=tables.recipe_rows(case[0], tables.USUAL_TASKS),
        Vessels=tables.plant_rows(case[1], tables.USUAL_UNITS),
    )

    def essence(recipe, plant):
        rules = Eligibility(recipe, plant)
        return (
            [task.model_dump(exclude={"lining"}) for task in recipe.tasks],
            [unit.model_dump(exclude={"lining"}) for unit in plant.units],
            [[any(rules.objections(unit, task)) for unit in rules.units] for task in recipe.tasks],
        )

    expected = essence(read_recipe(case[0]), read_plant(case[1]))
    assert essence(read_recipe(path), read_plant(path)) == expected
    assert essence(read_recipe(case[0]), read_plant(path)) == expected
    assert essence(read_recipe(path), read_plant(case[1])) == expected


@pytest.mark.parametrize(
    "files", [("recipe.csv", "plant.csv", "connections.csv"), ("tables.xlsx", "tables.xlsx", None)]
)
def test_version_1_samples(files):
    recipe, plant = read_recipe(V1 / files[0]), read_plant(V1 / files[1], files[2] and V1 / files[2])
    assert (recipe.name, recipe.batch_size, recipe.transfer_rate) == ("Ester à façon", 500, 12)
    assert [(task.volume, task.duration) for task in recipe.tasks] == [(3.8, 0.6), (3.8, 2.5), (0.9, 4)]
    assert (recipe.tasks[1].temperature, recipe.tasks[1].lining) == ((20, 130), ("enamel", "hastelloy"))
    assert [(unit.volume, unit.lining) for unit in plant.units] == [
        (6.3, "enamel"),
        (4, "ss316"),
        (1.25, "steel"),
    ]
    assert pipes(plant) == {("R1", "R2"), ("R2", "R1"), ("R1", "F1")}


def test_no_heavy_library_is_imported():
    script = (
        "import sys; from plantassign.files.load import read_plant; read_plant(sys.argv[1]);"
        "assert 'plantassign.files.tables.log' not in sys.modules; read_plant(sys.argv[2]);"
        "assert not {'pandas', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, V1 / "plant.yaml", V1 / "tables.xlsx"], check=True)
