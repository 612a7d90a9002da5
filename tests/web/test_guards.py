"""Each guard, against our own server on the loopback address."""

import base64
import json

import psutil
import pytest

from plantassign.web.storage import plain_name
from tests.support.command import ROOT

RECIPE, PLANT = ROOT / "recipes/intermediate.yaml", ROOT / "plants/pilot-hall.yaml"


@pytest.fixture
def roles(server):
    return {
        role: server.upload(p.name, p.read_bytes())["id"]
        for role, p in (("recipe", RECIPE), ("plant", PLANT))
    }


def test_it_listens_on_the_loopback_address_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [tuple(each.laddr) for each in sockets if each.status == "LISTEN"] == [("127.0.0.1", server.port)]


def test_everything_needs_the_token(server):
    assert server.request(f"/?token={server.token}").status == 200
    assert server.request(f"/{server.token}/js/main.js").status == 200
    for path in "/", "/?token=", "/?token=%C3%A9", f"/?token={server.token[:-1]}", "/start", "/x/js/main.js":
        reply = server.request(path)
        assert reply.status == 403 and server.token not in reply.text
    assert server.request("/jobs", "{}").status == 403


def test_another_host_or_origin_is_refused(server):
    path = f"/{server.token}/start"
    assert server.request(path, Origin=f"http://127.0.0.1:{server.port}").status == 200
    for host in "other.invalid", f"other.invalid:{server.port}", "127.0.0.1":
        assert server.request(path, Host=host).status == 403
    for origin in "http://other.invalid", "null", "http://127.0.0.1":
        assert server.request(path, Origin=origin).status == 403
        assert server.request(f"/{server.token}/files?name=a", b"a", Origin=origin).status == 403


def test_only_the_pages_own_files_are_served(server):
    assert server.request(f"/{server.token}/../guard.py").status == 404
    assert (
        "default-src 'none'" in server.request(f"/?token={server.token}").headers["Content-Security-Policy"]
    )


@pytest.mark.parametrize(
    "fields",
    [
        {"roles": {"recipe": str(RECIPE), "plant": str(PLANT)}},
        {"files": ["../examples"]},
        {"columns": str(RECIPE)},
        {"edits": [{"label": "", "changes": str(RECIPE)}]},
        {"of": "../files/x"},
        {"format": "yaml/../../x"},
        {"simulator": "module:name"},
        {"simulator_command": "program"},
        {"options": {"store": "file"}},
    ],
)
def test_a_job_cannot_name_a_path_a_module_or_a_command(server, roles, fields):
    job = {"kind": "assign", "roles": roles} | fields
    assert server.request(f"/{server.token}/jobs", json.dumps({"job": job})).status == 400


def test_an_edit_cannot_choose_a_simulator(server, roles):
    edits = [{"label": "", "changes": {"simulator": "simpy"}}]
    assert "simulator" in server.answer({"kind": "assign", "roles": roles, "edits": edits})["faults"][0]


@pytest.mark.parametrize("key", ["file", "operations"])
def test_a_portfolio_reaches_only_the_files_that_came_with_it(server, roles, key):
    # Both exist: one on the disk, and one in the server's own folder.
    for path in str(ROOT / "recipes/aspirin.yaml"), "../../examples/recipes/aspirin.yaml":
        order = {"file": RECIPE.name, "demand": 100} | {key: path}
        text = json.dumps({"recipes": [order], "plants": [{"file": PLANT.name}]})
        portfolio = server.upload("portfolio.json", text)["id"]
        answer = server.answer(
            {"kind": "plan", "files": [*roles.values()], "roles": {"portfolio": portfolio}}
        )
        assert "'aspirin.yaml' is not among the files" in answer["faults"][0]


def test_an_uploads_name_is_never_a_path(server, tmp_path):
    stored = server.upload(str(tmp_path / "out.yaml"), b"a: 1")
    assert stored["name"] == "out.yaml" and not list(tmp_path.iterdir())
    assert base64.b64decode(server.answer({"kind": "file", "files": [stored["id"]]})["base64"]) == b"a: 1"
    names = ["..", "a\\..\\b.csv", "C:x.csv", "NUL.csv", "a\0b", "ü" * 300 + ".csv"]
    assert list(map(plain_name, names)) == ["file", "b.csv", "C_x.csv", "_NUL.csv", "a_b", "ü" * 98 + ".csv"]


def test_uploads_have_the_readers_limits(server):
    assert "limit of 10 MiB" in server.upload("big.csv", b"x" * (10 * 2**20 + 1))["faults"][0]
    deep = server.upload("deep.yaml", "tasks: " + "[" * 100 + "]" * 100)
    assert "40" in server.answer({"kind": "survey", "files": [deep["id"]]})["faults"][0]
