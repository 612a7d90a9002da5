import json
import math
import sqlite3
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing
from random import Random

import psutil
import pytest

import plantassign
from plantassign.analysis.problem import Problem
from plantassign.files.load import read_design
from plantassign.rules.designs import wire_design
from plantassign.rules.wiring import Rules
from plantassign.search.evaluator import Evaluator
from plantassign.search.local.enumerate import every_design
from plantassign.search.local.start import Starts
from plantassign.search.surrogate.model import Surrogate
from plantassign.search.surrogate.regression import Regression, Regressor
from plantassign.simulation.protocol import Performance
from plantassign.simulation.request import request_for
from plantassign.simulation.shortcut import ShortcutSimulator
from tests.support.command import PLANTASSIGN, files, run
from tests.support.problems import every_flowsheet, load_case, random_problem
from tests.support.services import optimum_of

PROGRAM = """
import json, os, random, sys, time
log, mode = sys.argv[1:]
for line in sys.stdin:
    request = json.loads(line)
    key = json.dumps(request["design"])
    with open(log, "a") as file:
        print(os.getpid(), key, file=file)
    luck = random.Random(key).random()
    if mode == "dead":
        sys.exit("licence expired")
    if mode == "shaky" and luck < 0.15:
        os._exit(1) if luck < 0.08 else time.sleep(600)
    time.sleep(luck / 20)
    held = {u: h * random.Random(u).uniform(0.7, 1.4) for u, h in request["estimate"]["held_h"].items()}
    reply = {"id": request["id"], "batch_size_kg": request["estimate"]["batch_size_kg"], "held_h": held}
    print(json.dumps(reply | {"cycle_time_h": max(held.values())}), flush=True)
"""


class Uneven:
    """Each unit is faster or slower by its own factor."""

    def __init__(self, tells_held=True):
        self.tells_held, self.asked = tells_held, []

    def simulate(self, request):
        self.asked.append(json.dumps(request["design"]))
        held = {
            unit: hours * Random(unit).uniform(0.5, 1.5)
            for unit, hours in request["estimate"]["held_h"].items()
        }
        reply = {"batch_size_kg": request["estimate"]["batch_size_kg"], "cycle_time_h": max(held.values())}
        return reply | {"held_h": held} if self.tells_held else reply


def true_best(name):
    replies = (Uneven().simulate(request_for(flowsheet)) for flowsheet in every_flowsheet(load_case(name)))
    return max(reply["batch_size_kg"] / reply["cycle_time_h"] for reply in replies)


@pytest.fixture
def program(tmp_path):
    """Gives the options for a mode, and the process ids and designs that the program has been asked about."""
    script, log = tmp_path / "box.py", tmp_path / "calls.log"
    script.write_text(PROGRAM)

    def options(mode):
        return [
            *files("small-3"),
            "--json",
            "--simulator-command",
            f'"{sys.executable}" "{script}" "{log}" {mode}',
        ]

    return (
        options,
        lambda: [line.split(" ", 1) for line in log.read_text().splitlines()] if log.exists() else [],
    )


@pytest.mark.parametrize("tells_held", [True, False])
def test_few_calls_find_the_simulators_own_best_and_none_is_repeated(tells_held):
    box = Uneven(tells_held)
    result = plantassign.assign(*files("tiny-1"), simulator=box, max_simulations=60)
    assert result.throughput_kg_per_h == pytest.approx(true_best("tiny-1"))
    assert (result.status, result.simulations, len(set(box.asked))) == ("feasible", 60, 60)


def test_optimal_only_once_every_design_was_tried():
    count = len(list(every_flowsheet(load_case("worked"))))
    for budget, status in (count - 1, "feasible"), (count, "optimal"), (500, "optimal"):
        result = plantassign.assign(*files("worked"), simulator=Uneven(), max_simulations=budget)
        assert (result.status, result.simulations) == (status, min(budget, count))
    refused = plantassign.assign(*files("worked"), simulator=lambda request: {"infeasible": "too hot"})
    assert (refused.status, refused.calls.infeasible) == ("infeasible", count)
    assert "too hot" in refused.reason


def test_every_design_equals_brute_force():
    for seed in range(80):
        problem = random_problem(seed)
        listed = [
            design.layout
            for design in every_design(Evaluator(problem, ShortcutSimulator()).rules, lambda: None)
        ]
        assert Counter(listed) == Counter(design.layout for design in every_flowsheet(problem)), seed


