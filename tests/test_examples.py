"""The example recipes and plants, and copying them into a user's folder."""

import tomllib
from pathlib import Path

import pytest

import plantassign
from plantassign.errors import InputError
from plantassign.files import examples
from plantassign.files.examples import write_examples

pytestmark = pytest.mark.filterwarnings("error::plantassign.errors.InputWarning")

ROOT = Path(__file__).parents[1]
ASPIRIN = ROOT / "recipes/aspirin.yaml"
PRODUCTION = ROOT / "plants/production.yaml"
FILES = [
    "recipes/aminobenzoic-acid.yaml",
    "recipes/aspirin-design.yaml",
    "recipes/aspirin.yaml",
    "recipes/benzocaine.yaml",
    "recipes/intermediate.yaml",
    "recipes/pale-ale.yaml",
    "recipes/paracetamol-1.yaml",
    "recipes/paracetamol-2.yaml",
    "recipes/paracetamol-3.yaml",
    "studies/plan.yaml",
    "plants/brewery.yaml",
    "plants/pilot-hall.yaml",
    "plants/pilot.yaml",
    "plants/production.yaml",
    "plants/stainless.yaml",
]


@pytest.mark.parametrize("name", FILES)
def test_marked_as_illustrative(name: str) -> None:
    assert (ROOT / name).read_text(encoding="utf-8").startswith("# Illustrative")


@pytest.mark.parametrize(
    ("recipe", "plant", "throughput"),
    [
        ("aspirin", "production", 167.855),
        ("aspirin", "pilot", 16.4204),
        ("aspirin", "stainless", 62.8931),
        ("benzocaine", "production", 61.9243),
        ("benzocaine", "pilot", 6.06099),
        ("aminobenzoic-acid", "production", 53.6433),
        ("aminobenzoic-acid", "pilot", 4.01300),
    ],
)
def test_recipe_fits(recipe: str, plant: str, throughput: float) -> None:
    """Each throughput is the best of all the valid designs, found by enumeration."""
    result = plantassign.assign(ROOT / f"recipes/{recipe}.yaml", ROOT / f"plants/{plant}.yaml")
    assert result.status in ("optimal", "feasible")
    assert result.throughput_kg_per_h == pytest.approx(throughput, rel=1e-5)


@pytest.mark.parametrize("recipe", ["benzocaine", "aminobenzoic-acid"])
def test_recipe_does_not_fit_the_stainless_line(recipe: str) -> None:
    result = plantassign.assign(ROOT / f"recipes/{recipe}.yaml", ROOT / "plants/stainless.yaml")
    assert result.status == "infeasible"


def test_the_intermediate_comes_back_to_the_filter() -> None:
    scale = 630 / 500  # R-1 is full
    # Transfers at 2 m³/h and the tasks that scale, the assay and the crystallization, and the turnaround.
    held = ((0.5 + 0.09 + 0.09 + 0.38 + 0.08) / 2 + 2 + 1 + 1.5 + 0.5) * scale + 2 + 5 + 1
    result = plantassign.assign(ROOT / "recipes/intermediate.yaml", ROOT / "plants/pilot-hall.yaml")
    assert (result.status, result.throughput_kg_per_h) == ("optimal", pytest.approx(50 * scale / held))
    assert [row.units for row in result.design].count(("F-1",)) == 2
    assert result.design[-1].mode == "staggered"


def test_the_brewery_staggers_six_fermenters() -> None:
    scale = 2500 / 2400  # the kettle is full
    held = (2.2 + 2.05) / 4 * scale + 168 + 4
    result = plantassign.assign(ROOT / "recipes/pale-ale.yaml", ROOT / "plants/brewery.yaml")
    assert (result.status, result.throughput_kg_per_h) == ("optimal", pytest.approx(2000 * scale * 6 / held))


def test_hand_design_is_held_up_by_its_crystallizer() -> None:
    scale = 6 * 0.4 / 1.5  # six full loads of C-101
    # Filling, quench, crystallization, all but the last load, emptying and turnaround.
    held = 0.22 * scale + 0.75 * scale + 10 + 5 * 0.75 + 0.37 * scale + 1
    result = plantassign.evaluate(ASPIRIN, PRODUCTION, ROOT / "recipes/aspirin-design.yaml")
    assert result.throughput_kg_per_h == pytest.approx(1000 * scale / held)


def test_writes_every_example(tmp_path: Path) -> None:
    folder = tmp_path / "new" / "folder"
    written = write_examples(folder)
    assert {folder / name for name in FILES} <= set(written)
    assert set(written) == {path for path in folder.rglob("*") if path.is_file()}
    assert all(path.read_bytes() == (ROOT / path.relative_to(folder)).read_bytes() for path in written)


def test_writing_again_restores_what_is_missing(tmp_path: Path) -> None:
    written = write_examples(tmp_path)
    (tmp_path / "plants/pilot.yaml").unlink()
    assert write_examples(tmp_path) == written
    assert (tmp_path / "plants/pilot.yaml").is_file()


def test_changed_file_stops_all_writing(tmp_path: Path) -> None:
    changed = tmp_path / "plants/stainless.yaml"
    changed.parent.mkdir()
    changed.write_text("name: Mine\n")
    with pytest.raises(InputError, match=r"stainless\.yaml: already exists, and differs"):
        write_examples(tmp_path)
    assert changed.read_text() == "name: Mine\n"
    assert set(tmp_path.rglob("*")) == {changed.parent, changed}


def test_file_in_place_of_a_folder_is_named_once(tmp_path: Path) -> None:
    (tmp_path / "plants").touch()
    with pytest.raises(InputError, match="plants: is not a folder") as caught:
        write_examples(tmp_path)
    assert len(caught.value.faults) == 1
    assert not (tmp_path / "recipes").exists()


def test_installed_copy_writes_whole_trees_without_litter(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    tree = tmp_path / "package/_examples/plants/site"
    (tree / "__pycache__").mkdir(parents=True)
    for name in ("units.xlsx", ".DS_Store", "__pycache__/model.pyc"):
        (tree / name).write_bytes(b"\x00\xff\r\n")
    monkeypatch.setattr(examples, "_PACKAGE", tmp_path / "package")
    copy = tmp_path / "out/plants/site/units.xlsx"
    assert write_examples(tmp_path / "out") == [copy]
    assert copy.read_bytes() == b"\x00\xff\r\n"


def test_wheel_carries_every_example_folder() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert {name: f"plantassign/_examples/{name}" for name in examples.FOLDERS}.items() <= included.items()
