"""Crews, utilities, shifts and random durations, against answers from paper and from theory."""

import math
from pathlib import Path
from statistics import NormalDist, fmean, stdev, variance

import pytest
from pytest import approx

from plantassign.analysis.problem import Problem
from plantassign.files.load import read_design, read_plant, read_recipe
from plantassign.rules.designs import wire_design
from plantassign.simulation.shortcut import ShortcutSimulator
from plantassign.simulation.simpy.chance import factors, student_t
from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.sketches import task, unit, wire
from tests.support.staffing import staffed

ROOT = Path(__file__).parents[2]
DAYS = [{"start": 8, "end": 16}]


def simulate(problem, *choices, seed=0):
    return SimpySimulator(seed=seed).simulate(wire(problem, *choices))


def timeline(schedule, name, batch=1):
    rows = (row for row in schedule if (row.unit, row.batch) == (name, batch))
    rounded = ((row.label, round(row.start_h, 6), round(row.end_h, 6)) for row in rows)
    return [row for row in rounded if row[1] != row[2]]


@pytest.mark.parametrize(("crew", "cycle_h"), [(1, 9), (3, 4)])
def test_one_operator_makes_the_cycle_the_sum_of_the_attended_hours(crew, cycle_h):
    tasks = [task(name, duration=hours, operators=1) for name, hours in zip("abc", (2, 3, 4), strict=True)]
    performance = simulate(staffed(tasks, operators=crew), "A", "B", "C")
    assert (performance.cycle_time_h, performance.cycle_interval_h) == (approx(cycle_h), None)


@pytest.mark.parametrize(("steam", "cycle_h"), [(0.3, 3), (0.29, 5)])
def test_a_utility_serves_tasks_together_up_to_its_capacity(steam, cycle_h):
    tasks = [task("a", duration=2, uses={"steam": 0.1}), task("b", duration=3, uses={"steam": 0.2})]
    assert simulate(staffed(tasks, utilities={"steam": steam}), "A", "B").cycle_time_h == approx(cycle_h)


def test_parallel_units_take_turns():
    performance = simulate(staffed([task("a", duration=2, operators=1)], operators=1), "A+B")
    assert (performance.batch_size_kg, performance.cycle_time_h) == (200, 4)
    assert timeline(performance.schedule, "A") == [("a", 0, 2), ("parallel unit", 2, 4)]
    assert timeline(performance.schedule, "B") == [("operators", 0, 2), ("a", 2, 4)]


def test_a_transfer_task_takes_its_operator_once():
    tasks = [task("a"), task("move", "transfer", duration=2, operators=1), task("b")]
    assert simulate(staffed(tasks, operators=1), "A", "B").cycle_time_h == approx(3)


def test_a_need_above_the_capacity_is_infeasible():
    assert "needs 2 operators" in simulate(staffed([task("a", operators=2)], operators=1), "A").reason
    assert "not among the utilities" in simulate(staffed([task("a", uses={"steam": 1})]), "A").reason


def test_a_batch_blocks_in_its_unit_but_that_does_not_count_as_held():
    performance = simulate(staffed([task("a", operators=1), task("b", duration=5)], operators=1), "A", "B")
    assert timeline(performance.schedule, "A", batch=2) == [("a", 1, 2), ("next unit", 2, 6)]
    assert performance.held_h == approx({"A": 1, "B": 5})


@pytest.mark.parametrize(
    ("shifts", "cycle_h"),
    [
        (DAYS, 24),
        ([{"start": 22, "end": 6}], 24),
        ([{"days": "mon-fri", "start": 8, "end": 16}], 168 / 5),
        ([{"days": "sun", "start": 22, "end": 6}], 168),
        ([{"start": 6, "end": 18}, {"start": 18, "end": 6}], 20),
        ([{"start": 0, "end": 24}], 20),
    ],
)
def test_shifts_stretch_a_20_hour_cycle(shifts, cycle_h):
    tasks = [task("a", duration=5, attended=True, transfer_after=False), task("b", duration=15)]
    assert simulate(staffed(tasks, shifts=shifts), "A").cycle_time_h == approx(cycle_h)