@pytest.mark.slow
def test_refusals_are_learnt():
    banned = plantassign.assign(*files("small-3")).design[0].units[0]

    def simulate(request):
        return {"infeasible": "no"} if banned in request["estimate"]["held_h"] else request["estimate"]

    result = plantassign.assign(*files("small-3"), simulator=simulate, max_simulations=60)
    expected = plantassign.assign(*files("small-3"), exclude=[banned])
    assert result.throughput_kg_per_h == pytest.approx(expected.throughput_kg_per_h)


@pytest.mark.slow
def test_a_simulator_that_owes_nothing_to_the_shortcut_is_learnt_too():
    def simulate(request):
        worths = [Random(str(row)).uniform(-0.3, 0.3) for row in request["design"]]
        return {"batch_size_kg": 500, "cycle_time_h": 10 * math.exp(sum(worths))}

    requests = map(request_for, every_flowsheet(load_case("tiny-1")))
    cycles = sorted(simulate(request)["cycle_time_h"] for request in requests)
    results = [
        plantassign.assign(*files("tiny-1"), simulator=simulate, max_simulations=40, seed=seed)
        for seed in range(5)
    ]
    assert len(cycles) > 200
    # The search is random, and about one seed in ten misses the best four.
    assert sum(result.cycle_time_h <= cycles[3] for result in results) >= 4


def with_hidden_paces(problem):
    tasks = [
        task.model_copy(
            update={
                "duration_in": {
                    unit: problem.duration(task, n) * Random(task.id + unit).uniform(0.6, 1.6)
                    for unit, n in problem.number.items()
                }
            }
        )
        if task.id in problem.process.block_of
        else task
        for task in problem.recipe.tasks
    ]
    return problem.recipe.model_copy(update={"tasks": tuple(tasks)})


def simulator_of(problem, tells_held):
    def simulate(request):
        reply = request_for(wire_design(problem, read_design({"design": request["design"]})))["estimate"]
        return reply if tells_held else reply | {"held_h": {}}

    return simulate


@pytest.mark.parametrize(
    ("case", "tells_held", "calls"),
    [("mini-1", False, 30), ("mini-2", True, 30), pytest.param("pilot-3", False, 60, marks=pytest.mark.slow)],
)
def test_hidden_paces_are_learnt_with_returns_turns_and_stores(case, tells_held, calls):
    problem = load_case(case)
    hidden = Problem(with_hidden_paces(problem), problem.plant)
    simulator = simulator_of(hidden, tells_held)
    result = plantassign.assign(problem.recipe, problem.plant, simulator=simulator, max_simulations=calls)
    best = plantassign.assign(hidden.recipe, hidden.plant, method="exact")
    assert result.throughput_kg_per_h >= 0.97 * best.throughput_kg_per_h


def test_a_required_rate_is_met_with_the_fewest_units():
    problem = load_case("small-3")
    hidden = Problem(with_hidden_paces(problem), problem.plant)
    most = plantassign.assign(hidden.recipe, hidden.plant, method="exact")
    rate, simulator = most.throughput_kg_per_h / 2, simulator_of(hidden, True)
    best = plantassign.assign(hidden.recipe, hidden.plant, method="exact", at_least=rate)
    result = plantassign.assign(*files("small-3"), simulator=simulator, max_simulations=30, at_least=rate)
    assert result.throughput_kg_per_h >= rate
    assert result.units == best.units < most.units


def test_a_lost_yield_on_a_fixed_batch_does_not_hide_the_best_design():
    def simulate(request):
        return request["estimate"] | {"batch_size_kg": 0.8 * request["estimate"]["batch_size_kg"]}

    problem, surrogate = load_case("return-staggered"), Surrogate(load_case("return-staggered"), lambda: None)
    for scored in Evaluator(problem).score_all(list(every_flowsheet(problem))):
        reply = simulate(request_for(scored.flowsheet))
        surrogate.learn(scored._replace(performance=Performance(**reply), throughput=0.8 * scored.throughput))
    surrogate.update()
    sample = surrogate.sample(Random(0), 0.0)
    predicted = Evaluator(sample.problem, sample).score_layout(optimum_of("return-staggered").layout)
    assert predicted.throughput == pytest.approx(0.8 * 500 / 10.25, rel=0.02)


def test_the_surrogate_reproduces_answers_with_waits_and_turns():
    problem, rng = load_case("pilot-1"), Random(0)
    truth = Evaluator(Problem(with_hidden_paces(problem), problem.plant))
    rules, starts, surrogate = Rules(problem), Starts(problem, truth.poll), Surrogate(problem, truth.poll)
    layouts = [optimum_of("pilot-1").layout, *(starts.draw(rng) for _ in range(15))]
    for layout in layouts:
        surrogate.learn(truth.score_layout(layout)._replace(flowsheet=rules.wire(layout)))
        surrogate.update()
    for optimism in 0.0, 0.5:
        fitted = Evaluator(surrogate.sample(rng, optimism).problem)
        for layout in layouts:
            assert fitted.score_layout(layout).throughput == pytest.approx(
                truth.answers[layout].throughput, rel=0.05
            )


