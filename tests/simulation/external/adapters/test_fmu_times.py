"""An FMU that needs three hours, under mappings that FMPy's defaults would get wrong."""

import os
import subprocess
import sys
import tempfile
from zipfile import ZipFile

import pytest
import yaml

from plantassign.errors import InputError
from plantassign.simulation.external.adapters.mapping import adapter_identity
from plantassign.simulation.protocol import Fault
from tests.support.services import DESIGNS, ESTIMATES, answers

MODEL = """
import time
from pythonfmu import Boolean, Fmi2Causality as C, Fmi2Initial as I, Fmi2Slave, Fmi2Variability as V, Real
class Slow(Fmi2Slave):
    def __init__(self, **options):
        super().__init__(**options)
        self.v, self.end, self.give_up, self.nap, self.elapsed, self.done = 1.0, 10800.0, 1e9, 0.0, 0.0, False
        for name in "v", "end", "give_up", "nap":
            self.register_variable(Real(name, causality=C.parameter, variability=V.fixed))
        self.register_variable(Real("elapsed", causality=C.output, initial=I.exact))
        self.register_variable(Boolean("done", causality=C.output, initial=I.exact, variability=V.discrete))
    def do_step(self, now, step):
        time.sleep(self.nap)
        self.elapsed = min(now + step, self.end)
        self.done = self.elapsed >= self.end
        return now < self.give_up
"""
ELAPSED = {"duration": {"name": "elapsed", "in": "s"}}
DAY = {"stop_time": "24 h", "step": "10 min"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slow")
    (folder / "slow.py").write_text(MODEL)
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", "slow.py"], cwd=folder, check=True)
    return folder / "Slow.fmu"


@pytest.fixture
def mapping(built, tmp_path):
    def write(top, calculation, experiment="", unit=""):
        clock = f'<ScalarVariable name="time" valueReference="99" causality="independent"><Real {unit}/>'
        with ZipFile(built) as old, ZipFile(tmp_path / "Slow.fmu", "w") as new:
            for name in old.namelist():
                content = old.read(name)
                if name == "modelDescription.xml":
                    text = content.decode().replace(
                        "</ModelVariables>", f"{clock}</ScalarVariable></ModelVariables>"
                    )
                    content = text.replace(
                        "<ModelVariables>", f"<DefaultExperiment {experiment}/><ModelVariables>"
                    )
                new.writestr(name, content)
        row = {"operations": "react", "inputs": {"v": "volume"}, **calculation}
        path = tmp_path / "mapping.yaml"
        path.write_text(yaml.safe_dump({"adapter": "fmu", "model": "Slow.fmu", **top, "calculations": [row]}))
        return str(path)

    return write


def reaction_hours(path, **options):
    """The recipe gives the reaction 12 h."""
    place = next(n for n, design in enumerate(DESIGNS) if design.units == min(d.units for d in DESIGNS))
    [answer] = answers(path, designs=[DESIGNS[place]], **options)
    return (
        answer
        if isinstance(answer, Fault)
        else 12
        + max((hours - ESTIMATES[place].held_h[unit] for unit, hours in answer.held_h.items()), key=abs)
    )


@pytest.mark.parametrize(
    ("top", "constants", "experiment", "unit"),
    [
        ({}, {}, 'stopTime="86400" stepSize="60"', ""),  # FMPy would double this step
        (DAY, {"end": 14400}, 'startTime="3600"', ""),
        (DAY, {"end": 180}, "", 'unit="min"'),
    ],
)
def test_time_is_in_the_fmu_s_unit_from_its_start_and_by_its_step(mapping, top, constants, experiment, unit):
    late = {"end": 10860} if not top else {}
    calculation = {"duration": "time", "until": "done", "constants": constants | late}
    assert reaction_hours(mapping(top, calculation, experiment, unit)) == pytest.approx(3 + len(late) / 60)


def test_a_missing_stop_time_is_refused(mapping):
    with pytest.raises(InputError, match="stop_time is missing"):
        adapter_identity(mapping({}, ELAPSED))


@pytest.mark.parametrize(
    ("top", "more", "words"),
    [
        (DAY, {"constants": {"give_up": 600}}, "Slow.fmu gave up after 0.1667 h"),
        (DAY, {"constants": {"give_up": 600}, "until": "done"}, "Slow.fmu gave up after 0.1667 h"),
        ({"stop_time": "1 h"}, {}, "elapsed still changes when the run stops at 1 h"),
    ],
)
def test_an_unfinished_run_is_a_fault_without_a_traceback(mapping, top, more, words):
    message = reaction_hours(mapping(top, ELAPSED | more)).message
    assert words in message
    assert ".py" not in message


@pytest.mark.parametrize(("name", "nap"), [("René at 100%", 0), ("plain", 60)])
def test_any_temporary_folder_will_do_and_is_left_empty(mapping, tmp_path, monkeypatch, name, nap):
    (folder := tmp_path / name).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    hours = reaction_hours(mapping(DAY, ELAPSED | {"constants": {"nap": nap}}), timeout=1 if nap else 60)
    assert hours.kind == "timed_out" if nap else hours == pytest.approx(3)
    assert not os.listdir(folder)  # noqa: PTH208
