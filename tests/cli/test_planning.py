"""The command `plan`: its messages, exit statuses and saved results."""

import json
import signal
import subprocess
import sys

import pytest

import plantassign
from plantassign.api import planning
from tests.support.command import PLANTASSIGN, ROOT, kept_whole, run
from tests.support.portfolios import shop

TWO = {"dye": [("R", 2), ("F", 1)], "food": [("R", 2)]}
V1 = ROOT / "tests/formats/v1"


@pytest.mark.parametrize(
    ("orders", "site", "message"),
    [
        (
            {"dye": {"needs": {"food": 1}}, "food": {"needs": {"dye": 1}}},
            {},
            "dye needs food, which needs dye",
        ),
        ({"dye": {"needs": {"dye": 1}}}, {}, "circle: dye needs dye"),
        ({"dye": {"needs": {"fod": 1}}}, {}, "'fod', which is no recipe here. Did you mean 'food'?"),
        ({"dye": {"demand": 0}}, {}, "'dye' has no demand, and no recipe needs it"),
        ({}, {"changeovers": {"dye": {"fod": 1}}}, "changeovers names 'fod'"),
        ({}, {"changeovers": {"dye": {"food": "nver"}}}, "To forbid this order, write never"),
        ({}, {"outages": [{"units": ["R9"], "from": 1, "to": 2}]}, "the plant has no unit 'R9'"),
        ({}, {"outages": [{"from": 3, "to": 2}]}, "to 2 h is before from 3 h"),
        ({}, {"outages": [{"units": [], "from": 1, "to": 2}]}, "units is empty"),
    ],
)
def test_bad_portfolios(capsys, tmp_path, orders, site, message):
    ran = run(capsys, "plan", shop(tmp_path, TWO, orders, site))
    assert (ran.code, message in ran.err, "portfolio.json" in ran.err) == (2, True, True), ran.err


@pytest.mark.parametrize(
    ("orders", "changeovers"),
    [
        ({}, {"dye": {"food": "never"}, "food": {"dye": "never"}}),
        ({"food": {"needs": {"dye": 1}}}, {"dye": {"food": "never"}}),
    ],
)
def test_changeovers_that_forbid_every_order(capsys, tmp_path, orders, changeovers):
    ran = run(capsys, "plan", shop(tmp_path, TWO, orders, {"changeovers": changeovers}), "--json")
    assert (ran.code, ran.json["status"], ran.json["campaigns"]) == (1, "infeasible", [])
    assert "forbid every order of dye and food in R" in ran.json["reason"]


def test_a_recipe_that_no_plant_can_make_gets_its_diagnosis(capsys, tmp_path):
    path = shop(tmp_path, TWO | {"twice": [("R", 1), ("F", 1), ("R", 1)]})
    ran = run(capsys, "plan", path, "--output", tmp_path / "plan.json")
    (unmade,) = plantassign.read_result(tmp_path / "plan.json").unmade
    assert (ran.code, unmade.recipe, unmade.status) == (1, "twice", "infeasible")
    assert unmade.diagnosis.remedies
    assert "No plant can make twice" in ran.out


def test_passing_a_plants_hours_is_a_warning(capsys, tmp_path):
    ran = run(capsys, "plan", shop(tmp_path, TWO, site={"hours": 3}), "--json")
    assert (ran.code, ran.json["warnings"]) == (
        0,
        ["Shop is in use until 4.0 h, which is past its hours of 3."],
    )


@pytest.mark.parametrize(
    ("orders", "site", "message"),
    [
        ({}, {}, "hours is missing"),
        ({"dye": {"demand": 0}}, {"hours": 9}, "demand is missing"),
        ({"dye": {"due": 0}}, {"hours": 9}, "cannot honour due"),
        ({"dye": {"release": 1}}, {"hours": 9}, "cannot honour release"),
        ({"dye": {"needs": {"food": 1}}}, {"hours": 9}, "cannot honour needs"),
        ({}, {"hours": 9, "changeovers": {"dye": {"food": 1}}}, "cannot honour changeovers"),
        ({}, {"hours": 9, "outages": [{"from": 1, "to": 2}]}, "cannot honour outages"),
    ],
)
def test_allocate_ignores_no_key_of_plan(capsys, tmp_path, orders, site, message):
    ran = run(capsys, "allocate", shop(tmp_path, TWO, orders, site))
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_a_missing_solver_is_named_with_its_extra(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "find_spec", lambda _: None)
    assert '".[plan]"' in run(capsys, "plan", shop(tmp_path, TWO)).err


def test_a_portfolio_and_a_plan_of_format_1_open():
    saved = json.loads((V1 / "plan-result.json").read_text(encoding="utf-8"))
    opened = plantassign.read_result(V1 / "plan-result.json")
    assert kept_whole(saved, opened.to_dict())
    assert list(opened.to_frame()["batches"]) == [campaign["batches"] for campaign in saved["campaigns"]]
    anew = plantassign.plan(V1 / "plan-portfolio.yaml")
    assert (anew.lateness_h, anew.finish_h) == pytest.approx((opened.lateness_h, opened.finish_h))
    assert type(plantassign.read_result(V1 / "allocation-result.json")) is not type(opened)


@pytest.mark.slow
@pytest.mark.parametrize("calls", ["allocate, plantassign.plan", "plan, plantassign.allocate"])
def test_one_program_can_call_both_solvers(tmp_path, calls):
    """OR-Tools and highspy each bring their own HiGHS."""
    program = f"import plantassign, sys; print(*(call(sys.argv[1]).status for call in (plantassign.{calls})))"
    path = shop(tmp_path, TWO, site={"hours": 99})
    assert (
        subprocess.check_output([sys.executable, "-c", program, path], cwd=ROOT).split() == [b"optimal"] * 2
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_best_plan_so_far():
    command = [*PLANTASSIGN, "plan", ROOT / "studies/plan.yaml", "--json", "--time-limit", "300"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=ROOT
    ) as process:
        assert any("best finish" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
        assert process.wait() == 130
    assert (result["status"], result["interrupted"], len(result["campaigns"])) == ("feasible", True, 5)
