"""Usual names mean the same in every kind of file."""

import pytest

from plantassign.model.plant import Unit
from plantassign.model.recipe import Recipe
from plantassign.model.task import Task
from plantassign.model.vocabulary import kind_of, usual_lining

TASK = {"id": "a", "operation": "react", "volume": 1, "duration": 1}


@pytest.mark.parametrize(
    ("lining", "demand", "accepted"),
    [
        ("Glass-lined", "enamel", True),
        ("enamel", "glass lined", True),
        ("SS316", "steel", True),
        ("steel", "SS 316", True),
        ("1.4404", "Stainless steel", True),
        ("316L", "SS316", True),
        ("SS316", "316L", False),
        ("SS304", "SS316", False),
        ("carbon steel", "steel", False),
        ("Hastelloy C-22", "hastelloy", True),
        ("Hastelloy C-22", "Hastelloy C-276", False),
        (None, "steel", False),
    ],
)
def test_linings(lining, demand, accepted):
    unit = Unit(id="R", unit_class="Crystalliser", volume=1, lining=lining)
    assert unit.unit_class == "crystallizer"
    assert (unit.lining in Task(**TASK, lining=demand).lining) is accepted


def test_an_operation_of_the_recipes_own_keeps_its_name():
    tasks = [{**TASK, "operation": "Crystallise"}, {**TASK, "id": "b", "operation": "reaction"}]
    recipe = Recipe(batch_size=1, tasks=tasks, operations={"reaction": {"runs_in": "autoclave"}})
    assert [task.operation for task in recipe.tasks] == ["crystallize", "reaction"]


@pytest.mark.parametrize(
    ("ours", "names"),
    [
        (
            "enamel",
            "MSGL; MS-GL; GLR; G/L; GLCS; Stahl/Email; emailliert; Steel (glass lined); Enamel (blue)",
        ),
        ("ss316", "S.S. 316; V4A; Stainless steel (316); AISI 316"),
        ("ss316l", "SS316L; SS316/316L; SS (1.4404); Edelstahl 1.4435"),
        ("hastelloy_c276", "C-276; Hastelloy (C-276); Alloy 276"),
        ("hastelloy_c22", "C22; Alloy 22; HC-22"),
        ("hastelloy_c", "Hast C"),
        ("ptfe", "SS316 (PTFE lined)"),
        (None, "glass; GL/SS; SS (clad); not enamel"),
    ],
)
def test_names_of_linings(ours, names):
    assert {name: usual_lining(name) for name in names.split("; ")} == dict.fromkeys(names.split("; "), ours)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("SSR", ("reactor", "stainless")),
        ("Jacketed SS 316 reactor", ("reactor", "ss316")),
        ("Rührkessel", ("reactor", None)),
        ("Agitated nutsche filter dryer (ANFD)", ("filter_dryer", None)),
        ("RCVD", ("dryer", None)),
        ("Vacuum tray dryer", ("dryer", None)),
        ("Receiver", ("tank", None)),
        ("Vent filter", None),
        ("Vessel", None),
    ],
)
def test_kinds(name, kind):
    assert kind_of(name) == kind
