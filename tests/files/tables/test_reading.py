"""Tables as people save them: read rightly, or refused at the cell."""

import datetime
import re

import pytest

from plantassign.errors import InputError, InputWarning
from plantassign.files.load import read_library, read_plant, read_recipe

TASK = ["id", "operation", "volume", "duration"]
UNITS = [["id", "class", "volume"], *([name, "reactor", 4] for name in "ABCD")]


def faults(read, *sources):
    with pytest.raises(InputError) as caught:
        read(*sources)
    return caught.value.faults


def formats(**codes):
    def change(book):
        for place, code in codes.items():
            book.worksheets[0][place].number_format = code

    return change


@pytest.mark.parametrize(
    ("text", "volume"),
    [
        ("id,class,volume_m3\nR1,reactor,6.3", 6.3),
        ("id,class,Volume (L)\nR1,reactor,6.3 m³", 6.3),
        ("id,class,Volume [gal]\nR1,reactor,1000", 3.785411784),
        ("id,class,volume\n-,,L\nR1,reactor,6300", 6.3),
        ("id,class,volume,unit\nR1,reactor,6300,L", 6.3),
        ("Tag,Type,Volume [L],\n,,min,max\nR1,reactor,600,6300", 6.3),
        (",,Volume,\nTag,Type,max,min\n,,[L],[L]\nR1,reactor,6300,600", 6.3),
        ("sep=;\nid;class;volume\nR1;reactor;6,3", 6.3),
        ("id;class;volume\nR1;reactor;1,250\nR2;reactor;2,5", 1.25),
        ("id;class;volume [L]\nR1;reactor;1.250\nR2;reactor;2.500,5", 1.25),
        ("id;class;volume [L]\nR1;reactor;6 300", 6.3),
        ("id,class,volume\nR1,reactor,1.250", 1.25),
        ("Name,Tag,Type,Nominal volume [L],Fill (%)\nBig one,R1,reactor,6300,80", 5.04),
        ("Fill fraction,0.5\nid,class,nominal volume\nR1,reactor,6.3", 3.15),
        ('id , class , volume\n "R1" , reactor , 6.3 \n\nid , class , volume\n# end', 6.3),
    ],
)
def test_volumes(csv, text, volume):
    unit = read_plant(csv(text)).units[0]
    assert (unit.id, unit.volume) == ("R1", volume)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('id,class,volume\nR1,reactor,"1,250"', "row 2, column C (R1): volume 1,250 is ambiguous"),
        ("id;class;volume\nR1;reactor;1,250", "ambiguous"),
        ("id;class;volume\nR1;reactor;1.250\nR2;reactor;2,5", "1.250 is ambiguous"),
        ("id,class,volume,floor\nR1,reactor,6,3,\nR2,reactor,4,1", "row 2, column E: the row goes on past"),
        ("id,class,volume [pt]\nR1,reactor,6", "row 1, column C: header 'volume [pt]' has 'pt'"),
        ("id,class,volume,turnarond\nR1,reactor,6,1", "Did you mean 'turnaround'?"),
        ("id,class,volume,Volume\nR1,reactor,6,5", "as column C does"),
        ("id,class,nominal volume\nR1,reactor,6", "needs a fill fraction"),
        ("id,class,volume,fill\nR1,reactor,6,0.8", "needs a nominal volume"),
        ("id,class,volume,turnaround [min]\nR1,reactor,6,2:30", "h:mm or mm:ss"),
        ('id,class,volume,note\nR1,reactor,6,"open\nR2,reactor,4,', "row 2: has a quote that is not closed"),
        ("id,class,volume,lining\nR1,reactor,6,#N/A", "spreadsheet's error"),
        ("id,class,volume,T range\nR1,reactor,6,hot", "'hot' is no named range"),
        ("id,volume\nR1,6", "no column for class"),
        ("id,operation,volume,duration\na,react,1,1", "looks like a table of tasks"),
        ("", "is empty"),
        ("Volumes in L\nVolumes in gal\nid,class,volume\nR1,reactor,4000", "in L and in gal. Which holds?"),
        ("id,class,volume,P max psi\nR1,reactor,4,50", "psia or psig"),
    ],
)
def test_refusals(csv, text, message):
    (fault,) = faults(read_plant, csv(text))
    assert message in fault


@pytest.mark.parametrize(
    "above", ["Batch size,0.5,t", "Batch size [t]:,0.5", "Batch size: 500 kg", "Name,Batch size\nEster,500"]
)
def test_recipe_wide_values(csv, above):
    assert read_recipe(csv(f"{above}\nid,operation,volume,duration\na,react,1,2:30")).batch_size == 500


