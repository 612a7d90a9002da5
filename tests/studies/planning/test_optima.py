"""Plans against published optima, references, and the enumeration of all plans."""

import copy
import json
import math
from random import Random

import pytest

from plantassign.studies.planning.exact import grid
from plantassign.studies.planning.planner import Planner
from tests.support.command import ROOT
from tests.support.plan_checker import Portfolio, best_by_enumeration, check
from tests.support.plan_timing import Invalid
from tests.support.portfolios import fifty_recipes, random_portfolio, shop

pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
CASES = ROOT / "tests" / "plan-cases"


def case(name):
    return CASES / name / "portfolio.yaml", json.loads((CASES / name / "expected.json").read_text())


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
@pytest.mark.parametrize("name", ["four-by-four", "dunn", "cerda"])
def test_published_optima_are_proven(planned, name):
    path, expected = case(name)
    plan = planned(path)
    assert (plan.status, plan.finish_bound_h) == ("optimal", plan.finish_h)
    assert (plan.lateness_h, plan.finish_h) == pytest.approx((expected["lateness_h"], expected["finish_h"]))


@pytest.mark.parametrize("name", ["building-4", pytest.param("building-12", marks=pytest.mark.slow)])
def test_buildings_finish_well_before_their_references(planned, name):
    path, expected = case(name)
    plan = planned(path, until=0.85 * expected["finish_h"])
    assert (plan.status, plan.interrupted) == ("feasible", True)
    assert 0 < plan.finish_bound_h < plan.finish_h <= 0.85 * expected["finish_h"]
    assert plan.one_at_a_time_h <= expected["one_at_a_time_h"] + 0.01


@pytest.mark.slow
def test_fifty_recipes_in_three_plants(planned, tmp_path):
    plan = planned(fifty_recipes(tmp_path, Random(0)), until=math.inf)
    assert len(plan.campaigns) == 50
    assert len({campaign.plant for campaign in plan.campaigns}) == 3


def assert_is_best(path, plan):
    found = (plan.lateness_h, plan.finish_h) if plan.campaigns else (math.inf, math.inf)
    assert best_by_enumeration(Portfolio(path), found) == found


@pytest.mark.parametrize("seed", seeds(10, 40))
def test_tiny_portfolios_equal_enumeration(planned, tmp_path, seed):
    path = random_portfolio(tmp_path, Random(seed), recipes=2, blocks=2 + seed % 2, units=2)
    assert_is_best(path, planned(path))


@pytest.mark.parametrize("ticks", [grid.MAX_TICKS, 40])
@pytest.mark.parametrize("seed", seeds(4, 30))
def test_the_proof_alone_finds_the_best_on_any_grid(planned, tmp_path, monkeypatch, seed, ticks):
    """With so few ticks most times round to nothing, and only the exact times and the nogoods can tell plans apart."""
    monkeypatch.setattr(grid, "MAX_TICKS", ticks)
    monkeypatch.setattr(Planner, "_improve", lambda *_: True)
    rng, names = Random(seed), "ABCD"

    def route():
        first, second = rng.sample(["U1", "U2", "U3 U4"], 2)
        return [
            (first, rng.uniform(1, 9)),
            *[(None, 0.3)] * (rng.random() < 0.3),
            (second, rng.uniform(1, 9)),
        ]

    orders = {name: rng.choice([{}, {"due": 12}, {"release": 3.3}, {"demand": 2}]) for name in names}
    site = {"changeover": 0.7, "outages": [{"from": 14.1, "to": 15.2}]}
    if seed % 2:
        site["changeovers"] = {a: {b: rng.choice([0, 0.4, 5, "never"]) for b in names} for a in names}
    path = shop(tmp_path, {name: route() for name in names}, orders, site)
    plan = planned(path)
    assert plan.status in ("optimal", "infeasible")
    assert_is_best(path, plan)


@pytest.mark.parametrize("seed", seeds(3, 15))
def test_larger_random_portfolios_get_valid_plans(planned, tmp_path, seed):
    path = random_portfolio(tmp_path, Random(seed), 5, blocks=4, units=4, plants=2)
    plan = planned(path, until=math.inf, after_s=1 + seed // 3)
    assert len(plan.campaigns) == 5
    if plan.one_at_a_time_h:
        serial = round(plan.one_at_a_time_lateness_h, 6), round(plan.one_at_a_time_h, 6)
        assert (round(plan.lateness_h, 6), round(plan.finish_h, 6)) <= serial


def test_the_same_seed_gives_the_same_plan_with_any_workers(planned, tmp_path):
    rng = Random(1)
    routes = {f"J{n}": [(f"U{u} V{u}", rng.uniform(1, 9)) for u in rng.sample(range(3), 2)] for n in range(6)}
    path = shop(tmp_path, routes)
    first, second = (planned(path, seed=5, workers=workers) for workers in (1, 2))
    assert first.status == "optimal"
    assert first.to_dict() == second.to_dict()


def test_the_checker_refuses_plans_that_break_a_rule(planned):
    path, _ = case("cerda")
    good = planned(path).to_dict()

    def shift(campaign, hours):
        campaign |= {key: campaign[key] + hours for key in ("start_h", "end_h")}
        campaign["unit_hours"] = {u: [h + hours for h in own] for u, own in campaign["unit_hours"].items()}

    for name, change, message in (
        ("o4", lambda c: shift(c, -1), "too early"),
        ("o8", lambda c: shift(c, -1), "too soon"),
        ("o5", lambda c: shift(c, -1), "outage"),
        ("o1", lambda c: c.update(cycle_time_h=1), "wrong figures"),
        ("o1", lambda c: c.update(end_h=c["end_h"] - 1), "no timetable"),
        ("o1", lambda c: c["design"][0].update(units=["u2"]), "does not suit"),
    ):
        bad = copy.deepcopy(good)
        change(next(c for c in bad["campaigns"] if c["recipe"] == name))
        with pytest.raises(Invalid, match=message):
            check(Portfolio(path), bad)
