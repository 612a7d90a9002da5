import json
import os
import re
import signal
import subprocess
import sys

import networkx as nx
import psutil
import pytest

from tests.support.command import PLANTASSIGN, ROOT, files, optimum, run
from tests.support.problems import CASES

WORKED = files("worked")


def test_json_result_of_the_worked_case(capsys):
    ran = run(capsys, "assign", *WORKED, "--json", "--demand", "2 t")
    assert ran.code == 0
    result = ran.json
    figures = {key: value for key, value in optimum("worked").items() if key != "design"}
    assert {key: result[key] for key in figures} == pytest.approx(figures)
    assert [row["mode"] for row in result["design"]] == ["series", "single", "single"]
    assert result["size_limit"]["units"] == ["C1"]
    assert result["cycle_limit"]["units"] == result["design"][0]["units"][:1]
    # One batch: charge 0.9, react 12, two moves of 0.6, crystallize 4, a move of 0.75, three loads.
    assert result["campaign"] == pytest.approx(
        {"demand_kg": 2000, "batches": 3, "output_kg": 2250, "hours": 2 * 7.5 + 21.85}
    )


def test_readme_shows_the_real_output(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command = re.search(r"python run.py (assign .*)", readme)[1]
    assert run(capsys, *command.split()).out in readme


def test_no_design_is_status_1(capsys):
    ran = run(capsys, "assign", *files("no-fit"), "--json")
    assert (ran.code, ran.json["status"], ran.json["design"]) == (1, "infeasible", [])


def test_a_result_is_a_design_and_a_start(capsys, tmp_path):
    saved = tmp_path / "result.json"
    saved.write_text(run(capsys, "assign", *files("small-1"), "--json").out)
    best = pytest.approx(optimum("small-1")["throughput_kg_per_h"])
    scored = run(capsys, "evaluate", *files("small-1"), saved, "--simulator", "simpy", "--json").json
    assert (scored["status"], scored["throughput_kg_per_h"]) == ("feasible", best)
    options = "--method", "classic", "--max-simulations", 1, "--start", saved, "--json"
    assert run(capsys, "assign", *files("small-1"), *options).json["throughput_kg_per_h"] == best


def test_evaluate_names_the_broken_rule(capsys, tmp_path):
    design = optimum("worked")
    design["design"][0] |= {"mode": "parallel"}
    (tmp_path / "d.json").write_text(json.dumps(design))
    ran = run(capsys, "evaluate", *WORKED, tmp_path / "d.json")
    assert ran.code == 1
    assert "react has 'parallel: false'" in ran.out


def test_check_lists_units_and_writes_the_graph(capsys, tmp_path):
    ran = run(capsys, "check", *WORKED, "--graphml", tmp_path / "s.graphml")
    assert re.search(r"charge, react +single, series +R1, R2\n", ran.out)
    assert nx.read_graphml(tmp_path / "s.graphml").edges["1:R1", "1:R2"]["kind"] == "series"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--pin", "reakt=R1"], "Did you mean 'react'?"),
        (["--pin", "react"], "has no '='"),
        (["--exclude", "R9"], "no unit 'R9'"),
        (["--time-limit", "0"], "above 0"),
        (["--time-limit", "nan"], "above 0"),
        (["--max-simulations", "0"], "at least 1"),
        (["--demand", "lots"], "is not a mass"),
        (["--simulator", "simpi"], "Did you mean 'simpy'?"),
        (["--simulator", "simpy", "--method", "exact"], "shortcut model only"),
        (["--tenure", "5"], "Choose method classic"),
        (["--start", "missing.yaml"], "missing.yaml"),
    ],
)
def test_bad_options_are_status_2(capsys, options, message):
    ran = run(capsys, "assign", *WORKED, *options)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("volume: 6.3", "volume: -6.3", "-6.3"), ("id: R2", "id: R1", "R1"), ("units:", "units: [", "line ")],
)
def test_bad_plants_are_status_2(capsys, tmp_path, old, new, message):
    (tmp_path / "p.yaml").write_text((CASES / "worked" / "plant.yaml").read_text().replace(old, new, 1))
    ran = run(capsys, "assign", WORKED[0], tmp_path / "p.yaml")
    assert ran.code == 2
    assert "p.yaml, line" in ran.err and message in ran.err


def test_warnings_go_to_standard_error_and_markup_stays_text(capsys, tmp_path):
    recipe = (CASES / "worked" / "recipe.yaml").read_text().replace("id: react", "id: '[bold]:cat:'")
    (tmp_path / "r.yaml").write_text(re.sub(r"(crystallize, volume: )[\d.]+", r"\g<1>1", recipe))
    ran = run(capsys, "assign", tmp_path / "r.yaml", WORKED[1])
    assert "[bold]:cat:" in ran.out
    assert "warning" in ran.err and "flows in" in ran.err


def test_help_imports_nothing_heavy():
    code = "import sys, plantassign.cli.main as m; m.parse(['check', 'r', 'p']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"pydantic", "pandas", "numpy", "networkx", "yaml", "rich"} & set(loaded)


@pytest.mark.parametrize("method", ["auto", "tabu"])
def test_same_answer_under_any_hash_seed(method):
    command = [
        *PLANTASSIGN,
        "assign",
        *files("flat-1"),
        "--json",
        "--method",
        method,
        "--max-simulations",
        "900",
    ]
    outputs = {subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"}
    assert len(outputs) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_gives_the_best_so_far_and_ends_the_helpers():
    command = [*PLANTASSIGN, "assign", *files("campus"), "--json", "--time-limit", "300", "--workers", "2"]
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("kg/h" in line for line in process.stderr)
        while not (helpers := process.children()):
            pass
        process.send_signal(signal.SIGINT)
        result = json.loads(process.stdout.read())
        assert process.wait() == 130
    assert (result["status"], result["interrupted"]) == ("feasible", True)
    assert result["bound_kg_per_h"] > result["throughput_kg_per_h"] > 0
    # One that the signal caught as it started ends by itself, when its input closes.
    _, alive = psutil.wait_procs(helpers, timeout=20)
    assert all(helper.status() == psutil.STATUS_ZOMBIE for helper in alive)


@pytest.mark.parametrize(
    ("which", "old", "new", "warning"),
    [
        (
            1,
            "class: centrifuge",
            "class: Second centrifuge",
            "class 'second_centrifuge'. Did you mean 'centrifuge'?",
        ),
        (1, "volume: 6.3", "volume: 6300", "if litres are meant"),
        (0, "[enamel]", "[enamle]", "Did you mean 'enamel'?"),
    ],
)
def test_likely_slips_are_warned_of(capsys, tmp_path, which, old, new, warning):
    inputs = list(WORKED)
    (tmp_path / "f.yaml").write_text((ROOT / inputs[which]).read_text().replace(old, new, 1))
    inputs[which] = tmp_path / "f.yaml"
    assert warning in run(capsys, "check", *inputs).err


def test_json_is_one_object_even_for_bad_input(capsys):
    ran = run(capsys, "assign", "missing.yaml", WORKED[1], "--json")
    assert ran.code == 2
    assert "missing.yaml" in ran.json["errors"][0]


def test_an_ascii_terminal_gets_plain_signs():
    output = subprocess.check_output(
        [*PLANTASSIGN, "assign", *WORKED], env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert b"charge ... react" in output
    assert b"\\" not in output
