import json
import sys

import openpyxl
import pytest

import plantassign
from plantassign.report.parts.library import library
from tests.support.command import ROOT, files, run
from tests.support.problems import REAL_CASES, load_case

ASPIRIN = [ROOT / "recipes" / "aspirin.yaml", ROOT / "plants" / "production.yaml"]
MARKUP = "<img src=x onerror=alert(1)>"


def charts(page):
    return set(page.eval_on_selector_all("figure", "figures => figures.map(figure => figure.dataset.chart)"))


@pytest.mark.parametrize(
    "inputs",
    [files("worked"), files("corners"), files("large-1"), ASPIRIN],
    ids=lambda pair: str(pair[0])[-20:],
)
def test_the_page_is_drawn_and_its_figures_equal_the_json(capsys, tmp_path, opened, inputs):
    more = ["--alternatives", 3, "--trade-off", "--demand", "20 t"] * (inputs is ASPIRIN)
    result = run(capsys, "assign", *inputs, "--json", "--report", tmp_path / "r.html", *more).json
    page = opened(tmp_path / "r.html")
    assert charts(page) >= {"flowsheet", "gantt", "bottlenecks", "eligibility", *["trade_off"] * bool(more)}
    for key in "throughput_kg_per_h", "batch_size_kg", "cycle_time_h", "units", "floors":
        figure = page.locator(f"[data-key={key}]")
        assert float(figure.get_attribute("data-value")) == result[key]
        assert float(figure.inner_text().replace(",", "")) == pytest.approx(result[key], rel=1e-3)
    drawn = set(page.locator("[data-chart=flowsheet] text").all_text_contents())
    assert drawn >= {unit for row in result["design"] for unit in row["units"]}
    assert page.locator("[data-chart=gantt] .mark-rect.role-mark path").count() > 9 * result["units"] - 1


def real_design(name):
    """The optimum, or else the valid design that climbs most, which has the most arrows."""
    folder = REAL_CASES / name
    path = folder / ("designs.jsonl" if name.startswith("tangle") else "optimum.json")
    design = max(map(json.loads, path.read_text().splitlines()), key=lambda row: row.get("floors") or 0)
    return plantassign.evaluate(folder / "recipe.yaml", folder / "plant.yaml", design)


@pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "in_flowsheet", "in_gantt"),
    [
        ("fermenter-farm", ["36 units in turn"], ["F36", "batch 1, 4, …"]),
        ("pilot-1", ["2 units in turn", "Stores", "back after step"], ["(store)", "held for a neighbour"]),
        ("tangle-2", ["back after step", "waits "], ["waiting", "kept for a return"]),
        *(
            pytest.param(name, ["Step"], ["batch 3"], marks=pytest.mark.slow)
            for name in ("turton", "five-filtrations", "back-extraction", "works-1", "turns-1", "tangle-7")
        ),
    ],
)
def test_returns_turns_stores_and_waits_are_drawn(tmp_path, opened, name, in_flowsheet, in_gantt):
    plantassign.save(real_design(name), tmp_path / "r.html")
    page = opened(tmp_path / "r.html")
    for chart, expected in ("flowsheet", in_flowsheet), ("gantt", in_gantt):
        drawn = "\n".join(page.locator(f"[data-chart={chart}] text").all_text_contents())
        assert [text for text in expected if text not in drawn] == []


@pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
def test_the_workbook_has_every_fermenter_and_its_turn(tmp_path):
    plantassign.save(real_design("fermenter-farm"), tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    fermenters = [f"F{n}" for n in range(1, 37)]
    assert [cell.value for cell in book["Steps"]["D"][1:]] == fermenters
    assert [row[1] for row in book["Schedule"].values if row[3] == "ferment"] == [*fermenters, "F1"]


def test_every_turn_is_drawn_although_simpy_lists_three_batches():
    brewery = ROOT / "recipes" / "pale-ale.yaml", ROOT / "plants" / "brewery.yaml"
    result = plantassign.evaluate(*brewery, plantassign.assign(*brewery), simulator="simpy")
    bars = plantassign.chart(result, "gantt").spec["data"]["values"]
    assert {bar["Unit"] for bar in bars} == {use.unit for use in result.steps}


def test_without_a_design_the_diagnosis_is_the_report(capsys, tmp_path, opened):
    ran = run(capsys, "assign", *files("no-fit"), "--json", "--report", tmp_path / "r.html")
    page = opened(tmp_path / "r.html")
    assert (ran.code, charts(page)) == (1, {"eligibility"})
    assert ran.json["reason"] in page.inner_text("body")
    assert "Add a pipe from" in page.inner_text("body")


def test_the_page_for_campus_opens(tmp_path, opened):
    plantassign.save(
        plantassign.assign(*files("campus"), max_simulations=1, method="classic"), tmp_path / "r.html"
    )
    assert opened(tmp_path / "r.html", tidy=False).locator("[data-chart=gantt]").count() > 2


def hostile():
    problem = load_case("worked")
    recipe, plant = problem.recipe.model_dump(), problem.plant.model_dump()
    recipe["name"], recipe["tasks"][1]["id"] = "</script><script>alert(2)</script>", MARKUP
    for unit, name in zip(plant["units"], ("=1+1", "<b>R2</b>", "__proto__", "{{ 7*7 }}"), strict=True):
        unit["id"] = name
    return plantassign.assign(recipe, plant | {"connections": None})


def test_markup_stays_text_in_the_page_and_its_tooltips(tmp_path, opened):
    plantassign.save(hostile(), tmp_path / "r.html")
    page = opened(tmp_path / "r.html")
    assert page.inner_text("h1").startswith("</script><script>alert(2)</script> in ")
    assert "{{ 7*7 }}" in page.inner_text("body")
    page.locator("[data-chart=gantt] .mark-rect.role-mark path").nth(1).hover()
    assert MARKUP in page.inner_text("#vg-tooltip-element")
    assert page.locator("img, body b:not([data-key])").count() == 0


def test_the_gantt_chart_zooms(tmp_path, opened):
    plantassign.save(plantassign.assign(*files("worked")), tmp_path / "r.html")
    page = opened(tmp_path / "r.html")
    bar = page.locator("[data-chart=gantt] .mark-rect.role-mark path").nth(1)
    bar.hover()
    before = bar.bounding_box()["width"]
    page.keyboard.down("Shift")
    page.mouse.wheel(0, -500)
    page.wait_for_function(
        "([bar, width]) => bar.getBoundingClientRect().width > 1.2 * width",
        arg=[bar.element_handle(), before],
    )


def test_the_workbook_has_numbers_and_text_but_no_formula(tmp_path):
    result = hostile()
    plantassign.save(result, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert {row[0]: row[1] for row in book["Summary"].values}["Throughput"] == pytest.approx(
        result.throughput_kg_per_h
    )
    assert "=1+1" in [cell.value for cell in book["Steps"]["D"]]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


def test_an_external_simulators_page_says_whose_chart_it_is(tmp_path):
    result = plantassign.assign(
        *files("worked"), simulator=lambda request: {"batch_size_kg": 400, "cycle_time_h": 20}
    )
    plantassign.save(result, tmp_path / "r.html")
    assert "This chart is our own model" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_charts_show_in_a_notebook_and_save_as_images(tmp_path):
    result = plantassign.assign(*files("corners"), trade_off=True)
    for name in "flowsheet", "gantt", "bottlenecks", "trade_off", "eligibility":
        chart = plantassign.chart(result, name)
        assert "<svg" in chart._repr_svg_()
        chart.save(tmp_path / "c.png")
        assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(plantassign.InputError, match="Did you mean 'gantt'"):
        plantassign.chart(result, "gant")


def test_json_output_equals_standard_output(capsys, tmp_path):
    ran = run(capsys, "assign", *files("worked"), "--json", "--output", tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text()) == ran.json


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [("--report", "r.pdf", ".html"), ("--output", "r.doc", ".xlsx"), ("--report", "no/r.html", "folder")],
)
def test_a_bad_target_is_refused_before_the_search(capsys, tmp_path, option, name, message):
    ran = run(capsys, "assign", *files("worked"), option, tmp_path / name)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_an_input_is_never_overwritten(capsys, tmp_path):
    (tmp_path / "p.json").write_text(before := load_case("worked").plant.model_dump_json())
    ran = run(capsys, "assign", files("worked")[0], tmp_path / "p.json", "--output", tmp_path / "p.json")
    assert (ran.code, (tmp_path / "p.json").read_text()) == (2, before)


def test_a_missing_extra_is_named(capsys, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    library.cache_clear()
    assert (
        'pip install ".[report]"'
        in run(capsys, "assign", *files("worked"), "--report", tmp_path / "r.html").err
    )


def test_what_the_shortcut_ignored_is_in_the_result_and_on_the_page(capsys, tmp_path):
    inputs = ROOT / "recipes" / "aspirin-attended.yaml", ROOT / "plants" / "two-shifts.yaml"
    result = run(capsys, "assign", *inputs, "--json", "--report", tmp_path / "r.html").json
    assert "shortcut model ignores" in result["warnings"][0]
    assert "shortcut model ignores" in (tmp_path / "r.html").read_text(encoding="utf-8")
