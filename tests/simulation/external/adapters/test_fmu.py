import json
import shutil
import subprocess
import sys
from zipfile import ZipFile

import pytest

from plantassign.simulation.external.adapters.mapping import adapter_identity
from tests.simulation.external.adapters.support import (
    V1,
    aspirin,
    edit,
    expected_held,
    fmu_hours,
    ramp_hours,
    refusal,
)

HOST = """
import json, sys
from plantassign.simulation.external.adapters.mapping import open_adapter
adapter = open_adapter(sys.argv[1])
print(json.dumps([adapter.simulate(request) for request in json.load(sys.stdin)]))
adapter.close()
"""


def replies(mapping, *requests):
    """In a process of its own, as a worker runs it: PythonFMU cannot load a second FMU safely."""
    command = [sys.executable, "-c", HOST, mapping]
    done = subprocess.run(command, input=json.dumps(requests), stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout)


def test_example_agrees_with_the_closed_form(fmu_mapping):
    requests = aspirin(), aspirin(["D-002"])
    for request, reply in zip(requests, replies(fmu_mapping, *requests), strict=True):
        assert reply["held_h"] == pytest.approx(expected_held(request, fmu_hours), rel=1e-5)
        assert reply["cycle_time_h"] > request["estimate"]["cycle_time_h"] + 2


def test_target_not_reached_is_infeasible(fmu_mapping):
    edit(fmu_mapping, "24 h", "1 h")
    reason = "crystallize in K-202: reached is still false after 1 h"
    assert replies(fmu_mapping, aspirin()) == [{"infeasible": reason}]


def test_version_1(fmu_mapping):
    [reply] = replies(shutil.copy(V1 / "fmu.yaml", fmu_mapping), aspirin())
    heating = ramp_hours(4, 3.52, 40, 90, 160, 200)
    assert reply["held_h"]["R-301"] == pytest.approx(0.24 + 1.2 + heating + 0.352 + 1, rel=1e-5)


def test_identity_follows_settings_and_model_but_not_comments(fmu_mapping):
    first = adapter_identity(fmu_mapping)
    edit(fmu_mapping, "a crust", "scale")
    assert adapter_identity(fmu_mapping) == first
    edit(fmu_mapping, "heat_transfer: 150", "heat_transfer: 160")
    second = adapter_identity(fmu_mapping)
    with fmu_mapping.with_name("JacketedVessel.fmu").open("ab") as model:
        model.write(b" ")
    assert len({first, second, adapter_identity(fmu_mapping)}) == 3


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("version: 1", "version: 2", 7, "newer than this release"),
        ("adapter: fmu", "adapter: aspen", 8, "'aspen' must be 'fmu', 'workbook' or 'superpro'"),
        ("model: Jacketed", "model: Other", 9, "'OtherVessel.fmu' cannot be read (No such file"),
        ("model: JacketedVessel.fmu", "model: mapping.yaml", 9, "cannot be opened"),
        ("step: 30 s", "program: soffice", 11, "program means nothing to adapter fmu"),
        ("[heat, react]", "[]", 14, "times nothing"),
        ("vessel_volume:", "vesel_volume:", 16, "no variable 'vesel_volume'. Did you mean 'vessel_volume'?"),
        (": unit_volume", ": unit_volume * 2", 16, "is no quantity. Did you mean 'unit_volume'?"),
        (": unit_volume", ": unit", 16, "is of type Real"),
        ("in: K", "in: L", 18, "has 'L', which is no unit of temperature"),
        ("share: part", "share: {quantity: part, in: h}", 22, "part has no unit of measure"),
        ("name: task_time", "name: task_tim", 24, "Did you mean 'task_time'?"),
        ("heat_transfer: 150", "heat_transfer: 3 * 50", 28, "3 * 50 is no number"),
    ],
)
def test_bad_mapping(fmu_mapping, old, new, line, words):
    fault = refusal(fmu_mapping, old, new)
    assert fault.startswith(f"mapping.yaml, line {line}")
    assert words in fault


def test_declared_unit_must_be_the_mapping_s(fmu_mapping, built_fmu):
    with ZipFile(built_fmu) as old, ZipFile(fmu_mapping.with_name(built_fmu.name), "w") as new:
        for name in old.namelist():
            new.writestr(
                name, old.read(name).replace(b'<Real start="353.15"', b'<Real unit="K" start="353.15"')
            )
    fault = refusal(fmu_mapping, "temperature_high, in: K", "temperature_high")
    assert fault.endswith("variable 'end_temperature' is in K, not °C. Write 'in: K'.")


def test_missing_extra(fmu_mapping, monkeypatch):
    monkeypatch.setitem(sys.modules, "fmpy", None)
    assert 'pip install ".[fmu]" in the clone' in refusal(fmu_mapping, "", "")