def test_regression_recovers_effects_from_maxima_alone():
    rng = Random(0)
    truth = [rng.uniform(-0.3, 0.3) for _ in range(6)]
    regression = Regression({"unit": 0.2}, "unit")
    for _ in range(80):
        rows = {unit: rng.uniform(0, 1) for unit in rng.sample(range(6), 3)}
        value = max(offset + truth[unit] for unit, offset in rows.items())
        terms = {unit: (Regressor(1.0, ((("unit", unit), 1.0),)),) for unit in rows}
        regression.observe(
            [{terms[unit]: math.exp(offset)} for unit, offset in rows.items()], math.exp(value)
        )
    for _ in range(3):
        regression.update()
    effects = regression.likeliest
    assert [effects["unit", unit] for unit in range(6)] == pytest.approx(truth, abs=0.005)


def test_the_answer_is_the_same_for_any_order_of_replies(capsys, program):
    options, _ = program
    results = [
        run(capsys, "assign", *options("sound"), "--max-simulations", 20, "--workers", n).json for n in (1, 5)
    ]
    assert results[0]["design"] == results[1]["design"]
    assert results[0]["steps"] == results[1]["steps"]


@pytest.mark.slow
def test_crashes_and_hangs_do_not_end_the_run_or_leave_a_process(capsys, program):
    options, calls = program
    ran = run(
        capsys, "assign", *options("shaky"), "--max-simulations", 40, "--workers", 4, "--simulator-timeout", 5
    )
    assert (ran.code, ran.json["status"], ran.json["simulations"]) == (0, "feasible", 40)
    luck = [Random(design).random() for _, design in calls()]
    assert ran.json["calls"]["crashed"] == sum(value < 0.08 for value in luck) > 0
    assert ran.json["calls"]["timed_out"] == sum(0.08 <= value < 0.15 for value in luck) > 0
    assert not any(psutil.pid_exists(int(pid)) for pid, _ in calls())


@pytest.mark.slow
def test_a_simulator_that_keeps_failing_is_status_3_and_is_asked_again_later(capsys, program, tmp_path):
    options, _ = program
    for _ in range(2):
        ran = run(capsys, "assign", *options("dead"), "--store", tmp_path / "s.db")
        assert (ran.code, ran.json["status"], ran.json["calls"]["stored"]) == (3, "unknown", 0)
        assert "licence expired" in ran.err


@pytest.mark.slow
def test_a_killed_run_repeats_only_the_calls_in_flight(capsys, program, tmp_path):
    options, calls = program
    arguments = ["assign", *options("sound"), "--max-simulations", "40", "--workers", "2"]
    whole = run(capsys, *arguments).json
    with subprocess.Popen(
        [*PLANTASSIGN, *arguments, "--store", tmp_path / "s.db"], stdout=subprocess.DEVNULL
    ) as process:
        while len(calls()) < 40 + 15 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    resumed = run(capsys, *arguments, "--store", tmp_path / "s.db").json
    assert resumed["design"] == whole["design"]
    assert resumed["calls"]["stored"] >= 13
    assert resumed["calls"]["stored"] + resumed["simulations"] == 40
    assert len(calls()) <= 80 + 2
    with closing(sqlite3.connect(tmp_path / "s.db")) as store:
        assert store.execute("pragma integrity_check").fetchone() == ("ok",)


def test_lines_of_progress_are_passed_over_and_an_overfull_batch_is_warned_of(capsys, tmp_path):
    (tmp_path / "s.py").write_text(
        "import json, sys\nfor line in sys.stdin:\n    own = {'id': json.loads(line)['id']}\n"
        "    print(json.dumps(own | {'progress': 0.5}))\n"
        "    print(json.dumps(own | {'batch_size_kg': 750000, 'cycle_time_h': 7.5}), flush=True)\n"
    )
    ran = run(
        capsys,
        "assign",
        *files("worked"),
        "--json",
        "--simulator-command",
        f'"{sys.executable}" "{tmp_path / "s.py"}"',
    )
    assert (ran.code, ran.json["batch_size_kg"], ran.json["calls"]["malformed"]) == (0, 750000, 0)
    assert "kg that fit" in ran.err
