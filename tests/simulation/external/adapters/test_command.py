"""Each example drives a real search, and the figures reported are the simulator's own."""

import json
import subprocess
import sys

import pytest

from tests.simulation.external.adapters.support import (
    ASPIRIN,
    PRODUCTION,
    expected_held,
    fmu_hours,
    request_of,
    workbook_hours,
)
from tests.support.command import PLANTASSIGN, ROOT

CALLS = 8


def check_search(options, held_of):
    command = [
        *PLANTASSIGN,
        "assign",
        ASPIRIN,
        PRODUCTION,
        *options,
        "--max-simulations",
        str(CALLS),
        "--json",
    ]
    command += ["--simulator-timeout", "120"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    request = request_of(result["design"])
    batch, cycle = request["estimate"]["batch_size_kg"], max(held_of(request).values())
    assert (result["status"], result["simulations"]) == ("feasible", CALLS)
    assert result["batch_size_kg"] == pytest.approx(batch)
    assert result["cycle_time_h"] == pytest.approx(cycle, rel=1e-5)
    assert result["throughput_kg_per_h"] == pytest.approx(batch / cycle, rel=1e-5)
    assert cycle != pytest.approx(request["estimate"]["cycle_time_h"], rel=1e-3)
    # The design in recipes/aspirin-design.yaml makes 91 kg/h even by the shortcut.
    assert result["throughput_kg_per_h"] > 120


def test_script():
    def held_of(request):
        volume = {unit["id"]: unit.get("volume") for unit in request["plant"]["units"]}
        return {unit: hours + volume[unit] / 10 for unit, hours in request["estimate"]["held_h"].items()}

    check_search(["--simulator-command", f'"{sys.executable}" simulators/minimal.py'], held_of)


def test_fmu(fmu_mapping):
    check_search(["--simulator", fmu_mapping], lambda request: expected_held(request, fmu_hours))


def test_workbook(workbook_mapping):
    check_search(["--simulator", workbook_mapping], lambda request: expected_held(request, workbook_hours))
