import io
import re
import runpy
import shutil
from contextlib import closing
from zipfile import ZipFile

import openpyxl
import psutil
import pytest
import yaml

from plantassign.simulation.external.adapters.calculator import ModelRun
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.mapping import open_adapter, read_calculator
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
            ModelError, match=r"own\.xlsx, sheet Bob's sums, cell A2: gives #DIV/0!.* = 'D-001'"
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


def own_workbook(mapping, formulas, saved=None):
    """Each formula is a calculation of its own. A1 is shown as 2:30, and A2 holds plain hours."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["A1"], sheet["A2"], sheet["D1"], sheet["E1"] = 2.5 / 24, 2.5, 1, 3
    sheet["A1"].number_format = "[h]:mm"
    rows = []
    for cell, (formula, form) in formulas.items():
        sheet[cell], sheet[cell].number_format = formula, form
        source = "Sheet!A1" if "A1" in formula else "Sheet!A2"
        rows.append({"tasks": cell, "inputs": {source: "hours"}, "duration": f"Sheet!{cell}"})
    made = io.BytesIO()
    book.save(made)
    with ZipFile(made) as old, ZipFile(mapping.with_name("own.xlsx"), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for formula, value in (saved or {}).items():
                text = re.sub(rf"({re.escape(formula)}</f>)<v ?(/>|></v>)", rf"\1<v>{value}</v>", text)
            new.writestr(name, text)
    mapping.write_text(yaml.safe_dump({"adapter": "workbook", "model": "own.xlsx", "calculations": rows}))
    return closing(read_calculator(mapping))


def test_times_unknown_functions_stale_values_and_circles(workbook_mapping):
    cases = {
        "B1": ("=A1*1.2", "[h]:mm", 6),
        "B2": ("=A2*6/24", "h:mm", 30),
        "B3": ("=A2*6/24", "[h]:mm", 30),
        "B4": ("=A2*2", '0.0" h"', 10),
        "B5": (
            "=IFERROR(_xlfn.NOSUCH(1,D1,E1),1)*A2",
            "General",
            "B5: this LibreOffice lacks the function NOSUCH",
        ),
        "B6": ("=SUM(B4:B5)", "General", "B5: this LibreOffice lacks"),
        "B7": ("=A2*E1", "General", "B7: was saved as 9, but LibreOffice works out 7.5"),
        "B8": ("=A2+B9", "General", "circular reference in Sheet!B8 and Sheet!B9. Remove it"),
        "B9": ("=B8/2", "General", "circular reference"),
    }
    formulas = {cell: case[:2] for cell, case in cases.items()}
    with own_workbook(workbook_mapping, formulas, {"A2*E1": 9, "A2*2": 5, "A1*1.2": 0.125}) as calculator:
        for each, (*_, expected) in zip(calculator.mapping.calculations, cases.values(), strict=True):
            runs = [ModelRun(each, dict.fromkeys(each.inputs, 5.0))]
            if isinstance(expected, str):
                with pytest.raises(ModelError, match=expected):
                    calculator.calculate(runs)
            else:
                assert calculator.calculate(runs)[0].duration == pytest.approx(expected)
        assert calculator.revision() == 1
