"""Tables as engineers type them: each is read rightly, or its message names the cause. All figures are invented."""

import warnings

import pytest

import plantassign
from plantassign import InputError, read_plant, read_recipe

HEAD = "Tag,Type,Volume [L]"
STEPS = "Batch size,500 kg\n\nStep,Operation,Volume [L],Duration"
PLANT = f"{HEAD}\nR1,reactor,4000\nR2,reactor,2000\nF1,filter,1000"


def heard(read, *sources, **options):
    """The result, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(*sources, **options), "\n".join(str(warning.message) for warning in caught)


def quietly(read, *sources, **options):
    result, said = heard(read, *sources, **options)
    assert not said
    return result


def pipes(plant):
    return {f"{a}>{b}" for a, ends in plant.connections.items() for b in ends}


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Tag,Type,{name}\nR1,reactor,4000"
            for name in ("V [L]", "V (L)", "V/L", "V in L", "Vol. (Ltrs.)")
        ),
        *(
            f"Tag,Type,{name}\nR1,reactor,4000"
            for name in ("Volume L max", '"Volume (max, L)"', "Nutzvolumen [l]")
        ),
        "Tag,Type,V_L_max [m³]\nR1,reactor,4",
        "Tag,Type,Vessel volume (KL)\nR1,reactor,4",
        f'{HEAD},P max [barg]\nR1,reactor,"4,000",3.5',
        "Tag;Typ;Volumen [L];Reinigungszeit [h]\nR1;Reaktor;4.000;1,5",
        "Fill fraction,80%\n\nTag,Type,Capacity (L)\nR1,reactor,5000",
        "Tag,Type,Capacity (L),Fill %\nR1,reactor,5000,80",
        "Tag,Type,Volume (L),\n,,Nominal,Working\nR1,reactor,5000,4000",
        "Tag,Type,Capacity (L),\n,,Total,Working\nR1,reactor,5000,4000",
        "Tag,Type,Volume (L),Working volume (L)\nR1,reactor,5000,4000",
        "Tag,Type,Capacity (L),Operating volume (L),top_dish\nR1,reactor,5000,4000,flat",
        ",,Jacket,Vessel\nTag,Type,Volume [L],Volume [L]\nR1,reactor,400,4000",
        "Tag,Type,Volume (jacket) [L],Capacity [L]\nR1,reactor,400,4000",
        "All capacities in litres\n\nTag,Type,Capacity\nR1,reactor,4000",
        "Equipment list Block A (volumes in ltr.)\nTag,Type,Volume\nR1,reactor,4000",
        "Tag,Type,Volume\nR1,reactor,4000\n\nNote: all volumes are in L",
        "Tag,Type,Volume,Make,UoM\nR1,reactor,4000,Acme,L",
        f"{HEAD}\nReactors\nR1,reactor,4000\nTotal capacity,,4000\n\nNotes:",
        "Tag,R1\nType,reactor\nVolume [L],4000",
        "Name,Line 1\n\nParameter,Unit,R1\nType,-,reactor\nVolume,L,4000",
        "S.No,Tag,Type,Volume [L],Maker,Year,Remarks\n1,R1,Reactor,4000,Acme,1998,repainted",
        f"{HEAD},Status\nR1,reactor,4000,In service",
        f"{HEAD},Maker,Remarks\nR1,reactor,400-4000,Acme Limited,new 7.5 kW drive",
    ],
)
def test_one_reactor_of_4000_litres(csv, text):
    (unit,) = quietly(read_plant, csv(text)).units
    assert (unit.id, unit.unit_class, unit.volume) == ("R1", "reactor", 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tag,Type,V_L_max\nR1,reactor,4000", "taken as L"),
        ("Tag,Type,V_L_max\nR1,reactor,4", "taken as m³"),
        (f"{HEAD}\nR1,reactor,4000*", "footnote"),
        ("Tag,Description,Volume [L]\nR1,Reactor,4000", "no header says class"),
        (f"{HEAD},Remarks\nR1,reactor,4000,max fill 3000 L", "was not acted on"),
        (f"{HEAD},Description\nR1,reactor,4000,2 nos", "was not acted on"),
        (f"{HEAD},Date removed\nR1,reactor,4000,2019", "'Date removed' is unknown"),
        (f"{HEAD},Location\nR1,reactor,4000,1st floor", "If it holds floor"),
        (f"{HEAD},Sends to\nR1,reactor,4000,none", "does not restrict the pipes"),
        (f"{HEAD},P min,P max [barg]\nR1,reactor,4000,0,6", "though another column is in barg"),
        (f"{HEAD},Design pressure\nR1,reactor,4000,6/10", "its jacket"),
        (f"{HEAD},Zone\nR1,reactor,4000,1", "'Zone' is unknown"),
        (f"{HEAD},Area\nR1,reactor,4000,Bay 2", "'Area' holds no numbers"),
        (f"{HEAD},No.\nR1,reactor,4000,2", "'No.' was not used"),
        (f"{HEAD},Category\nR1,reactor,4000,tank", "Which holds?"),
        (f"{HEAD},Floor (from top)\nR1,reactor,4000,1", "without regard to 'from top'"),
        (f"{HEAD},T max\nR1,reactor,4000,TBD", "taken as left out"),
        (f"{HEAD},Status\nR1,reactor,4000,\nR2,reactor,8000,Out of service", "left out"),
        (f"{HEAD},Available\nR1,reactor,4000,yes\nR2,reactor,8000,no", "left out"),
        (f"{HEAD},Status\nR1,reactor,4000,pending", "status 'pending' is none that we know"),
        (
            f"{HEAD},Remarks\nR1,reactor,4000,decommissioned in May",
            "'decommissioned in May' was not acted on",
        ),
        (f"{HEAD},Qty\nR1,reactor,4000,1\nR2,reactor,8000,0", "its quantity is 0"),
        (f"{HEAD}\nR1,reactor,4000\nP1,pump,", "(P1): it has no volume"),
        (f"{HEAD}\nR1,reactor,4000\nP1,pump,10 m3/h", "(P1): it has no volume"),
        (f"{HEAD}\nR1,reactor,4000\n\nR1 leaks above half", "taken for a remark"),
        (f"{HEAD}\nSecond floor\nR1,reactor,4000", "'Second floor' was taken for a remark"),
        (f"Cleaning time,2 h\n\n{HEAD}\nR1,reactor,4000", "'Cleaning time 2 h' was taken for a remark"),
        (f"Volumes are nominal\n{HEAD}\nR1,reactor,4000", "taken for a remark"),
        ("Fill fraction,80%\nTag,Type,Working volume [L]\nR1,reactor,4000", "fill fraction was not used"),
        (f"{HEAD},Nominal volume [L]\nR1,reactor,4000,3000", "above the nominal volume"),
    ],
)
def test_what_is_not_used_as_it_stands_is_named(csv, text, message):
    plant, said = heard(read_plant, csv(text))
    assert [(unit.id, unit.volume) for unit in plant.units] == [("R1", 4)]
    assert message in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEAD}\nR1,reactor,6.300\nR2,reactor,630", "Write 6300 or 6.3,"),
        (f'{HEAD}\nR1,reactor,"4,000"', "Write 4000 or 4,"),
        (f"Fill fraction,80%\n{HEAD}\nR1,reactor,5000", "needs a nominal volume"),
        (f"{HEAD},Min volume (%)\nR1,reactor,4000,1", "no unit of volume"),
        (f"{HEAD}\nR1,reactor,9.9.9±1 to 2", "volume"),
        (f"{HEAD},Qty\nR1,reactor,4000,1+1", "must be a whole number"),
        (f"{HEAD},P min [bar]\nR1,reactor,4000,-1", "If it is gauge"),
        (f"{HEAD}\nR1,reactor,", "volume is missing"),
    ],
)
def test_refused_plants(csv, text, message):
    with pytest.raises(InputError, match=message):
        read_plant(csv(text))


@pytest.mark.parametrize(
    "header", ["top_dish", "Max batch size", "Cooling time", "Lines", "Motor power (kW)"]
)
def test_no_unlikely_suggestion(csv, header):
    for read, text in (
        (read_plant, f"{HEAD},{header}\nR1,tank,1,5"),
        (read_recipe, f"{STEPS},{header}\na,mix,1,1,5"),
    ):
        said = heard(read, csv(text))[1]
        assert "Did you mean" not in said
        assert "If it holds" not in said


@pytest.mark.parametrize(
    ("key", "meant"), [("max_batch_size", "max_batch"), ("batchsize", "batch_size"), ("yield", None)]
)
def test_suggestions_for_keys(key, meant):
    with pytest.raises(InputError) as caught:
        read_recipe({key: 5, "tasks": [{"id": "a", "operation": "mix", "volume": 1, "duration": 1}]})
    assert caught.value.faults[0].partition("Did you mean ")[2] == (f"'{meant}'?" if meant else "")


@pytest.mark.parametrize("header", ["Qty", "Quantity", "Nos.", "No. of units", "Count", "Anzahl"])
def test_quantities_with_their_pipes_and_attachments(csv, header):
    rows = "R1,reactor,4000,2,F1A/B,\nF1A/B,filter,1000,2 Nos.,,\nE1,condenser,,,,R1"
    plant = quietly(read_plant, csv(f"{HEAD},{header},Discharges to,Attached to\n{rows}"))
    assert {unit.id: unit.attached_to for unit in plant.units} == {
        **dict.fromkeys(["R1-1", "R1-2", "F1A", "F1B"]),
        **{"E1-1": "R1-1", "E1-2": "R1-2"},
    }
    assert pipes(plant) == {f"R1-{n}>F1{letter}" for n in "12" for letter in "AB"}


def test_a_unit_that_is_left_out_takes_its_pipes_and_attachments_along(csv):
    text = f"{HEAD},Status,Attached to\nR1,reactor,4000\nR2,reactor,2000,scrapped\nE2,condenser,,,R2\nF1,filter,1000"
    plant, said = heard(read_plant, csv(text), csv("From,To\nR1,R2\nR2,F1\nR1,F1", "pipes.csv"))
    assert ([unit.id for unit in plant.units], pipes(plant)) == (["R1", "F1"], {"R1>F1"})
    assert said.count("left out") == 2


@pytest.mark.parametrize("name", ["R09/10", "R09 to R10", "R09-R10", "R09..10", "R09 & R10"])
def test_a_row_that_names_several_units(csv, name):
    plant = quietly(read_plant, csv(f"{HEAD},Qty\n{name},reactor,4000,2"))
    assert [unit.id for unit in plant.units] == ["R09", "R10"]
    assert "was taken for one unit" in heard(read_plant, csv(f"{HEAD}\n{name},reactor,4000"))[1]


def test_cells_of_the_trade(csv):
    text = (
        f"{HEAD},Material,Lining,Floor,Design pressure,Design temp (°C),Condenser\n"
        "R1,reactor,4000,CS,MSGL,GF,FV to 6 barg,-20/+200,yes\n"
        'R2,"""",2000,S.S. 316,,1st,3 barg,150,no\n'
        "R3,-do-,1000,C-276,none,2. OG,-14.7 to 0 psig,,-"
    )
    first, condenser, second, third = quietly(read_plant, csv(text)).units
    assert (condenser.unit_class, condenser.attached_to) == ("condenser", "R1")
    assert [
        (u.unit_class, u.lining, u.floor, u.p_min, u.p_max, u.t_min, u.t_max) for u in (first, second, third)
    ] == [
        ("reactor", "enamel", 0, 0, 7.01325, -20, 200),
        ("reactor", "ss316", 1, None, 4.01325, None, 150),
        ("reactor", "hastelloy_c276", 2, 0, 1.01325, None, None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "To \\ From,R1,R2,F1\nR1,,,\nF1,,x,",
        "To ↓ From →,R1,R2,F1\nF1,,x,",
        "To → / From ↓,R1,R2,F1\nR2,,,x",
        ",From,,\nTo,R1,R2,F1\nF1,,x,",
        ",R1,R2,F1\nR1,,✗,✗\nR2,✗,,✓",
    ],
)
def test_directions_of_a_matrix(csv, text):
    assert pipes(quietly(read_plant, csv(PLANT), csv(text, "pipes.csv"))) == {"R2>F1"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",R1,R2,F1\nR1,,X,X\nR2,X,,✓", "Is a cross a pipe, or none?"),
        ("To,R1,R2,F1\nF1,,x,", "rows or columns send"),
    ],
)
def test_a_matrix_that_could_mean_two_things(csv, text, message):
    with pytest.raises(InputError, match=message):
        read_plant(csv(PLANT), csv(text, "pipes.csv"))


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},Fed from\nR1,reactor,4000\nR2,reactor,2000\nF1,filter,1000,R1 & R2",
        f"{PLANT}\n\nFrom,To\nR1,F1\nR2,F1",
    ],
)
def test_pipes_with_the_equipment(csv, text):
    assert pipes(quietly(read_plant, csv(text))) == {"R1>F1", "R2>F1"}


