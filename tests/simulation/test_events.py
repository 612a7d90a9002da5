"""The SimPy model on designs small enough to time on paper."""

import pytest

from plantassign.simulation.simpy.simulator import SimpySimulator
from tests.support.problems import load_case
from tests.support.sketches import sketch, task, unit, wire


def timeline(performance, name, batch=1):
    return [
        (row.kind, row.label, round(row.start_h, 6), round(row.end_h, 6))
        for row in performance.schedule
        if (row.unit, row.batch) == (name, batch)
    ]


def worked():
    return wire(load_case("worked"), "R1>R2", "R3", "C1")


def with_side_line():
    tasks = [task("a"), task("side", duration=5, after=[]), task("b", after=["a", "side"])]
    return wire(sketch(tasks), "A", "B", "C")


def test_the_worked_schedule():
    performance = SimpySimulator().simulate(worked())
    assert performance.held_h == pytest.approx({"R1": 7.5, "R2": 7.2, "R3": 7.35, "C1": 3.75})
    assert timeline(performance, "R3") == [
        ("transfer", "R2 → R3", 13.5, 14.1),
        ("task", "crystallize", 14.1, 18.1),
        ("transfer", "R3 → C1", 18.1, 18.85),
        ("wait", "loads", 18.85, 20.85),
    ]
    assert timeline(performance, "C1")[1:] == [
        ("task", "centrifuge", 18.85, 19.85),
        ("task", "load 2 of 3", 19.85, 20.85),
        ("task", "load 3 of 3", 20.85, 21.85),
    ]
    assert timeline(performance, "R1", batch=3)[0] == ("task", "charge", 15, 15.9)


def test_a_long_side_line_starts_before_the_main_line():
    performance = SimpySimulator().simulate(with_side_line())
    assert timeline(performance, "B") == [("task", "side", 0, 5), ("transfer", "B → C", 5, 5.1)]
    assert timeline(performance, "A") == [("task", "a", 3.9, 4.9), ("transfer", "A → C", 4.9, 5)]


def test_further_loads_come_before_the_first_split_off_and_hold_its_receiver():
    tasks = [
        task("feed", duration=9),
        task("spin", "centrifuge", transfer_after=False),
        task("wash", "wash", duration=0.5),
        task("liquor", after=["spin"]),
    ]
    units = ["A", unit("S", "centrifuge", 0.5), unit("B", turnaround=2)]
    performance = SimpySimulator().simulate(wire(sketch(tasks, units), "A", "S", "B"))
    assert [row[1] for row in timeline(performance, "S")] == ["A → S", "spin", "load 2 of 2", "S → B", "wash"]
    assert timeline(performance, "B") == [
        ("wait", "loads", 10.1, 11.6),
        ("transfer", "S → B", 11.6, 11.7),
        ("task", "liquor", 11.7, 12.7),
        ("turnaround", "turnaround", 12.7, 14.7),
    ]


def test_thousands_of_loads_run_as_one_event():
    problem = sketch(
        [task("feed", duration=2), task("spin", "centrifuge", duration=1 / 4000)],
        ["A", unit("S", "centrifuge", 1 / 4000)],
    )
    performance = SimpySimulator().simulate(wire(problem, "A", "S"))
    assert (performance.batch_size_kg, performance.cycle_time_h) == pytest.approx((100, 2.1 + 3999 / 4000))
    assert timeline(performance, "S")[-1] == ("task", "loads 2 to 4000", 2.10025, 3.1)


def test_the_larger_batch_wins_a_tie():
    problem = sketch(
        [task("feed", duration=0.1), task("spin", "centrifuge")], ["A", unit("S", "centrifuge", 0.3)]
    )
    assert SimpySimulator().simulate(wire(problem, "A", "S")).batch_size_kg == pytest.approx(90)


