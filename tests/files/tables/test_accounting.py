"""Nothing in a table is passed over in silence, and `check` says what became of each column."""

import random
import warnings

import openpyxl
import pytest

import plantassign
from plantassign import InputError, read_plant, read_recipe
from plantassign.api.inputs import Inputs
from plantassign.files.tables.sheet import letter
from tests.support.command import ROOT, run
from tests.support.tables import write_text

# For each column: the headers that it may have, and values that all differ in meaning.
UNITS = [
    (["Type", "Class", "Equipment type"], ["reactor", "tank", "dryer", "filter"]),
    (["Volume [L]", "V (L)", "Capacity (hL)", "Working volume, gal"], [630, 1000, 4000, "6.3 m3"]),
    (["V min [L]", "Min. stirring volume (L)"], [10, 20, 30]),
    (["Nominal volume [m³]"], [2000, 3000]),
    (["MOC", "Material"], ["GL", "SS316", "C-276"]),
    (["Lining"], ["PTFE", "rubber"]),
    (["T max", "Max. temp (°F)"], [150, 200, 250]),
    (["Pressure range", "Design pressure [barg]"], ["FV to 6 barg", "1 to 3", "2 to 4"]),
    (["Floor", "Level"], ["GF", "1st", 2]),
    (["Qty", "Anzahl"], [1, 2, 3]),
    (["Cleaning time", "Turnaround [min]"], [1, 2, "3 h"]),
    (["Discharges to", "Fed from"], ["U0", "U1"]),
    (["Status"], ["in service"]),
    (["Maker", "Remarks", "Jacket volume [L]", "x-note"], ["Acme", 400]),
]
TASKS = [
    (["Operation", "Action"], ["react", "mix", "cool"]),
    (["Volume [L]", "V_max"], [3, 4, "5 m3"]),
    (["Duration", "Time (min)"], [1, 2, "1 hr 30 min"]),
    (["Temperature", "T [K]"], [300, "290±5", "350 to 280"]),
    (["Pressure (mbar)"], [20, 900, "FV"]),
    (["Allowed linings"], ["GL", "GL, SS"]),
    (["Parallel"], ["yes", "no"]),
    (["Area [m2]"], [5, 8]),
    (["Description", "Solvent"], ["toluene", "water"]),
]
STRANGERS = ["frobnicator", "77", "Zq 9 x"]


def random_table(rng, columns, required):
    chosen = columns[:required] + rng.sample(columns[required:], rng.randint(0, 5))
    chosen = [(["Tag"], None), *rng.sample(chosen, len(chosen))]
    rows = [
        [rng.choice(values) if values else f"U{n}" for _, values in chosen] for n in range(rng.randint(2, 3))
    ]
    return [[rng.choice(headers) for headers, _ in chosen], *rows], [values or [] for _, values in chosen]


def outcome(read, path, rows):
    """The model, the messages, and the letters of the columns that are listed as not used."""
    notes = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            model, faults = read(write_text(path, rows), notes=notes), ()
        except InputError as error:
            model, faults = None, error.faults
    said = {*faults, *(str(warning.message) for warning in caught)}
    return model, said, {note.column for note in notes if note.field is None and note.row is None}


@pytest.mark.parametrize(
    ("read", "above", "columns", "required"),
    [(read_plant, [], UNITS, 2), (read_recipe, [["Batch size", "500 kg"], []], TASKS, 3)],
    ids=["plant", "recipe"],
)
def test_any_change_changes_the_model_or_is_named(tmp_path, read, above, columns, required):
    path = tmp_path / "a.csv"
    for seed in range(15):
        rng = random.Random(seed)
        table, values = random_table(rng, columns, required)
        model, said, unused = outcome(read, path, above + table)
        assert model is not None, (seed, said)
        for row, column in [(row, column) for row in range(len(table)) for column in range(len(table[0]))]:
            changed = [list(line) for line in table]
            others = [value for value in (values[column] if row else []) if value != table[row][column]]
            changed[row][column] = rng.choice(others + STRANGERS)
            new_model, new_said, _ = outcome(read, path, above + changed)
            assert new_model != model or new_said - said or letter(column) in unused, (
                seed,
                changed,
                row,
                column,
            )


@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
@pytest.mark.parametrize("plant", ["production.yaml", "production.xlsx", "pilot.yaml", "stainless.yaml"])
@pytest.mark.parametrize(
    "recipe", ["aspirin.yaml", "aspirin.xlsx", "benzocaine.yaml", "aminobenzoic-acid.yaml"]
)
def test_examples_give_no_warning(recipe, plant):
    assert plantassign.check(ROOT / "recipes" / recipe, ROOT / "plants" / plant).warnings == ()


