import csv
import json
from pathlib import Path
from random import Random

import numpy as np
import openpyxl
import pytest
import yaml

import plantassign
from plantassign.files.validate import read_model
from plantassign.sizing.case import PER_PRODUCT, Case
from plantassign.sizing.evaluate import Designs, evaluate
from plantassign.sizing.line import Data
from plantassign.sizing.outcome import MethodOutcome
from plantassign.sizing.tables import read_case_table
from tests.support.command import ROOT, files, kept_whole, run

CASES = Path(__file__).parent / "cases"
EXAMPLES = ROOT / "plants" / "sizing"
SMALL = CASES / "kocis-grossmann-2x3.yaml"


def loaded(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(("name", "code"), [("annealing", 0), ("genetic", 1)])
def test_the_published_designs_evaluate_as_given(capsys, tmp_path, name, code):
    design = json.loads((CASES / "wang-1.designs.json").read_text())[name]
    (tmp_path / "d.json").write_text(json.dumps(design))
    ran = run(capsys, "size", CASES / "wang-1.yaml", "--design", tmp_path / "d.json", "--json")
    assert (ran.code, round(ran.json["investment"], 1), round(ran.json["hours"], 2)) == (
        code,
        design["investment"],
        design["hours"],
    )
    if name == "genetic":
        assert int(ran.json["stages"]["T"]["size"]) == 2946
        assert "6,662.4 h" in ran.json["reason"]


def by_the_equations(stages, size, out, within, demands):
    """Investment and hours, one product and one stage at a time. Tanks split `stages`; batches are full."""
    sections = [[]]
    for n, stage in enumerate(stages):
        sections.append([]) if stage.kind == "tank" else sections[-1].append(n)
    tanks, hours = [n for n, stage in enumerate(stages) if stage.kind == "tank"], 0
    needed = dict.fromkeys(tanks, 0)
    for p, demand in enumerate(demands):

        def train(n, step, batch, p=p):
            times = [0]
            while 0 <= n < len(stages) and stages[n].kind == "semicontinuous":
                times.append(batch * stages[n].duty[p] / within[n] / size[n])
                n += step
            return max(times)

        batches, cycles = [], []
        for section in sections:
            used = [n for n in section if stages[n].kind == "batch" and stages[n].size_factor[p]]
            batches.append(batch := min(within[n] * size[n] / stages[n].size_factor[p] for n in used))
            times = [train(n, 1, batch) for n in section]
            for n in used:
                work = stages[n].time[p] + (
                    stages[n].time_factor[p] * (batch / within[n]) ** stages[n].time_exponent[p]
                    if stages[n].time_factor
                    else 0
                )
                times.append((train(n - 1, -1, batch) + work + train(n + 1, 1, batch)) / out[n])
            cycles.append(max(times))
        rate = min(batch / cycle for batch, cycle in zip(batches, cycles, strict=True))
        hours += demand / rate
        for k, n in enumerate(tanks):
            idle = cycles[k] + cycles[k + 1] - train(n - 1, -1, batches[k]) - train(n + 1, 1, batches[k + 1])
            needed[n] = max(needed[n], rate * stages[n].size_factor[p] * idle)
    return sum(
        out[n] * within[n] * s.cost_factor * needed.get(n, size[n]) ** s.cost_exponent
        for n, s in enumerate(stages)
    ), hours


@pytest.mark.parametrize(
    "path", [*sorted(CASES.glob("*.yaml")), EXAMPLES / "three-products.yaml"], ids=lambda path: path.stem
)
def test_a_population_equals_the_equations_one_by_one(path):
    case, rng = read_model(Case, path, "case"), Random(1)
    rows = [
        [
            (rng.uniform(*s.span) or 1, rng.randint(1, s.max_out_of_phase), rng.randint(1, s.max_in_phase))
            for s in case.stages
        ]
        for _ in range(20)
    ]
    designs = Designs.plain(data := Data.of(case), *np.array(rows).transpose(2, 0, 1))
    designs.built[::2] = [not case.stages[tank].optional for tank in case.tanks]
    scores = evaluate(data, designs)
    for n, row in enumerate(rows):
        gone = {
            tank + step
            for tank, built in zip(case.tanks, designs.built[n], strict=True)
            if not built
            for step in (0, 1)
        }
        kept = [j for j in range(len(row)) if j not in gone]
        expected = by_the_equations(
            [case.stages[j] for j in kept], *zip(*(row[j] for j in kept), strict=True), data.demand
        )
        assert (scores.investment[n], scores.hours[n]) == pytest.approx(expected)


def test_the_json_result_is_also_a_design(capsys):
    result = run(capsys, "size", SMALL, "--json").json
    assert (result["status"], result["investment"]) == ("optimal", pytest.approx(167427.66, rel=1e-4))
    assert result["stages"]["B1"]["out_of_phase"] == 2
    assert result["batch_sizes"]["A"] == pytest.approx([625], rel=1e-3)
    again = plantassign.size(SMALL, design=result)
    assert (again.status, again.hours) == ("feasible", pytest.approx(result["hours"]))
    assert list(again.to_frame().stage) == ["B1", "B2", "B3"]


@pytest.mark.parametrize("method", ["auto", "ga", "nsga2"])
def test_a_horizon_that_cannot_be_met_gives_the_hours_needed(method):
    result = plantassign.size(loaded(SMALL) | {"horizon": 3000}, method=method)
    # A: 625 kg every 20/3 h. B: 416.7 kg every 4 h.
    assert (result.status, result.least_hours) == (
        "infeasible",
        pytest.approx(200_000 / 625 * 20 / 3 + 150_000 / (2500 / 6) * 4),
    )
    assert "3,573 h" in result.reason


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_table_reads_as_its_yaml(tmp_path, suffix):
    case = read_model(Case, EXAMPLES / "three-products.yaml", "case")
    entries = []
    for stage in case.stages:
        for p, product in enumerate(case.products):
            own = stage.model_dump(exclude_defaults=True)
            row = {key: own.pop(key)[p] for key in PER_PRODUCT if key in own} | {"product": product.id}
            own |= {"sizes": "; ".join(map(str, stage.sizes)), "cost_per_batch": None, "stage": own.pop("id")}
            entries.append(row | (own if p == 0 else {}) | product.model_dump(exclude={"id"}))
        entries += [{"cost_per_batch": cost} for cost in stage.cost_per_batch]
    header = list(dict.fromkeys(["stage", *(key for entry in entries for key in entry)]))
    rows = [
        ["Name", case.name],
        ["Horizon", "250 d"],
        [],
        header,
        *([entry.get(key) for key in header] for entry in entries),
    ]
    path, book = tmp_path / f"case.{suffix}", openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    if suffix == "csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    spread = [stage.model_copy(update={"cost_per_batch": stage.cost_per_batch * 3}) for stage in case.stages]
    assert read_case_table(path, None) == case.model_copy(update={"stages": tuple(spread)})


def test_a_tables_faults_come_together_with_their_cells(tmp_path):
    text = (
        (EXAMPLES / "two-products.csv")
        .read_text()
        .replace("4.5,8", "-4.5,8")
        .replace(",amide,,7.5", ",amid,,7.5")
    )
    (tmp_path / "c.csv").write_text(text)
    with pytest.raises(plantassign.InputError) as raised:
        plantassign.size(tmp_path / "c.csv")
    assert "row 5, column J" in str(raised.value)
    assert "Did you mean 'amide'?" in str(raised.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": [8]}, "1 entries for 2 products"),
        ({"duty": [1, 1]}, "means nothing on a batch stage"),
        ({"min_size": "3 m³"}, "min_size 3000 is above max_size 2500"),
        ({"max_size": "2,500"}, "ambiguous"),
        ({"sizes": [5000]}, "none of the sizes"),
        ({"cost_factr": 1}, "cost_factr"),
        ({"id": "B2"}, "already"),
    ],
)
def test_bad_stages(change, message):
    case = loaded(SMALL)
    case["stages"][0] |= change
    with pytest.raises(plantassign.InputError, match=message):
        plantassign.size(case)


