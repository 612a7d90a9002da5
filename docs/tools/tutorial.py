"""Makes the tutorial's workbook from the tables on its page, and the pictures of its report.

Run `python docs/tools/tutorial.py` after changing either. It needs the extras `report` and `test`, and Chromium.
"""

import re
import shlex
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from openpyxl import Workbook
from openpyxl.styles import Font

from plantassign.cli.main import main

FOLDER = Path(__file__).parents[1] / "tutorial"
TEXT = FOLDER.with_suffix(".md").read_text(encoding="utf-8")
WORKBOOK = FOLDER / "ester.xlsx"
PICTURES = {"verdict.png": ("Verdict", "Schedule"), "schedule.png": ("Schedule", "What holds it back")}


def sheets():
    """Each sheet's rows, from the table under its name. The page's tables start with the columns' letters."""
    found = re.findall(r"^Sheet \*\*(\w+)\*\*:\n\n((?:\|.*\n)+)", TEXT, re.MULTILINE)
    return {
        name: [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]
        for name, table in found
    }


def blocks():
    """The page's fenced blocks, as their language and their text."""
    return re.findall(r"^```(\w+)\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)


def follow():
    """Does in the current folder what the page says. Yields each command's status, and the output shown after it."""
    shutil.copy(WORKBOOK, ".")
    found = blocks()
    for (language, text), (next_language, shown) in zip(found, [*found[1:], ("", "")], strict=True):
        if language == "yaml":
            Path(text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        elif language == "sh":
            program, *arguments = shlex.split(text)
            assert program == "plantassign"
            yield main(arguments), shown if next_language == "text" else ""


def write_workbook():
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets().items():
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for column, text in enumerate(row, 1):
                plain = text.strip("*")
                cell = sheet.cell(number, column, int(plain) if plain.isdigit() else plain or None)
                cell.font = Font(bold=plain != text)
                sheet.column_dimensions[cell.column_letter].width = 19
    book.save(WORKBOOK)


def photograph(report):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1020, "height": 3000})
        page.goto(report.as_uri())
        page.wait_for_selector(".vega-embed svg, .vega-embed canvas")
        for name, headings in PICTURES.items():
            top, bottom = (page.locator("h2", has_text=text).bounding_box()["y"] - 12 for text in headings)
            page.screenshot(
                path=FOLDER / name, clip={"x": 0, "y": top, "width": 1020, "height": bottom - top}
            )


if __name__ == "__main__":
    write_workbook()
    with TemporaryDirectory() as folder, chdir(folder):
        list(follow())
        photograph(Path("ester.html").resolve())
