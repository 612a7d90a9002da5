import json

import pytest

import plantassign
from tests.support.command import ROOT, files, kept_whole, optimum


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for name in plantassign.__all__:
        assert getattr(plantassign, name).__doc__
        assert f"`{name}" in manual


def test_results_as_frames():
    result = plantassign.assign(*files("worked"), trade_off=True)
    steps = result.to_frame()
    assert sorted(steps.unit[:2]) + list(steps.unit[2:]) == ["R1", "R2", "R3", "C1"]
    assert list(steps.held_h) == pytest.approx([7.5, 7.2, 7.35, 3.75])
    assert list(result.to_frame("trade_off").units) == sorted(option.units for option in result.trade_off)
    assert plantassign.evaluate(*files("worked"), result).throughput_kg_per_h == pytest.approx(100)


def test_a_saved_result_of_format_1_opens_whole():
    path = ROOT / "tests" / "formats" / "v1" / "result.json"
    saved, opened = json.loads(path.read_text(encoding="utf-8")), plantassign.read_result(path).to_dict()
    assert kept_whole(saved, opened)


def test_pins_and_exclusions():
    for limits in {"pin": {"react": "R1"}}, {"exclude": ["R2"]}:
        result = plantassign.assign(*files("worked"), **limits)
        assert result.status == "optimal"
        assert result.design[0].units == ("R1",)
        assert result.throughput_kg_per_h == pytest.approx(787.5 / 13.575)
    assert plantassign.assign(*files("worked"), pin={"react": ["R3"]}).status == "infeasible"


def test_time_that_has_run_out_gives_no_false_verdict():
    assert plantassign.assign(*files("large-1"), time_limit=1e-9).status == "unknown"


def test_a_budget_stops_the_proof_with_a_valid_bound():
    result = plantassign.assign(*files("large-1"), max_simulations=2)
    assert (result.status, result.simulations) == ("feasible", 2)
    assert result.throughput_kg_per_h <= optimum("large-1")["throughput_kg_per_h"] <= result.bound_kg_per_h
    assert result.gap == pytest.approx(1 - result.throughput_kg_per_h / result.bound_kg_per_h)
