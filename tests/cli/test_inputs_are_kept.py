"""No output of any command or call may destroy a file that the run has read."""

import json
import os
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import plantassign
from plantassign import InputError
from plantassign.cli.arguments import parser
from tests.support.command import ROOT, files, run

OUTPUT_OPTIONS = ("--output", "--report", "--graphml")
PROBLEM = "recipe.yaml plant.csv --connections plant-connections.csv --operations library.yaml --columns columns.yaml"
SIMULATORS = {
    "--simulator mapping.json": "model.xlsx",
    "--simulator own.py:simulate": "own.py",
    "--simulator own:simulate": "own.py",
    f"--simulator-command '{Path(sys.executable).as_posix()} own.py --data=data.json'": "own.py data.json",
    "--store runs.db": "",
}
# Each command line, with the inputs that it reads without naming them.
LINES = {
    f"check {PROBLEM}": "",
    f"assign {PROBLEM} --start design.json": "",
    f"evaluate {PROBLEM} result.json": "",
    f"what-if {PROBLEM} scenarios.yaml --catalogue catalogue.yaml": "",
    "allocate portfolio.json --columns columns.yaml": "recipe.yaml plant.xlsx",
    "plan portfolio.json --columns columns.yaml": "recipe.yaml plant.xlsx",
    "size case.yaml --design line.json": "",
    "size case.csv --columns columns.yaml --method nsga2 --preferences preferences.yaml": "",
    **{
        f"{command} {simulator}": unnamed
        for command in (
            "assign recipe.yaml plant.xlsx",
            "evaluate recipe.yaml plant.xlsx design.json",
            "what-if recipe.yaml plant.xlsx --each-unit-out",
            "allocate portfolio.json",
        )
        for simulator, unnamed in SIMULATORS.items()
    },
}
TEXTS = {
    "library.yaml": "operations: {dry: {scaling: linear}}",
    "columns.yaml": "columns: {Vessel: id}",
    "scenarios.yaml": "scenarios: [{name: out, remove_units: [R1]}]",
    "catalogue.yaml": "units: [{id: R9, like: R1}]",
    "portfolio.json": '{"recipes": [{"file": "recipe.yaml", "demand": 1000}],'
    ' "plants": [{"file": "plant.xlsx", "hours": 500}]}',
    "line.json": '{"stages": {}}',
    "mapping.json": '{"adapter": "workbook", "model": "model.xlsx", "calculations":'
    ' [{"operations": ["react"], "inputs": {"S!A1": "hours"}, "duration": "S!B1"}]}',
    **dict.fromkeys(("model.xlsx", "own.py", "data.json", "runs.db"), "mine"),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipe, plant = files("worked")
    shutil.copy(recipe, "recipe.yaml")
    for old, new in (
        ("sizing-case.yaml", "case.yaml"),
        ("sizing-case.csv", "case.csv"),
        ("preferences.yaml",) * 2,
    ):
        shutil.copy(ROOT / "tests/formats/v1" / old, new)
    for name, text in TEXTS.items():
        Path(name).write_text(text)
    plantassign.convert(plant, "plant.xlsx")
    plantassign.convert(plant, "plant.csv")
    result = plantassign.assign(recipe, plant)
    plantassign.save(result, "result.json")
    Path("design.json").write_text(json.dumps({"design": result.to_dict()["design"]}))
    return tmp_path


def output_options():
    commands = next(action.choices for action in parser()._actions if action.choices)
    return {
        name: [option for option in OUTPUT_OPTIONS if option in command._option_string_actions]
        for name, command in commands.items()
    }


def assert_refused(capsys, source, *arguments):
    before = Path(source).read_bytes()
    ran = run(capsys, *arguments)
    assert (ran.code, "is also an input" in ran.err) == (2, True), (source, arguments, ran.err)
    assert Path(source).read_bytes() == before


def test_every_output_option_of_every_command_at_each_of_its_inputs(folder, capsys):
    options = output_options()
    assert {name for name in options if options[name]} == {line.split()[0] for line in LINES}
    for line, unnamed in LINES.items():
        words = shlex.split(line)
        for source in [word for word in words if Path(word).is_file()] + unnamed.split():
            for option in options[words[0]]:
                # A link gets past the check of the suffix.
                link = Path("link.html" if option == "--report" else "link.json")
                link.unlink(missing_ok=True)
                os.link(source, link)
                own_name = option == "--graphml" or (
                    option == "--output" and source.endswith(("json", "xlsx"))
                )
                assert_refused(capsys, source, *words, option, folder / source if own_name else link)


def test_a_target_that_is_an_argument_is_refused_too_even_by_force(folder, capsys):
    convert = [
        "convert",
        "plant.csv",
        "--force",
        "--connections",
        "plant-connections.csv",
        "--columns",
        "columns.yaml",
    ]
    for source in "plant.csv", "plant-connections.csv", "columns.yaml":
        assert_refused(capsys, source, *convert[:2], source, *convert[2:])
    os.link("result.json", "link.html")
    assert_refused(capsys, "result.json", "report", "result.json", "link.html")
    plantassign.read_recipe("recipe.yaml")
    plantassign.convert("recipe.yaml", "recipe.xlsx")
    assert plantassign.convert("recipe.xlsx", "recipe.yaml", force=True) == [Path("recipe.yaml")]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_save_refuses_what_the_session_has_read_by_any_path(folder, monkeypatch):
    result = plantassign.evaluate("recipe.yaml", plantassign.read_plant("plant.xlsx"), "result.json")
    Path("deep").mkdir()
    Path("deep/link.xlsx").symlink_to(folder / "plant.xlsx")
    monkeypatch.chdir("deep")
    for target in "../plant.xlsx", "link.xlsx", "../result.json":
        with pytest.raises(InputError, match="is also an input"):
            plantassign.save(result, target)


def test_a_notebook_may_save_again_over_a_result_that_it_has_opened(folder):
    plantassign.read_result("result.json")
    plantassign.save(plantassign.assign("recipe.yaml", "plant.xlsx", demand=900), "result.json")
    assert plantassign.read_result("result.json").campaign.demand_kg == 900


def test_a_start_is_replaced_but_never_by_a_worse_design(folder, capsys):
    again = ["assign", "recipe.yaml", "plant.xlsx", "--start", "result.json", "--output", "./result.json"]
    assert run(capsys, *again, "--demand", "900").code == 0
    before = Path("result.json").read_text()
    assert json.loads(before)["campaign"]["demand_kg"] == 900
    Path("slow.py").write_text("def simulate(request): return {'batch_size_kg': 1, 'cycle_time_h': 99}")
    ran = run(
        capsys, *again, "--simulator", "slow.py:simulate", "--max-simulations", 1, "--output", "other.json"
    )
    assert (ran.code, Path("result.json").read_text()) == (2, before)
    assert "holds a better design" in ran.err
    assert Path("other.json").exists()