def test_recipe_wide_values_as_columns(csv):
    text = "id,operation,volume,Duration (h:mm),Batch size [t]\na,react,1,2:30,0.5\nb,mix,1,1 h 30 min,0.5"
    recipe = read_recipe(csv(text))
    assert (recipe.batch_size, [task.duration for task in recipe.tasks]) == (500, [2.5, 1.5])
    assert "row 3, column E (b): batch_size differs" in faults(read_recipe, csv(text + "1"))[0]


def test_values_on_a_sheet_of_their_own(xlsx):
    values = [["Parameter", "Value", "Unit"], ["Batch size", 500, "kg"], ["Transfer rate", 100, "L/min"]]
    recipe = read_recipe(xlsx(Kopf=values, Schritte=[TASK, ["a", "react", 1, 2]]))
    assert (recipe.batch_size, recipe.transfer_rate) == (500, 6)


def test_a_misspelt_value_is_not_dropped(csv):
    text = "Batch size,5\nTransfer rat,2\nid,operation,volume,duration\na,react,1,2"
    assert "Did you mean 'transfer_rate'?" in faults(read_recipe, csv(text))[0]


@pytest.mark.parametrize(
    ("text", "ends"),
    [("20 to 130", (20, 130)), ("-20--5", (-20, -5)), ("-20 … 5", (-20, 5)), ("32-212 °F", (0, 100)),
     ("[20, 130]", (20, 130)), ("20..30", (20, 30)), ("1e-3", (0.001, 0.001)), ("2,5", (2.5, 2.5))],
)  # fmt: skip
def test_ranges_in_a_cell(xlsx, text, ends):
    rows = [["Batch size", 1], [*TASK, "T [°C]"], ["a", "react", 1, 1, text]]
    assert read_recipe(xlsx(Recipe=rows)).tasks[0].temperature == ends


def test_lists_and_amounts(xlsx):
    rows = [
        ["Batch size", 1],
        [*TASK, "after", "uses", "spread"],
        ["a,b", "react", 1, 1, None, "steam: 40, power: 2,5", 0.1],
        ["010", "own", 1, 1, "new line"],
        [7, "Reaction", 2, 1, '["a,b", "010"]'],
    ]
    path = xlsx(
        formats(G3="0%"), Recipe=rows, Operations=[["operation", "runs_in"], ["own", "tank, reactor"]]
    )
    first, second, third = read_recipe(path).tasks
    assert (first.uses, first.spread, second.after) == ({"steam": 40, "power": 2.5}, 0.1, ())
    assert (third.id, third.operation, third.after) == ("7", "react", ("a,b", "010"))
    assert read_library(path).operations["own"].runs_in == ("tank", "reactor")


def test_formatted_cells(xlsx):
    rows = [
        ["Batch size", 1],
        TASK,
        [10, "react", 6300, datetime.time(2, 30)],
        ["b", "react", 1, datetime.timedelta(hours=36, minutes=15)],
    ]
    tasks = read_recipe(xlsx(formats(A3="000", C3='#,##0 "L"'), Recipe=rows)).tasks
    assert [(task.id, task.volume, task.duration) for task in tasks] == [("010", 6.3, 2.5), ("b", 1, 36.25)]


def test_merged_cells(xlsx):
    rows = [
        ["Building 4"],
        ["Tag", "Type", "Volume", "Temperature [K]"],
        [None, None, None, "min", "max"],
        ["Reactors"],
        ["R1", "reactor", 4, 273.15, 373.15],
        ["R2", None, 5],
    ]

    def merge(book):
        for cells in ("A1:E1", "A2:A3", "B2:B3", "C2:C3", "D2:E2", "A4:E4", "B5:B6", "E5:E6"):
            book["Equipment"].merge_cells(cells)

    units = read_plant(xlsx(merge, Equipment=rows)).units
    assert [(u.unit_class, u.t_min, u.t_max) for u in units] == [("reactor", 0, 100), ("reactor", None, 100)]


def test_all_faults_come_together_with_their_cells(xlsx):
    units = [
        ["id", "class", "volume", "min_volume [L]", "remarks"],
        ["A", "reactor", "=2*2", None, "=1/0"],
        ["B", "reactor", 4, 6300],
        [datetime.date(2024, 3, 1), "tank", 1],
        ["C", "tank", "#REF!"],
        ["D", None, "big"],
    ]
    found = faults(read_plant, xlsx(Equipment=units, Connections=[["From", "To"], ["A", "B"], ["A", "Z"]]))
    expected = [
        "Equipment, row 2, column C (A): volume is a formula with no stored value",
        "Equipment, row 3, column D (B): min_volume 6300 L is above volume 4 m³",
        "Equipment, row 4, column A: id is a date",
        "Equipment, row 5, column C (C): volume holds the error #REF!",
        "Equipment, row 6, column B (D): class is missing",
        "Equipment, row 6, column C (D): volume 'big' is not a volume",
        "Connections, row 3, column B: a pipe from A leads to 'Z'",
    ]
    assert [text for text in expected if not any(text in fault for fault in found)] == []
    assert len(found) == len(expected)