RECIPE = "Batch size,500 kg\nStep,Operation,Volume [L],Duration [h]\na,react,4000,10"
PLANT = "Tag,Type,Volume,Maker,Zone,Inhalt,\nR1,reactor,4*,Acme,2,630,5\nR2,reactor,1,Acme,2,630,5"


@pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")
class TestWhatIsSaid:
    def test_warnings_and_assumptions(self, csv):
        inputs = Inputs(csv(RECIPE, "r.csv"), csv(PLANT))
        inputs.problem()
        assert len(inputs.warnings) == 4
        for sentence in "plant were taken as m³", "at 10 m³/h", "no cleaning time", "piped to every other":
            assert sentence in " ".join(inputs.assumptions)

    def test_what_is_stated_is_not_assumed(self):
        limits = {
            "transfer_rate": "10 m3/h",
            "max_parallel": 2,
            "max_series": 3,
            "max_staggered": 1,
            "reuse": False,
        }
        task = {"id": "a", "operation": "mix", "volume": "1 L", "duration": "1 h"}
        unit = {"id": "A", "class": "tank", "volume": "1 L", "min_volume": "0 L", "turnaround": "0 h"}
        inputs = Inputs(
            {"batch_size": "1 kg", **limits, "tasks": [task]}, {"units": [unit], "connections": {}}
        )
        inputs.problem()
        assert inputs.assumptions == []

    def test_columns(self, csv):
        notes = plantassign.check(csv(RECIPE, "r.csv"), csv(PLANT)).columns[-5:]
        assert [(n.key, n.field, n.unit, n.use, [(m.row, m.kind) for m in n.messages]) for n in notes] == [
            ("a.csv!C", "volume", "m³", "read", [(2, "warning")]),
            ("a.csv!D", None, None, "remark", []),
            ("a.csv!E", None, None, "unknown", [(1, "warning")]),
            ("a.csv!F", None, None, "unknown", [(1, "warning")]),
            ("a.csv!G", None, None, "unknown", [(1, "warning")]),
        ]

    def test_a_refusal_still_has_the_columns(self, csv):
        with pytest.raises(InputError) as caught:
            plantassign.check(csv(RECIPE, "r.csv"), csv("Tag,Type,Volume\nR1,reactor,4\nR2,reactor,-1"))
        ((row, kind, text),) = (tuple(dict(m).values()) for m in caught.value.columns[-1].messages)
        assert (row, kind, text[:18]) == (3, "fault", "volume -1 is below")


@pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")
def test_a_mapping_corrects_any_column(csv):
    columns = {
        "Volume": {"unit": "hL"},
        "Zone": "ignore",
        "Inhalt": "min_volume [mL]",
        "a.csv!G": {"field": "floor"},
    }
    unit = read_plant(csv(PLANT.replace("*", "")), columns={"columns": columns}).units[0]
    assert (unit.volume, unit.min_volume, unit.floor) == (0.4, 0.00063, 5)


@pytest.mark.parametrize(
    "command",
    [
        "assign r.csv p.csv",
        "evaluate r.csv p.csv d.yaml",
        "what-if r.csv p.csv --each-unit-out",
        "allocate o.yaml",
        "plan o.yaml",
        "size s.csv",
    ],
)
def test_every_command_tells_what_it_passed_over_and_assumed(csv, capsys, tmp_path, command):
    csv(RECIPE, "r.csv")
    csv("Tag,Type,Volume,Zone\nR1,reactor,4,2\nR2,reactor,1,2", "p.csv")
    csv("design: [{tasks: a, units: R1}]", "d.yaml")
    csv("{recipes: [{file: r.csv, demand: 1 t}], plants: [{file: p.csv, hours: 100}]}", "o.yaml")
    csv(
        "Horizon,6000 h\nstage,kind,cost_factor,cost_exponent,min_size,max_size,product,demand,size_factor,time,Zone\n"
        "R,batch,900,0.6,100,6300,A,200 t,4.5,8,2",
        "s.csv",
    )
    warning, assumption = "'Zone' is unknown", "Numbers without a unit"
    result = run(capsys, *command.split(), "--json").json
    assert warning in " ".join(result["warnings"])
    assert assumption in " ".join(result["assumptions"])
    ran = run(capsys, *command.split(), "--output", "out.xlsx")
    assert (warning in ran.err, assumption in ran.out) == (True, True)
    cells = " ".join(
        str(cell.value)
        for page in openpyxl.load_workbook(tmp_path / "out.xlsx")
        for row in page
        for cell in row
    )
    assert (warning in cells, assumption in cells) == (True, True)
