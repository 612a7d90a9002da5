"""Against a stand-in that has the documented calls and invented physics. This is not the real program."""

import ctypes
import shutil
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.mapping import open_adapter
from tests.simulation.external.adapters.support import V1, aspirin, edit, refusal
from tests.support.command import ROOT

NAMES = ["size", "noUnits", "isDesignMode", "processTime", "cycleTime", "scaleUpFactor"]
SIZE, COUNT, DESIGN_MODE, PROCESS_TIME, CYCLE_TIME, SCALE = range(1, 7)
LIBRARY = SimpleNamespace(Application="class", **{f"{name}_VID": n for n, name in enumerate(NAMES, 1)})


class Document:
    def __init__(self, path):
        self.path, self.scale, self.error, self.closed = Path(path), 1.0, "", False
        self.content = self.path.read_bytes()
        self.values, self.results = {}, {}

    def SetEquipVarVal(self, unit, variable, value):
        if unit not in ("R-101", "DR-101"):
            return self._fail(f"No equipment is named {unit}.")
        if type(value) is not {SIZE: float, COUNT: int, DESIGN_MODE: bool}[variable]:
            return self._fail("Wrong type.")
        if variable == SIZE and self.values.get((unit, DESIGN_MODE), True):
            return self._fail("The size is an output in design mode.")
        self.values[unit, variable] = value
        return True

    def SetOperVarVal(self, procedure, operation, variable, value):
        self.values[procedure, operation, variable] = value
        return True

    def ScaleUpThroughput(self, variable, factor):
        self.scale *= factor
        return variable == SCALE

    def GetEquipVarVal(self, unit, variable, out):
        out._obj.value = {SIZE: 1.0, COUNT: 1, DESIGN_MODE: True}[variable]
        return True

    def IsCOMSimDataComplete(self):
        return self.content != b"inconsistent" or self._fail("The volume is below the minimum.")

    def DoMEBalances(self, out):
        if self.content == b"diverges":
            return self._fail("The recycle did not converge.")
        if size := self.values.get(("R-101", SIZE)):
            seconds = self.values["P-1", "REACT-1", PROCESS_TIME] + 9000 * self.scale / size
            self.results = {("P-1", CYCLE_TIME): seconds, (30208,): seconds + 3600}
        if size := self.values.get(("DR-101", SIZE)):
            self.results = {("P-4", "DRY-1", PROCESS_TIME): 36000 * self.scale / size}
        return True

    def GetUPVarVal(self, procedure, variable, out):
        return self._give(out, procedure, variable)

    def GetOperVarVal(self, procedure, operation, variable, out):
        return self._give(out, procedure, operation, variable)

    def GetFlowsheetVarVal(self, variable, out):
        return self._give(out, variable)

    def GetCOMErrorMsg(self, out):
        out._obj.value = self.error
        return True

    def CloseDoc(self, save):
        self.closed = save is False

    def _give(self, out, *key):
        out._obj.value = self.results.get(key)
        return key in self.results or self._fail("No such variable.")

    def _fail(self, reason):
        self.error = reason
        return False


@pytest.fixture
def documents(monkeypatch):
    opened = []

    def get_module(path):
        if not path.endswith("Designer.tlb"):
            raise OSError("Error loading type library")
        return LIBRARY

    def open_doc(path):
        opened.append(Document(path))
        return opened[-1]

    client = SimpleNamespace(
        GetModule=get_module, CreateObject={"class": SimpleNamespace(OpenDoc=open_doc)}.get
    )
    monkeypatch.setitem(sys.modules, "comtypes", SimpleNamespace(client=client))
    monkeypatch.setitem(sys.modules, "comtypes.client", client)
    monkeypatch.setitem(sys.modules, "comtypes.automation", SimpleNamespace(VARIANT=ctypes.py_object))
    return opened


@pytest.fixture
def mapping(tmp_path, documents):
    (tmp_path / "aspirin.spf").write_bytes(b"flowsheet")
    return shutil.copyfile(ROOT / "simulators/superpro/mapping.yaml", tmp_path / "mapping.yaml")


def gains(mapping):
    request = aspirin()
    with closing(open_adapter(mapping)) as adapter:
        held = adapter.simulate(request)["held_h"]
    return [held[unit] - request["estimate"]["held_h"][unit] for unit in ("R-301", "D-001")]


def test_example_works_on_a_copy_in_si(mapping, documents):
    assert gains(mapping) == pytest.approx([2.5 * 1.6 / (4 / 0.9), 10 * 1.6 / (2.5 / 0.9) - 6])
    assert documents[0].values["P-1", "REACT-1", PROCESS_TIME] == pytest.approx(18000)
    assert [(each.content, each.closed, each.path.exists()) for each in documents] == [
        (b"flowsheet", True, False)
    ] * 2


def test_a_whole_number_is_sent_in_the_variable_s_own_type(mapping, documents):
    edit(mapping, "      equipment/DR-101/size_VID: {quantity: unit_volume, divided_by: 0.9}", "")
    edit(
        mapping,
        "DR-101/isDesignMode_VID: false",
        "DR-101/isDesignMode_VID: 0\n      equipment/DR-101/size_VID: 2",
    )
    assert gains(mapping)[1] == pytest.approx(10 * 1.6 / 2 - 6)


def test_version_1(mapping):
    assert gains(shutil.copy(V1 / "superpro.yaml", mapping)) == pytest.approx([2, 0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("R-101/size", "R-9/size", "set equipment/R-9/size_VID to 4.44+5?: No equipment is named R-9."),
        ("procedure/P-1", "procedure/P-9", "read procedure/P-9/cycleTime_VID: No such variable."),
        ("aspirin.spf", "bad.spf", "solve the balances: The recycle did not converge."),
        ("aspirin.spf", "odd.spf", "accept .*: The volume is below the minimum."),
    ],
)
def test_failed_call_gives_the_program_s_reason(mapping, documents, old, new, words):
    mapping.with_name("bad.spf").write_bytes(b"diverges")
    mapping.with_name("odd.spf").write_bytes(b"inconsistent")
    edit(mapping, old, new)
    with pytest.raises(ModelError, match=words):
        gains(mapping)
    assert documents[-1].closed


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Designer.tlb", "Designer.exe", "cannot be loaded"),
        ("program:", "# program:", "program is missing"),
        ("R-101/size_VID", "R-101/sise_VID", "Did you mean 'size_VID'?"),
        ("P-1/REACT-1", "REACT-1", "is no variable. Write equipment/NAME/ID"),
        ("flowsheet/scaleUpFactor_VID", "flowsheet/29957", "cannot be set"),
    ],
)
def test_bad_mapping(mapping, old, new, words):
    assert words in refusal(mapping, old, new)


def test_missing_extra(mapping, monkeypatch):
    monkeypatch.setitem(sys.modules, "comtypes", None)
    assert 'pip install ".[superpro]" in the clone, on Windows' in refusal(mapping, "", "")