@pytest.mark.parametrize(
    "text",
    [
        "Batch size,500 Kgs\n\nStep,Operation,Volume [L],Time (Hrs.)\na,react,4000 Ltrs,1 hr 30 min",
        "Batch size,0.5 MT\nBasis,400 kg aniline\nStep,Operation,Volume [L/kg],Duration\na,react,10,1h30",
        "Batch size,500\nBasis,400,kg\nStep,Operation,Volume,Duration in [min]\na,react,10 vol,90",
        "Step,Operation,V (L),Time (hh:mm)\n# Stage 1\na,Reaktion,4000,1:30\nTotal,,,1:30\n\nBatch size,500",
        "Batch size,500 kg\n\nStep,a\nOperation,react\nVolume [L],4000\nDuration [h],1½",
        "Batch size,500 kg\nStep,Operation,Volume [L],Duration [min]\na,react,~4000,ca. 90",
    ],
)
def test_one_task_of_90_minutes(csv, text):
    recipe = quietly(read_recipe, csv(text))
    assert (recipe.batch_size, [(t.id, t.operation, t.volume, t.duration) for t in recipe.tasks]) == (
        500,
        [("a", "react", 4, 1.5)],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{STEPS} (hh:mm)\na,react,4000,0.45", "Write 0:45 or '0.45 h'"),
        (f"{STEPS} min,Duration max\na,react,4000,1,2", "minutes, or the least time"),
        (f"{STEPS}\na,react,4000,1\nSum up,,4000,1", "operation is missing"),
        (f"{STEPS}\na,react,10 L/kg,1", "basis is missing"),
        (f"{STEPS}\na,react,4000,2-3 h", "is not a time"),
    ],
)
def test_refused_recipes(csv, text, message):
    with pytest.raises(InputError, match=message):
        read_recipe(csv(text))


