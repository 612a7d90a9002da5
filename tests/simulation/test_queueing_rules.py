"""The queueing model keeps its rules on random recipes, plants, designs, crews and shifts."""

import random
from collections import defaultdict
from functools import cache
from itertools import pairwise, product

from pytest import approx

from plantassign.analysis.extras import capacities, is_random, needs
from plantassign.analysis.problem import Problem
from plantassign.files.load import read_design, read_plant, read_recipe
from plantassign.model.shifts import DAYS
from plantassign.rules.designs import wire_design
from plantassign.rules.wiring import Rules
from plantassign.simulation.request import request_for
from plantassign.simulation.shortcut import ShortcutSimulator
from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.problems import random_flowsheet, random_problem


def designs(count):
    for seed in range(count):
        problem = random_problem(seed, "small" if seed % 2 else "tiny", real=seed % 4 > 1)
        if flowsheet := random_flowsheet(problem, random.Random(seed), 30):
            yield seed, flowsheet


def changed(flowsheet, task_keys, plant_keys):
    recipe, plant = flowsheet.problem.recipe.model_dump(), flowsheet.problem.plant.model_dump()
    recipe |= {"tasks": [each | task_keys() for each in recipe["tasks"]], "replications": 2}
    return Rules(Problem(read_recipe(recipe), read_plant(plant | plant_keys))).wire(flowsheet.layout)


def with_extras(seed, flowsheet):
    rng = random.Random(seed)
    shifts = [
        {"days": rng.sample(DAYS, rng.randint(3, 7)), "start": rng.randrange(24), "end": rng.randrange(24)}
        for _ in range(rng.randint(0, 2))
    ]
    return changed(
        flowsheet,
        lambda: {
            "operators": rng.choice([0, 0, 0.5, 1, 2]),
            "uses": {"steam": rng.choice([0, 1, 3])},
            "spread": 0 if seed % 3 else rng.choice([0, 0.2, 1]),
        },
        {
            "operators": rng.choice([2, 3]),
            "utilities": {"steam": rng.choice([3, 4])},
            "shifts": shifts or None,
        },
    )


@cache
def samples():
    """A deadlock would raise here."""
    flowsheets = [(seed, with_extras(seed, flowsheet)) for seed, flowsheet in designs(50)]
    return [(seed, each, SimpySimulator(batches=8).simulate(each)) for seed, each in flowsheets]


def work(flowsheet, schedule):
    """Each row in which a task runs, with that task. A transfer has a row in each unit, but counts once."""
    problem = flowsheet.problem
    tasks = {task.id: task for task in problem.recipe.tasks}
    moves = defaultdict(set)
    for transfer, batch in product(flowsheet.transfers, {row.batch for row in schedule}):
        ends = (problem.names(step.group.of_batch(batch - 1)) for step in (transfer.source, transfer.target))
        moves[batch, " → ".join(", ".join(names) or "store" for names in ends)].add(
            transfer.link and transfer.link.task and transfer.link.task.id
        )
    transfers = {(row.batch, row.label, row.start_h): row for row in schedule if row.kind == "transfer"}
    for row in transfers.values():
        # With reuse, two transfers may have the same label, and the row does not say which it is.
        name, *others = moves[row.batch, row.label]
        if name and not others:
            yield row, tasks[name]
    yield from ((row, tasks[row.label.split(",")[0]]) for row in schedule if row.kind == "task")


def test_with_enough_of_everything_it_equals_the_shortcut():
    for seed, plain in designs(120):
        flowsheet = changed(plain, lambda: {"operators": 1}, {"operators": 1000})
        queued, shortcut = SimpySimulator().simulate(flowsheet), ShortcutSimulator().simulate(flowsheet)
        assert queued.batch_size_kg == approx(shortcut.batch_size_kg), seed
        assert queued.cycle_time_h == approx(shortcut.cycle_time_h), seed
        if not (flowsheet.may_wait or any(b.loads or b.flow_through for b in flowsheet.problem.blocks)):
            assert queued.held_h == approx(dict(shortcut.held_h)), seed


def test_fixed_durations_never_beat_the_shortcut():
    ratios = [
        performance.throughput_kg_per_h / ShortcutSimulator().simulate(flowsheet).throughput_kg_per_h
        for _, flowsheet, performance in samples()
        if not is_random(flowsheet.problem)
    ]
    assert len(ratios) > 20
    assert min(ratios) < 0.5 and max(ratios) <= 1 + 1e-8


def test_no_unit_is_double_booked():
    for seed, _, performance in samples():
        by_unit = defaultdict(list)
        for row in performance.schedule:
            by_unit[row.unit].append(row)
        assert by_unit.keys() == performance.held_h.keys(), seed
        for rows in by_unit.values():
            assert all(a.end_h <= b.start_h and a.batch <= b.batch for a, b in pairwise(rows)), seed
            assert all(a.end_h == b.start_h for a, b in pairwise(rows) if a.batch == b.batch), seed


def test_no_resource_is_over_its_capacity():
    for seed, flowsheet, performance in samples():
        plant = flowsheet.problem.plant
        for name, capacity in capacities(plant).items():
            changes = sorted(
                (at, sign * needs(task, plant).get(name, 0))
                for row, task in work(flowsheet, performance.schedule)
                for at, sign in ((row.start_h, 1), (row.end_h, -1))
            )
            level = 0
            for _, change in changes:
                level += change
                assert level <= capacity, seed


def test_no_attended_work_is_outside_the_shifts():
    for seed, flowsheet, performance in samples():
        if shifts := flowsheet.problem.plant.shifts:
            spans = (span for shift in shifts for span in shift.spans())
            staffed = {hour % 168 for start, end in spans for hour in range(int(start), int(end))}
            for row, task in work(flowsheet, performance.schedule):
                hours = range(int(row.start_h + 1e-6), int(row.end_h - 1e-6) + 1)
                assert not task.is_attended or {hour % 168 for hour in hours} <= staffed, seed


def test_every_cause_of_waiting_is_met_and_named():
    causes = {
        row.label for *_, performance in samples() for row in performance.schedule if row.kind == "wait"
    }
    assert causes == {
        *("operators", "steam", "shift", "next unit", "other line", "parallel unit"),
        *("loads", "filtration", "next stay"),
    }


def test_a_request_gives_the_same_answer_with_its_units_in_another_order():
    for seed, flowsheet, performance in samples()[:8]:
        request = request_for(flowsheet)
        request["plant"]["units"].reverse()
        problem = Problem(read_recipe(request["recipe"]), read_plant(request["plant"]))
        again = SimpySimulator().simulate(wire_design(problem, read_design({"design": request["design"]})))
        for figure in ("batch_size_kg", "cycle_time_h", "held_h", "cycle_interval_h"):
            assert getattr(again, figure) == getattr(performance, figure), seed
