import signal
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from plantassign.errors import InputError
from plantassign.files.validate import read_model
from plantassign.sizing.case import Case
from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.exact.solve import solve_exact
from plantassign.sizing.line import Data

pytest.importorskip("pyscipopt")

AMPLE_S = 600


def known(name):
    return Data.of(read_model(Case, Path(__file__).parent / "cases" / f"{name}.yaml", "case"))


def with_horizon(data, horizon):
    return Data.of(data.case.model_copy(update={"horizon": float(horizon)}))


def investment(data, outcome):
    """Of a design that keeps every limit."""
    design, scores = outcome.designs, evaluate(data, outcome.designs)
    assert scores.hours[0] <= data.case.horizon
    assert scores.violation(data.case.horizon).tolist() == [0]
    assert ((design.fill > 0) & (design.fill <= 1)).all()
    for position, stage in enumerate(data.case.stages):
        size = scores.size[0, position]
        assert size == 0 or not stage.sizes or size in stage.catalogue
        assert size == 0 or stage.kind == "tank" or stage.span[0] <= size <= stage.span[1]
        assert design.out_of_phase[0, position] in range(1, stage.max_out_of_phase + 1)
        assert design.in_phase[0, position] in range(1, stage.max_in_phase + 1)
    return scores.investment[0]


def proven_investment(data):
    outcome = solve_exact(data, AMPLE_S)
    cost = investment(data, outcome)
    assert outcome.proven
    assert outcome.bound <= cost <= outcome.bound * 1.0001
    return cost


def random_case(seed, kinds, products, tank_sizes, catalogue=True):
    """In `kinds`, b is a batch stage, s a semicontinuous one, t a tank and o an optional tank."""
    rng = np.random.default_rng(seed)

    def each(low, high, skip=0.0):
        return (rng.uniform(low, high, products).round(2) * (rng.random(products) >= skip)).tolist()

    stages = []
    for position, kind in enumerate(kinds):
        sizes = [int(rng.integers(300, 900)), int(rng.integers(1200, 3000))]
        own = {"sizes": sizes} if catalogue else {"min_size": sizes[0], "max_size": sizes[1]}
        if kind == "b":
            skip = 0.2 if "b" in kinds[:position] else 0.0
            own |= {"kind": "batch", "size_factor": each(1, 6, skip), "time": each(1, 9)}
            own |= {"time_factor": each(0.1, 0.6, 0.3), "time_exponent": each(0.2, 0.5)}
            own |= {str(rng.choice(["max_out_of_phase", "max_in_phase"])): 2, "cost_factor": 250}
        elif kind == "s":
            own |= {"kind": "semicontinuous", "duty": each(0.5, 6, 0.15), "cost_factor": 20}
        else:
            own = {"kind": "tank", "size_factor": each(1, 2), "sizes": tank_sizes, "optional": kind == "o"}
            own |= {"cost_factor": 20}
        stages.append({"id": f"S{position}", "cost_exponent": round(rng.uniform(0.4, 0.7), 2), **own})
    demands = [{"id": f"P{n}", "demand": demand} for n, demand in enumerate(each(1e5, 3e5))]
    data = Data.of(Case.model_validate({"horizon": 1, "products": demands, "stages": stages}))
    return with_horizon(data, evaluate(data, Designs.largest(data)).hours[0] * rng.uniform(1.1, 2.5))


def enumerated(data, shares=(1.0,)):
    """The least investment over all catalogue designs, with every batch at each of the shares."""
    stages, tanks = data.case.stages, data.case.tanks
    choices = [
        product(
            [1] if s.kind == "tank" else s.catalogue,
            range(1, s.max_out_of_phase + 1),
            range(1, s.max_in_phase + 1),
        )
        for s in stages
    ]
    plants = Designs.plain(data, *np.array(list(product(*choices)), dtype=float).transpose(2, 0, 1))
    fills = np.array(list(product(shares, repeat=plants.fill[0].size)))
    designs = plants.take(np.repeat(np.arange(len(plants.size)), len(fills)))
    designs.fill = np.tile(fills, (len(plants.size), 1)).reshape(designs.fill.shape)
    least = np.inf
    for built in product(*[{True, not stages[tank].optional} for tank in tanks]):
        designs.built[:] = built
        scores = evaluate(data, designs)
        least = scores.investment[scores.violation(data.case.horizon) == 0].min(initial=least)
    return least


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("kocis-grossmann-2x3", 167_427.66),
        ("kocis-grossmann-5x6", 285_506.51),
        ("wang-1", 355_826),
        ("ponsich", 620_632),
    ],
)
def test_known_optima(name, optimum, capfd):
    assert proven_investment(known(name)) == pytest.approx(optimum, rel=1e-4)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("seed", range(12))
def test_equals_enumeration_where_batch_sizes_cannot_save_tank_volume(seed):
    data = random_case(seed, "bsosbob", products=3, tank_sizes=[25_000])
    assert proven_investment(data) == pytest.approx(enumerated(data), rel=1e-4)


@pytest.mark.parametrize("tank_sizes", [[], [100, 300, 700, 1500, 25_000]])
@pytest.mark.parametrize("seed", range(8))
def test_equals_enumeration_over_a_grid_of_batch_sizes(seed, tank_sizes):
    data = random_case(seed, "bssosb" if seed % 2 else "bsstsb", products=1, tank_sizes=tank_sizes)
    on_grid = enumerated(data, np.linspace(0.025, 1, 40))
    assert on_grid * 0.995 <= proven_investment(data) <= on_grid * 1.0001


@pytest.mark.parametrize("seed", range(6))
def test_free_sizes_cost_no_more_than_a_catalogue_of_their_limits(seed):
    free, listed = (random_case(seed, "sbstsbob", 2, [], catalogue) for catalogue in (False, True))
    assert proven_investment(free) <= enumerated(listed) * 1.0001


def test_a_horizon_that_only_the_largest_batch_stages_meet():
    data = known("kocis-grossmann-2x3")
    largest = evaluate(data, Designs.largest(data))
    assert proven_investment(with_horizon(data, largest.hours[0])) < largest.investment[0]


def one_vessel(horizon):
    """100 L need 1,000 h, and cost 100."""
    stage = {"id": "B", "kind": "batch", "cost_factor": 1, "cost_exponent": 1, "sizes": [100, 200, 400]}
    stages = [stage | {"size_factor": [1], "time": [1]}]
    return Data.of(Case(horizon=horizon, products=[{"id": "A", "demand": 1e5}], stages=stages))


def test_a_catalogue_size_that_just_meets_the_horizon_is_taken():
    assert proven_investment(one_vessel(1000)) == 100


def test_one_that_misses_it_within_the_solvers_tolerance_is_not():
    data = one_vessel(1000 - 1e-7)
    assert investment(data, solve_exact(data, AMPLE_S)) == 200


def around_a_tank(pump_rate):
    """Every size is fixed, and 1 kg/h meets the horizon. A full batch is 100 kg."""
    plain = {"cost_factor": 1, "cost_exponent": 1}
    vessel = {"kind": "batch", "sizes": [100], "size_factor": [1], "time": [10]}
    pump = {"kind": "semicontinuous", "sizes": [pump_rate], "duty": [1]}
    quick = vessel | {"time": [0]}
    tank = {"kind": "tank", "size_factor": [1], "cost_factor": 1000}
    line = [vessel, quick, pump, tank, pump, quick, vessel]
    stages = [plain | stage | {"id": f"S{n}"} for n, stage in enumerate(line)]
    return Data.of(Case(horizon=1000, products=[{"id": "A", "demand": 1000}], stages=stages))


def test_a_tank_shrinks_to_nothing_where_its_pumps_never_stop():
    assert proven_investment(around_a_tank(5)) == pytest.approx(410, rel=1e-4)


def test_a_product_cannot_dawdle_to_shrink_the_tank():
    """Full batches at 1 kg/h would need 10 L, but they run at 10 kg/h.

    One section must be held to 10 kg a batch, and needs 9.5 L. The other, with full batches, needs 5 L.
    """
    assert proven_investment(around_a_tank(20)) == pytest.approx(440 + 14_500, rel=1e-4)


def test_a_tank_catalogue_that_is_too_small_is_proven_infeasible():
    outcome = solve_exact(random_case(0, "btb", products=2, tank_sizes=[1]), AMPLE_S)
    assert (outcome.designs, outcome.proven) == (None, True)


def test_same_input_same_answer_and_progress_ends_with_it():
    data, calls = known("wang-1"), []
    first, second = solve_exact(data, AMPLE_S), solve_exact(data, AMPLE_S, lambda *both: calls.append(both))
    assert first.designs.size.tolist() == second.designs.size.tolist()
    assert first.designs.fill.tolist() == second.designs.fill.tolist()
    assert calls[-1] == (investment(data, first), first.bound)


def test_without_time_the_largest_plant_is_returned():
    data = known("ponsich")
    outcome = solve_exact(data, 0)
    assert investment(data, outcome) == evaluate(data, Designs.largest(data)).investment[0]
    assert (outcome.proven, outcome.bound, outcome.interrupted) == (False, None, False)


def raise_interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("press", [lambda *_: signal.raise_signal(signal.SIGINT), raise_interrupt])
def test_ctrl_c_returns_the_best_so_far(press, capfd):
    data, handler = known("wang-2-assumed"), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        outcome = solve_exact(data, AMPLE_S, press)
    finally:
        assert signal.signal(signal.SIGINT, handler) is signal.default_int_handler
    assert (outcome.interrupted, outcome.proven) == (True, False)
    assert investment(data, outcome) > 361_984
    assert capfd.readouterr() == ("", "")


def test_a_missing_solver_is_named_with_its_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    with pytest.raises(InputError, match=r'pip install "\.\[sizing\]" in the clone'):
        solve_exact(known("wang-1"), AMPLE_S)
