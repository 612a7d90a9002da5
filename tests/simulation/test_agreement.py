"""The two simulators agree on random recipes, plants and designs, and the schedules are sound."""

import random
from collections import defaultdict
from functools import cache
from itertools import pairwise

import pytest

from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.files.load import read_recipe
from plantassign.rules.timetable import best_timetable
from plantassign.simulation.shortcut import performance
from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.problems import random_flowsheet, random_problem

KINDS = [("tiny", False), ("small", False), ("tiny", True), ("small", True)]


@cache
def samples(size, real):
    found = {
        seed: random_flowsheet(random_problem(seed, size, real), random.Random(seed), 30)
        for seed in range(200)
    }
    return [(seed, each, SimpySimulator().simulate(each)) for seed, each in found.items() if each]


def nothing_waits(timetable):
    """Not even in a store. Only then is there just one timetable, and so one figure for the hours held."""
    times, order = timetable.times, timetable.flowsheet.network.order
    gaps = (times[arc.late] - times[arc.early] - timetable.lengths[arc.early] for own in order for arc in own)
    return max(gaps, default=0) < 1e-9


def assert_agree(seed, flowsheet, events):
    timetable = best_timetable(flowsheet)
    shortcut = performance(timetable)
    assert events.batch_size_kg == pytest.approx(shortcut.batch_size_kg, rel=1e-9), seed
    assert events.cycle_time_h == pytest.approx(shortcut.cycle_time_h, rel=1e-9), seed
    if not flowsheet.may_wait or nothing_waits(timetable):
        assert events.held_h == pytest.approx(dict(shortcut.held_h), rel=1e-9), seed


@pytest.mark.parametrize(("size", "real"), KINDS)
def test_figures_and_hours_held_are_equal(size, real):
    assert len(samples(size, real)) > 140
    for sample in samples(size, real):
        assert_agree(*sample)


@pytest.mark.parametrize("scale", [1, 40])
def test_they_are_equal_with_more_loads_steps_and_tasks_that_take_no_time(scale):
    for seed, flowsheet, _ in samples("small", True)[:60]:
        rng, recipe = random.Random(seed), flowsheet.problem.recipe.model_dump(exclude_unset=True)
        for task in recipe["tasks"]:
            if task["operation"] == "spin" or (task["operation"] == "warm" and task["after"]):
                task |= {"operation": "spin", "volume": task["volume"] * scale, "volume_out": 1}
            elif task["operation"] == "sieve" and rng.random() < 0.5:
                task["duration"] = 0
        try:
            problem = Problem(read_recipe(recipe), flowsheet.problem.plant)
        except InputError:  # nothing but loads steps and stores
            continue
        if flowsheet := random_flowsheet(problem, rng, 20):
            assert_agree(seed, flowsheet, SimpySimulator().simulate(flowsheet))


def test_they_are_equal_with_hundreds_of_loads():
    for seed, flowsheet, _ in [sample for sample in samples("small", False) if sample[1].one_load][:25]:
        plant = flowsheet.problem.plant
        units = tuple(
            unit.model_copy(update={"volume": unit.volume / 47}) if unit.unit_class == "centrifuge" else unit
            for unit in plant.units
        )
        problem = Problem(flowsheet.problem.recipe, plant.model_copy(update={"units": units}))
        flowsheet = random_flowsheet(problem, random.Random(seed))
        assert_agree(seed, flowsheet, SimpySimulator().simulate(flowsheet))


@pytest.mark.parametrize(("size", "real"), KINDS)
def test_a_unit_does_one_thing_at_a_time_for_one_batch_at_a_time(size, real):
    for seed, flowsheet, events in samples(size, real):
        by_unit = defaultdict(list)
        for row in events.schedule:
            by_unit[row.unit].append(row)
        assert real or events.schedule[0].start_h == 0, seed
        assert by_unit.keys() == events.held_h.keys() or max(flowsheet.turns.values()) > 3, seed
        for unit, rows in by_unit.items():
            assert all(a.end_h <= b.start_h and a.batch <= b.batch for a, b in pairwise(rows)), seed
            busy, turns = sum(row.end_h - row.start_h for row in rows), len({row.batch for row in rows})
            assert busy == pytest.approx(turns * events.held_h[unit]), seed


def features(flowsheet):
    for transfer in flowsheet.transfers:
        link = transfer.link
        if link is None:
            yield f"series, {transfer.source.block.cut.scaling} cut"
            continue
        yield f"{link.kind}, loads {link.source.loads} to {link.target.loads}"
        yield f"{link.kind}, transfer task {link.task and link.task.scaling}"
        if transfer.share < 1:
            yield "partly shared units"
        if link.kind != "line":
            parent, task = (link.target, link.receiver) if link.kind == "side" else (link.source, link.giver)
            if flowsheet.problem.process.routes[parent.line].kind != "main":
                yield f"{link.kind}, nested"
            if task in parent.tasks[1:-1]:
                yield f"{link.kind}, mid-block"
    yield from (f"{len(step.units)} wide" for step in flowsheet.steps)


def test_the_samples_reach_every_shape():
    seen = {
        name for size in ("tiny", "small") for _, each, _ in samples(size, False) for name in features(each)
    }
    both = (False, True)
    assert seen >= {
        *(f"{kind}, loads {a} to {b}" for kind in ("line", "side", "split") for a in both for b in both),
        *(f"{kind}, transfer task {how}" for kind in ("line", "side") for how in ("constant", "linear")),
        *(f"{kind}, {where}" for kind in ("side", "split") for where in ("nested", "mid-block")),
        *("series, constant cut", "series, linear cut", "partly shared units", "2 wide", "3 wide"),
    }


def real_features(flowsheet, events):
    problem = flowsheet.problem
    yield from (f"{row.kind}, {row.label}" for row in events.schedule if row.kind in ("wait", "turnaround"))
    yield from (choice.mode.name for choice in flowsheet.layout)
    found = {
        "lines meet again": problem.process.rejoins,
        "instant transfers and waits": problem.recipe.transfer_rate == "instant" and flowsheet.may_wait,
        "staggered and reused": any(flowsheet.turns[u] > 1 < len(own) for u, own in flowsheet.stays.items()),
        "loads and waits": flowsheet.one_load and flowsheet.may_wait,
        "bounded batch": events.batch_size_kg == problem.recipe.max_batch,
        "times by unit": any(task.area and task.duration_in for task in problem.recipe.tasks),
    }
    yield from (name for name, is_met in found.items() if is_met)


def test_the_samples_reach_every_rule_of_real_plants():
    seen = {name for _, *sample in samples("small", True) for name in real_features(*sample)}
    assert seen >= {
        *(
            "staggered",
            "stored",
            "staggered and reused",
            "lines meet again",
            "bounded batch",
            "times by unit",
        ),
        *("instant transfers and waits", "loads and waits", "turnaround, rinse"),
        *(f"wait, {cause}" for cause in ("loads", "filtration", "next stay", "next unit", "other line")),
    }
