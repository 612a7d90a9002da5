"""The page and the workbook of a plan."""

import openpyxl
import pytest

import plantassign
from tests.support.command import ROOT
from tests.support.portfolios import shop

V1 = ROOT / "tests/formats/v1"


def rows(path, sheet):
    header, *rest = openpyxl.load_workbook(path)[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rest]


def test_the_workbook_has_a_row_for_each_batch_in_each_unit(tmp_path):
    path = shop(
        tmp_path, {"=A": [("R", 1), ("D1 D2", 4)]}, {"=A": {"demand": 3, "release": 10}}, max_staggered=2
    )
    plantassign.save(plan := plantassign.plan(path), tmp_path / "plan.xlsx")
    first, second = plan.campaigns[0].design[1].units
    found = rows(tmp_path / "plan.xlsx", "Batches")
    assert {row["Recipe"] for row in found} == {"=A"}
    assert [(row["Batch"], row["Unit"], row["From, h"], row["To, h"]) for row in found] == [
        *[(1, "R", 10, 11), (1, first, 11, 15)],
        *[(2, "R", 12, 13), (2, second, 13, 17)],
        *[(3, "R", 14, 15), (3, first, 15, 19)],
    ]


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_start_date_gives_dates(tmp_path, is_saved):
    plan = (
        plantassign.read_result(V1 / "plan-result.json")
        if is_saved
        else plantassign.plan(V1 / "plan-portfolio.yaml")
    )
    plantassign.save(plan, tmp_path / "plan.xlsx")
    assert "2027-03-02 06:00" in [row["Due"] for row in rows(tmp_path / "plan.xlsx", "Campaigns")]
    kinds = {bar["What"] for bar in plantassign.chart(plan, "gantt").spec["data"]["values"]}
    assert kinds == {"A", "B", "C", "(changeover)", "(outage)"}


@pytest.mark.slow
@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
@pytest.mark.parametrize(
    ("path", "texts"),
    [
        ("studies/plan.yaml", ["Saved", "From 2027-03-01"]),
        ("tests/plan-cases/cerda/portfolio.yaml", ["It waited for u4"]),
    ],
)
def test_the_page(tmp_path, opened, path, texts):
    def stop(progress):
        if progress.finish_h and progress.seconds > 5 and "cerda" not in path:
            raise KeyboardInterrupt

    plantassign.save(
        plan := plantassign.plan(ROOT / path, progress=stop, time_limit=300), tmp_path / "plan.html"
    )
    page = opened(tmp_path / "plan.html")
    assert page.locator("figure[data-chart^=flowsheet]").count() == len(plan.campaigns)
    assert all(text in page.inner_text("body") for text in texts)
