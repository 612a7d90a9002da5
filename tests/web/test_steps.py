"""The six steps as a user takes them, with the commands' figures as the reference."""

import sys

import openpyxl
import pytest
from playwright.sync_api import expect

import plantassign
from tests.support.command import ROOT, files, run
from tests.support.page import serving

PILOT = [ROOT / "recipes/intermediate.yaml", ROOT / "plants/pilot-hall.yaml"]
ASPIRIN = [ROOT / "recipes/aspirin.xlsx", ROOT / "plants/production.xlsx"]
KEYS = ("throughput_kg_per_h", "batch_size_kg", "cycle_time_h", "units", "floors")
PLAN_KEYS = ("lateness_h", "finish_h")
PLANT_TABLE = """Tag,Type,Xq7,Material,Floor,Turnaround
R-1,reactor,630,enamel,2,60
R-2,reactor,{},stainless,2,60
F-1,filter,125,hastelloy,1,60
D-1,dryer,160,stainless,0,120
"""


def figures(result):
    return pytest.approx({key: result[key] for key in KEYS}, rel=1e-9)


def test_columns_are_corrected_at_their_cells_and_the_corrections_run_in_the_command(tab, tmp_path, capsys):
    (table := tmp_path / "equipment.csv").write_text(PLANT_TABLE.format("large"))
    tab.drop(table, PILOT[0])
    expect(tab.page.locator("td.warning")).to_contain_text("Xq7")
    tab.choose("Field of Xq7", "volume")
    expect(tab.page.locator("td.fault")).to_contain_text("'large'")
    tab.choose("Unit of Xq7", "L")
    tab.settle()
    tab.choose("Unit of Turnaround", "min")
    table.write_text(PLANT_TABLE.format(630))
    tab.drop(table)
    tab.settle()
    assert "plantassign-" not in tab.text("main")
    columns = tab.download("Download corrections", tmp_path)
    tab.click("See the answer")
    assert tab.figures() == figures(
        run(capsys, "assign", PILOT[0], table, "--columns", columns, "--json").json
    )
    assert tab.figures()["batch_size_kg"] == pytest.approx(63)
    for chart in "flowsheet", "gantt", "bottlenecks":
        assert tab.page.locator(f"figure[data-id={chart}] svg text").count() > 5


def test_every_kind_of_edit_is_taken_away_with_the_same_figures(tab, tmp_path, capsys):
    before = [path.read_bytes() for path in ASPIRIN]
    tab.drop(*ASPIRIN)
    tab.click("See the answer")
    base = tab.figures()
    tab.page.locator("[data-units*='R-201']").first.click()
    tab.click("Take it out")
    assert tab.figures()["throughput_kg_per_h"] < base["throughput_kg_per_h"]
    assert "was R-201" in tab.text(".moves") and "−" in tab.text(".before")
    tab.unit("K-202")
    tab.enter("Working volume", "8000")
    tab.enter("Duration of dry", "270 min")
    tab.unit("R-301")
    tab.choose("Pipe to", "R-003")
    tab.click("Add pipe")
    tab.choose("Staggering", "2")
    tab.page.get_by_label("Reuse of units").click()
    tab.click("Undo")
    first = tab.figures()
    assert tab.page.locator(".edits .chip").count() == 5
    recipe, plant = (tab.download(name, tmp_path) for name in ("Recipe as YAML", "Plant as Excel"))
    assert first == figures(run(capsys, "assign", recipe, plant, "--json").json)

    tab.page.locator(".tabs button").first.click()
    tab.unit("D-002")
    tab.choose("Task to pin", "dry")
    tab.click("Pin")
    tab.enter("Name of the scenario", "no")
    pinned = tab.figures()
    assert pinned["throughput_kg_per_h"] < base["throughput_kg_per_h"]
    tab.page.reload()
    assert tab.figures() == pinned
    study = run(capsys, "what-if", *ASPIRIN, tab.download("Scenarios as YAML", tmp_path), "--json").json
    assert [base, first, pinned] == [figures(row) for row in (study["base"], *study["scenarios"])]
    assert study["scenarios"][1]["name"] == "no"

    report = tab.download("Report as HTML", tmp_path).read_text(encoding="utf-8")
    assert f'data-value="{pinned["throughput_kg_per_h"]}"' in report and "dry pinned to D-002" in report
    book = openpyxl.load_workbook(tab.download("Workbook as Excel", tmp_path))
    cells = [cell for sheet in book for row in sheet.values for cell in row]
    assert pytest.approx(pinned["throughput_kg_per_h"]) in cells
    tab.click("Compare")
    tab.settle()
    shown = [float(text) for text in tab.page.locator(".headline b").all_inner_texts()]
    assert shown == pytest.approx([row["throughput_kg_per_h"] for row in (base, first, pinned)], rel=2e-3)
    assert [path.read_bytes() for path in ASPIRIN] == before


@pytest.mark.slow
def test_a_remedy_is_one_click_away(tab):
    tab.example("does not fit")
    result = plantassign.assign(ROOT / "recipes/benzocaine.yaml", ROOT / "plants/stainless.yaml")
    assert result.reason in tab.text(".answer")
    for number, remedy in enumerate(result.diagnosis.remedies):
        tab.page.locator(".offers button").nth(number).click()
        assert tab.figures()["throughput_kg_per_h"] == pytest.approx(remedy.throughput_kg_per_h)
        tab.click("Undo")