def test_a_task_waits_for_a_shift_in_which_it_fits():
    performance = simulate(staffed([task("a", duration=3, attended=True)], shifts=DAYS), "A")
    assert performance.cycle_time_h == 12
    assert timeline(performance.schedule, "A", batch=3) == [("shift", 14, 32), ("a", 32, 35)]


def test_shifts_that_touch_hand_a_task_over():
    shifts = [{"start": 6, "end": 14}, {"start": 14, "end": 22}]
    assert simulate(staffed([task("a", duration=5, attended=True)], shifts=shifts), "A").cycle_time_h == 8


def test_tasks_may_fill_a_shift_exactly():
    problem = staffed([task("a", duration=8 / 7, attended=True)], shifts=DAYS)
    assert simulate(problem, "A").cycle_time_h == approx(24 / 7)


def test_a_task_longer_than_any_shift_starts_with_one_and_pauses():
    performance = simulate(staffed([task("a", duration=10, operators=1)], shifts=DAYS, operators=1), "A")
    assert performance.cycle_time_h == 48
    assert timeline(performance.schedule, "A") == [("a", 8, 16), ("shift", 16, 32), ("a", 32, 34)]


def test_a_smaller_batch_is_chosen_if_it_catches_the_shift():
    performance = simulate(staffed([task("a", "charge", duration=8.4, attended=True)], shifts=DAYS), "A")
    assert (performance.batch_size_kg, performance.cycle_time_h) == approx((95, 24))


def test_loads_stop_overnight_and_keep_their_feeder():
    tasks = [task("feed", duration=1), task("spin", "centrifuge", duration=3, attended=True)]
    units = [unit("A", min_volume=1), unit("S", "centrifuge", 0.25)]
    schedule = simulate(staffed(tasks, units, shifts=DAYS), "A", "S").schedule
    assert timeline(schedule, "S") == [
        ("spin", 9, 12),
        ("spin, load 2 of 4", 12, 15),
        ("shift", 15, 32),
        ("spin, load 3 of 4", 32, 35),
        ("spin, load 4 of 4", 35, 38),
    ]
    assert timeline(schedule, "A") == [("feed", 8, 9), ("loads", 9, 35)]


def test_thousands_of_loads_run_in_groups():
    tasks = [task("feed", duration=2, operators=1), task("spin", "centrifuge", duration=0.001, operators=1)]
    units = [unit("A", min_volume=1), unit("S", "centrifuge", 1 / 4000)]
    performance = simulate(staffed(tasks, units, operators=1), "A", "S")
    assert performance.cycle_time_h == approx(6)
    assert len(timeline(performance.schedule, "S")) <= 42


@pytest.mark.parametrize(("hours", "words"), [(1e-6, "too short"), (1e8, "too long")])
def test_times_out_of_all_scale_with_the_shifts_are_refused(hours, words):
    assert words in simulate(staffed([task("a", duration=hours, attended=True)], shifts=DAYS), "A").reason


def test_zero_spread_equals_the_shortcut():
    flowsheet = wire(staffed([task("a", duration=2, spread=0), task("b", duration=3)]), "A", "B")
    performance = SimpySimulator().simulate(flowsheet)
    assert performance.cycle_time_h == approx(ShortcutSimulator().simulate(flowsheet).cycle_time_h)
    assert performance.cycle_interval_h is None


def test_draws_have_the_written_mean_and_spread_and_never_change():
    tasks = staffed([task("a", spread="30%")]).recipe.tasks
    drawn = [factors(tasks, 0, 0, batch)["a"] for batch in range(10_000)]
    assert (fmean(drawn), stdev(drawn)) == approx((1, 0.3), abs=0.01)
    assert drawn[1] == approx(0.73694367)


@pytest.mark.parametrize(("freedom", "t"), [(1, 12.706), (6, 2.447), (9, 2.262), (999, 1.962)])
def test_students_t_matches_the_tables(freedom, t):
    assert student_t(freedom) == approx(t, abs=6e-4)


def test_the_interval_covers_a_known_mean_19_times_in_20():
    problem = staffed([task("a", duration=4, spread=0.3)], replications=4)
    intervals = [simulate(problem, "A", seed=seed).cycle_interval_h for seed in range(100)]
    assert 89 <= sum(low <= 4 <= high for low, high in intervals) <= 99


