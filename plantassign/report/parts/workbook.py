"""A report's figures, sentences and tables as a workbook."""

import io

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import DEFAULT_FONT, Alignment, Font, NamedStyle
from openpyxl.utils import get_column_letter

from plantassign.files.temporary import temp_files_for_openpyxl
from plantassign.report.parts.content import Column, Figures, Report, Table, TableValue

_FORMATS = {
    "amount": "#,##0.00",
    ".0%": "0%",
    ".1%": "0.0%",
    "+.1%": "+0.0%;-0.0%;0.0%",
    ".2f": "0.00",
    ",.0f": "#,##0",
}
_WIDEST = 70
# A style is set by its name, which is several times quicker than giving each cell its alignment.
_WRAPPED = "Wrapped"


@temp_files_for_openpyxl()
def workbook(report: Report) -> bytes:
    book = Workbook(write_only=True)
    book.add_named_style(
        NamedStyle(_WRAPPED, DEFAULT_FONT, alignment=Alignment(wrap_text=True, vertical="top"))
    )
    sheets: dict[str, Table] = {"Summary": _summary(report)}
    for part in report.parts():
        if isinstance(part, Table) and part.in_workbook:
            name = next(
                name for n in range(1, 999) if (name := part.name + (f" {n}" if n > 1 else "")) not in sheets
            )
            sheets[name] = part
    for name, table in sheets.items():
        _add_sheet(book, name, table)
    written = io.BytesIO()
    book.save(written)
    return written.getvalue()


def _summary(report: Report) -> Table:
    rows: list[list[TableValue]] = [[report.title, None, None], [report.subtitle, None, None]]
    for part in report.parts():
        if isinstance(part, Figures):
            rows += [[figure.label, figure.value, figure.measure] for figure in part.items]
    return Table("Summary", [Column("Item"), Column("Value", "general"), Column("Unit")], rows)


def _add_sheet(book: Workbook, name: str, table: Table) -> None:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for index, column in enumerate(table.columns):
        texts = [column.header, *(text for row in table.rows if isinstance(text := row[index], str))]
        longest = max(len(line) for text in texts for line in text.split("\n"))
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(_WIDEST, max(12, longest + 3))
    bold = Font(bold=True)
    for number, row in enumerate([[column.header for column in table.columns], *table.rows]):
        cells = []
        for column, value in zip(table.columns, row, strict=True):
            cell = WriteOnlyCell(
                sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value) if isinstance(value, str) else value
            )
            cell.style = _WRAPPED
            if isinstance(value, str):
                cell.data_type = "s"  # or a name such as =1+1 would become a formula
            elif column.form in _FORMATS and not isinstance(value, int):
                cell.number_format = _FORMATS[column.form]
            if not number:
                cell.font = bold
            cells.append(cell)
        sheet.append(cells)
