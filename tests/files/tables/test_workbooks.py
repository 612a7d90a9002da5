"""Workbooks as programs save them."""

import datetime
import os
import shutil
import subprocess

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

import plantassign
from plantassign import InputError, InputWarning, read_plant, read_recipe
from plantassign.api.sizing import read_case
from plantassign.files.load import read_portfolio
from tests.support.tables import rewritten, write_workbook

HEAD = ["Tag", "Type", "Volume [L]", "Turnaround"]
OFFICE = shutil.which("soffice")


def formatted(code, place="C2"):
    def change(book):
        book.worksheets[0][place].number_format = code

    return change


def marked(book):
    page = book["Equipment"]
    page["A2"].number_format, page["C2"].number_format = "000", '[>=1000]0.0," m³";0" L"'
    page["C3"].number_format, page["E2"].number_format = '[>=1000]0.0," m³";0" L"', "0%"
    page.merge_cells("B2:B3")
    page["C4"] = CellRichText("4000", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    page["B4"].comment = Comment("Out of service", "")
    page.row_dimensions[4].hidden = True
    page["A5"].font = Font(strike=True)
    book["Old"].sheet_state = "hidden"


@pytest.mark.parametrize(
    "suffix", ["xlsx", *(pytest.param(s, marks=pytest.mark.slow) for s in ("xls", "ods"))]
)
def test_every_format_tells_the_same(tmp_path, suffix):
    rows = [
        ["Tag", "Type", "Nominal volume [L]", "Turnaround", "Fill"],
        [10, "reactor", 6300, datetime.timedelta(hours=36), 0.5],
        ["R2", None, 630, datetime.time(1, 30), 1],
        ["R3", "tank", None, None, 1],
        ["R4", "tank", 8000, None, 1],
    ]
    path = write_workbook(tmp_path / "a.xlsx", marked, Equipment=rows, Old=[["a"]])
    if suffix != "xlsx":
        if not OFFICE and not os.environ.get("CI"):
            pytest.skip("needs LibreOffice")
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        subprocess.run(
            [OFFICE, profile, "--headless", "--convert-to", suffix, path], cwd=tmp_path, check=True
        )
    with pytest.warns(InputWarning) as caught:
        units = read_plant(path.with_suffix(f".{suffix}")).units
    assert [(u.id, u.unit_class, u.volume, u.turnaround) for u in units] == [
        ("010", "reactor", 3.15, 36),
        ("R2", "reactor", 0.63, 1.5),
        ("R3", "tank", 4, 0),
    ]
    expected = "footnote mark", "row is hidden", "Out of service", "(R4): this is struck", "Old: is hidden"
    assert [sum(text in str(warning.message) for warning in caught) for text in expected] == [1] * len(caught)


def test_a_struck_value_is_not_read(xlsx):
    def strike(book):
        book.active["C2"].font = Font(strike=True)
        book.active["C3"] = CellRichText(TextBlock(InlineFont(strike=True), "4000"), " 350")

    with pytest.raises(InputError, match=r"(?s)R1\): volume is struck.*R2\): volume is partly struck"):
        read_plant(xlsx(strike, Equipment=[HEAD, ["R1", "tank", 4000], ["R2", "tank"]]))


def test_one_duration_merged_over_several_tasks_is_named(xlsx):
    rows = [["Batch size", 1], ["Step", "Operation", "Volume", "Time"], ["a", "mix", 1, 6], ["b", "mix", 1]]
    with pytest.warns(InputWarning, match="merged over several rows"):
        read_recipe(xlsx(lambda book: book.active.merge_cells("D3:D4"), Recipe=rows))


def test_a_jacket_is_not_the_vessel(xlsx):
    def merge(book):
        for cells in "A1:A2", "B1:B2", "C1:C2", "D1:E1":
            book.active.merge_cells(cells)

    rows = [
        ["Tag", "Type", "Capacity (L)", "Jacket"],
        [None] * 3 + ["Volume (L)", "P max"],
        ["R1", "tank", 4000, 400, 10],
    ]
    with pytest.warns(InputWarning, match="'Jacket P max' was ignored"):
        (unit,) = read_plant(xlsx(merge, Equipment=rows)).units
    assert (unit.volume, unit.p_max) == (4, None)


@pytest.mark.parametrize(
    ("code", "place", "message"),
    [
        ("#,##0,", "C2", "shown in thousands"),
        ("h:mm", "D2", "whole days"),
        ('0" kg"', "C2", "shown with 'kg'"),
    ],
)
def test_a_format_that_shows_something_else_is_named(xlsx, code, place, message):
    with pytest.warns(InputWarning, match=message):
        assert (
            read_plant(xlsx(formatted(code, place), Equipment=[HEAD, ["R1", "tank", 6300, 6]]))
            .units[0]
            .volume
            == 6.3
        )


def edited(tmp_path, old, new):
    path = write_workbook(
        tmp_path / "a.xlsx", formatted("[h]:mm", "D2"), Equipment=[HEAD, ["R1", "tank", 1, 0.5]]
    )
    return rewritten(path, tmp_path / "b.xlsx", lambda _, xml: xml.replace(old, new))


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("01:30:00.00000000000154875", 1.5),
        ("PT0H15M0.000S", 0.25),
        ("1899-12-31T12:00:00", 12),
        ("1900-01-01T12:00", 36),
    ],
)
def test_times_of_strict_workbooks(tmp_path, text, hours):
    path = edited(tmp_path, b't="n"><v>0.5<', f't="d"><v>{text}<'.encode())
    assert read_plant(path).units[0].turnaround == hours


