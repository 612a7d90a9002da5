"""BatchML to drafts. The XML here is invented."""

import re
from pathlib import Path

import pytest
import yaml

import plantassign
from plantassign.api.files import import_batchml
from plantassign.errors import InputError
from tests.support.command import ROOT, run

PUBLIC = ROOT.parent / "shared/batchml"
public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public BatchML files are not here")


def tag(name, *parts, **children):
    inner = "".join(f"<{key}>{value}</{key}>" for key, value in children.items())
    return f"<{name}>{inner}{''.join(parts)}</{name}>"


def parameter(name, value, unit, kind="Parameter"):
    return tag(kind, tag("Value", ValueString=value, UnitOfMeasure=unit), ID=name)


def phase(name, *parts, kind="Phase"):
    return tag("RecipeElement", *parts, ID=name, RecipeElementType=kind)


def chart(steps, links="", extra=""):
    """Links are written `a>b b>c`."""
    pairs = (link.split(">") for link in links.split())
    return tag(
        "ProcedureLogic",
        *(tag("Link", tag("FromID", FromIDValue=a), tag("ToID", ToIDValue=b)) for a, b in pairs),
        *(tag("Step", ID=step, RecipeElementID=step) for step in steps),
        extra,
    )


def master(steps, links="", extra=""):
    return tag("MasterRecipe", chart(steps, links, extra), *map(phase, steps), ID="M")


@pytest.fixture
def imported(tmp_path):
    def read(xml, encoding="utf-8", **options):
        (tmp_path / "in.xml").write_text(xml, encoding=encoding)
        return import_batchml(tmp_path / "in.xml", tmp_path / "out", force=True, **options)

    return read


def load(path):
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def afters(drafts):
    return [(task["id"], task.get("after")) for task in load(drafts.recipe)["tasks"]]


def fill(path, **values):
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(r"(\w+): \[?TODO\]?", lambda m: f"{m[1]}: {values[m[1]]}", text), encoding="utf-8")


def fill_recipe(drafts):
    fill(drafts.recipe, batch_size=100, operation="mix", volume=2, duration=1, after=[], transfer_after=True)
    return plantassign.read_recipe(drafts.recipe)


def refused_lines(drafts):
    lines = set()
    for read, path in (plantassign.read_recipe, drafts.recipe), (plantassign.read_plant, drafts.plant):
        with pytest.raises(InputError) as caught:
            read(path)
        lines |= {(str(path), int(line)) for line in re.findall(r"yaml, line (\d+)", str(caught.value))}
    return lines


def marked_lines(drafts):
    return {
        (str(path), number)
        for path in (drafts.recipe, drafts.plant)
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
        if "TODO" in line
    }


@pytest.mark.parametrize(
    ("steps", "links", "expected"),
    [
        ("cab", "a>b b>c", [("a", None), ("b", None), ("c", None)]),
        ("abc", "a>b b>c a>c", [("a", None), ("b", None), ("c", None)]),
        ("abc", "a>c b>c", [("a", None), ("b", []), ("c", ["a", "b"])]),
        ("abc", "a>b a>c", [("a", None), ("b", None), ("c", ["a"])]),
        ("abcd", "a>b a>c b>d c>d", [("a", None), ("b", None), ("c", "TODO"), ("d", ["b", "c"])]),
        ("ab", "", [("a", None), ("b", "TODO")]),
    ],
    ids=["process order", "empty branch", "side line", "split-off", "rejoining", "no links"],
)
def test_order(imported, steps, links, expected):
    assert afters(imported(master(steps, links))) == expected


def test_rejoining_branches_can_be_made_side_lines(imported):
    recipe = fill_recipe(imported(master("abcdefg", "a>b a>c b>d c>d d>e d>f e>g f>g")))
    assert [task.after for task in recipe.tasks] == [None, None, (), ("b", "c"), None, (), ("e", "f")]


def test_alternatives_are_marked(imported):
    transitions = tag("Transition", ID="t") + tag("Transition", ID="u")
    drafts = imported(master("abc", "a>t t>b a>u u>c", transitions))
    assert afters(drafts) == [("a", None), ("b", "TODO"), ("c", "TODO")]


