"""The manual says what the program does."""

import re
import shlex
from pathlib import Path

import openpyxl
import pytest
import yaml

import plantassign
from docs.tools import reference, tutorial
from tests.support.command import ROOT, run

DOCS = ROOT / "docs"
README = (ROOT / "README.md").read_text(encoding="utf-8")


def assert_shows(shown, printed):
    """A line with only an ellipsis stands for lines that are left out."""
    printed = "\n".join(line.rstrip() for line in printed.splitlines()) + "\n"
    for part in shown.split("\n…\n"):
        assert part in printed


def keys_of(schema):
    if isinstance(schema, dict):
        yield from schema.get("properties", ())
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            yield from keys_of(part)


def test_the_tutorials_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    compared = 0
    for status, shown in tutorial.follow():
        assert status == 0
        assert_shows(shown, capsys.readouterr().out)
        compared += bool(shown)
    assert compared == tutorial.TEXT.count("```text") == 3
    assert "Ester in Building 4" in Path("ester.html").read_text(encoding="utf-8")
    assert openpyxl.load_workbook("ideas.xlsx").sheetnames


def test_the_tutorials_workbook_is_the_one_on_its_page():
    saved = {
        sheet.title: [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
        for sheet in openpyxl.load_workbook(tutorial.WORKBOOK)
    }
    shown = {
        name: [[cell.strip("*") for cell in row] for row in rows] for name, rows in tutorial.sheets().items()
    }
    assert saved == shown, "Write it anew: python docs/tools/tutorial.py"


def test_the_readmes_result_is_real(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    command = re.search(r"^python run\.py (assign .*)", README, re.MULTILINE)[1]
    assert_shows(
        re.search(r"```text\n(.*?)```", README, re.DOTALL)[1], run(capsys, *shlex.split(command)).out
    )


def test_the_reference_is_current():
    committed = reference.PAGE.read_text(encoding="utf-8")
    assert committed == reference.page(), "Write it anew: python docs/tools/reference.py"


@pytest.mark.parametrize(
    ("kind", "pages"),
    [
        *((kind, ["files"]) for kind in ("recipe", "design", "operations")),
        ("plant", ["files", "simpy"]),
        ("portfolio", ["studies", "planning"]),
        ("sizing", ["sizing"]),
    ],
)
def test_every_key_is_described(kind, pages):
    text = "".join((DOCS / f"{page}.md").read_text(encoding="utf-8") for page in pages)
    code = " ".join(re.findall(r"`([^`\n]+)`", text))
    assert set(keys_of(plantassign.schema(kind))) - set(re.findall(r"\w+", code)) <= {"format_version"}


def test_the_readme_and_the_site_list_every_page():
    pages = {page.name for page in DOCS.glob("*.md")}
    navigation = yaml.safe_load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"))["nav"]
    assert set(re.findall(r"[\w-]+\.md", str(navigation))) == pages
    assert set(re.findall(r"\(docs/([\w-]+\.md)", README)) == pages


def test_the_pages_that_code_names_exist():
    sources = [
        path for folder in ("plantassign", "benchmarks", "tests") for path in (ROOT / folder).rglob("*.py")
    ]
    named = {
        page for path in sources for page in re.findall(r"docs/[\w-]+\.md", path.read_text(encoding="utf-8"))
    }
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []
