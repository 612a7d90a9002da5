"""The genetic algorithms of sizing."""

import math
from pathlib import Path

import numpy as np
import pytest

from plantassign.files.validate import read_model
from plantassign.sizing.case import Case
from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.genetic.batches import share_out
from plantassign.sizing.genetic.codings import Interleaved, Variables, WeightBoxes
from plantassign.sizing.genetic.horizon import merit, scaled
from plantassign.sizing.genetic.solve import HANDLINGS, PRESETS, solve_ga
from plantassign.sizing.line import Data

SMALL = "kocis-grossmann-2x3"


def load(name, **changes):
    """`changes` are by the id of a stage."""
    case = read_model(Case, Path(__file__).parent / "cases" / f"{name}.yaml", "case").model_dump(
        exclude_defaults=True
    )
    case["stages"] = [stage | changes.get(stage["id"], {}) for stage in case["stages"]]
    return Data.of(Case.model_validate(case))


def checked_cost(data, outcome):
    designs, largest = outcome.designs, Designs.largest(data)
    scores = evaluate(data, designs)
    assert scores.violation(data.case.horizon) == [0]
    assert (designs.out_of_phase <= largest.out_of_phase).all()
    assert (designs.in_phase <= largest.in_phase).all()
    assert ((designs.fill > 0) & (designs.fill <= 1)).all()
    for stage, size in zip(data.case.stages, designs.size[0], strict=True):
        if stage.kind != "tank":
            assert size in stage.sizes if stage.sizes else stage.min_size <= size <= stage.max_size
    return scores.investment[0]


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("wang-1", 355_826), ("ponsich", 620_632), (SMALL, 167_427.66), ("kocis-grossmann-5x6", 285_506.51)],
)
def test_the_default_reaches_the_optimum(name, optimum):
    data = load(name)
    outcome = solve_ga(data, 0, math.inf)
    assert checked_cost(data, outcome) == pytest.approx(optimum, rel=1e-3)
    assert outcome.evaluations == 40_000


@pytest.mark.parametrize("way", HANDLINGS)
@pytest.mark.parametrize("preset", PRESETS)
def test_every_way_returns_a_true_design_of_the_whole_model(preset, way):
    # With many counts, a short run of relaxation may never come within the true limits.
    single = {name: {"max_in_phase": 1} for name in ("B1", "B2", *(f"SC{n}" for n in range(1, 7)))}
    data = load(
        "wang-1",
        T={"optional": True},
        B3={"sizes": [4000, 6300, 10_000]},
        B4={"size_factor": [6.57, 0, 5.98]},
        **single,
    )
    outcome = solve_ga(data, 1, math.inf, preset, way, max_evaluations=1501)
    assert 300_000 < checked_cost(data, outcome) < 1_000_000
    assert outcome.evaluations == 1501


def test_a_dear_optional_tank_is_left_out():
    data = load("wang-1", T={"optional": True, "cost_factor": 1e5})
    assert solve_ga(data, 0, math.inf, max_evaluations=2000).designs.built.tolist() == [[False]]


def test_batches_are_full_where_smaller_ones_save_nothing():
    data = load(SMALL, **{name: {"sizes": [1000, 2000, 2500]} for name in ("B1", "B2", "B3")})
    assert (solve_ga(data, 0, math.inf, max_evaluations=2000).designs.fill == 1).all()


@pytest.mark.parametrize("preset", PRESETS)
def test_the_seed_decides_the_answer(preset):
    data = load("wang-1")
    first, again, other = (
        solve_ga(data, seed, math.inf, preset, None, 900).designs.size for seed in (3, 3, 4)
    )
    assert first.tolist() == again.tolist() != other.tolist()


def test_a_published_preset_ends_after_its_generations_and_may_find_nothing():
    outcome = solve_ga(load(SMALL, B2={"max_size": 250}), 0, math.inf, "wang")
    assert (outcome.designs, outcome.proven, outcome.evaluations) == (None, False, 150 * 15)


def test_with_no_time_the_answer_is_the_largest_plant():
    outcome = solve_ga(load(SMALL), 0, 0)
    assert (outcome.designs.size.tolist(), outcome.evaluations) == ([[2500] * 3], 1)


def test_ctrl_c_keeps_the_best_so_far():
    data, seen = load(SMALL), []

    def progress(best, _bound):
        seen.append(best)
        if len(seen) == 9:
            raise KeyboardInterrupt

    outcome = solve_ga(data, 0, math.inf, progress=progress)
    assert outcome.interrupted
    assert checked_cost(data, outcome) == pytest.approx(seen[-1])
    assert seen[-1] < seen[0]


def test_wang_puts_every_highest_bit_first():
    genes = np.zeros((1, 3 * 10 + 3 * 2), dtype=np.int8)
    genes[0, [1, 6]] = 1
    designs = Interleaved(Variables(load(SMALL), "penalty")).decode(genes)
    assert designs.size[0] == pytest.approx(250 + 2250 * np.array([256, 512, 0]) / 1023)


def test_ponsich_weighs_four_bits_to_a_decimal():
    genes = np.array([[1, 0, 1, 0, 0, 1, 0, 0, *[0] * 8, *[1] * 16, *[0] * 16, 0, 1, 2]], dtype=np.int8)
    designs = WeightBoxes(Variables(load(SMALL), "penalty")).decode(genes)
    assert designs.size[0] == pytest.approx([250 + 2250 * 4200 / 9999, 2500, 250])
    assert designs.out_of_phase.tolist() == [[1, 2, 3]]


def test_each_way_has_its_own_merit():
    cost, violation = np.array([50.0, 40, 10, 20]), np.array([0.0, 0, 0.5, 2])
    assert merit("elimination", cost, violation).tolist() == [50, 40, math.inf, math.inf]
    assert merit("penalty", cost, violation).tolist() == [50, 40, 35, 420]
    assert merit("tournament", cost, violation).argsort().tolist() == [1, 0, 2, 3]
    assert merit("two-objectives", cost, violation).tolist() == [1, 0, 0, 1]


def test_scaling_keeps_the_mean():
    assert scaled(np.array([0.0, 10, 20]), 1.4) == pytest.approx([6, 10, 14])


def test_no_product_gets_fewer_hours_than_it_needs():
    hours = share_out(100, np.array([[1.0, 1, 3]] * 2), np.array([[0.0, 40, 10], [50, 40, 30]]))
    assert hours.tolist() == [[10, 50, 40], [50, 40, 30]]
