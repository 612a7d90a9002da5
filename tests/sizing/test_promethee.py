import json
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

from plantassign.model.preferences import Criterion, Preferences
from plantassign.sizing.promethee import net_flows, ranks


def test_the_published_example():
    example = json.loads((Path(__file__).parent / "cases" / "promethee.json").read_text())
    criteria = [Criterion(**entry) for entry in example["criteria"]]
    flows = net_flows(example["matrix"], criteria, [entry["sense"] for entry in example["criteria"]])
    assert flows * 5 == pytest.approx(example["net_flows"], abs=0.003)
    assert ranks(flows).tolist() == example["ranks"]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [0, 1, 1, 1, 1]),
        ({"type": "u_shape", "q": 1}, [0, 0, 1, 1, 1]),
        ({"type": "v_shape", "p": 3}, [0, 1 / 3, 2 / 3, 1, 1]),
        ({"type": "level", "q": 1, "p": 3}, [0, 0, 0.5, 0.5, 1]),
        ({"type": "linear", "q": 1, "p": 3}, [0, 0, 0.5, 1, 1]),
        ({"type": "gaussian", "s": 2}, [0, 0.117503, 0.393469, 0.675348, 0.864665]),
    ],
)
def test_each_function_at_and_between_its_thresholds(keys, expected):
    flows = [net_flows([[lead], [0]], [Criterion(**keys)], ["max"])[0] for lead in range(5)]
    assert flows == pytest.approx(expected, abs=1e-6)


def test_weights_are_ratios_and_a_sense_can_be_overridden():
    matrix, senses = [[1, 1], [2, 2]], ["min", "max"]
    assert net_flows(matrix, [Criterion(weight=30), Criterion(weight=10)], senses).tolist() == [0.5, -0.5]
    assert net_flows(matrix, [Criterion(sense="max"), Criterion()], senses).tolist() == [-1, 1]


def test_rounding_is_no_preference():
    assert net_flows([[0.1 + 0.2], [0.3]], [Criterion()], ["max"]).tolist() == [0, 0]
    assert ranks([0.1 + 0.2, 0.5, 0.3, -1]).tolist() == [2, 1, 2, 4]


def test_none_one_and_thousands():
    assert ranks(net_flows([], [Criterion()], ["min"])).tolist() == []
    assert net_flows([[7]], [Criterion()], ["min"]).tolist() == [0]
    flows = net_flows(np.arange(3000)[:, None], [Criterion()], ["min"])
    assert flows == pytest.approx(np.linspace(1, -1, 3000))


def test_names_are_words():
    read = Preferences.model_validate({"criteria": {"Operating cost": {"type": "V-shape", "p": "5"}}})
    assert read.criteria == {"operating_cost": Criterion(type="v_shape", p=5)}


@pytest.mark.parametrize(
    ("criteria", "message"),
    [
        ({}, "criteria is empty"),
        ({"hours": {"weight": 0}}, "every weight is 0"),
        ({"hours": {"weight": -1}}, "greater than or equal to 0"),
        ({"hours": {"weight": True}}, "must be a number"),
        ({"hours": {"max": float("nan")}}, "finite"),
        ({"hours": {"type": "linear", "q": 1}}, "p is missing, which type linear needs"),
        ({"hours": {"type": "level", "q": 2, "p": 2}}, "q 2 is not below p 2"),
        ({"hours": {"type": "gaussian", "s": 0}}, "greater than 0"),
        ({"hours": {"s": 1}}, "s means nothing for type usual"),
        ({"hours": {"min": 2, "max": 1}}, "min 2 is above max 1"),
        ({"hours": {}, "Hours": {}}, "means the same as 'hours'"),
    ],
)
def test_faults(criteria, message):
    with pytest.raises(ValidationError, match=message):
        Preferences.model_validate({"criteria": criteria})
