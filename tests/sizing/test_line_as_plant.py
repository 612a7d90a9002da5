"""Sizing and assignment are two models of one line, and must agree about it."""

from pathlib import Path

import pytest
import yaml

import plantassign
from tests.support.sketches import sketch, task, unit

CASE = Path(__file__).parent / "cases" / "kocis-grossmann-2x3.yaml"


@pytest.mark.parametrize("product", [0, 1])
def test_a_sized_line_with_units_out_of_phase_has_the_cycle_time_that_was_predicted(product):
    case, line = yaml.safe_load(CASE.read_text()), plantassign.size(CASE)
    assert max(built.out_of_phase for built in line.stages.values()) > 1
    # The recipe is written for a tonne, so that litres for each kilogram become cubic metres.
    tasks = [
        task(
            stage["id"], "react", stage["size_factor"][product], stage["time"][product], lining=[stage["id"]]
        )
        for stage in case["stages"]
    ]
    units = [
        unit(f"{name}-{n}", volume=built.size / 1000, lining=name)
        for name, built in line.stages.items()
        for n in range(built.out_of_phase)
    ]
    limits = {"max_parallel": 1, "max_series": 1, "max_staggered": 3}
    problem = sketch(tasks, units, batch_size=1000, transfer_rate="instant", **limits)
    result = plantassign.assign(problem.recipe, problem.plant, method="exact")
    name = case["products"][product]["id"]
    assert result.status == "optimal"
    assert (result.cycle_time_h,) == pytest.approx(line.cycle_times[name])
    assert (result.batch_size_kg,) == pytest.approx(line.batch_sizes[name], rel=1e-4)
