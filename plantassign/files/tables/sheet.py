"""A sheet of cells that know their place, whatever kind of file it came from."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from plantassign.errors import InputError

TOP_ROWS = 100  # a header lies within this many filled rows
DAY_ZERO = datetime(1899, 12, 30)  # as spreadsheets count, from March 1900 on

Style = Literal["plain", "time", "seconds", "date", "percent", "scientific"]


class Number(NamedTuple):
    """A cell stored as a number. Times are in hours, and dates in days from `DAY_ZERO`.

    `digits` and `unit` are what its format shows, and `doubt` says how that differs from its value.
    """

    value: float
    style: Style = "plain"
    digits: int = 0
    unit: str = ""
    doubt: str = ""

    def __str__(self) -> str:
        return repr(self.value).removesuffix(".0")


class ErrorCell(NamedTuple):
    """A cell with no usable value. That is a fault only in a column that is read."""

    problem: str
    text: str = "?"
    struck: bool = False

    def __str__(self) -> str:
        return self.text


Cell = str | Number | ErrorCell


class Row(NamedTuple):
    """The filled cells by column, from 0. `width` counts the fields of a line of text, empty ones too.

    `merged` has the columns whose cell is part of one in a row above.
    """

    number: int
    cells: dict[int, Cell]
    width: int = 0
    merged: frozenset[int] = frozenset()
    hidden: bool = False


@dataclass(eq=False)
class Sheet:
    """Rows are read on demand, so that a sheet which is passed over, or too long, costs little.

    `tab` is its name in a workbook, and `title` what it is taken to be called. `spans` has the last column of
    each merged cell, and `comments` the notes on cells, by row and column. A `transposed` sheet has the file's
    columns as its rows.
    """

    file: str
    title: str
    read_rows: Callable[[], Iterator[Row]]
    tab: str = ""
    spans: Mapping[tuple[int, int], int] = field(default_factory=dict)
    comments: Mapping[tuple[int, int], str] = field(default_factory=dict)
    delimiter: str = ""
    hidden: bool = False
    transposed: bool = False

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.tab}" if self.tab else self.file

    @cached_property
    def top(self) -> list[Row]:
        return list(islice(self.read_rows(), TOP_ROWS))

    def rows_below(self, number: int, limit: int) -> list[Row]:
        everything = self.top if len(self.top) < TOP_ROWS else self.read_rows()
        rows = list(islice((row for row in everything if row.number > number), limit + 1))
        if len(rows) > limit:
            raise InputError(f"{self.name}: has more rows than the limit of {limit:,}. Remove some.")
        return rows

    def at(self, row: int | None = None, column: int | None = None) -> "Location":
        return Location(self, row, column)

    def line(self, row: int) -> str:
        """A row of the table as the user sees it."""
        return f"column {letter(row - 1)}" if self.transposed else f"row {row}"

    def label(self, column: int) -> str:
        return str(column + 1) if self.transposed else letter(column)

    def column(self, column: int) -> str:
        """A column of the table as the user sees it."""
        return f"{'row' if self.transposed else 'column'} {self.label(column)}"

    def mapping_key(self, column: int) -> str:
        """How a column mapping names a column whose header is missing or repeated."""
        return f"{self.tab or Path(self.file).name}!{self.label(column)}"


class Location(NamedTuple):
    sheet: Sheet
    row: int | None
    column: int | None

    def __str__(self) -> str:
        parts = [] if self.row is None else [self.sheet.line(self.row)]
        parts += [] if self.column is None else [self.sheet.column(self.column)]
        return ", ".join([self.sheet.name, *sorted(parts, reverse=True)])


def letter(column: int) -> str:
    """Column 0 is A, and column 26 is AA."""
    above, last = divmod(column, 26)
    return (letter(above - 1) if above else "") + chr(ord("A") + last)


_INVISIBLE = dict.fromkeys(map(ord, "\xad\u200b\u200e\u200f\u2060\ufeff"))


def clean(text: str) -> str:
    return (text if text.isascii() else text.translate(_INVISIBLE)).strip()


def too_many(name: str, what: str, limit: int) -> InputError:
    return InputError(
        f"{name}: has more {what} than the limit of {limit:,}. Check that it is the right file."
    )