def test_two_units_without_a_buffer_keep_the_pace_of_the_slower_draw():
    problem = staffed([task("a", spread=0.5), task("b", spread=0.5)], replications=100)
    expected = 2 * NormalDist().cdf(math.sqrt(math.log(1.25) / 2))  # the mean of the larger of two lognormals
    low, high = simulate(problem, "A", "B").cycle_interval_h
    assert 1.15 < low < expected < high < 1.35


def test_common_random_numbers_sharpen_a_comparison():
    units = ["A", "B", unit("C", turnaround=0.2)]
    problem = staffed([task("a", duration=4, spread=0.3), task("b", duration=4, spread=0.3)], units, 2)
    first = [simulate(problem, "A", "B", seed=seed).cycle_time_h for seed in range(12)]
    second = [simulate(problem, "A", "C", seed=seed).cycle_time_h for seed in range(13)]
    common = [b - a for a, b in zip(first, second[:-1], strict=True)]
    separate = [b - a for a, b in zip(first, second[1:], strict=True)]
    assert min(common) > 0
    assert variance(common) < variance(separate) / 20


@pytest.mark.parametrize(("crew", "cycle_h"), [(1, 3), (2, 2)])
def test_staggered_units_share_the_crew(crew, cycle_h):
    tasks = [task("fill", duration=3, operators=1, transfer_after=False), task("ferment", duration=3)]
    problem = staffed(tasks, recipe={"max_staggered": 3}, operators=crew)
    assert simulate(problem, "A|B|C").cycle_time_h == approx(cycle_h)


def test_a_dozen_staggered_units_with_random_times_are_measured_over_whole_rounds():
    problem = staffed([task("a", duration=120, spread=0.01)], "ABCDEFGHIJKL", recipe={"max_staggered": 12})
    assert simulate(problem, "|".join("ABCDEFGHIJKL")).cycle_time_h == approx(10, rel=0.003)


def test_a_store_lets_a_line_work_on_while_the_next_is_off_shift():
    first, last = task("a", duration=6), task("b", duration=2, attended=True)
    assert simulate(staffed([first, last], shifts=DAYS), "A", "B").cycle_time_h == approx(12)
    stored = staffed([first, task("lie", "store", duration=0), last], shifts=DAYS)
    assert simulate(stored, "A", "B").cycle_time_h == approx(6)


def test_the_cycle_is_not_that_of_a_line_that_runs_ahead_into_a_store():
    tasks = [task("a", duration=6), task("lie", "store"), task("b", duration=5, attended=True)]
    assert simulate(staffed(tasks, shifts=DAYS), "A", "B").cycle_time_h == approx(24)


def test_a_store_that_would_hold_endless_batches_is_refused():
    tasks = [task("a", operators=1), task("lie", "store", duration=1e7)]
    assert "too many" in simulate(staffed(tasks, operators=1), "A").reason


def test_a_reused_unit_is_kept_while_its_batch_waits_for_a_shift():
    tasks = [task("a", duration=9), task("b", duration=8, attended=True), task("c", duration=9)]
    assert simulate(
        staffed(tasks, recipe={"reuse": True}, shifts=DAYS), "A", "B", "A"
    ).cycle_time_h == approx(48)


def test_a_filter_that_waits_for_a_shift_keeps_its_feeder():
    tasks = [task("a", duration=7), task("filter", "filter", duration=2, attended=True)]
    schedule = simulate(staffed(tasks, ["A", unit("F", "filter")], shifts=DAYS), "A", "F").schedule
    assert timeline(schedule, "A") == [("a", 8, 15), ("filtration", 15, 34)]


def test_the_example_makes_a_batch_about_every_working_day():
    recipe, plant = ROOT / "recipes/aspirin-attended.yaml", ROOT / "plants/two-shifts.yaml"
    assert all(path.read_text(encoding="utf-8").startswith("# Illustrative") for path in (recipe, plant))
    problem = Problem(read_recipe(recipe), read_plant(plant))
    flowsheet = wire_design(problem, read_design(ROOT / "recipes/aspirin-design.yaml"))
    assert SimpySimulator().simulate(flowsheet).cycle_time_h == approx(168 / 5, rel=0.1)
