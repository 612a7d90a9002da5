import pytest

import plantassign
from tests.support.command import files
from tests.support.problems import enumerable

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")


def test_trade_off_equals_enumeration():
    for seed, problem, designs in enumerable(range(60)):
        best = {}
        for design in designs:
            best[design.flowsheet.units] = max(best.get(design.flowsheet.units, 0), design.throughput)
        expected = []
        for units, throughput in sorted(best.items()):
            if not expected or throughput > expected[-1][1] * (1 + 1e-9):
                expected.append((units, throughput))
        curve = plantassign.assign(problem.recipe, problem.plant, trade_off=True).trade_off
        assert [(point.units, pytest.approx(point.throughput_kg_per_h)) for point in curve] == expected, seed
        assert all(point.proven for point in curve)


@pytest.mark.parametrize("method", ["auto", "classic"])
def test_alternatives_are_real_and_no_twins(method):
    result = plantassign.assign(*files("flat-2"), alternatives=4, method=method)
    kind = {
        unit.id: (unit.unit_class, unit.volume) for unit in plantassign.read_plant(files("flat-2")[1]).units
    }
    outlines = {
        tuple(
            (row.mode, *(list if row.mode == "series" else sorted)(kind[unit] for unit in row.units))
            for row in option.design
        )
        for option in (result, *result.alternatives)
    }
    assert len(outlines) == 5
    for option in result.alternatives:
        scored = plantassign.evaluate(*files("flat-2"), {"design": option.model_dump()["design"]})
        assert scored.throughput_kg_per_h == option.throughput_kg_per_h
        assert 0.75 <= option.throughput_kg_per_h / result.throughput_kg_per_h <= 1 + 1e-9