def test_rank_orders_an_assignments_alternatives(capsys, tmp_path):
    run(
        capsys,
        "assign",
        *files("small-3"),
        "--alternatives",
        3,
        "--trade-off",
        "--output",
        tmp_path / "r.json",
    )
    for criterion, pick in ("throughput", max), ("units", min):
        (tmp_path / "p.yaml").write_text(f"criteria:\n  {criterion}: {{weight: 1}}\n")
        ranking = run(capsys, "rank", tmp_path / "r.json", tmp_path / "p.yaml", "--json").json["ranking"]
        assert ranking[0]["values"][criterion] == pick(row["values"][criterion] for row in ranking)
    assert (
        plantassign.evaluate(*files("small-3"), ranking[0]["design"]).units == ranking[0]["values"]["units"]
    )


@pytest.mark.parametrize("name", ["what-if", "allocation", "sizing", "ranking", "no-fit"])
def test_saved_results_of_format_1_open_whole(name):
    path = ROOT / "tests" / "formats" / "v1" / f"{name}-result.json"
    saved, opened = json.loads(path.read_text(encoding="utf-8")), plantassign.read_result(path).to_dict()
    assert kept_whole(saved, opened)


def test_cases_and_preferences_of_format_1_open():
    samples = ROOT / "tests" / "formats" / "v1"
    assert read_case_table(samples / "sizing-case.csv", None).stages[2].size_factor == (2, 2.4)
    options = {
        "method": "nsga2",
        "preferences": samples / "preferences.yaml",
        "population": 20,
        "generations": 10,
    }
    assert len(plantassign.size(samples / "sizing-case.yaml", **options).objectives) == 4


