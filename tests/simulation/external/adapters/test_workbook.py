import runpy
import shutil
from contextlib import closing

import openpyxl
import psutil
import pytest
import yaml

from plantassign.simulation.external.adapters.calculator import ModelError
from plantassign.simulation.external.adapters.mapping import open_adapter
from tests.simulation.external.adapters.support import (
    PRODUCTION,
    V1,
    aspirin,
    expected_held,
    refusal,
    workbook_hours,
)
from tests.support.command import ROOT


def test_example_is_recalculated_on_a_copy_and_leaves_nothing_running(workbook_mapping):
    book = workbook_mapping.with_name("isolation.xlsx")
    before, earlier = book.read_bytes(), set(psutil.Process().children(recursive=True))
    with closing(open_adapter(workbook_mapping)) as adapter:
        for request in aspirin(["D-002"]), aspirin(["D-001", "D-002"]):
            assert adapter.simulate(request)["held_h"] == pytest.approx(
                expected_held(request, workbook_hours)
            )
        assert adapter.simulate(aspirin()) == {
            "infeasible": "dry in D-001: the bed is too deep for the agitator"
        }
        started = set(psutil.Process().children(recursive=True)) - earlier
    assert started
    assert all(left.status() == psutil.STATUS_ZOMBIE for left in psutil.wait_procs(started, timeout=3)[1])
    assert book.read_bytes() == before
    assert {path.name for path in book.parent.iterdir()} == {"isolation.xlsx", "mapping.yaml"}


def test_text_errors_empty_results_and_clock_times(workbook_mapping):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Bob's sums"
    sheet["A1"], sheet["A2"] = "sample", '=IF(A1="=1+1",7.5/24,IF(A1="blank","",1/0))'
    sheet["A2"].number_format = "h:mm"
    book.save(workbook_mapping.with_name("own.xlsx"))
    row = {"tasks": "dry", "inputs": {"'Bob''s sums'!$A$1": "unit"}, "duration": "Bob's sums!A2"}
    workbook_mapping.write_text(
        yaml.safe_dump({"adapter": "workbook", "model": "own.xlsx", "calculations": [row]})
    )

    def with_dryer(name):
        return aspirin([name], yaml.safe_load(PRODUCTION.read_text(encoding="utf-8").replace("D-001", name)))

    with closing(open_adapter(workbook_mapping)) as adapter:
        with pytest.raises(
            ModelError, match=r"own\.xlsx, sheet Bob's sums, cell A2: gives #DIV/0!.* = D-001"
        ):
            adapter.simulate(aspirin())
        with pytest.raises(ModelError, match="dry in blank: Bob's sums!A2 is empty"):
            adapter.simulate(with_dryer("blank"))
        request = with_dryer("=1+1")
        assert adapter.simulate(request)["held_h"]["=1+1"] == pytest.approx(
            request["estimate"]["held_h"]["=1+1"] + 1.5
        )


def test_version_1_without_an_instance_that_stays(workbook_mapping, monkeypatch):
    monkeypatch.setattr("plantassign.simulation.external.adapters.libreoffice._START_SECONDS", 0.5)
    monkeypatch.setattr("plantassign.simulation.external.adapters.libreoffice._TRIAL_SECONDS", 0)
    request = aspirin(["D-001", "D-002"])
    with closing(open_adapter(shutil.copy(V1 / "workbook.yaml", workbook_mapping))) as adapter:
        held = adapter.simulate(request)["held_h"]["D-002"]
    solids = 1.5 * (6.3 / 3.7) / 2  # K-202 is full
    drying = 6 * (0.3 + 0.7 * solids / 1.6 ** (2 / 3))
    assert held == pytest.approx(request["estimate"]["held_h"]["D-002"] - 6 + drying)


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("model: isolation.xlsx", "model: mapping.yaml", 8, "Save it as .xlsx"),
        ("format_version: 1", "program: ./no-office", 6, "program means nothing to adapter workbook"),
        ("Centrifuge!B3", "Centrifug!B3", 13, "does not exist. Did you mean 'Centrifuge'?"),
        ("Centrifuge!B3", "Centrifuge!B30", 13, "is empty"),
        ("Centrifuge!B3", "Centrifuge!B7", 13, "holds a formula"),
        ("Centrifuge!B3", "Centrifuge!B3:B4", 13, "is not one cell"),
        ("Centrifuge!B8", "Centrifuge!B6", 16, "holds no formula"),
        ("duration: dry_time", "duration: drytime", 24, "Did you mean 'dry_time'?"),
    ],
)
def test_bad_mapping(workbook_mapping, old, new, line, words):
    fault = refusal(workbook_mapping, old, new)
    assert fault.startswith(f"mapping.yaml, line {line}:")
    assert words in fault


def test_committed_workbook_is_the_script_s(tmp_path):
    def cells(path):
        book = openpyxl.load_workbook(path)
        return [list(sheet.values) for sheet in book], sorted(book.defined_names)

    runpy.run_path(str(ROOT / "simulators/workbook/make_workbook.py"))["make"](tmp_path / "made.xlsx")
    assert cells(tmp_path / "made.xlsx") == cells(ROOT / "simulators/workbook/isolation.xlsx")
