"""An .xls workbook of Excel 97 to 2003 as sheets."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from plantassign.errors import InputError
from plantassign.files.limits import MAX_CELLS, MAX_SHEETS
from plantassign.files.tables.formats.markup import Merge, TextRun, error_cell, joined, struck, workbook_sheet
from plantassign.files.tables.formats.number_formats import BUILT_IN, formatted
from plantassign.files.tables.sheet import Cell, Row, Sheet, too_many


def open_xls(content: bytes, name: str) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        if book.nsheets > MAX_SHEETS:
            raise too_many(name, "sheets", MAX_SHEETS)
        if sum(page.row_len(row) for page in book.sheets() for row in range(page.nrows)) > MAX_CELLS:
            raise too_many(name, "cells", MAX_CELLS)
        return [_sheet(page, name) for page in book.sheets()]
    except InputError:
        raise
    except Exception:  # xlrd meets a damaged file with errors of every kind
        raise InputError(
            f"{name}: has a password, or is damaged. Save it again as an Excel workbook, without a password."
        ) from None


def _sheet(page: Any, name: str) -> Sheet:
    merges = [Merge(top + 1, left, bottom, right - 1) for top, bottom, left, right in page.merged_cells]
    comments = {(row + 1, column): note.text for (row, column), note in page.cell_note_map.items()}
    rows = list(_rows(page))
    return workbook_sheet(name, page.name, partial(iter, rows), merges, comments, bool(page.visibility))


def _rows(page: Any) -> Iterator[Row]:
    for row in range(page.nrows):
        cells = {column: cell for column in range(page.row_len(row)) if (cell := _cell(page, row, column))}
        yield Row(row + 1, cells, hidden=row in page.rowinfo_map and bool(page.rowinfo_map[row].hidden))


def _cell(page: Any, row: int, column: int) -> Cell:
    kind, value, book = page.cell_type(row, column), page.cell_value(row, column), page.book
    if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return ""
    style = book.xf_list[page.cell_xf_index(row, column)]
    if kind == xlrd.XL_CELL_TEXT:
        changes = [(0, style.font_index), *page.rich_text_runlist_map.get((row, column), ())]
        ends = [start for start, _ in changes[1:]] + [len(value)]
        pieces = (
            (value[start:end], book.font_list[font]) for (start, font), end in zip(changes, ends, strict=True)
        )
        return joined([TextRun(text, bool(font.struck_out), font.escapement == 1) for text, font in pieces])
    if kind == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(value, "#N/A"))
    code = BUILT_IN.get(style.format_key) or book.format_map[style.format_key].format_str or ""
    cell = (
        ("true" if value else "false")
        if kind == xlrd.XL_CELL_BOOLEAN
        else formatted(value, code, bool(book.datemode))
    )
    return struck(cell) if book.font_list[style.font_index].struck_out else cell