def test_a_range_takes_its_columns_unit(csv):
    text = f"{STEPS},T [°F],MOC\na,cool,1,1,212 to 32,G/L\nb,mix,1,1,50±18,GL/SS316"
    tasks = quietly(read_recipe, csv(text)).tasks
    assert [(t.temperature, t.lining) for t in tasks] == [
        ((0, 100), ("enamel",)),
        ((0, 20), ("enamel", "ss316")),
    ]


def test_shorthand_in_yaml():
    units = [
        {"id": "A", "class": "tank", "nominal_volume": "5000 L", "min_fill": "10%"},
        {"id": "B", "class": "tank", "nominal_volume": 5, "fill_fraction": 0.5},
        {"id": "C", "class": "tank", "nominal_volume": 5, "working_volume": 3},
    ]
    plant = quietly(read_plant, {"fill_fraction": "80%", "units": units})
    assert [(unit.volume, unit.min_volume) for unit in plant.units] == [(4, 0.5), (2.5, 0), (3, 0)]
    task = {"id": "a", "operation": "mix", "volume": "7.5 L/kg", "volume_out": "5 vol", "duration": 1}
    (task,) = read_recipe({"batch_size": 1, "basis": "0.4 t", "tasks": [task]}).tasks
    assert (task.volume, task.volume_out) == (3, 2)