def test_what_to_buy_is_one_button_and_all_works_by_keyboard(tab, capsys):
    def press(name):
        for _ in range(80):
            tab.page.keyboard.press("Tab")
            if (
                name
                in tab.page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.innerText")[
                    :60
                ]
            ):
                return tab.page.keyboard.press("Enter")
        pytest.fail(f"{name} cannot be reached")

    tab.page.wait_for_selector(".examples")
    press("Intermediate")
    base = tab.figures()
    press("What should we buy?")
    tab.page.wait_for_selector(".kinds")
    rows = run(capsys, "what-if", *PILOT, "--best-additions", "--json").json["scenarios"]
    assert sorted(tab.page.locator(".kinds li p").all_text_contents()) == sorted(row["name"] for row in rows)
    press(f"Try: {rows[0]['name']}")
    assert tab.figures()["throughput_kg_per_h"] == pytest.approx(rows[0]["throughput_kg_per_h"])
    tab.page.keyboard.press("Control+z")
    assert tab.figures() == base
    press("Change D-2")
    tab.page.keyboard.press("Enter")
    assert tab.figures() == figures(plantassign.assign(*PILOT, exclude=["D-2"]).to_dict())


@pytest.mark.slow
def test_a_portfolio_shows_its_plan(tab, tmp_path, capsys):
    (portfolio := tmp_path / "orders.yaml").write_text(
        "start_date: 2027-03-01\n"
        f"recipes: [{{file: '{PILOT[0]}', demand: 500}}]\nplants: [{{file: '{PILOT[1]}'}}]\n"
    )
    tab.drop(portfolio, PILOT[0])
    expect(tab.page.locator(".fault")).to_contain_text(
        "'pilot-hall.yaml' is not among the files", timeout=60_000
    )
    tab.drop(PILOT[1])
    assert tab.figures()["finish_h"] == pytest.approx(
        run(capsys, "plan", portfolio, "--json").json["finish_h"]
    )
    bars = tab.page.locator("figure .mark-rect path").evaluate_all(
        "all => all.map(bar => bar.getBBox().width)"
    )
    assert max(bars) > 20
    assert "Schedule" in tab.download("Report as HTML", tmp_path).read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_long_search_shows_its_best_can_be_stopped_and_gives_way_to_an_edit(open_tab, tmp_path):
    # A simulator that takes a second for each design makes every search long, however good the search becomes.
    (tmp_path / "slow.py").write_text(
        "import json, sys, time\nfor line in sys.stdin:\n    time.sleep(1)\n"
        "    print(json.dumps({'id': json.loads(line)['id'], 'batch_size_kg': 500, 'cycle_time_h': 10}), flush=True)\n"
    )
    command = f"'{sys.executable}' '{tmp_path / 'slow.py'}'"
    with serving(*files("small-1"), "--simulator-command", command) as server:
        tab = open_tab(server)
        expect(tab.page.locator(".progress")).to_contain_text("Best so far: 50.00 kg/h", timeout=60_000)
        tab.page.reload()
        tab.click("Stop and keep the best")
        assert tab.figures()["throughput_kg_per_h"] == 50 and "interrupted" in tab.text(".standing")
        for hours in "3", "4":
            tab.page.locator(".tasks input").first.fill(hours)
            tab.page.keyboard.press("Enter")
            expect(tab.page.locator(".progress")).to_contain_text("Best so far", timeout=60_000)
        tab.click("Stop and keep the best")
        tab.settle()
        assert "takes 4" in tab.text(".edits")
        assert not [child for child in server.children() if "slow.py" in child.cmdline()[-1][-7:]]
        tab.page.close()


@pytest.mark.slow
def test_the_best_plan_so_far_is_drawn_while_the_search_goes_on(tab):
    tab.button("A plan for", exact=False).click()
    tab.page.wait_for_selector(".answer[aria-busy=true] figure[data-drawn]")
    so_far = [float(tab.page.locator(f"[data-key={key}]").get_attribute("data-value")) for key in PLAN_KEYS]
    tab.click("Stop and keep the best")
    assert [tab.figures()[key] for key in PLAN_KEYS] <= so_far


def test_the_design_so_far_has_the_throughput_so_far(monkeypatch):
    monkeypatch.setattr("plantassign.search.evaluator._PROGRESS_EVERY_S", 0)
    seen = []
    plantassign.assign(*PILOT, progress=seen.append)
    now = next(each for each in seen if each.design)
    assert plantassign.evaluate(*PILOT, {"design": now.design}).throughput_kg_per_h == now.throughput_kg_per_h


@pytest.mark.slow
def test_scenarios_and_corrections_can_be_dropped_in(tab, tmp_path, capsys):
    (table := tmp_path / "equipment.csv").write_text(PLANT_TABLE.format(630))
    (columns := tmp_path / "names.yaml").write_text(
        "columns:\n  Xq7: volume [L]\n  Turnaround: {unit: min}\n"
    )
    (scenarios := tmp_path / "s.yaml").write_text("scenarios: [{name: Quick, scale_durations: {all: 50%}}]")
    tab.drop(table, PILOT[0], columns, scenarios)
    tab.click("See the answer")
    tab.button("Quick", exact=False).click()
    study = run(capsys, "what-if", PILOT[0], table, scenarios, "--columns", columns, "--json").json
    assert tab.figures() == figures(study["scenarios"][0])