def test_a_loop_marks_the_duration(imported):
    timed = [phase(name, parameter("Duration", 2, "h")) for name in "abc"]
    drafts = imported(tag("MasterRecipe", chart("abc", "a>b b>t t>b b>c"), *timed))
    assert [task["duration"] for task in load(drafts.recipe)["tasks"]] == ["2 h", "TODO", "2 h"]


@pytest.mark.parametrize(
    ("name", "value", "unit", "field", "expected"),
    [
        ("StirringTime", "45", "Minuten", "duration", "45 min"),
        ("Duration", "PT1H30M", "", "duration", "90 min"),
        ("Duration", "3", "http://example.org/units/HR", "duration", "3 HR"),
        ("Duration", "3", "metre", "duration", "TODO"),
        ("Duration", "3", "", "duration", "TODO"),
        ("Duration", "&lt;=3", "h", "duration", "TODO"),
        ("Duration", "-3", "h", "duration", "TODO"),
        ("Max time", "3", "h", "duration", "TODO"),
        ("Heating time", "3", "h", "duration", "TODO"),
        ("Volume", "800", "LTR", "volume", "800 LTR"),
        ("Water volume", "800", "L", "volume", "TODO"),
        ("Temperature", "40", "CEL", "temperature", "40 °C"),
        ("Jacket temperature", "40", "CEL", "temperature", "TODO"),
        ("Pressure", "2", "barg", "pressure", "2 barg"),
        ("Pressure", "2", "bar", "pressure", "TODO"),
    ],
)
def test_only_certain_values_are_taken(imported, name, value, unit, field, expected):
    drafts = imported(tag("MasterRecipe", phase("Stir well", parameter(name, value, unit))))
    assert load(drafts.recipe)["tasks"][0][field] == expected
    assert f"# {name} = " in drafts.recipe.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "operation"),
    [("Cooling", "cool"), ("Dry run", "TODO"), ("Heat and stir", "TODO"), ("Label the mix", "TODO")],
)
def test_operation(imported, name, operation):
    assert load(imported(tag("MasterRecipe", phase(name))).recipe)["tasks"][0]["operation"] == operation


def test_general_recipe_is_ordered_through_its_materials(imported):
    links = [tag("DirectedLink", FromID=a, ToID=b) for a, b in [("Heat", "melt"), ("melt", "Cool")]]
    stages = [tag("ProcessElement", ID=name) for name in ("Cool", "Heat")]
    output = tag("Material", tag("Amount", QuantityString=80, UnitOfMeasure="KGM"))
    drafts = imported(
        tag(
            "GRecipe", tag("Formula", tag("ProcessOutputs", output)), tag("ProcessProcedure", *links, *stages)
        )
    )
    assert afters(drafts) == [("heat", None), ("cool", None)]
    assert load(drafts.recipe)["batch_size"] == "80 kg"


def two_vessels():
    phases = [
        phase(name, tag("ActualEquipmentID", unit), parameter("Time", hours, "h"))
        for name, unit, hours in [("Charge", "V1", 1), ("Mix", "Stirrer", 2), ("Hold", "V2", 2)]
    ]
    return tag(
        "BatchInformation",
        tag("MasterRecipe", chart(["Charge", "Mix", "Hold"], "Charge>Mix Mix>Hold"), *phases),
        tag(
            "EquipmentElement",
            parameter("Working volume", 4000, "L", "Property"),
            tag("ClassInstanceAssociation", ClassEquipmentID="Reactor", MemberEquipmentID="V1"),
            tag("EquipmentElement", ID="Stirrer"),
            tag("EquipmentConnection", FromEquipmentID="V1", ToEquipmentID="V2"),
            tag("EquipmentConnection", ConnectionType="Other", FromEquipmentID="V2", ToEquipmentID="V1"),
            ID="V1",
        ),
    )


def test_equipment_and_a_filled_in_draft(imported):
    drafts = imported(two_vessels())
    assert load(drafts.plant) == {
        "units": [
            {"id": "V1", "class": "reactor", "volume": "4000 L"},
            {"id": "V2", "class": ["TODO"], "volume": "TODO"},
        ],
        "connections": {"V1": ["V2"]},
    }
    assert [task.get("transfer_after") for task in load(drafts.recipe)["tasks"]] == [False, True, None]
    fill_recipe(drafts)
    fill(drafts.plant, volume=4, **{"class": "tank"})
    # Side by side, the vessels take four times the written batch, and 2 h for each task.
    assert plantassign.assign(drafts.recipe, drafts.plant).throughput_kg_per_h == pytest.approx(400 / 6)