def test_a_zero_that_only_stands_for_a_formula(tmp_path):
    path = edited(tmp_path, b"<v>0.5<", b"<f>1+1</f><v>0<")
    with pytest.raises(InputError, match="turnaround is a formula with no stored value"):
        read_plant(path)
    calculated = rewritten(path, tmp_path / "c.xlsx", lambda _, xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    assert read_plant(calculated).units[0].turnaround == 0


def test_times_of_day(xlsx):
    shifts = [["start", "end"], [0.25, "10:30 PM"], [datetime.time(22, 30), "6 am"]]
    path = xlsx(formatted("m/d/yy h:mm AM/PM", "A2"), Shifts=shifts, Equipment=[HEAD, ["R1", "tank", 1]])
    assert [(shift.start, shift.end) for shift in read_plant(path).shifts] == [(6, 22.5), (22.5, 6)]


@pytest.mark.parametrize("content", [b"\xd0\xcf\x11\xe0" + bytes(600), b"<html>"])
def test_a_damaged_xls(tmp_path, content):
    (tmp_path / "a.xls").write_bytes(content)
    with pytest.raises(InputError, match="is damaged"):
        read_plant(tmp_path / "a.xls")


@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
def test_a_portfolio(xlsx):
    recipes = [
        ["Name", "Q3"],
        [],
        ["File", "Demand [t]", "Split"],
        ["a.yaml", 180, "yes"],
        ["b.xlsx", "400 kg"],
    ]
    plants = [["File", "Name", "Hours", "Changeover [d]"], ["p.yaml", "East", "2 weeks", 2]]
    assert (
        read_portfolio(xlsx(Plants=plants, Recipes=recipes))[0]
        == read_portfolio(
            {
                "name": "Q3",
                "recipes": [
                    {"file": "a.yaml", "demand": 180000, "split": True},
                    {"file": "b.xlsx", "demand": 400},
                ],
                "plants": [{"file": "p.yaml", "name": "East", "hours": 336, "changeover": 48}],
            }
        )[0]
    )


@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_a_portfolio_to_plan(xlsx, epoch):
    path = xlsx(
        lambda book: setattr(book, "epoch", epoch),
        Recipes=[
            ["Start date", datetime.datetime(2027, 3, 1, 6)],
            ["File", "Name", "Demand", "Release [h]", "Due [d]", "Needs"],
            ["a.yaml", "crude"],
            ["b.yaml", "pure", "2 t", 8, 10, "crude: 1.25"],
        ],
        Plants=[["File"], ["p.yaml"]],
        Changeovers=[["From", "To", "Time [min]"], ["crude", "pure", 90], ["pure", "crude", "never"]],
        Outages=[["Plant", "Units", "From", "To"], ["p.yaml", "R1, R2", 100, 124]],
    )
    portfolio = read_portfolio(path)[0]
    order, (site,) = portfolio.recipes[1], portfolio.plants
    assert portfolio.start_date == "2027-03-01 06:00"
    assert (order.demand, order.release, order.due, order.needs) == (2000, 8, 240, {"crude": 1.25})
    assert site.changeovers == {"crude": {"pure": 1.5}, "pure": {"crude": "never"}}
    assert [(outage.units, outage.start, outage.to) for outage in site.outages] == [(("R1", "R2"), 100, 124)]


@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
def test_the_templates_of_a_portfolio_and_a_sizing_case_run(tmp_path):
    for kind in "recipe", "plant", "portfolio", "sizing":
        plantassign.write_template(kind, tmp_path / f"{kind}.xlsx")
    assert plantassign.allocate(tmp_path / "portfolio.xlsx").campaigns
    case = read_case(tmp_path / "sizing.xlsx", None)
    assert [(stage.size_factor, stage.time) for stage in case.stages] == [
        ((4.5, 6), (8, 11)),
        ((5.5, 7.5), (16, 14)),
    ]


def test_a_sizing_table_takes_the_units_of_its_headers(csv):
    text = (
        "Horizon,6000 h\nstage,kind,cost_factor,cost_exponent,Sizes [m3],product,Demand [t],Price [€/t],"
        "Size factor [m3/kg],Time [min]\nreactor,batch,900,0.6,1; 2.5,A,200,3000,0.0045,480"
    )
    case = read_case(csv(text), None)
    (stage,), (product,) = case.stages, case.products
    assert (stage.sizes, stage.size_factor, stage.time) == ((1000, 2500), (4.5,), (8,))
    assert (product.demand, product.price) == (200000, 3)
