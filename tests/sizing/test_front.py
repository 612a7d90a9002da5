import subprocess
import sys
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
import yaml

from plantassign.errors import InputError
from plantassign.model.preferences import Criterion
from plantassign.sizing.case import Case
from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.front.coding import FrontCoding
from plantassign.sizing.front.solve import OBJECTIVES, objective_values, solve_nsga2
from plantassign.sizing.line import Data
from tests.support.fronts import corner_of, exact_front, hypervolume, points

pytestmark = pytest.mark.filterwarnings("error")

CASES = Path(__file__).parent / "cases"
TWO = {"investment": Criterion(), "hours": Criterion()}


def load(name="kocis-grossmann-2x3", products=(), stages=(), **keys):
    """`products` and `stages` have the keys to change, by id."""
    case = yaml.safe_load((CASES / f"{name}.yaml").read_text()) | keys
    for entry in case["products"] + case["stages"]:
        entry |= (dict(products) | dict(stages)).get(entry["id"], {})
    return Data.of(Case.model_validate(case))


def priced():
    products = {
        "A": {"price": 3, "cost_per_kg": 1, "min_demand": 100_000, "max_demand": 250_000},
        "B": {"price": 5, "cost_per_kg": 2, "min_demand": 0},
    }
    return load(products=products, stages={"B1": {"cost_per_batch": 10}})


def same(one, other):
    return all(map(np.array_equal, astuple(one.designs), astuple(other.designs)))


def test_hypervolume_is_the_area_of_the_steps():
    assert hypervolume(np.array([[2, 1], [1, 3], [3, 2], [5, 0]]), np.array([4, 4])) == 7


def test_the_front_has_99_percent_of_the_exact_hypervolume():
    data = load()
    exact, proven = exact_front(data, 60)
    front = points(data, solve_nsga2(data, TWO, 0, 600, population=200, generations=80).designs)
    assert proven == 60
    assert hypervolume(front, corner_of(exact)) >= 0.99 * hypervolume(exact, corner_of(exact))
    assert front[0, 0] == pytest.approx(167_427.66, rel=0.003)


def test_objective_values():
    data = priced()
    values = objective_values(data, Designs.largest(data))
    # The largest batches are 2500 / 4 and 2500 / 6 kg: 320 of A at 20 / 3 h, and 360 of B at 4 h.
    assert {name: value[0] for name, value in values.items()} == pytest.approx(
        {
            "revenue": 1_350_000,
            "investment": 3 * 1090 * 2500**0.6,
            "operating_cost": 500_000 + 10 * 680,
            "hours": 320 * 20 / 3 + 360 * 4,
        }
    )


def test_four_objectives_give_a_feasible_front_within_bounds():
    data = priced()
    criteria = dict.fromkeys(OBJECTIVES, Criterion())
    criteria |= {"revenue": Criterion(min=600_000), "investment": Criterion(max=180_000)}
    designs = solve_nsga2(data, criteria, 1, 600, 60, 30).designs
    values = objective_values(data, designs)
    assert 600_000 <= values["revenue"].min() < 700_000 < 1_200_000 < values["revenue"].max()
    assert values["investment"].max() <= 180_000 and values["hours"].max() <= 6000
    assert (designs.amount >= [100_000, 0]).all() and (designs.amount <= [250_000, 150_000]).all()
    costs = np.column_stack(list(values.values())) * [-1, 1, 1, 1]
    assert ((costs[:, None] <= costs).all(axis=2) == np.eye(len(costs))).all()


def test_a_sense_can_be_overridden():
    data = priced()
    criteria = {"revenue": Criterion(sense="min"), "investment": Criterion()}
    assert (
        objective_values(data, solve_nsga2(data, criteria, 0, 600, 20, 10).designs)["revenue"][0] == 300_000
    )


