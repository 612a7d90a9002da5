"""CSV and TSV as a sheet."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from plantassign.files.tables.sheet import TOP_ROWS, Cell, Row, Sheet, clean, too_many
from plantassign.files.text import read_text

_DELIMITERS = "\t;|,"  # on a tie the comma loses, since it is also a decimal mark
_ANNOUNCED = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*\n', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping leading zeros


def open_delimited(path: Path, code_page: str | None = None) -> Sheet:
    text, name = read_text(path, code_page), str(path)
    if text.count("\n") > 2**20:  # as many lines as a spreadsheet can save, most of them empty
        raise too_many(name, "rows", MAX_ROWS)
    if announced := _ANNOUNCED.match(text):
        delimiter, text = announced[1], text[announced.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _regularity(text[:200_000].lstrip(), mark))
    _check_size(text, delimiter, name)
    return Sheet(name, "", lambda: _rows(text, delimiter, name), delimiter=delimiter)


def _regularity(text: str, delimiter: str) -> int:
    """The cells in lines of the most common width. Decimal commas give lines of many widths."""
    try:
        lines = list(islice(csv.reader(io.StringIO(text), delimiter=delimiter), TOP_ROWS))
    except csv.Error:
        return 0
    widths = Counter(len(line) for line in lines if len(line) > 1)
    # A header holds no decimal commas, so the right delimiter also gives a long line of words.
    words = max((len(line) for line in lines if not any(cell[:1].isdigit() for cell in line)), default=0)
    return max(((min(width, words) - 1) * count + 1 for width, count in widths.items()), default=0)


def _check_size(text: str, delimiter: str, name: str) -> None:
    for pattern, what, limit in (
        (rf"^[{delimiter} ]*+[^\n]", "rows", MAX_ROWS),
        (rf"[^{delimiter}\n]+", "cells", MAX_CELLS),
    ):
        if len(text) > limit and next(islice(re.finditer(pattern, text, re.MULTILINE), limit, None), None):
            raise too_many(name, what, limit)


def _rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    # Strict about quotes, or one that is left open would swallow the rows below it.
    padded = re.sub(rf'(?<=[^{delimiter}\n"]") +(?=[{delimiter}\n]|\Z)', "", text) if '" ' in text else text
    reader = csv.reader(io.StringIO(padded), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, line in enumerate(reader, 1):
            if len(line) > MAX_COLUMNS:
                raise too_many(name, "columns", MAX_COLUMNS)
            if any(line) and (cells := _cells(line)):
                yield Row(number, cells, len(line))
    except csv.Error:
        raise InputError(
            f"{name}, row {number + 1}: has a quote that is not closed, or a cell that is far too long. "
            'Close the quote; inside quotes, write " as "".'
        ) from None


def _cells(line: list[str]) -> dict[int, Cell]:
    cells: dict[int, Cell] = {}
    for column, written in enumerate(line):
        if written and (text := clean(written)):
            forced = text[0] == "=" and _FORCED_TEXT.fullmatch(text)
            cells[column] = forced[1] if forced else text
    return cells
