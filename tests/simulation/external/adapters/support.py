"""The aspirin example, and the example models' figures worked out without the adapters."""

import math
from pathlib import Path

import pytest

from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.files.load import read_design, read_plant, read_recipe
from plantassign.rules.designs import wire_design
from plantassign.simulation.external.adapters.mapping import adapter_identity
from plantassign.simulation.request import request_for
from tests.support.command import ROOT

ASPIRIN, PRODUCTION = ROOT / "recipes/aspirin.yaml", ROOT / "plants/production.yaml"
V1 = Path(__file__).with_name("v1")
BLOCKS = [
    ["charge", "slurry"],
    ["dose", "acetylate"],
    ["quench", "crystallize"],
    ["centrifuge", "wash"],
    ["dry", "pack"],
]


def request_of(design, plant=PRODUCTION):
    problem = Problem(read_recipe(ASPIRIN), read_plant(plant))
    return request_for(wire_design(problem, read_design({"design": design})))


def aspirin(dryers=("D-001",), plant=PRODUCTION):
    """One unit for each block but the last. With D-001 the batch is 1,600 kg, in six loads."""
    units = [["T-401"], ["R-301"], ["K-202"], ["C-101"], list(dryers)]
    rows = zip(BLOCKS, units, strict=True)
    return request_of(
        [{"tasks": t, "units": u, "mode": "parallel" if u[1:] else "single"} for t, u in rows], plant
    )


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def refusal(path, old, new):
    """The one fault that this edit causes, without the folder."""
    edit(path, old, new)
    with pytest.raises(InputError) as caught:
        adapter_identity(path)
    [fault] = caught.value.faults
    return fault.replace(str(path), path.name)


def ramp_hours(vessel, liquid, start, end, jacket, heat_transfer):
    """The closed form of what the FMU integrates."""
    radius = (vessel / 2 / math.pi) ** (1 / 3)
    area = math.pi * radius**2 + 2 * math.pi * radius * liquid / (math.pi * radius**2)
    return 3e6 * liquid / (heat_transfer * area) * math.log((jacket - start) / (jacket - end)) / 3600


def fmu_hours(work, unit):
    vessel, liquid = unit["volume"], work["volume_m3"]
    if work["id"] == "acetylate":
        return work["hours"] + work["part"] * ramp_hours(vessel, liquid, 40, 90, unit["t_max"], 300)
    if work["id"] == "crystallize":
        return work["hours"] + work["part"] * ramp_hours(vessel, liquid, 60, 5, unit["t_min"], 150)
    return work["hours"]


def workbook_hours(work, unit):
    size, volume = unit["volume"], work["volume_m3"]
    if work["id"] == "centrifuge":
        return work["hours"] * (0.4 + 0.6 * (1.25 * (size / 0.4) ** (1 / 3) * volume / size) ** 2)
    if work["id"] == "dry":
        return work["hours"] * (0.3 + 0.875 * volume / size ** (2 / 3))
    return work["hours"]


def expected_held(request, hours_of):
    """For a recipe of one line: the shortcut's holding times, plus what each unit's steps gain."""
    units = {unit["id"]: unit for unit in request["plant"]["units"]}
    held, steps = dict(request["estimate"]["held_h"]), request["steps"]
    for index, step in enumerate(steps):
        gain = sum(max(hours_of(w, units[u]) for u in step["units"]) - w["hours"] for w in step["tasks"])
        for unit in step["units"]:
            held[unit] += gain * (step["loads"] or 1)
        if step["loads"]:
            for unit in steps[index - 1]["units"] + steps[index + 1]["units"]:
                held[unit] += gain * (step["loads"] - 1)
    return held
