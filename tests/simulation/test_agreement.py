"""The two simulators agree on random recipes, plants and designs, and the schedules are sound."""

import random
from collections import defaultdict
from functools import cache
from itertools import pairwise

import pytest

from plantassign.analysis.problem import Problem
from plantassign.simulation.events.simulator import SimpySimulator
from plantassign.simulation.shortcut import ShortcutSimulator
from tests.support.problems import random_flowsheet, random_problem


@cache
def samples(size):
    found = {
        seed: random_flowsheet(random_problem(seed, size), random.Random(seed), 30) for seed in range(200)
    }
    return [(seed, each, SimpySimulator().simulate(each)) for seed, each in found.items() if each]


def assert_agree(seed, flowsheet, events):
    shortcut = ShortcutSimulator().simulate(flowsheet)
    assert events.batch_size_kg == pytest.approx(shortcut.batch_size_kg, rel=1e-6), seed
    assert events.cycle_time_h == pytest.approx(shortcut.cycle_time_h, rel=1e-6), seed
    assert events.held_h == pytest.approx(dict(shortcut.held_h), rel=1e-6), seed


@pytest.mark.parametrize("size", ["tiny", "small"])
def test_figures_and_hours_held_are_equal(size):
    assert len(samples(size)) > 140
    for sample in samples(size):
        assert_agree(*sample)


def test_they_are_equal_with_hundreds_of_loads():
    for seed, flowsheet, _ in [sample for sample in samples("small") if sample[1].one_load][:25]:
        plant = flowsheet.problem.plant
        units = tuple(
            unit.model_copy(update={"volume": unit.volume / 47}) if unit.unit_class == "centrifuge" else unit
            for unit in plant.units
        )
        problem = Problem(flowsheet.problem.recipe, plant.model_copy(update={"units": units}))
        flowsheet = random_flowsheet(problem, random.Random(seed))
        assert_agree(seed, flowsheet, SimpySimulator().simulate(flowsheet))


@pytest.mark.parametrize("size", ["tiny", "small"])
def test_a_unit_does_one_thing_at_a_time_for_one_batch_at_a_time(size):
    for seed, _, performance in samples(size):
        by_unit = defaultdict(list)
        for row in performance.schedule:
            by_unit[row.unit].append(row)
        assert performance.schedule[0].start_h == pytest.approx(0, abs=1e-9), seed
        assert by_unit.keys() == performance.held_h.keys(), seed
        for unit, rows in by_unit.items():
            assert all(a.end_h <= b.start_h and a.batch <= b.batch for a, b in pairwise(rows)), seed
            busy = sum(row.end_h - row.start_h for row in rows)
            assert busy == pytest.approx(3 * performance.held_h[unit]), seed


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
            if parent not in flowsheet.problem.process.main.blocks:
                yield f"{link.kind}, nested"
            if task in parent.tasks[1:-1]:
                yield f"{link.kind}, mid-block"
    yield from (f"{step.units.bit_count()} wide" for step in flowsheet.steps)


def test_the_samples_reach_every_shape():
    seen = {name for size in ("tiny", "small") for _, each, _ in samples(size) for name in features(each)}
    both = (False, True)
    assert seen >= {
        *(f"{kind}, loads {a} to {b}" for kind in ("line", "side", "split") for a in both for b in both),
        *(f"{kind}, transfer task {how}" for kind in ("line", "side") for how in ("constant", "linear")),
        *(f"{kind}, {where}" for kind in ("side", "split") for where in ("nested", "mid-block")),
        *("series, constant cut", "series, linear cut", "partly shared units", "2 wide", "3 wide"),
    }
