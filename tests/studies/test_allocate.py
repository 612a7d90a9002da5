import math
import subprocess
import sys
from itertools import product
from random import Random
from types import SimpleNamespace

import pytest

import plantassign
from plantassign.model.studies import Portfolio
from plantassign.studies.campaigns import Pair, best_batches
from tests.support.command import ROOT, files, run

EXAMPLE = ROOT / "studies" / "portfolio.yaml"


def outcome(portfolio, pairs, batches):
    """Unmet demand and spending, or None for a plan that breaks a rule."""
    hours = [
        pair.fixed_h + count * pair.cycle_h if count else 0
        for pair, count in zip(pairs, batches, strict=True)
    ]
    for plant, site in enumerate(portfolio.plants):
        if (
            sum(time for time, pair in zip(hours, pairs, strict=True) if pair.plant == plant)
            > site.hours + 1e-7
        ):
            return None
    unmet = 0
    for recipe, order in enumerate(portfolio.recipes):
        made = [
            count * pair.batch_kg
            for pair, count in zip(pairs, batches, strict=True)
            if pair.recipe == recipe and count
        ]
        if len(made) > 1 and not portfolio.allow_split:
            return None
        unmet += max(0, order.demand - sum(made))
    spent = sum(
        time * (portfolio.plants[pair.plant].hourly_cost or 1)
        for time, pair in zip(hours, pairs, strict=True)
    )
    return round(unmet, 5), round(spent, 5)


def test_equals_enumeration_on_small_portfolios():
    for seed in range(60):
        rng = Random(seed)
        priced = rng.random() < 0.5
        portfolio = Portfolio(
            allow_split=rng.random() < 0.5,
            recipes=[{"file": "r", "demand": rng.randint(100, 400)} for _ in range(rng.randint(1, 3))],
            plants=[
                {
                    "file": "p",
                    "hours": rng.randint(5, 60),
                    "hourly_cost": rng.randint(1, 9) if priced else None,
                }
                for _ in range(2)
            ],
        )
        pairs = [
            Pair(recipe, plant, rng.uniform(100, 250), rng.randint(3, 12), rng.randint(0, 10))
            for recipe, plant in product(range(len(portfolio.recipes)), range(2))
            if rng.random() < 0.85
        ]
        counts = [
            range(math.ceil(portfolio.recipes[pair.recipe].demand / pair.batch_kg) + 1) for pair in pairs
        ]
        expected = min(filter(None, (outcome(portfolio, pairs, batches) for batches in product(*counts))))
        batches, proven = best_batches(portfolio, pairs, 60)
        assert (outcome(portfolio, pairs, batches), proven) == (pytest.approx(expected), True), seed


@pytest.mark.parametrize("residue", [3.6e-15, -3.6e-15, 1e-10])
def test_a_rounding_residue_is_no_obstacle(residue):
    portfolio = Portfolio(recipes=[{"file": "r", "demand": 20000}], plants=[{"file": "p", "hours": 500}])
    assert best_batches(portfolio, [Pair(0, 0, 2000 / 3, 19 / 6, residue)], 60) == ([30], True)


def test_figures_of_any_size_give_the_closed_form_or_a_message():
    for demand, hours, cost in product([1e-3, 1e4, 1e9, 1e25], [1e-3, 500, 1e7], [None, 0, 1e-12, 1e22]):
        portfolio = Portfolio.model_construct(
            recipes=[SimpleNamespace(demand=demand, split=None)],
            plants=[SimpleNamespace(hours=hours, hourly_cost=cost)],
        )
        try:
            found = best_batches(portfolio, [Pair(0, 0, 700, 3, 1)], 60)
        except plantassign.InputError:
            assert demand > 1e9
        else:
            assert found == ([max(0, min(math.ceil(demand / 700), math.floor((hours - 1) / 3)))], True)


@pytest.mark.parametrize("order", [1, -1])
def test_highs_and_or_tools_load_in_one_process(order):
    pytest.importorskip("ortools")
    modules = ", ".join(["highspy", "ortools.sat.python.cp_model_helper"][::order])
    assert subprocess.call([sys.executable, "-c", f"import {modules}"]) == 0


def test_campaign_hours_on_paper():
    recipe, plant = files("worked")
    portfolio = {
        "recipes": [{"file": recipe, "demand": "3 t"}],
        "plants": [{"file": plant, "hours": 45, "changeover": 8}],
    }
    result = plantassign.allocate(portfolio)
    # 8 h of changeover and 21.85 h for the first batch leave room for two more, at 7.5 h each.
    assert (result.status, result.campaigns[0].batches) == ("optimal", 3)
    assert (result.hours, result.unmet_kg, result.cost) == (pytest.approx(44.85), pytest.approx(750), None)
    portfolio["plants"][0]["hours"] = 20
    assert plantassign.allocate(portfolio).status == "infeasible"


def test_the_example_splits_only_where_allowed(capsys):
    result = run(capsys, "allocate", EXAMPLE, "--json").json
    assert (result["status"], result["unmet_kg"], len(result["options"])) == ("optimal", 0, 9)
    assert (
        sorted(campaign["recipe"][:3] for campaign in result["campaigns"]).count("Asp")
        == len(result["campaigns"]) - 2
        > 1
    )
    assert all(plant["used_h"] <= plant["available_h"] for plant in result["plants"])
    assert sum("No unit suits" in (option["reason"] or "") for option in result["options"]) == 2


@pytest.mark.parametrize(
    ("plants", "message"),
    [
        ([{}, {}], "also the name"),
        ([{"hourly_cost": 1}, {"name": "B"}], "hourly_cost is missing"),
        ([{"file": "none.yaml"}], "none.yaml"),
    ],
)
def test_bad_portfolios(plants, message):
    recipe, plant = files("worked")
    with pytest.raises(plantassign.InputError, match=message):
        plantassign.allocate(
            {
                "recipes": [{"file": recipe, "demand": 1}],
                "plants": [{"file": plant, "hours": 9} | site for site in plants],
            }
        )


def test_study_files_of_format_1_open():
    samples = ROOT / "tests" / "formats" / "v1"
    assert plantassign.allocate(samples / "portfolio.yaml").unmet_kg == 0
    inputs = (
        ROOT / "recipes" / "aspirin.yaml",
        ROOT / "plants" / "production.yaml",
        samples / "scenarios.yaml",
    )
    study = plantassign.what_if(*inputs, catalogue=samples / "catalogue.yaml", top=1)
    assert {row.kind for row in study.scenarios} == {"scenario", "sweep", "unit", "task"}
