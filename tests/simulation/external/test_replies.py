"""Replies, sound and malformed, and the schemas of the protocol."""

import json
import math
import random
import runpy

import pytest
from jsonschema import Draft202012Validator

from plantassign.simulation.external.replies import answer_to, read_reply, write_reply
from plantassign.simulation.protocol import Fault, Infeasible, Performance
from plantassign.simulation.request import request_for
from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.problems import load_case, random_flowsheet, random_problem
from tests.support.services import DESIGNS, MINIMAL, ROOT, optimum_of

GOOD = {"id": 1, "batch_size_kg": 750, "cycle_time_h": 7.5}
REQUEST = request_for(DESIGNS[0])


def schema(name):
    content = json.loads((ROOT / f"docs/schemas/{name}.schema.json").read_text())
    Draft202012Validator.check_schema(content)
    return Draft202012Validator(content)


@pytest.mark.parametrize("field", ["batch_size_kg", "cycle_time_h"])
@pytest.mark.parametrize("value", [math.nan, math.inf, 0, -1, True, "7.5", None, [1], 10**400], ids=type)
def test_bad_figure_is_malformed(field, value):
    fault = answer_to(REQUEST, GOOD | {field: value})
    assert fault.kind == "malformed"
    assert field in fault.message


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({"held_h": [1]}, "hours by unit id"),
        ({"held_h": {"R1": -1}}, "must not be negative"),
        ({"held_h": {"R1": math.nan}}, "finite"),
        ({"held_h": {"R9": 1}}, "held_h names ['R9']"),
        ({"cycle_interval_h": [8, 7]}, "[low, high]"),
        ({"schedule": [{"unit": "R1"}]}, "schedule has the row"),
        ({"infeasible": 3}, "a reason in words"),
        ({"batch_size_kg": 1e300, "cycle_time_h": 1e-300}, "no throughput"),
    ],
)
def test_bad_extra_is_malformed(extra, words):
    fault = answer_to(REQUEST, GOOD | extra)
    assert fault.kind == "malformed"
    assert words in fault.message


def test_the_three_kinds_of_reply():
    assert answer_to(REQUEST, GOOD | {"held_h": None, "infeasible": None}) == Performance(750, 7.5, {})
    assert answer_to(REQUEST, {"infeasible": "too\x1b[2J hot\n"}) == Infeasible("too hot")
    assert answer_to(REQUEST, {"error": "no licence"}) == Fault(
        "crashed", "It replied with an error: no licence"
    )


def test_interval_and_schedule_survive_json():
    schedule = SimpySimulator().simulate(DESIGNS[0]).schedule
    answer = Performance(750, 7.5, {"R1": 7.5}, schedule, (7.25, 7.75))
    reply = json.loads(json.dumps({"id": 1} | write_reply(answer)))
    schema("reply").validate(reply)
    assert schedule
    assert read_reply(reply) == answer


@pytest.mark.parametrize("case", ["worked", "corners", "small-1"])
def test_schemas_describe_real_messages(case):
    request = json.loads(
        json.dumps({"id": 1} | request_for(random_flowsheet(load_case(case), random.Random(0))))
    )
    schema("request").validate(request)
    assert set(request) == set(schema("request").schema["properties"])
    schema("reply").validate({"id": 1} | runpy.run_path(MINIMAL)["simulate"](request))


def test_a_request_tells_of_returns_turns_stores_and_filters():
    request = json.loads(json.dumps({"id": 1} | request_for(optimum_of("pilot-1"))))
    schema("request").validate(request)
    steps = request["steps"]
    assert (steps[0]["mode"], steps[0]["units"]) == ("staggered", ["R4", "R3"])
    assert (request["turns"]["R4"], request["turns"]["R2"]) == (2, 1)
    assert [step["units"] for step in steps if step["mode"] == "stored"] == [[], []]
    stays = [[steps[number - 1]["tasks"][0]["id"] for number in stay] for stay in request["stays"]["R2"]]
    assert stays == [["heat12"], ["extract16"]]
    assert [t["id"] for step in steps for t in step["tasks"] if t["flow_through"]] == ["filter9", "filter19"]


def test_a_request_may_have_instant_transfers():
    request = json.loads(json.dumps({"id": 1} | request_for(optimum_of("kocis-a"))))
    schema("request").validate(request)
    assert request["recipe"]["transfer_rate"] == "instant"
    assert {transfer["hours"] for transfer in request["transfers"]} == {0}


@pytest.mark.parametrize("reply", [{"id": 1}, GOOD | {"cycle_time_h": 0}, {"infeasible": "too hot"}])
def test_reply_schema_refuses(reply):
    assert not schema("reply").is_valid(reply)


def test_the_schema_covers_staggering_reuse_and_stores():
    validator, modes = schema("request"), set()
    for seed in range(40):
        if flowsheet := random_flowsheet(random_problem(seed, real=True), random.Random(seed), tries=20):
            request = json.loads(json.dumps({"id": 1, **request_for(flowsheet)}))
            validator.validate(request)
            modes |= {step["mode"] for step in request["steps"]}
    assert {"staggered", "stored"} <= modes
