"""A rate that is enough, and the hint that staggering would gain."""

import pytest

import plantassign
from tests.support.command import files, optimum


@pytest.mark.parametrize("rate", [20, "20", "20 kg/h", "0.48 t/d", "160 kg / 8 h", "480 kg per day"])
def test_at_least_takes_the_fewest_units_that_make_the_rate(rate):
    result = plantassign.assign(*files("return-staggered"), at_least=rate)
    assert (result.status, result.units, result.at_least_kg_per_h) == ("optimal", 3, pytest.approx(20))
    assert result.throughput_kg_per_h == pytest.approx(500 / 20.125)


@pytest.mark.parametrize("method", ["tabu", "classic", "descent"])
def test_every_method_stops_adding_units_at_the_rate(method):
    result = plantassign.assign(*files("return-staggered"), at_least=20, method=method, max_simulations=500)
    assert (result.status, result.units) == ("feasible", 3)


def test_alternatives_make_the_rate_and_the_trade_off_goes_beyond_it():
    result = plantassign.assign(*files("small-1"), at_least=22, alternatives=3, trade_off=True)
    assert result.alternatives and all(option.throughput_kg_per_h >= 22 for option in result.alternatives)
    assert result.trade_off[-1].throughput_kg_per_h == pytest.approx(
        optimum("small-1")["throughput_kg_per_h"]
    )


def test_a_rate_that_no_design_makes_is_infeasible_and_the_best_is_named():
    result = plantassign.assign(*files("return-staggered"), at_least=50)
    assert (result.status, result.design) == ("infeasible", ())
    assert result.bound_kg_per_h == pytest.approx(500 / 10.25)
    assert "48.78" in result.reason


@pytest.mark.parametrize("rate", [0, -1, "fast", "20 kg", "20 m³/h", "20 kg/parsec", float("nan"), True])
def test_a_bad_rate_is_refused(rate):
    with pytest.raises(plantassign.InputError, match="at_least"):
        plantassign.assign(*files("return"), at_least=rate)


@pytest.mark.parametrize("case", ["small-1", "small-2", "small-3", "flat-1", "flat-2", "flat-3"])
def test_the_gain_from_staggering_is_named_where_there_is_one_and_is_real(case):
    recipe, plant = files(case)
    staggered = plantassign.read_recipe(recipe).model_copy(update={"max_staggered": 2})
    result, best = plantassign.assign(recipe, plant), plantassign.assign(staggered, plant)
    assert best.hints == ()
    assert len(result.hints) == (best.throughput_kg_per_h > result.throughput_kg_per_h * 1.02)
    for hint in result.hints:
        made = plantassign.evaluate(
            staggered, plant, {"design": hint.model_dump()["design"]}
        ).throughput_kg_per_h
        assert made == pytest.approx(result.throughput_kg_per_h * (1 + hint.gain))
        assert hint.gain > 0.02 and "max_staggered" in hint.text
