"""The JSON Schemas accept what the readers accept, and catch the usual slips."""

import json

import pytest
import yaml
from jsonschema import Draft7Validator

from plantassign.api.files import schema
from plantassign.errors import InputError
from tests.support.command import ROOT, run

KINDS = "recipe", "plant", "design", "operations", "portfolio", "sizing"
PATTERNS = (
    "recipes/*.yaml",
    "plants/*.yaml",
    "tests/cases/*/*.yaml",
    *(
        f"tests/formats/v1/{name}*.[yj][as][mo]*"
        for name in ("recipe", "plant", "design", "library", "result")
    ),
)
KEYS = {"tasks": "recipe", "design": "design", "units": "plant", "operations": "operations"}
FILES = sorted(str(path.relative_to(ROOT)) for pattern in PATTERNS for path in ROOT.glob(pattern))


def faults(kind, data):
    return [error.message for error in Draft7Validator(schema(kind)).iter_errors(data)]


@pytest.mark.parametrize("kind", KINDS)
def test_committed_schema_is_current(capsys, kind):
    Draft7Validator.check_schema(schema(kind))
    committed = json.loads((ROOT / f"docs/schemas/{kind}.schema.json").read_text(encoding="utf-8"))
    assert run(capsys, "schema", kind).json == committed, f"Write it anew: plantassign schema {kind}"


@pytest.mark.parametrize("name", FILES)
def test_sample_is_valid(name):
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    data = yaml.load((ROOT / name).read_text(encoding="utf-8"), loader)
    kind = next(kind for key, kind in KEYS.items() if key in data)
    assert faults(kind, data) == []


def with_task(**keys):
    return {
        "batch_size": "1 t",
        "tasks": [{"id": "a", "operation": "mix", "volume": 1, "duration": 1, **keys}],
    }


@pytest.mark.parametrize(
    "keys",
    [
        {"volume": "6300 L", "duration": "2:30", "spread": "10%"},
        {"area": "12 m2", "duration_in": {"R1": "90 min"}, "flow_through": False},
        {"lining": "enamel", "after": [], "id": 101},
        {"temperature": ["-20 °C", 130], "pressure": "2,5 barg"},
        {"scaling": "Linear", "parallel": "No", "series": None, "x-note": "mine"},
    ],
)
def test_accepts_what_people_write(keys):
    assert faults("recipe", with_task(**keys)) == []


@pytest.mark.parametrize(
    "keys",
    [
        {"volumen": 1},
        {"volume": "TODO"},
        {"scaling": "cubic"},
        {"temperature": [1, 2, 3]},
        {"parallel": "maybe"},
    ],
)
def test_catches_a_slip(keys):
    assert len(faults("recipe", with_task(**keys))) == 1


def test_unknown_kind():
    with pytest.raises(InputError, match="Did you mean 'recipe'"):
        schema("recipes")
