import openpyxl

import plantassign
from tests.support.command import ROOT, run

EXAMPLES = ROOT / "plants" / "sizing"


def test_the_page_draws_the_line_the_costs_and_the_front(capsys, tmp_path, opened):
    options = (
        "--method",
        "nsga2",
        "--preferences",
        EXAMPLES / "preferences.yaml",
        "--population",
        40,
        "--generations",
        20,
    )
    outputs = "--json", "--report", tmp_path / "r.html", "--output", tmp_path / "r.xlsx"
    result = run(capsys, "size", EXAMPLES / "three-products.yaml", *options, *outputs).json
    page = opened(tmp_path / "r.html")
    assert page.eval_on_selector_all("figure", "all => all.map(figure => figure.dataset.chart)") == [
        "line",
        "costs",
        "front",
    ]
    assert float(page.locator("[data-key=investment]").get_attribute("data-value")) == result["investment"]
    assert result["stages"] == result["front"][0]["stages"]
    assert openpyxl.load_workbook(tmp_path / "r.xlsx")["Front"].max_row == len(result["front"]) + 1


def test_a_ranking_is_saved_as_a_page_and_a_workbook(tmp_path):
    ranking = plantassign.read_result(ROOT / "tests/formats/v1/ranking-result.json")
    plantassign.save(ranking, tmp_path / "ranking.html")
    plantassign.save(ranking, tmp_path / "ranking.xlsx")
    names = [row.name for row in ranking.ranking]
    assert all(name in (tmp_path / "ranking.html").read_text(encoding="utf-8") for name in names)
    assert [row[1] for row in openpyxl.load_workbook(tmp_path / "ranking.xlsx")["Ranking"].values][
        1:
    ] == names
