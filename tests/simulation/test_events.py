"""The SimPy model on designs small enough to time on paper."""

import pytest

from plantassign.simulation.events.campaign import Campaign
from plantassign.simulation.events.itinerary import itinerary
from plantassign.simulation.events.pilot import Pilot, Timetable
from plantassign.simulation.events.simulator import SimpySimulator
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


@pytest.mark.parametrize(("interval_h", "queued_h"), [(7.5, 0), (7.4, 0.1)])
def test_batches_released_too_soon_queue(interval_h, queued_h):
    flowsheet = worked()
    lines = itinerary(flowsheet, 1.5, {2: 3})
    campaign = Campaign(flowsheet.problem.units, lines, Pilot(lines, [0] * 4).timetable())
    campaign.run(2, interval_h)
    assert campaign.queued_h == pytest.approx(queued_h)
    assert campaign.finished_h == pytest.approx([21.85, 29.35])


def test_a_late_side_line_keeps_its_receiver_waiting():
    flowsheet = with_side_line()
    lines = itinerary(flowsheet, 1, {})
    campaign = Campaign(flowsheet.problem.units, lines, Timetable([0, 0], {0: 0, 1: 0, 2: 1}))
    campaign.run(1, 0)
    assert campaign.queued_h == pytest.approx(3.9)


def test_a_deadlock_is_an_error():
    flowsheet = with_side_line()
    main, side = itinerary(flowsheet, 1, {})
    campaign = Campaign(flowsheet.problem.units, [main, side[:-1]], Pilot([main, side], [0] * 4).timetable())
    with pytest.raises(RuntimeError, match="No scheduled events left"):
        campaign.run(2, 6)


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
