"""A sheet of cells that know their place, whatever kind of file it came from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Literal, NamedTuple

from plantassign.errors import InputError

TOP_ROWS = 100  # a header lies within this many filled rows

Style = Literal["plain", "time", "seconds", "date", "percent", "scientific"]


class Number(NamedTuple):
    """A cell stored as a number. Times are in hours; `digits` and `unit` are what its format shows."""

    value: float
    style: Style = "plain"
    digits: int = 0
    unit: str = ""

    def __str__(self) -> str:
        return repr(self.value).removesuffix(".0")


class Broken(NamedTuple):
    """A cell with no usable value. That is a fault only in a column that is read."""

    problem: str

    def __str__(self) -> str:
        return "#"


Cell = str | Number | Broken


class Row(NamedTuple):
    """The filled cells by column, from 0. `width` counts the fields of a line of text, empty ones too."""

    number: int
    cells: dict[int, Cell]
    width: int = 0


@dataclass
class Sheet:
    """Rows are read on demand, so that a sheet which is passed over, or too long, costs little.

    `spans` has the last column of each merged cell, by its row number and first column.
    """

    file: str
    title: str
    read_rows: Callable[[], Iterator[Row]]
    spans: dict[tuple[int, int], int] = field(default_factory=dict)
    delimiter: str = ""
    hidden: bool = False
    in_workbook: bool = False

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.title}" if self.in_workbook else self.file

    @cached_property
    def top(self) -> list[Row]:
        return list(islice(self.read_rows(), TOP_ROWS))

    def rows_below(self, number: int, limit: int) -> list[Row]:
        everything = self.top if len(self.top) < TOP_ROWS else self.read_rows()
        rows = list(islice((row for row in everything if row.number > number), limit + 1))
        if len(rows) > limit:
            raise InputError(f"{self.name}: has more rows than the limit of {limit:,}. Remove some.")
        return rows

    def where(self, row: int, column: int | None = None) -> str:
        return f"{self.name}, row {row}" + ("" if column is None else f", column {letter(column)}")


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
