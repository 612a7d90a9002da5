"""Remarks, signatures and local habits in tables, and the warnings that sound files get. All figures are invented."""

from itertools import permutations
from pathlib import Path

import pytest

from plantassign import InputError, read_plant, read_recipe
from plantassign.analysis.assumptions import plant_assumptions
from plantassign.analysis.doubts import doubts
from plantassign.analysis.problem import Problem
from plantassign.files.load import read_portfolio
from tests.files.tables.test_typed import HEAD, PLANT, STEPS, heard, pipes, quietly

CASES = sorted(Path(__file__).parents[2].glob("*cases/*/recipe.yaml"))


@pytest.mark.parametrize(
    "remark", ["No stainless - HCl evolved", "use GLR", "per wash", "do not exceed 60 °C"]
)
def test_a_remark_that_restricts_a_task_is_named(csv, remark):
    assert remark in heard(read_recipe, csv(f"{STEPS},Notes\na,react,3000,6,{remark}"))[1]


@pytest.mark.parametrize("remark", ["both ways", "reversible", "in beide Richtungen"])
def test_a_remark_on_the_direction_of_a_pipe_is_named(csv, remark):
    plant, said = heard(read_plant, csv(f"{PLANT}\n\nFrom,To,Remarks\nR1,R2,{remark}"))
    assert pipes(plant) == {"R1>R2"} and remark in said


def test_signatures_are_no_units(csv):
    plant = quietly(read_plant, csv(f"{HEAD},MOC\nR1,reactor,4000,GL\n\nPrepared by,,Checked by,Approved by"))
    assert [unit.id for unit in plant.units] == ["R1"]


@pytest.mark.parametrize(("legend", "is_named"), [("X = hard piped", False), ("X = no connection", True)])
def test_a_legend_is_named_unless_it_agrees(csv, legend, is_named):
    plant, said = heard(read_plant, csv(PLANT), connections=csv(f",R1,R2\nR1,,X\nR2,,\n\n{legend}", "b.csv"))
    assert pipes(plant) == {"R1>R2"} and bool(said) == is_named


def test_signs_in_brackets(csv):
    (unit,) = quietly(read_plant, csv(f"{HEAD},Temp range\nR1,reactor,4000,(-)15 to (+) 140°C")).units
    assert (unit.t_min, unit.t_max) == (-15, 140)


def test_hours_and_minutes_in_two_columns_are_not_to_be_halved(csv):
    with pytest.raises(InputError, match="join them, as in 1:30"):
        read_recipe(csv(f"{STEPS} [h],Duration [min]\na,react,3000,1,30"))


def test_op_may_number_the_steps(csv):
    text = "Batch size,5\nOp,Operation type,Volume,Planned time (h)\n1,Chargieren,2,1\n2,Phase split,2,3"
    recipe, said = heard(read_recipe, csv(text))
    assert "no header says id" in said
    assert [(t.id, t.operation, t.duration) for t in recipe.tasks] == [
        ("1", "charge", 1),
        ("2", "extract", 3),
    ]


def test_shortened_headers(csv):
    text = "Plant Item,Type,Volume,Design Pr. (bar),Matl of Const\nV1,Reactor,4,6,GLCS"
    (unit,) = quietly(read_plant, csv(text)).units
    assert (unit.id, unit.unit_class, unit.p_max, unit.lining) == ("V1", "reactor", 6, "enamel")


def test_a_run_of_tanks(csv):
    text = "Behälter;Art;Bruttoinhalt hl;Nettoinhalt hl;Anzahl\nZKT 1-2;Drucktank;480;400;{}"
    units = quietly(read_plant, csv(text.format(2))).units
    assert [(unit.id, unit.volume) for unit in units] == [("ZKT 1", 40), ("ZKT 2", 40)]
    assert "taken for one unit" in heard(read_plant, csv(text.format("")))[1]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_portfolio_keeps_its_settings_when_its_columns_move(xlsx, order):
    rows = [["Name", "Q3", None], ["Allow split", "yes", None], [None] * 3]
    rows += [["file", "name", "demand"], ["a.yaml", "A", 5]]
    path = xlsx(Recipes=[[row[n] for n in order] for row in rows], Plants=[["file"], ["p.yaml"]])
    portfolio = quietly(read_portfolio, path)[0]
    assert (portfolio.name, portfolio.allow_split, portfolio.recipes[0].name) == ("Q3", True, "A")


@pytest.mark.parametrize(("name", "is_named"), [("packer", False), ("kettle", True)])
def test_a_discharge_runs_in_any_class(csv, name, is_named):
    recipe = read_recipe(csv(f"{STEPS}\na,react,3000,6\nb,discharge,3000,1"))
    plant = read_plant(csv(f"{PLANT}\nX1,{name},4000"))
    assert ("no operation but discharge uses" in "".join(doubts(Problem(recipe, plant)))) == is_named
    assert "Only discharge can run in X1." in plant_assumptions(plant, recipe)


def test_the_cases_get_no_false_warning():
    """The random tangles do overfill their vessels, and the fermenters are that large."""
    fair = {"tangle": "that flows in", "fermenter": "is very large"}
    assert CASES
    for path in CASES:
        problem = Problem(quietly(read_recipe, path), quietly(read_plant, path.with_name("plant.yaml")))
        expected = fair.get(path.parent.name.split("-")[0])
        assert all(expected and expected in doubt for doubt in doubts(problem)), path
