"""Conversions, templates and the example workbooks."""

import random

import openpyxl
import pytest

import plantassign
from plantassign import InputError, Plant, Recipe, read_plant, read_recipe
from plantassign.api.files import convert, write_template
from plantassign.files.writing.convert import meaning
from tests.support.command import ROOT, run
from tests.support.random_inputs import random_plant, random_recipe

FORMATS = ["yaml", "json", "xlsx", "csv", "tsv"]
EXAMPLES = sorted(
    str(path.relative_to(ROOT))
    for folder in ("recipes", "plants")
    for path in (ROOT / folder).glob("*.yaml")
    if any(line in ("tasks:", "units:") for line in path.read_text(encoding="utf-8").splitlines())
)
AWKWARD = [
    "NO",
    "010",
    "1e3",
    "1.0",
    "null",
    "TRUE",
    "a, b",
    "a;b",
    "[]",
    'say "x"',
    "2:30",
    "Kühler",
    "_x0041_",
    "x: y",
    "id",
]


def round_trip(model, target):
    target.with_stem(f"{target.stem}-connections").unlink(missing_ok=True)
    first, *second = convert(model, target, force=True)
    return (read_recipe if isinstance(model, Recipe) else read_plant)(first, *second)


def named(ids):
    rows = zip(ids, [None, *ids], strict=False)
    tasks = [
        {"id": a, "operation": "mix", "volume": 1, "duration": 1, "after": [b] if b else []} for a, b in rows
    ]
    units = [{"id": name, "class": "tank", "volume": 1} for name in ids]
    return (
        read_recipe({"name": ids[0], "batch_size": 1, "tasks": tasks}),
        read_plant({"name": ids[0], "units": units, "connections": dict.fromkeys(ids[3:], ids[:3])}),
    )


@pytest.mark.parametrize("suffix", FORMATS)
def test_random_problems(tmp_path, suffix):
    for seed in range(4 if suffix == "xlsx" else 10):
        rng = random.Random(seed)
        recipe = random_recipe(rng, rng.randint(2, 6))
        for model in recipe, random_plant(rng, recipe, 3):
            assert meaning(round_trip(model, tmp_path / f"out.{suffix}")) == meaning(model), seed


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(tmp_path, name, suffix):
    model = (read_recipe if name.startswith("recipes") else read_plant)(ROOT / name)
    if suffix in ("csv", "tsv") and isinstance(model, Plant) and (model.shifts or model.utilities):
        with pytest.raises(InputError, match="cannot hold the plant's"):
            convert(model, tmp_path / f"out.{suffix}")
        assert not list(tmp_path.iterdir())
    else:
        assert meaning(round_trip(model, tmp_path / f"out.{suffix}")) == meaning(model)


@pytest.mark.parametrize("suffix", FORMATS)
def test_awkward_ids(tmp_path, suffix):
    for model in named(AWKWARD):
        assert meaning(round_trip(model, tmp_path / f"out.{suffix}")) == meaning(model)


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_digit_and_field_is_kept(tmp_path, suffix):
    task = {"id": "a", "operation": "own", "volume": 0.1 + 0.2, "volume_out": 1e-7, "duration": "80 min"}
    task |= {
        "temperature": [-30, "-5 °F"],
        "pressure": 1.125,
        "uses": {"steam": 2.5, "a,b": 1},
        "spread": "7%",
    }
    operations = {"own": {"runs_in": ["reactor", "tank"], "series": False}, "distill": {"needs": []}}
    recipe = read_recipe({"batch_size": "7 lb", "replications": 5, "operations": operations, "tasks": [task]})
    assert round_trip(recipe, tmp_path / f"out.{suffix}") == recipe


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_keys_of_real_plants_are_kept(tmp_path, suffix):
    tasks = [
        {
            "id": "a",
            "operation": "heat",
            "volume": 1,
            "duration": 2,
            "area": 8,
            "duration_in": {"R1": "38 min"},
        },
        {"id": "b", "operation": "filter", "volume": 1, "duration": 2, "flow_through": False},
        {"id": "c", "operation": "store", "volume": 1, "duration": 24},
        {"id": "d", "operation": "dry", "volume": 1, "duration": 2, "duration_in": {"1": 3, "D 2": 4.5}},
    ]
    limits = {
        "max_staggered": 3,
        "reuse": True,
        "min_batch": 100,
        "max_batch": "1 t",
        "transfer_rate": "instant",
    }
    operations = {"wash": {"flow_through": True}}
    recipe = read_recipe({"batch_size": 500, **limits, "operations": operations, "tasks": tasks})
    plant = read_plant(
        {"units": [{"id": "R1", "class": "reactor", "volume": 1, "area": 9.5, "rinse": "20 min"}]}
    )
    for model in recipe, plant:
        assert round_trip(model, tmp_path / f"out.{suffix}") == model


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("pipes", [None, {}])
def test_no_pipes_is_not_all_pipes(tmp_path, suffix, pipes):
    plant = read_plant({"units": [{"id": "A", "class": "tank", "volume": 1}], "connections": pipes})
    assert round_trip(plant, tmp_path / f"out.{suffix}").connections == pipes


