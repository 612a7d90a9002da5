"""Runaway and damaged files end in our own error."""

import contextlib
import random
from pathlib import Path

import pytest

from plantassign.errors import InputError
from plantassign.files.load import read_plant, read_recipe
from plantassign.files.tables import specs
from plantassign.files.tables.parsing.cells import CellReader
from plantassign.files.tables.parsing.separators import Separators
from tests.support.tables import rewritten, write_text, write_workbook

V1 = Path(__file__).parents[2] / "formats" / "v1"
UNITS = [["id", "class", "volume"], ["A", "reactor", 4]]
SCRAPS = [
    *["0", "1", "-1", "2,5", "1,250", "1.250", "1e999", "nan", "2:30", "99:99", "10%", "%", "-", "²", "٣"],
    *["[]", "[", "]", "[[1]]", "{}", '{"a":[]}', "a:1", ":", ",", ";", '"', "#N/A", "=", "(", ")", "x"],
    *["L", "min", "°F", "psig", "to", "..", "R1", "F1", "id", "volume", "from", "none", "yes", "uses"],
    *["", " ", "\n", "9" * 400, "Batch size", "T range", "Nominal volume", "Fill", "Manifold", "T min"],
    *[
        "Qty",
        "Status",
        "FV",
        "±",
        "V_L",
        "Jacket",
        "Basis",
        "vol",
        "Total",
        "Note:",
        "in",
        "*",
        "ditto",
        "R1/2",
    ],
]
pytestmark = pytest.mark.filterwarnings("ignore::plantassign.errors.InputWarning")


def with_sheet(tmp_path, before=b"", rows=b""):
    def change(name, xml):
        return before + xml.replace(b"</sheetData>", rows + b"</sheetData>") if "sheet1" in name else xml

    return rewritten(write_workbook(tmp_path / "a.xlsx", Equipment=UNITS), tmp_path / "b.xlsx", change)


@pytest.mark.parametrize(
    ("before", "row", "count", "message"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]>', b"", 0, "XML entities"),
        (b"", b" ", 65 * 2**20, "limit of 64 MiB"),
        (b"", b"<c><v>1</v></c>", 1_000_001, "more cells"),
        (b"", b"<c/>", 5_000_001, "more XML tags"),
        (b"", b"<row><c><v>1</v></c></row>", 6_000, "more rows than the limit of 5,200"),
    ],
)
def test_workbook_limits(tmp_path, before, row, count, message):
    with pytest.raises(InputError, match=message):
        read_plant(with_sheet(tmp_path, before, row * count))


def test_a_million_empty_rows_are_no_fault(tmp_path):
    assert len(read_plant(with_sheet(tmp_path, rows=b'<row r="9" ht="12"/>' * 10**6)).units) == 1


@pytest.mark.parametrize(
    ("line", "count", "message"),
    [
        ("a,b,1\n", 200_001, "more rows"),
        ("a,", 20_000, "more columns"),
        ("a," * 99 + "\n", 11_000, "more cells"),
    ],
)
def test_text_limits(tmp_path, line, count, message):
    (tmp_path / "a.csv").write_text("id,class,volume\n" + line * count)
    with pytest.raises(InputError, match=message):
        read_plant(tmp_path / "a.csv")


def test_a_manifold_cannot_multiply_without_end(tmp_path):
    rows = [["id", "class", "volume", "manifold"], *([f"R{n}", "tank", 1, "M"] for n in range(800))]
    with pytest.raises(InputError, match="more pipes"):
        read_plant(write_text(tmp_path / "a.csv", rows))


def scrap(rng):
    return rng.choice(["", " "]).join(rng.choices(SCRAPS, k=rng.choice([1, 1, 2, 3])))


def test_any_text_in_any_cell():
    rng = random.Random(1)
    for field in (*specs.TASKS.fields, *specs.UNITS.fields) * 200:
        with contextlib.suppress(ValueError):  # which the table reader reports with the cell's place
            CellReader(field, separators=Separators.seen_in([scrap(rng)])).read(scrap(rng))


def test_a_number_is_read_as_it_was_written_or_refused():
    rng = random.Random(2)
    for _ in range(3000):
        values = [round(rng.uniform(0, 10 ** rng.randint(0, 7)), rng.randint(0, 4)) for _ in range(3)]
        marks = str.maketrans(",.", rng.choice([",.", ".,", " ,", "'."]))
        texts = [f"{value:,}".removesuffix(".0").translate(marks) for value in values]
        notation = Separators.seen_in(texts, ";")
        for value, text in zip(values, texts, strict=True):
            try:
                plain = notation.plain(text)
            except ValueError:
                continue
            assert float(plain) == value


@pytest.mark.parametrize("name", ["recipe", "plant", "connections"])
def test_any_change_to_a_table(tmp_path, name):
    rng = random.Random(3)
    lines = (V1 / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    for _ in range(150):
        rows = [[*line.split(";"), ""] for line in lines]
        for row in rng.choices(rows, k=rng.randint(1, 5)):
            row[rng.randrange(len(row))] = scrap(rng)
        path = write_text(tmp_path / "a.csv", rows, rng.choice(",;\t"))
        with contextlib.suppress(InputError):
            if name == "connections":
                read_plant(V1 / "plant.csv", path)
            else:
                (read_recipe if name == "recipe" else read_plant)(path)


def test_any_damage_to_a_workbook(tmp_path):
    rng = random.Random(4)

    def damage(_, xml):
        at = rng.randrange(len(xml))
        return xml[:at] + scrap(rng).encode() + xml[at + 1 :] if rng.random() < 0.15 else xml

    for _ in range(100):
        path = rewritten(V1 / "tables.xlsx", tmp_path / "a.xlsx", damage)
        if rng.random() < 0.3:
            path.write_bytes(damage("", path.read_bytes())[: rng.choice([None, None, 3000])])
        with contextlib.suppress(InputError):
            rng.choice([read_plant, read_recipe])(path)