@pytest.mark.parametrize(
    ("name", "operations", "units", "message"),
    [
        ("GLR", {}, ["A"], ""),
        ("Reactor (glass lined)", {}, ["A"], ""),
        ("SSR", {}, ["B"], ""),
        ("GLR", {"other": {"runs_in": ["GLR"]}}, ["B"], ""),
        ("Kettle", {}, ["B"], "no operation uses class 'kettle'"),
    ],
)
def test_kinds_of_a_class(name, operations, units, message):
    task = {"id": "a", "operation": "react", "volume": 4, "duration": 10, "lining": "enamel"}
    recipe = {
        "batch_size": 500,
        "max_parallel": 1,
        "max_series": 1,
        "operations": operations,
        "tasks": [task],
    }
    plant = {
        "units": [
            {"id": "A", "class": name, "volume": 4},
            {"id": "B", "class": "reactor", "volume": 1, "lining": "GL"},
        ]
    }
    result, said = heard(plantassign.assign, recipe, plant)
    assert list(result.design[0].units) == units
    assert message in said
    assert bool(said) == bool(message)


def test_an_unknown_lining_is_named(csv):
    said = heard(
        plantassign.check, csv(f"{STEPS}\na,react,1,1", "r.csv"), csv(f"{HEAD},MOC\nR1,reactor,1,Zr-702")
    )[1]
    assert "lining 'zr_702' is unknown" in said