@pytest.mark.parametrize("xml", [two_vessels(), master("abcd", "a>b a>c b>d c>d")], ids=["vessels", "fork"])
def test_each_mark_is_listed_and_refused(imported, xml):
    drafts = imported(xml)
    assert (
        {(entry.file, entry.line) for entry in drafts.missing}
        == marked_lines(drafts)
        == refused_lines(drafts)
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "gbk"])
def test_namespaces_and_encodings(imported, encoding):
    xml = re.sub("<(/?)", r"<\1b:", master(["Kühlen"])).replace(">", ' xmlns:b="urn:any">', 1)
    declared = {"utf-8-sig": "UTF-8", "cp1252": "windows-1252"}.get(encoding, encoding)
    drafts = imported(f'<?xml version="1.0" encoding="{declared}"?>{xml}', encoding)
    assert afters(drafts) == [("kühlen", None)]


def test_several_recipes(imported):
    xml = tag("BatchInformation", master("a"), master("b").replace(">M<", ">N<"))
    with pytest.raises(InputError, match="Choose one with --recipe"):
        imported(xml)
    assert afters(imported(xml, recipe="N")) == [("b", None)]


def reused_at_every_level():
    inner = phase("x")
    for _ in range(30):
        inner = phase(
            "x", tag("ProcedureLogic", *(tag("Step", ID=n, RecipeElementID="x") for n in "ab")), inner
        )
    return tag("MasterRecipe", inner)


REFUSED = {
    "DOCTYPE": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "40 levels": "<a>" * 41,
    "150,000 elements": "<a>" + "<b/>" * 150_000,
    "10 MiB": " " * (10 * 2**20 + 1),
    "2,000 tasks": reused_at_every_level(),
    "not valid XML": "<a><b></a>",
    "encoding": '<?xml version="1.0" encoding="none"?><a/>',
    "no MasterRecipe": "<a/>",
    "no steps": "<MasterRecipe/>",
}


@pytest.mark.parametrize("message", REFUSED)
def test_refused(imported, tmp_path, message):
    with pytest.raises(InputError, match=message):
        imported(REFUSED[message])
    assert not (tmp_path / "out").exists()


def test_command_keeps_a_draft_that_exists(capsys, tmp_path):
    (tmp_path / "in.xml").write_text(two_vessels())
    command = ["import-batchml", tmp_path / "in.xml", tmp_path]
    fields = [entry["field"] for entry in run(capsys, *command, "--json").json["missing"]]
    assert fields == ["batch_size", "volume", "volume", "volume", "class", "volume"]
    (tmp_path / "recipe.yaml").write_text("mine")
    assert run(capsys, *command).code == 2
    assert (tmp_path / "recipe.yaml").read_text() == "mine"
    assert "(V2): class" in run(capsys, *command, "--force").out


@public
@pytest.mark.parametrize(
    ("name", "tasks", "durations", "missing"),
    [("mesa_cough_syrup_v02", 36, 1, 121), ("rwth_general_1", 3, 2, 10), ("rwth_master_2024", 3, 3, 10)],
)
def test_public_file(tmp_path: Path, name, tasks, durations, missing):
    drafts = import_batchml(PUBLIC / f"{name}.xml", tmp_path)
    assert sum(task["duration"] != "TODO" for task in load(drafts.recipe)["tasks"]) == durations
    assert len(drafts.missing) == missing
    assert {(entry.file, entry.line) for entry in drafts.missing} == marked_lines(drafts)
    assert refused_lines(drafts) <= marked_lines(drafts)
    assert len(fill_recipe(drafts).tasks) == tasks


@public
def test_public_draft_runs_once_filled_in(tmp_path):
    drafts = import_batchml(PUBLIC / "rwth_master_2024.xml", tmp_path)
    fill_recipe(drafts)
    fill(drafts.plant, volume=2, **{"class": "tank"})
    result = plantassign.assign(drafts.recipe, drafts.plant)
    # Any transfer would take minutes, so two tanks side by side do all 30 s of the work.
    assert result.throughput_kg_per_h == pytest.approx(200 / (30 / 3600))
