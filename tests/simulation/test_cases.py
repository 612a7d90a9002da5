"""Both simulators against the reference designs."""

import json

import pytest

from plantassign.model.design import Design
from plantassign.rules.designs import wire_design
from plantassign.rules.flowsheet import Flowsheet
from plantassign.simulation.shortcut import ShortcutSimulator
from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.problems import CASES, REAL_CASES, case_folder, every_flowsheet, load_case


def reference_rows(name, status):
    rows = [json.loads(path.read_text()) for path in case_folder(name).glob("optimum.json")]
    for path in case_folder(name).glob("designs.jsonl"):
        rows += map(json.loads, path.read_text().splitlines())
    return [row for row in rows if "design" in row and row["status"] in status]


def cases_with(*status):
    rows = {
        path.name: reference_rows(path.name, status)
        for path in sorted([*CASES.iterdir(), *REAL_CASES.iterdir()])
    }
    return [pytest.param(name, found, id=name) for name, found in rows.items() if found]


@pytest.mark.parametrize("simulator", [ShortcutSimulator, SimpySimulator])
@pytest.mark.parametrize(("name", "rows"), cases_with("feasible", "optimal"))
def test_reference_figures(name, rows, simulator):
    for row in rows:
        flowsheet = wire_design(load_case(name), Design.model_validate(row))
        assert isinstance(flowsheet, Flowsheet), flowsheet
        assert (flowsheet.units, flowsheet.floors) == (row["units"], row["floors"])
        performance = simulator().simulate(flowsheet)
        for figure in ("throughput_kg_per_h", "batch_size_kg", "cycle_time_h"):
            assert getattr(performance, figure) == pytest.approx(row[figure], rel=1e-9), row


@pytest.mark.parametrize(("name", "rows"), cases_with("infeasible"))
def test_infeasible_designs_break_a_rule(name, rows):
    for row in rows:
        assert isinstance(wire_design(load_case(name), Design.model_validate(row)), str), row


def test_no_reference_design_is_left_out():
    assert (
        sum(len(case.values[1]) for case in cases_with("feasible", "optimal", "infeasible"))
        == 387 + 14 + 420 + 19
    )


def test_enumeration_finds_the_optimum_of_the_worked_case():
    found = [SimpySimulator().simulate(each) for each in every_flowsheet(load_case("worked"))]
    assert sorted(each.throughput_kg_per_h for each in found) == pytest.approx(
        [58.011, 58.011, 100, 100], abs=1e-3
    )
