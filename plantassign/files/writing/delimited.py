"""One sheet as CSV or TSV."""

import csv
import io
import re
from dataclasses import replace

from plantassign.errors import InputError
from plantassign.files.fields import TEXT
from plantassign.files.writing.sheets import PIPE, OutputSheet, Value, cell
from plantassign.model.base import shown

# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA = re.compile(r"(^|;)[=+@-]")


def as_delimited(sheet: OutputSheet, delimiter: str, name: str) -> bytes:
    """With a byte-order mark, without which Excel misreads m³ and °C."""
    _refuse_formulas(sheet, name)
    used = {key for record in sheet.records for key in record} | set(PIPE)
    sheet = replace(sheet, columns={key: kind for key, kind in sheet.columns.items() if key in used})
    settings: list[list[Value]] = [[label, value] for label, value, _ in sheet.settings]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=delimiter)
    writer.writerows([*settings, []] if settings else [])
    writer.writerows([sheet.header(), *sheet.rows()])
    return stream.getvalue().encode("utf-8-sig")


def _refuse_formulas(sheet: OutputSheet, name: str) -> None:
    """CSV cannot say that a cell is text, and a guard such as an apostrophe would change the name."""
    texts = [key for key, kind in sheet.columns.items() if kind.kind in (*TEXT, "amounts")]
    cells = [value for _, value, _ in sheet.settings] + [
        cell(row.get(key), sheet.columns[key]) for row in sheet.records for key in texts
    ]
    for value in cells:
        if isinstance(value, str) and _FORMULA.search(value):
            raise InputError(
                f"{name}: cannot hold {shown(value)}, which a spreadsheet would run as a formula. "
                "Write an .xlsx file, or rename it."
            )