def test_a_tank_that_is_given_too_small_is_named():
    design = json.loads((CASES / "wang-1.designs.json").read_text())["annealing"]
    for size, reason in (1958, None), (1000, "T: size 1000 is below the 1,958 L that it needs."):
        design["stages"]["T"] = {"size": size}
        assert plantassign.size(CASES / "wang-1.yaml", design=design).reason == reason


def test_auto_falls_back_on_the_quick_search(monkeypatch):
    monkeypatch.setattr(
        "plantassign.api.sizing.solve_exact", lambda data, *_: MethodOutcome(Designs.largest(data), bound=1e5)
    )
    result = plantassign.size(SMALL)
    assert (result.status, result.bound, result.investment) == (
        "feasible",
        1e5,
        pytest.approx(167427.66, rel=0.01),
    )


def one_reactor(horizon, demands, **more):
    count = len(demands)
    stage = {"id": "reactor", "kind": "batch", "cost_factor": 900, "cost_exponent": 0.6}
    stage |= {"min_size": 1000, "max_size": 4000, "size_factor": [4] * count, "time": [12] * count}
    products = [{"id": f"P{n}", "demand": demand} for n, demand in enumerate(demands)]
    return {"horizon": horizon, "products": products, "stages": [stage | more]}


QUICK = {"exact": {}, "ga": {"max_evaluations": 3000}, "nsga2": {"population": 20, "generations": 10}}


@pytest.mark.parametrize("method", QUICK)
def test_no_product_is_made_in_less_than_one_batch(method):
    def size(*case, **more):
        return plantassign.size(one_reactor(*case, **more), method=method, **QUICK[method])

    assert (size(2, [5]).status, size(2, [5]).least_hours) == ("infeasible", 12)
    assert size(2, [5], max_out_of_phase=20).status == "infeasible"
    assert size(20, [5, 5]).least_hours == 24
    fits = size(25, [5, 5])
    assert (fits.hours, fits.batch_sizes["P0"], fits.warnings) == (pytest.approx(24), pytest.approx((5,)), ())


def test_an_own_design_must_let_a_batch_through_too():
    design = {"stages": {"reactor": {"size": 1000, "out_of_phase": 20}}}
    result = plantassign.size(one_reactor(2, [5], max_out_of_phase=20), design=design)
    assert result.reason == "P0 needs 12 h to pass through the line, and the horizon is 2 h."


def test_whole_batches_that_overrun_the_horizon_are_warned_of():
    with pytest.warns(plantassign.InputWarning, match="needs about 24.0 h of a horizon of 18 h"):
        assert plantassign.size(one_reactor(18, [900])).warnings


@pytest.mark.filterwarnings("ignore::plantassign.InputWarning")
@pytest.mark.parametrize(
    "options",
    [{"method": name, **own} for name, own in QUICK.items()] + [{"method": "ga", "preset": "ponsich"}],
)
def test_least_counts_and_large_fleets(options):
    fixed = plantassign.size(one_reactor(6000, [5000], min_out_of_phase=2, min_in_phase=3), **options)
    assert (fixed.stages["reactor"].out_of_phase, fixed.stages["reactor"].in_phase) == (2, 3)
    # A full reactor makes 500 t in the horizon.
    fleet = plantassign.size(
        one_reactor(6000, [139.5 * 5e5], min_out_of_phase=30, max_out_of_phase=150), **options
    )
    assert 140 <= fleet.stages["reactor"].out_of_phase <= (140 if options["method"] == "exact" else 150)


def test_a_least_count_binds_an_own_design_and_must_not_exceed_the_most():
    result = plantassign.size(
        one_reactor(6000, [5000], min_out_of_phase=2), design={"stages": {"reactor": {"size": 1000}}}
    )
    assert result.reason == "reactor: out_of_phase is 1, and at least 2 is required."
    with pytest.raises(plantassign.InputError, match="min_in_phase 3 is above max_in_phase 2"):
        plantassign.size(one_reactor(6000, [5000], min_in_phase=3, max_in_phase=2))