def test_a_catalogue_gives_the_front_that_enumeration_does():
    sizes = [1000, 1600, 2500]
    data = load(stages={name: {"sizes": sizes} for name in ("B1", "B2", "B3")})
    grid = np.array(np.meshgrid(*[sizes] * 3, *[[1, 2, 3]] * 3), dtype=float).reshape(6, -1).T
    every = np.unique(
        points(data, Designs.plain(data, grid[:, :3], grid[:, 3:], np.ones((729, 3)))).round(4), axis=0
    )
    best = every[((every[:, None] >= every).all(axis=2).sum(axis=1) == 1) & (every[:, 1] <= 6000)]
    assert points(data, solve_nsga2(data, TWO, 0, 600, 100, 40).designs) == pytest.approx(best)


def test_genes_cover_the_model_and_keep_its_limits():
    stages = {"T": {"optional": True}, "SC1": {"sizes": [500, 4000]}, "B2": {"max_in_phase": 2}}
    data = load("ponsich", stages=stages)
    coding = FrontCoding(data)
    designs = coding.designs(coding.first_generation(300, 0))
    assert set(designs.built[:, 0]) == {True, False} and set(designs.size[:, 0]) == {500, 4000}
    for n, stage in enumerate(data.case.stages):
        assert set(designs.in_phase[:, n]) == set(range(1, stage.max_in_phase + 1))
        assert set(designs.out_of_phase[:, n]) == set(range(1, stage.max_out_of_phase + 1))
        assert (
            stage.kind == "tank"
            or stage.span[0] <= min(designs.size[:, n]) <= max(designs.size[:, n]) <= stage.span[1]
        )
    assert evaluate(data, designs).hours[0] == pytest.approx(evaluate(data, Designs.largest(data)).hours[0])


def test_a_tight_horizon_an_impossible_one_and_no_choice():
    assert solve_nsga2(load(horizon=3573.34), TWO, 0, 600, 4, 1).designs is not None
    assert solve_nsga2(load(horizon=3573), TWO, 0, 600, 10, 3).designs is None
    fixed = {name: {"min_size": 2500, "max_out_of_phase": 1} for name in ("B1", "B2", "B3")}
    designs = solve_nsga2(load(stages=fixed, horizon=20_000), TWO, 0, 600, 5, 3).designs
    assert designs.size.tolist() == [[2500] * 3]


def test_the_seed_decides_and_the_global_generator_is_left_alone():
    np.random.seed(5)
    first, other = (solve_nsga2(load(), TWO, seed, 600, 20, 5) for seed in (3, 4))
    assert np.random.random() == np.random.RandomState(5).random()
    assert same(first, solve_nsga2(load(), TWO, 3, 600, 20, 5)) and not same(first, other)
    assert first.evaluations == 100


def test_the_time_limit_and_ctrl_c_return_the_front_so_far():
    data, seen = load(), []
    assert same(solve_nsga2(data, TWO, 0, 0, 20), solve_nsga2(data, TWO, 0, 600, 20, 1))

    def progress(best, bound):
        seen.append(best)
        if len(seen) == 3:
            raise KeyboardInterrupt

    stopped = solve_nsga2(data, TWO, 0, 600, 20, progress=progress)
    assert stopped.interrupted and same(stopped, solve_nsga2(data, TWO, 0, 600, 20, 3))
    assert seen[-1] == points(data, stopped.designs)[0, 0]


def test_a_missing_pymoo_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo.config", None)
    with pytest.raises(InputError, match=r'pip install "\.\[sizing\]"'):
        solve_nsga2(load(), TWO, 0, 600)


def test_nothing_is_printed_without_pymoos_compiled_modules():
    script = (
        "import sys; sys.modules['pymoo.cython.info'] = None\n"
        "from tests.sizing.test_front import *\n"
        "assert 'pymoo' not in sys.modules\n"
        "assert solve_nsga2(load(), TWO, 0, 600, 10, 2).designs"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, cwd=CASES.parents[2])
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
