"""Exports of maintenance systems, nameplates and batch records. All figures are invented."""

import pytest

from plantassign import InputError, read_plant, read_recipe
from tests.files.tables.test_typed import heard, quietly

TWO = "No,Tag,Type,Volume (L),Remarks\n1,R1,reactor,4000,\n2,R2,reactor,2500,\n"


@pytest.mark.parametrize(
    "total", ["3,Total,,6500,", "3,,Total,6500,", ",,,6500,total", ",,,6500 L,Total", ",,,6500,"]
)
def test_a_total_is_no_unit(csv, total):
    assert [unit.volume for unit in quietly(read_plant, csv(TWO + total)).units] == [4, 2.5]


@pytest.mark.parametrize("row", [",,,6400,", "3,R3,,6500,", "3,R3,,6500,total volume"])
def test_an_unfinished_row_is_no_total(csv, row):
    with pytest.raises(InputError, match="class is missing"):
        read_plant(csv(TWO + row))


def test_a_class_loses_its_full_stop(csv):
    assert read_plant(csv("Tag,Type,Volume\nF1,Fermenter.,4")).units[0].unit_class == "fermenter"


@pytest.mark.parametrize("rating", ["FV/6", "6 / FV", "FV/6 barg"])
def test_a_rating_with_full_vacuum(csv, rating):
    (unit,) = quietly(read_plant, csv(f"Tag,Type,Volume,MAWP (barg)\nR1,reactor,4,{rating}")).units
    assert (unit.p_min, unit.p_max) == (0, 7.01325)


@pytest.mark.parametrize(("cell", "value"), [("NMT 140", 60), ("<-4", -20), ("up to 45 °C", 45)])
def test_a_limit_is_read_as_its_value_in_the_unit_of_its_column(csv, cell, value):
    text = f"Batch size,5\nStep,Operation,Volume,Time (min),Batch temp (°F)\na,Concentrate,2,NLT 90,{cell}"
    recipe, said = heard(read_recipe, csv(text))
    (task,) = recipe.tasks
    assert (task.operation, task.duration, task.temperature) == ("distill", 1.5, (value, value))
    assert said.count("is a limit") == 2


@pytest.mark.parametrize(
    "head", ["Tag,Type,Max fill (L),Min fill (L)", "Volumes in L\nTag,Type,Max fill,Min fill"]
)
def test_a_fill_may_be_a_volume(csv, head):
    (unit,) = heard(read_plant, csv(f"{head}\nT1,tank,40,5"))[0].units
    assert (unit.volume, unit.min_volume) == (0.04, 0.005)


def test_an_ambiguous_capacity_is_the_only_fault(csv):
    with pytest.raises(InputError, match="ambiguous") as error:
        read_plant(csv("Equip #\tType\tSize (gal)\tMax fill %\nK1\treactor\t2,000\t80"))
    assert "nominal" not in str(error.value)


def test_a_parent_may_be_a_location(csv):
    text = "Asset,Asset type,Capacity,Parent\nR1,reactor,2,SITE\nK1,condenser,,{}"
    assert [unit.attached_to for unit in quietly(read_plant, csv(text.format("R1"))).units] == [None, "R1"]
    with pytest.raises(InputError, match="'R7' is no unit"):
        read_plant(csv(text.format("R7")))


def test_an_export_with_system_statuses(csv):
    text = (
        "Equipment,Object type,System status,Size/dimension\n11,REACTOR,INST,4000 L\n12,REACTOR,INAC DLFL,9 L"
    )
    plant, said = heard(read_plant, csv(text))
    assert [(unit.id, unit.volume) for unit in plant.units] == [("11", 4)] and "left out" in said


def test_op_may_name_the_steps(csv):
    recipe, _ = heard(read_recipe, csv("Batch size,5\nOp,Operation,Volume,Time\ndiazo,Hydrogenation,2,1"))
    assert [(task.id, task.operation) for task in recipe.tasks] == [("diazo", "react")]


def test_sheets_that_each_have_a_part(xlsx):
    head = ["Tag", "Type", "Volume"]
    with pytest.raises(InputError, match="put all the rows on one sheet"):
        read_plant(xlsx(Reactors=[head, ["R1", "reactor", 4]], Dryers=[head, ["D1", "dryer", 1]]))


def test_wide_brackets_and_an_exponent(csv):
    assert quietly(read_plant, csv("Tag,Type,Volume（L）\nR1,reactor,2.500E+03")).units[0].volume == 2.5
