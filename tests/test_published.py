"""The figures of the published cases in docs/model.md are the program's."""

import re

import pytest

import plantassign
from tests.support.command import ROOT
from tests.support.problems import REAL_CASES

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")

_BARREL_KG = 5867 / 50
FIGURES = {
    "turton": lambda r: [r.batch_size_kg, r.cycle_time_h, r.campaign.batches, r.campaign.hours],
    "kocis-a": lambda r: [r.batch_size_kg, r.cycle_time_h],
    "brewery-ale": lambda r: [len(r.design[1].units), r.throughput_kg_per_h * 50 * 168 / _BARREL_KG],
    "fermenter-farm": lambda r: [r.units, r.throughput_kg_per_h / 1000],
    "five-filtrations": lambda r: [r.batch_size_kg, r.cycle_time_h, r.units],
    "back-extraction": lambda r: [r.batch_size_kg, r.cycle_time_h, r.units],
}


@pytest.mark.parametrize("case", FIGURES)
def test_our_figures(case):
    page = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
    row = next(line for line in page.splitlines() if line.startswith(f"| `{case}` |"))
    printed = [float(text.replace(",", "")) for text in re.findall(r"\*\*([\d,.]+)", row)]
    result = plantassign.assign(
        REAL_CASES / case / "recipe.yaml", REAL_CASES / case / "plant.yaml", demand=5000
    )
    assert result.status == "optimal"
    assert printed == pytest.approx(FIGURES[case](result), rel=5e-4)