def test_a_size_that_suits_two_loads_blocks_does_not_end_the_search():
    tasks = [task("feed", duration=0.1), task("first", "centrifuge"), task("second", "centrifuge")]
    problem = sketch(tasks, ["A", unit("S", "centrifuge", 0.125), unit("T", "centrifuge", 0.0625)])
    # S runs n loads and waits for 2n - 1 of T's, so the fewer the better.
    assert SimpySimulator().simulate(wire(problem, "A", "S", "T")).batch_size_kg == pytest.approx(12.5)


def test_the_number_of_batches_can_be_set():
    assert {row.batch for row in SimpySimulator(batches=5).simulate(worked()).schedule} == {1, 2, 3, 4, 5}
    with pytest.raises(ValueError, match="at least 2"):
        SimpySimulator(batches=1)


def test_a_reused_unit_is_rinsed_and_kept_for_its_batch():
    tasks = [task("a", duration=2), task("b", duration=3), task("c")]
    problem = sketch(tasks, [unit("A", rinse=1, turnaround=2), "B"], reuse=True)
    performance = SimpySimulator().simulate(wire(problem, "A", "B", "A"))
    assert performance.cycle_time_h == pytest.approx(8.2)
    assert timeline(performance, "A") == [
        ("task", "a", 0, 2),
        ("transfer", "A → B", 2, 2.1),
        ("turnaround", "rinse", 2.1, 3.1),
        ("wait", "next stay", 3.1, 5.1),
        ("transfer", "B → A", 5.1, 5.2),
        ("task", "c", 5.2, 6.2),
        ("turnaround", "turnaround", 6.2, 8.2),
    ]


def test_a_batch_waits_for_a_long_rinse():
    problem = sketch([task("a"), task("b"), task("c")], [unit("A", rinse=4), "B"], reuse=True)
    performance = SimpySimulator().simulate(wire(problem, "A", "B", "A"))
    assert ("wait", "next unit", 2.1, 5.1) in timeline(performance, "B")


def test_staggered_units_take_batches_in_turn():
    problem = sketch(
        [task("a"), task("b", duration=7)], ["A", "B", unit("C", turnaround=0.9)], max_staggered=2
    )
    performance = SimpySimulator().simulate(wire(problem, "A", "C|B"))
    assert performance.cycle_time_h == pytest.approx(4)
    assert performance.held_h == pytest.approx({"A": 1.1, "B": 7.1, "C": 8})
    assert [row.unit for row in performance.schedule if row.label == "b"] == ["C", "B", "C"]
    assert timeline(performance, "B", batch=2)[0] == ("transfer", "A → B", 5, 5.1)


def test_a_store_holds_many_batches_and_has_no_rows():
    problem = sketch([task("a"), task("lie", "store", duration=100), task("b")])
    performance = SimpySimulator().simulate(wire(problem, "A", "B"))
    assert performance.cycle_time_h == pytest.approx(1.1)
    assert timeline(performance, "B") == [
        ("transfer", "store → B", 101.1, 101.2),
        ("task", "b", 101.2, 102.2),
    ]
    assert {row.label for row in performance.schedule if row.kind == "task"} == {"a", "b"}


def test_a_filter_holds_its_feeder_and_the_receiver_of_its_filtrate():
    tasks = [task("a"), task("polish", "filter", 0.1, 2, volume_out=1), task("b")]
    performance = SimpySimulator().simulate(
        wire(sketch(tasks, ["A", unit("F", "filter"), "B"]), "A", "F", "B")
    )
    assert timeline(performance, "A")[-1] == ("wait", "filtration", 1.1, 3.1)
    assert timeline(performance, "B")[0] == ("wait", "filtration", 1.1, 3.1)


def test_a_filtration_that_takes_no_time_may_return_to_its_feeder():
    tasks = [task("a"), task("polish", "filter", 0.1, 0, volume_out=1), task("b")]
    problem = sketch(tasks, ["A", unit("F", "filter")], reuse=True)
    assert SimpySimulator().simulate(wire(problem, "A", "F", "A")).cycle_time_h == pytest.approx(2.2)
