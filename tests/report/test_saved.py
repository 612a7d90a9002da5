"""Reports of results that were saved, and opened again."""

import json

import openpyxl
import pytest

import plantassign
from tests.support.command import ROOT, files, run

V1 = ROOT / "tests" / "formats" / "v1"
EXAMPLE = ROOT / "recipes" / "intermediate.yaml", ROOT / "plants" / "pilot-hall.yaml"


def up_to_the_record(path):
    return path.read_text(encoding="utf-8").partition('<table aria-label="Record">')[0]


@pytest.mark.parametrize(
    "command",
    [
        ["assign", *EXAMPLE, "--exclude", "R-3", "--pin", "dry=D-1", "--trade-off"],
        ["assign", ROOT / "recipes" / "benzocaine.yaml", ROOT / "plants" / "stainless.yaml"],
        ["evaluate", *files("worked"), V1 / "result.json", "--simulator", "simpy"],
        ["what-if", *EXAMPLE, "--each-unit-out"],
    ],
    ids=["assign", "no fit", "simpy", "what-if"],
)
def test_a_saved_result_gives_the_same_page(capsys, tmp_path, command):
    run(capsys, *command, "--output", tmp_path / "r.json", "--report", tmp_path / "first.html")
    assert run(capsys, "report", tmp_path / "r.json", tmp_path / "again.html").code == 0
    assert up_to_the_record(tmp_path / "again.html") == up_to_the_record(tmp_path / "first.html")


@pytest.mark.parametrize("path", sorted(V1.glob("*result.json")), ids=lambda path: path.name)
def test_results_of_the_first_release(capsys, tmp_path, path):
    for name in "r.html", "r.xlsx":
        assert run(capsys, "report", path, tmp_path / name).code == 0
    assert len(openpyxl.load_workbook(tmp_path / "r.xlsx").sheetnames) > 1
    said = "saved without its recipe and plant" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert said == (path.name == "result.json")


def test_the_record_is_the_same_for_every_form_of_the_input():
    records = [
        plantassign.assign(ROOT / f"recipes/aspirin.{form}", ROOT / f"plants/production.{form}").record
        for form in ("yaml", "xlsx")
    ]
    assert records[0] == records[1]
    assert records[0].problem().recipe == plantassign.read_recipe(ROOT / "recipes/aspirin.yaml")


def test_a_study_keeps_one_record():
    study = plantassign.what_if(*EXAMPLE, each_unit_out=True).to_dict()
    assert study["base"]["record"] and not any(row["record"] for row in study["scenarios"])
    plan = plantassign.allocate(ROOT / "studies" / "portfolio.yaml").to_dict()
    assert plan["options"] and not any(row.get("record") for row in plan["options"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"status"', '"state"', "is not a result"),
        ('"volume": 0.125', '"volume": -1', "record.plant"),
        ('"reuse": true', '"reuse": false', "does not suit the recipe and plant"),
    ],
)
def test_a_damaged_result_is_refused(capsys, tmp_path, old, new, message):
    text = json.dumps(plantassign.assign(*EXAMPLE).to_dict())
    (tmp_path / "r.json").write_text(text.replace(old, new))
    ran = run(capsys, "report", tmp_path / "r.json", tmp_path / "r.html")
    assert (ran.code, message in ran.err, (tmp_path / "r.html").exists()) == (2, True, False)


def test_the_result_itself_is_no_target(capsys, tmp_path):
    (tmp_path / "r.json").write_bytes(before := (V1 / "result.json").read_bytes())
    assert run(capsys, "report", tmp_path / "r.json", tmp_path / "r.json").code == 2
    assert (tmp_path / "r.json").read_bytes() == before