def test_text_is_no_formula(tmp_path):
    recipe, _ = named(["=1+1", "@b", "-c"])
    assert round_trip(recipe, tmp_path / "out.xlsx") == recipe
    cells = [cell for page in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in page for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    with pytest.raises(InputError, match="would run as a formula"):
        convert(recipe, tmp_path / "out.csv")


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_name_that_tables_cannot_hold_is_refused(tmp_path, suffix):
    with pytest.raises(InputError, match="Write a YAML or JSON file"):
        convert(named(["#N/A"])[0], tmp_path / f"out.{suffix}")
    assert not list(tmp_path.iterdir())


def test_a_change_on_reading_back_is_refused(tmp_path, monkeypatch):
    recipe, _ = named(["a"])
    changed = recipe.model_copy(update={"name": "b"})
    monkeypatch.setattr("plantassign.files.writing.convert.read_recipe", lambda *_: changed)
    with pytest.raises(InputError, match="name 'a' would be read back as 'b'"):
        convert(recipe, tmp_path / "out.json")


def test_command_there_and_back(capsys, tmp_path):
    source, table, pipes = ROOT / "plants/production.yaml", tmp_path / "p.csv", tmp_path / "p-connections.csv"
    pipes.write_text("mine")
    assert run(capsys, "convert", source, table).code == 2
    assert (pipes.read_text(), table.exists()) == ("mine", False)
    assert f"--connections {pipes}" in run(capsys, "convert", source, table, "--force").err
    assert run(capsys, "convert", table, tmp_path / "p.yaml", "--connections", pipes).code == 0
    assert meaning(read_plant(tmp_path / "p.yaml")) == meaning(read_plant(source))
    assert "names no format" in run(capsys, "convert", source, tmp_path / "p.ods").err


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plant.yaml", "units: [{id: A, class: tank, volume: much}]"),
        ("plant.csv", "id,class,volume\nA,tank,much"),
        ("recipe.csv", "Batch size,5\n\nid,operation,volume,duration\na,mix,much,1"),
    ],
)
def test_faults_are_those_of_the_right_kind(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="much") as caught:
        convert(tmp_path / name, tmp_path / "out.json")
    assert len(caught.value.faults) == 1


def test_templates_fit_each_other(tmp_path):
    recipe, plant = (write_template(kind, tmp_path / f"{kind}.xlsx") for kind in ("recipe", "plant"))
    result = plantassign.assign(recipe, plant)
    assert result.status == "optimal"
    assert (read_recipe(recipe).reuse, read_recipe(recipe).max_staggered) == (True, 2)
    book = openpyxl.load_workbook(recipe)
    page = book["Recipe"]
    assert book.sheetnames == ["Recipe", "Help", "Lists"]
    assert page["A1"].value.startswith("Illustrative")
    assert page[page.freeze_panes].value == "charge"
    rule = next(rule for rule in page.data_validations.dataValidation if page.freeze_panes in rule.sqref)
    assert "distill" in [cell.value for (cell,) in book["Lists"][rule.formula1.partition("!")[2]]]
    with pytest.raises(InputError, match="already exists"):
        write_template("plant", plant)


def test_example_workbooks_are_their_yaml():
    recipe, plant = ROOT / "recipes/aspirin.xlsx", ROOT / "plants/production.xlsx"
    assert read_recipe(recipe) == read_recipe(recipe.with_suffix(".yaml"))
    assert meaning(read_plant(plant)) == meaning(read_plant(plant.with_suffix(".yaml")))
    assert plantassign.assign(recipe, plant).throughput_kg_per_h == pytest.approx(167.855, rel=1e-5)
    for path in recipe, plant:
        assert openpyxl.load_workbook(path).active["A1"].value.startswith("Illustrative")
