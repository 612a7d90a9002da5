"""Each kind of simulator, and the options that are refused."""

import random
import sys

import pytest

from plantassign.errors import InputError
from plantassign.simulation.external.built_in import BuiltIn
from plantassign.simulation.external.opening import open_service
from plantassign.simulation.external.processes.launch import split_command
from plantassign.simulation.external.replies import answer_to
from plantassign.simulation.request import request_for
from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.problems import load_case, random_flowsheet
from tests.support.services import DESIGNS, ESTIMATES, MINIMAL, answers, replies

PLUGIN = """
import os, pathlib

def simulate(request):
    print('{"id": %d, "infeasible": "only printed"}' % request["id"])
    os.write(1, b"from C")
    return request["estimate"]

class Model:
    identity = "v1"
    simulate = staticmethod(simulate)
    def close(self):
        pathlib.Path("closed").touch()

model = Model()
raises = lambda request: 1 / 0
dies = lambda request: os._exit(9)
forgets = lambda request: None
number = 3
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "broken.py").write_text("import not_installed")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_default_is_the_shortcut():
    assert answers() == ESTIMATES


def test_simpy_answers_alike_in_workers():
    expected = [SimpySimulator().simulate(design) for design in DESIGNS]
    assert answers("simpy") == answers("simpy", workers=2) == expected


@pytest.mark.parametrize("name", ["shortcut", "simpy"])
@pytest.mark.parametrize("case", ["corners", "small-1"])
def test_request_is_enough_to_rebuild_the_problem(name, case):
    rng, simulator = random.Random(0), BuiltIn(name, 0)
    for design in (random_flowsheet(load_case(case), rng) for _ in range(5)):
        request = request_for(design)
        assert answer_to(request, simulator.simulate(request)) == simulator.call(design)


def test_minimal_script_is_a_program_and_a_plug_in():
    found = answers(None, [sys.executable, MINIMAL])
    assert found == answers(f"{MINIMAL}:simulate")
    assert found[0].cycle_time_h == pytest.approx(13.575 + 0.63)


@pytest.mark.parametrize("name", ["mine:simulate", "mine:Model", "mine.py:model"])
def test_plug_in_may_print(folder, name):
    assert answers(name) == ESTIMATES
    assert (folder / "closed").exists() == (name != "mine:simulate")


def test_entry_point(folder, monkeypatch):
    (info := folder / "mine-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[plantassign.simulators]\nacme = mine:Model\n")
    monkeypatch.syspath_prepend(folder)
    assert answers("acme") == ESTIMATES


@pytest.mark.parametrize(
    ("name", "kind", "words"),
    [
        ("raises", "crashed", 'mine.py", line'),
        ("dies", "crashed", "status 9"),
        ("forgets", "malformed", "no answer"),
    ],
)
def test_plug_in_faults(folder, name, kind, words):
    (fault,) = answers(f"mine:{name}", designs=DESIGNS[:1])
    assert fault.kind == kind
    assert words in fault.message


def test_edited_helper_of_a_plug_in_empties_the_store(folder):
    (folder / "outer.py").write_text("import mine\ndef simulate(request): return mine.simulate(request)")
    stored = []
    for text in (PLUGIN, PLUGIN, f"{PLUGIN}more = 1"):
        (folder / "mine.py").write_text(text)
        stored.append(replies("outer:simulate", store="runs.db")[0].stored)
    assert stored == [False, True, False]


def test_object_runs_in_this_process(tmp_path):
    import numpy as np

    seen = []

    def simulate(request):
        seen.append(request["id"])
        return {"batch_size_kg": np.int64(750), "cycle_time_h": np.float32(6 / (len(seen) - 1))}

    fault, first, *_ = answers(simulate)
    assert (fault.kind, first.throughput_kg_per_h, seen) == ("crashed", 125, [1, 2, 3, 4])
    with pytest.raises(InputError, match="Give it an attribute 'identity'"):
        open_service(simulate, None, store=tmp_path / "runs.db")


@pytest.mark.parametrize(
    ("simulator", "command", "options", "words"),
    [
        ("simpi", None, {}, "Did you mean 'simpy'?"),
        ("simpy", "python x", {}, "Keep one of the two"),
        ("mine.py", None, {}, "file.py:name"),
        ("mine:simulat", None, {}, "Did you mean 'simulate'?"),
        ("mine:number", None, {}, "neither a function"),
        ("absent:simulate", None, {}, "no module 'absent'"),
        ("absent.py:simulate", None, {}, "there is no file"),
        ("broken:simulate", None, {}, "No module named 'not_installed'"),
        ("absent.yaml", None, {}, "absent.yaml"),
        (None, "no-such-program x", {}, "'no-such-program' was not found"),
        (None, "mine.py", {}, "Name its interpreter"),
        (None, " ", {}, "is empty"),
        (None, "python 'x", {}, "Check its quotes"),
        (len, None, {"workers": 2}, "cannot apply"),
        (len, None, {"timeout": 5}, "cannot apply"),
    ],
)
def test_refusals(folder, simulator, command, options, words):
    with pytest.raises(InputError) as caught:
        open_service(simulator, command, **options)
    assert words in str(caught.value)


def test_commands_are_split_as_each_system_would():
    assert split_command(r"sim 'a b' c\ d #e", windows=False) == ("sim", "a b", "c d", "#e")
    words = split_command(r'"C:\Program Files\sim.exe" --model="D:\a b" \\host\O' + "'Neil", windows=True)
    assert words == (r"C:\Program Files\sim.exe", r"--model=D:\a b", r"\\host\O'Neil")


# The count of copies is its own brake, in case ours fails.
UNGUARDED = """
import os, sys
from plantassign.simulation.external.opening import open_service
with open("copies.txt", "a") as copies:
    copies.write("x")
def simulate(request): ...
if os.path.getsize("copies.txt") < 4:
    open_service("study:simulate", None).close()
"""


def test_a_script_that_names_itself_is_told_to_add_a_guard(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.py").write_text(UNGUARDED)
    with pytest.raises(InputError, match='under if __name__ == "__main__"'):
        open_service("study:simulate", None)
    assert (tmp_path / "copies.txt").read_text() == "x"
