"""Which units may run a block, and the reason given for each that may not."""

import pytest

from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from tests.support.problems import load_case
from tests.support.sketches import sketch, task, unit


@pytest.mark.parametrize(
    ("demands", "offer", "reason"),
    [
        ({"operation": "react"}, {"unit_class": "tank"}, "class tank, but t needs reactor"),
        ({"operation": "discharge"}, {"unit_class": "silo"}, None),
        ({"operation": "distill"}, {}, "no condenser, but t needs one"),
        ({"lining": ["enamel", "ptfe"]}, {"lining": "steel"}, "steel lining, but t needs enamel or ptfe"),
        ({"lining": ["enamel"]}, {}, "no lining, but t needs enamel"),
        ({"lining": ["enamel"]}, {"lining": "enamel"}, None),
        ({"temperature": [-30, 20]}, {"t_min": -20}, "goes down to -20 °C, but t needs -30 °C"),
        ({"temperature": [20, 130]}, {"t_max": 120}, "goes up to 120 °C, but t needs 130 °C"),
        ({"temperature": 100}, {"t_max": "212 °F"}, None),
        ({"pressure": 8}, {"p_max": 6}, "goes up to 6 bar, but t needs 8 bar"),
        ({"pressure": 0.01}, {"p_min": 0.02}, "goes down to 0.02 bar, but t needs 0.01 bar"),
        ({"pressure": 80, "temperature": 400}, {}, None),
    ],
)
def test_demands_against_limits(demands, offer, reason):
    problem = sketch([task("t", **demands)], [unit("A", **offer)])
    assert problem.eligibility.reason(problem.units[0], problem.blocks[0]) == reason
    assert problem.eligible == [0 if reason else 1]


def test_a_unit_must_suit_every_task_of_the_block():
    problem = load_case("corners")
    assert [" ".join(problem.names(mask)) for mask in problem.eligible] == [
        "R1 R2 R3",
        "R1 R2 R3 R4 X1 T1 T2",
        "C1",
        "R1 R3 R4 X1",
        "FD1",
        "FD1 D1",
        "R1 R2 R3 R4 X1 T1 T2",
    ]


def test_the_wrong_class_is_said_first():
    tasks = [task("a", lining=["enamel"], transfer_after=False), task("b", "react")]
    problem = sketch(tasks, [unit("T", "tank")])
    assert (
        problem.eligibility.reason(problem.units[0], problem.blocks[0]) == "class tank, but b needs reactor"
    )


def test_pins_and_exclusions_narrow_what_is_allowed():
    case = load_case("worked")
    problem = Problem(case.recipe, case.plant, pin={"react": ["R2", "R3"]}, exclude=["R1"])
    assert [problem.names(mask) for mask in problem.allowed] == [["R2"], ["R2", "R3"], ["C1"]]
    assert problem.eligible == case.eligible


def test_an_attachment_is_no_unit_to_assign():
    with pytest.raises(InputError, match="'K1' only equips another unit"):
        load_case("corners").mask(["K1"], "pin")
