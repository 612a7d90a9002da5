"""Sheets as a workbook to work in: drop-down lists, a frozen header and a Help sheet."""

import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from plantassign.files.fields import TEXT, Field
from plantassign.files.temporary import temp_files_for_openpyxl
from plantassign.files.writing.sheets import OutputSheet, Value

_SPARE_ROWS = 200
_UNIT_COLUMNS = ("From", "To", "attached_to")
_BOLD = Font("Calibri", 11, bold=True)
_HEADER = Font("Calibri", 11, bold=True, color="FFFFFF")
_HEADER_FILL = PatternFill("solid", fgColor="1F4E78")
_LEFT = Alignment(horizontal="left")
_CENTRE = Alignment(horizontal="center")
_ADVICE = (
    "A bare number is in the unit of its header. A cell may have its own: 6300 L, 38 min, 2 barg.",
    "An empty cell takes the default. Write a range as 20 to 130, and a list as enamel, steel.",
)
_CHECK_ADVICE = "To see how it is read: plantassign check RECIPE PLANT"
_PIPE_ADVICE = "Without a Connections sheet, every unit reaches every other. An empty one means no pipes."


@temp_files_for_openpyxl()
def as_workbook(sheets: Sequence[OutputSheet], note: str = "") -> bytes:
    """`note` heads the first sheet."""
    book = Workbook()
    book.remove(book.worksheets[0])
    pages = [book.create_sheet(sheet.name) for sheet in sheets]
    _write_help(book.create_sheet("Help"), sheets)
    lists = _Lists(book, sheets)
    for page, sheet in zip(pages, sheets, strict=True):
        first = _write_sheet(page, sheet, note if sheet is sheets[0] else "")
        last = first + len(sheet.records) + _SPARE_ROWS
        if sheet.name == "Equipment":
            book.defined_names["unit_ids"] = DefinedName(
                "unit_ids", attr_text=f"Equipment!$A${first}:$A${last}"
            )
        for column, (key, kind) in enumerate(sheet.columns.items(), 1):
            letter = get_column_letter(column)
            lists.offer(page, f"{letter}{first}:{letter}{last}", key, kind)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _put(page: Worksheet, row: int, column: int, value: Value, font: Font | None = None) -> Any:
    if isinstance(value, float) and float(f"{value:.15g}") != value:
        value = repr(value)  # a number cell keeps only 15 digits
    if isinstance(value, str):
        value = re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", value)  # or Excel takes it for an escape
    cell = page.cell(row, column, value)
    if isinstance(value, str):
        cell.data_type = "s"  # not a formula, nor an error such as #N/A
    if font:
        cell.font = font
    return cell


def _write_sheet(page: Worksheet, sheet: OutputSheet, note: str) -> int:
    """Returns the first row below the header."""
    top = 2 if note else 1
    if note:
        _put(page, 1, 1, note, Font("Calibri", 11, italic=True))
    for row, (label, value, kind) in enumerate(sheet.settings, top):
        _put(page, row, 1, label, _BOLD)
        _style(_put(page, row, 2, value), kind).alignment = _LEFT
    top += len(sheet.settings) + bool(sheet.settings)
    header, rows = sheet.header(), sheet.rows()
    for column, kind in enumerate(sheet.columns.values(), 1):
        _style(_put(page, top, column, header[column - 1], _HEADER), kind).fill = _HEADER_FILL
        values = [row[column - 1] for row in rows]
        for row, value in enumerate(values, top + 1):
            if value is not None or _is_text(kind):
                _style(_put(page, row, column, value), kind)
        labels = [label for label, _, _ in sheet.settings if column == 1]
        longest = max(len(str(value or "")) for value in [header[column - 1], *labels, *values])
        dimension = page.column_dimensions[get_column_letter(column)]
        dimension.width = min(max(longest + 3, 10), 40)
        if _is_text(kind):
            dimension.number_format = "@"
    page.freeze_panes = f"B{top + 1}"
    _fit_to_page(page)
    return top + 1


def _is_text(kind: Field) -> bool:
    return kind.kind in TEXT


def _style(cell: Any, kind: Field) -> Any:
    """A text cell keeps an id such as 010 or 1-2 when it is typed."""
    if _is_text(kind):
        cell.number_format = "@"
    else:
        cell.alignment = _CENTRE
    return cell


def _fit_to_page(page: Worksheet) -> None:
    page.page_setup.orientation = "landscape"
    page.page_setup.fitToHeight = 0
    page.page_setup.fitToPage = True


class _Lists:
    """The hidden sheet of choices. A list written into a rule itself may have only 255 characters."""

    def __init__(self, book: Workbook, sheets: Sequence[OutputSheet]) -> None:
        self.page = book.create_sheet("Lists")
        self.page.sheet_state = "hidden"
        self.records = [record for sheet in sheets for record in sheet.records]
        self.count = 0

    def offer(self, page: Worksheet, cells: str, key: str, kind: Field) -> None:
        if key in _UNIT_COLUMNS:
            source = "unit_ids"
        elif kind.kind == "switch":
            source = '"yes,no"'
        elif kind.choices and _is_text(kind):
            used = (record[key] for record in self.records if isinstance(record.get(key), str))
            source = self._add(list(dict.fromkeys([*kind.choices, *used])))
        else:
            return
        # Users have classes, linings and operations of their own, so most lists only suggest.
        rule = DataValidation(type="list", formula1=source, allow_blank=True)
        rule.showErrorMessage = kind.closed or kind.kind == "switch"
        rule.add(cells)
        page.add_data_validation(rule)

    def _add(self, choices: list[str]) -> str:
        self.count += 1
        for row, choice in enumerate(choices, 1):
            _put(self.page, row, self.count, choice)
        letter = get_column_letter(self.count)
        return f"Lists!${letter}$1:${letter}${len(choices)}"


def _write_help(page: Worksheet, sheets: Sequence[OutputSheet]) -> None:
    advice = [
        *_ADVICE,
        *{"Recipe": [_CHECK_ADVICE], "Equipment": [_CHECK_ADVICE, _PIPE_ADVICE]}.get(sheets[0].name, []),
    ]
    for row, line in enumerate(advice, 1):
        _put(page, row, 1, line)
    for sheet in sheets:
        row += 2
        _put(page, row, 1, f"Sheet {sheet.name}", _BOLD)
        for label, kind in [*((label, kind) for label, _, kind in sheet.settings), *sheet.columns.items()]:
            row += 1
            _put(page, row, 1, label)
            _put(page, row, 2, kind.meaning)
    page.column_dimensions["A"].width = 20
    page.column_dimensions["B"].width = 80
    page.sheet_view.showGridLines = False
    _fit_to_page(page)
