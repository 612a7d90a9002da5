"""The contract check finds each common slip, and tells failures from remarks."""

import json

import pytest

from plantassign.simulation.external.contract import check as contract
from plantassign.simulation.external.contract.check import check_contract
from plantassign.simulation.external.processes import call
from tests.support.problems import every_flowsheet
from tests.support.services import DESIGNS, MINIMAL, moody, survivors
from tests.support.sketches import sketch, task, unit


def test_minimal_script_passes_without_remark():
    report = check_contract(DESIGNS, f"{MINIMAL}:simulate", None, timeout=None).to_dict()
    assert json.loads(json.dumps(report))["ok"]
    assert [row["name"] for row in report["checks"] if row["passed"] and not row["remark"]] == (
        ["starts", "replies", "answers", "held_h", "batch size", "scale", "repeats", "varies", "exits"]
    )


@pytest.mark.parametrize(
    ("moods", "name", "words"),
    [
        (["unflushed"], "flushes", "flush=True"),
        (['{"id": 1}'], "replies", "its id is 1"),
        (["once"], "replies", "Keep reading requests"),
        (['{"cycle_time_h": -1}'], "answers", "must be above 0"),
        (['{"held_h": {"C1": 99}}'], "held_h", "C1 is held 99 h"),
        (['{"batch_size_kg": 5000}'], "batch size", "above the 787.5 kg that fit"),
        (['{"cycle_time_h": 20}', "good"], "repeats", "787.5 kg in 20 h, then"),
        (["linger"], "exits", "was killed"),
    ],
)
def test_failures(tmp_path, monkeypatch, moods, name, words):
    monkeypatch.setattr(call, "DOUBT_S", 0.05)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    if name == "exits":
        monkeypatch.setattr(contract, "EXIT_GRACE_S", 0.1)
    report = check_contract(DESIGNS, None, moody(tmp_path, *moods), timeout=0.5 if name == "flushes" else 30)
    (failed,) = [check for check in report.checks if not check.passed]
    assert (report.ok, failed.name) == (False, name)
    assert words in failed.detail
    assert not survivors(tmp_path)


@pytest.mark.parametrize(("hours", "ok"), [(19.0, True), (21.0, False)])
def test_one_of_two_staggered_units_may_be_held_for_two_cycles(hours, ok):
    problem = sketch([task("react", duration=19)], [unit("A"), unit("B")], max_staggered=2)
    designs = [design for design in every_flowsheet(problem) if set(design.turns.values()) == {2}]
    reply = {"batch_size_kg": problem.recipe.batch_size, "cycle_time_h": 10, "held_h": {"A": hours}}
    report = check_contract(designs, lambda request: reply, None, timeout=None)
    assert {check.name: check.passed for check in report.checks}["held_h"] == ok


def test_plug_in_that_cannot_load(tmp_path):
    (tmp_path / "mine.py").write_text("raise RuntimeError('no licence')")
    (check,) = check_contract(DESIGNS, f"{tmp_path}/mine.py:simulate", None, timeout=None).checks
    assert (check.name, check.passed) == ("starts", False)
    assert "RuntimeError: no licence" in check.detail


@pytest.mark.parametrize(
    ("reply", "remarks"),
    [
        ({"batch_size_kg": 500, "cycle_time_h": 600}, ["held_h", "scale", "varies"]),
        ({"infeasible": "too hot"}, ["answers"]),
    ],
)
def test_remarks_do_not_fail(reply, remarks):
    report = check_contract(DESIGNS, lambda request: reply, None, timeout=None)
    assert report.ok
    assert [check.name for check in report.checks if check.remark] == remarks
