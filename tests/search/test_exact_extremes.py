"""The exact method where hours or volumes differ by many orders of magnitude, and on unusual shapes of plant."""

from random import Random

import pytest

import plantassign
from plantassign.search.evaluator import Evaluator
from plantassign.search.exact.sat.solver import SatSolver
from plantassign.search.exact.tree.solver import TreeSolver
from tests.search.test_exact import objectives, prove
from tests.support.problems import every_flowsheet
from tests.support.sketches import sketch, task, unit, wire

SINGLE = {"max_parallel": 1, "max_series": 1}
SCALES = [1, 1e-4, 1e-6]


def proven(problem):
    result = plantassign.assign(problem.recipe, problem.plant, method="exact")
    assert (result.status, result.error) == ("optimal", None)
    return result.throughput_kg_per_h


def enumerated(problem):
    return max(scored.throughput for scored in Evaluator(problem).score_all(list(every_flowsheet(problem))))


@pytest.mark.parametrize("days", [1, 60, 730])
@pytest.mark.parametrize("rinses", [(0.5, 0.45), (0.45, 0.5)])
def test_a_long_store_does_not_hide_a_shorter_cycle(days, rinses):
    tasks = [
        task("react", "react", duration=0.5),
        task("hold", "mix", duration=0.1, lining=["ptfe"]),
        task("again", "react", duration=0.5),
        task("quarantine", "store", duration=24 * days),
    ]
    units = [unit(f"R{n}", rinse=rinse) for n, rinse in enumerate(rinses)]
    units += [unit(f"T{n}", "tank", lining="ptfe") for n in range(2)]
    pipes = {"R0": ["T0"], "T0": ["R0"], "R1": ["T1"], "T1": ["R1"]}
    problem = sketch(tasks, units, pipes, reuse=True, **SINGLE)
    assert proven(problem) == pytest.approx(enumerated(problem), rel=1e-9)


@pytest.mark.parametrize("scale", SCALES)
def test_a_recipe_written_at_any_scale_makes_the_same(scale):
    tasks = [
        task("react", "react", 4 * scale, 24),
        task("spin", "centrifuge", scale, 0.5, transfer_after=False),
        task("wash", "wash", scale, 0.1, transfer_after=False),
        task("liquor", "hold", 4 * scale, 0.04, after=["spin"], lining=["a"]),
        task("settle", "hold", 4 * scale, 0.05, lining=["b"]),
        task("rewash", "wash", scale, 0.1, after=["wash", "settle"]),
    ]
    units = [unit("R", volume=4), unit("C", "centrifuge", 0.5)]
    units += [unit(f"T{lining}", "tank", 4, lining=lining) for lining in "ab"]
    sizes = {"batch_size": 500 * scale, "min_batch": 500, "max_batch": 500}
    problem = sketch(tasks, units, transfer_rate="instant", **sizes, **SINGLE)
    assert proven(problem) == pytest.approx(20.242914979757)


@pytest.mark.parametrize("scale", SCALES)
def test_two_vessels_swap_contents_at_no_scale(scale):
    volume = 4 * scale
    tasks = [
        task("a", "heat", volume, 1, lining=["a"]),
        task("b", "mix", volume, 1, after=[], lining=["b"]),
        task("a2", "mix", volume, 1, after=["a"], lining=["b"]),
        task("b2", "mix", volume, 1, after=["b"], lining=["a"]),
        task("join", "mix", volume, 1, after=["a2", "b2"], lining=["b"]),
    ]
    units = [unit("A", volume=4, lining="a"), unit("B", volume=4, lining="b")]
    problem = sketch(tasks, units, batch_size=500 * scale, transfer_rate="instant", reuse=True, **SINGLE)
    assert "No timetable exists" in wire(problem, "A", "B", "B", "A", "B")
    assert prove(problem).best is None


@pytest.mark.parametrize("hours", [0, 0.1])
def test_two_vessels_do_not_swap_contents_through_transfer_tasks(hours):
    tasks = [
        task("a", "heat", lining=["a"]),
        task("b", "mix", after=[], lining=["b"]),
        task("send a", "transfer", duration=hours, after=["a"]),
        task("a2", "mix", lining=["b"]),
        task("send b", "transfer", duration=hours, after=["b"]),
        task("b2", "mix", lining=["a"]),
        task("join", "mix", after=["a2", "b2"], lining=["b"]),
    ]
    units = [unit("A", volume=4, lining="a"), unit("B", volume=4, lining="b")]
    assert prove(sketch(tasks, units, reuse=True, **SINGLE)).best is None
    assert prove(sketch(tasks, [*units, unit("C", volume=4, lining="b")], reuse=True, **SINGLE)).best


def filtered_feeds(seed):
    """Stages that each take in a filtrate and end in a centrifuge, so that many partial designs are dead ends."""
    rng = Random(seed)
    stages = range(rng.choice([3, 4, 5]))
    tasks = [task("start", "store", 1, 0)]
    units = [
        unit(f"R{n}", turnaround=rng.choice([0, 0.2, 0.4]), floor=rng.randint(0, 3))
        for n in range(len(stages) + 1)
    ]
    for n in stages:
        tasks += [
            task(f"f{n}", "filter", 0.1, 3, volume_out=0.5, after=[], lining=[f"f{n}"]),
            task(f"m{n}", "mix", 1, 1, after=[tasks[-1]["id"], f"f{n}"]),
            task(f"c{n}", "centrifuge", 0.5, 0.5, lining=[f"c{n}"]),
        ]
        units += [unit(f"C{n}{k}", "centrifuge", v, lining=f"c{n}") for k, v in enumerate([0.5, 0.25, 0.17])]
        units += [unit(f"F{n}", "filter", 1, lining=f"f{n}")]
    ids = [each["id"] for each in units]
    pipes = {a: [b for b in ids if b != a and rng.random() < 0.75] for a in ids}
    return sketch(tasks, units, pipes, min_batch=100, max_batch=100, **SINGLE)


@pytest.mark.parametrize("seed", [33, 194, 240])
def test_the_solvers_agree_where_dead_ends_lie_at_many_depths(seed):
    problem = filtered_feeds(seed)
    assert objectives(prove(problem, TreeSolver).best) == objectives(prove(problem, SatSolver).best)


@pytest.mark.parametrize("alike", [True, False])
def test_a_farm_of_unlike_fermenters_goes_to_the_sat_solver(alike):
    units = [unit(f"F{n}", turnaround=1 if alike else 1 + n / 100) for n in range(12)]
    problem = sketch([task("ferment", "react", duration=40)], units, max_staggered=12, **SINGLE)
    assert TreeSolver.takes(problem) == alike
    assert prove(problem).best.flowsheet.units == 12