def test_a_repeated_id_names_both_rows(csv):
    (fault,) = faults(read_plant, csv("Title\n\nid,class,volume\nA,tank,1\nA,tank,2"))
    assert fault.startswith("a.csv, row 5, column A (A): id 'A' is already that of row 4")


def test_both_ways_and_manifolds(xlsx):
    pipes = [["From", "To", "Both ways"], ["A", "B", "x"], ["A", "M1"]]
    plant = read_plant(
        xlsx(Equipment=UNITS, Connections=pipes, Manifolds=[["Manifold", "Members"], ["M1", "C, D"]])
    )
    assert plant.connections == {"A": ("B", "C", "D"), "B": ("A",), "C": ("D",), "D": ("C",)}


def test_no_sheet_joins_all_and_an_empty_list_none(xlsx):
    assert read_plant(xlsx(Equipment=UNITS)).connections is None
    assert read_plant(xlsx(Equipment=UNITS, Connections=[["From", "To"]])).connections == {}


def test_faults_of_a_matrix(xlsx, csv):
    found = faults(read_plant, xlsx(Equipment=UNITS), csv(",A,B,Z\nA,-,maybe,x\nB,x,,0"))
    assert [fault.partition(":")[0] for fault in found] == [
        "a.csv, row 2, column C",
        "a.csv, row 1, column D",
    ]


def test_named_ranges_utilities_and_shifts(xlsx):
    path = xlsx(
        Equipment=[
            ["Operators", 2],
            ["id", "class", "volume", "T range", "P range", "T max"],
            ["A", "reactor", 4, "hot oil", "P1"],
            ["B", "reactor", 4, "Hot oil", "1 to 3", 150],
        ],
        Ranges=[["Name", "Min", "Max", "Unit"], ["Hot oil", 20, 250, "°C"], ["P1", 20, 6000, "mbar"]],
        Utilities=[["utility", "capacity"], ["steam", 100]],
        Shifts=[["days", "start", "end"], ["mon-tue, fri", datetime.time(6), "22:00"]],
    )
    plant = read_plant(path)
    assert [(u.t_min, u.t_max, u.p_min, u.p_max) for u in plant.units] == [
        (20, 250, 0.02, 6),
        (20, 150, 1, 3),
    ]
    assert (plant.operators, plant.utilities) == (2, {"steam": 100})
    assert plant.shifts[0].model_dump() == {"days": ("mon", "tue", "fri"), "start": 6, "end": 22}


def test_own_mapping_and_notes(csv):
    mapping = csv(
        "columns: {Apparat: id, Art: class, Inhalt: 'volume [L]', Flor: ignore}\n"
        "values: {class: {Kessel: reactor}}\ndecimal: comma",
        "map.yaml",
    )
    notes = []
    unit = read_plant(csv("Apparat;Art;Inhalt;Flor\nR1;kessel;1.250;3"), columns=mapping, notes=notes).units[
        0
    ]
    assert (unit.unit_class, unit.volume, unit.floor) == ("reactor", 1.25, 0)
    assert [(note.column, note.header, note.field, note.unit) for note in notes[2:]] == [
        ("C", "Inhalt", "volume", "L"),
        ("D", "Flor", None, None),
    ]


def test_a_column_that_resembles_a_field_is_warned_of(csv):
    with pytest.warns(InputWarning, match=re.escape("'Jacket temp max' was ignored. If it holds t_max")):
        read_plant(csv("id,class,volume,Jacket temp max\nR1,reactor,4,150"))


@pytest.mark.parametrize("name", ["a.xlsb", "a.numbers"])
def test_other_formats_say_what_to_do(csv, name):
    assert "Save it as .xlsx" in faults(read_plant, csv("x", name))[0]


def test_points_for_thousands_in_a_text_cell_are_not_guessed(xlsx):
    (fault,) = faults(read_plant, xlsx(Equipment=[["id", "class", "volume [L]"], ["R1", "reactor", "3.800"]]))
    assert "3.800 is ambiguous" in fault


def test_rows_of_totals_and_repeated_units_are_no_units(csv):
    (unit,) = read_plant(csv("id,class,volume [L]\n-,,L\nR1,reactor,4000\nTotal,,4000")).units
    assert unit.volume == 4


def test_a_stated_code_page(tmp_path):
    (tmp_path / "a.csv").write_text("id,class,volume\nРеактор,reactor,4", encoding="cp1251")
    assert read_plant(tmp_path / "a.csv", columns={"encoding": "cp1251"}).units[0].id == "Реактор"
