from tests.support.command import ROOT, run

STUDIES = ROOT / "studies"


def names(page):
    return page.eval_on_selector_all("figure", "figures => figures.map(figure => figure.dataset.chart)")


def test_what_if_page(capsys, tmp_path, opened):
    inputs = (
        ROOT / "recipes" / "aspirin.yaml",
        ROOT / "plants" / "production.yaml",
        STUDIES / "scenarios.yaml",
    )
    ran = run(
        capsys,
        "what-if",
        *inputs,
        "--each-unit-out",
        "--catalogue",
        STUDIES / "catalogue.yaml",
        "--report",
        tmp_path / "r.html",
    )
    assert names(opened(tmp_path / "r.html")) == [
        "scenarios",
        "sweep Crystallization time",
        "each_unit_out",
        "additions",
    ]
    assert "Without D-001" in ran.out


def test_allocation_page(capsys, tmp_path, opened):
    result = run(
        capsys, "allocate", STUDIES / "portfolio.yaml", "--json", "--report", tmp_path / "r.html"
    ).json
    page = opened(tmp_path / "r.html")
    assert names(page) == ["timeline", "heat_map"]
    assert float(page.locator("[data-key=cost]").get_attribute("data-value")) == result["cost"]
