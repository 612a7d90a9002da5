"""The rules of planning, each in a case that can be worked out on paper."""

import pytest

from tests.support.portfolios import shop

pytestmark = pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")


def by_name(plan):
    return {campaign.recipe: campaign for campaign in plan.campaigns}


def test_a_supplier_makes_what_the_whole_output_takes(planned, tmp_path):
    orders = {"crude": {"demand": 0}, "pure": {"demand": 2.2, "needs": {"crude": 1.25}}}
    plan = planned(shop(tmp_path, {"crude": [("R", 2)], "pure": [("K", 1)]}, orders))
    crude, pure = plan.campaigns
    # Three whole batches take 3.75 kg, where 2.2 kg would take only 2.75.
    assert (pure.batches, pure.output_kg, crude.amount_kg, crude.batches) == (3, 3, 3.75, 4)
    assert (plan.status, pure.start_h, plan.finish_h) == ("optimal", 8, 11)


def test_a_batch_lies_longer_in_a_store_to_let_another_by(planned, tmp_path):
    routes = {"A": [("R", 2), (None, 0), ("D", 2)], "B": [("R", 6)], "C": [("D", 6)]}
    plan = planned(shop(tmp_path, routes, {"C": {"due": 6}}))
    assert (plan.status, plan.finish_h) == ("optimal", 8)
    assert by_name(plan)["A"].unit_hours == {"R": (0, 2), "D": (6, 8)}


def test_a_batch_that_comes_back_waits_for_a_unit_in_an_outage(planned, tmp_path):
    outages = [{"units": ["F"], "from": 0, "to": 3}, {"units": ["T"], "from": 1, "to": 50}]
    routes = {"A": [("T", 1), ("R", 1), ("F", 1), ("K", 1), ("F", 1)]}
    plan = planned(shop(tmp_path, routes, site={"outages": outages}, reuse=True))
    # It would still finish at 6 h if it waited in T, but T must be free by then.
    assert (plan.status, plan.finish_h, plan.campaigns[0].unit_hours["R"]) == ("optimal", 6, (1, 3))


def test_a_staggered_group_is_held_whole(planned, tmp_path):
    plan = planned(shop(tmp_path, {"A": [("R", 1), ("D1 D2", 4)]}, {"A": {"demand": 3}}, max_staggered=2))
    (campaign,) = plan.campaigns
    assert (campaign.cycle_time_h, campaign.unit_hours["D1"], campaign.unit_hours["D2"]) == (
        2,
        (1, 9),
        (1, 9),
    )
    assert sorted(row.occupied_h for row in plan.units) == [3, 4, 8]


def test_more_and_smaller_batches_can_be_quicker(planned, tmp_path):
    tasks = [
        {"id": f"t{n}", "operation": f"w{n}", "volume": 1, "duration": 8, "scaling": "linear"} for n in (0, 1)
    ]
    plan = planned(shop(tmp_path, {"A": [("R", 8), ("K", 8)]}, min_batch=0.25, tasks=tasks))
    assert (plan.status, plan.campaigns[0].batches, plan.finish_h) == ("optimal", 4, 10)


def test_with_no_end_to_smaller_batches_nothing_is_called_optimal(planned, tmp_path):
    tasks = [
        {"id": f"t{n}", "operation": f"w{n}", "volume": 1, "duration": 8, "scaling": "linear"} for n in (0, 1)
    ]
    plan = planned(shop(tmp_path, {"A": [("R", 8), ("K", 8)]}, min_batch=1e-6, tasks=tasks))
    assert (plan.status, plan.finish_bound_h <= 8 < plan.finish_h) == ("feasible", True)


def test_a_changeover_runs_during_an_outage(planned, tmp_path):
    site = {"changeover": 5, "outages": [{"from": 2, "to": 6}]}
    assert planned(shop(tmp_path, {"A": [("R", 2)], "B": [("R", 3)]}, site=site)).finish_h == 10


def test_a_product_takes_a_slower_unit_to_come_between_two_that_never_may_meet(planned, tmp_path):
    site = {"changeovers": {"dye": {"food": "never"}, "food": {"dye": "never"}}}
    plan = planned(shop(tmp_path, {"dye": [("R", 2)], "food": [("R", 2)], "wash": [("R K", 1)]}, site=site))
    assert (plan.status, plan.finish_h, by_name(plan)["wash"].unit_hours) == ("optimal", 5, {"R": (2, 3)})
    assert plan.one_at_a_time_h is None


def test_lateness_comes_before_the_finish(planned, tmp_path):
    orders = {"B": {"release": 1, "due": 2}}
    plan = planned(shop(tmp_path, {"A": [("R", 10)], "B": [("R", 1)]}, orders))
    assert (plan.status, plan.lateness_h, plan.finish_h) == ("optimal", 0, 12)


def test_a_late_order_says_what_it_waited_for(planned, tmp_path):
    orders = {
        "A": {"due": 1},
        "B": {"due": 20},
        "C": {"due": 9, "needs": {"B": 1}},
        "D": {"release": 7, "due": 7.5},
    }
    site = {
        "changeover": 2,
        "changeovers": {"B": {"A": "never"}},
        "outages": [{"units": ["R"], "from": 0, "to": 3}],
    }
    routes = {"A": [("R", 1)], "B": [("R", 1)], "C": [("K", 4)], "D": [("T", 1)]}
    found = by_name(planned(shop(tmp_path, routes, orders, site)))
    assert found["C"].delay == (
        "It waited for B, which it needs, to end at 8 h. "
        "B waited for R, which A had until 4 h, and a changeover of 2 h. "
        "A waited for the outage of R from 0 h to 3 h."
    )
    assert "too long even from its release at 7 h" in found["D"].delay
    assert (found["C"].late_h, found["B"].delay) == (3, None)
