"""A report before it has a form. The page shows all of it, and the workbook its figures and tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from plantassign.report.parts.chart import Chart
from plantassign.report.words import amount

TableValue = str | int | float | None


class Column(NamedTuple):
    """`form` is "text", "amount" (about four digits), or a format such as ".0%" or "+.1%"."""

    header: str
    form: str = "text"

    def shown(self, value: TableValue) -> str:
        if value is None or isinstance(value, str) or self.form == "text":
            return "" if value is None else str(value)
        if self.form == "amount":
            return f"{value:,}" if isinstance(value, int) else amount(value)
        return format(value, self.form)


@dataclass
class Table:
    """`name` is its sheet in a workbook. `on_page` is false for one that a chart already shows.

    `in_workbook` is false for a shortened copy of another table.
    """

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[TableValue]]
    on_page: bool = True
    in_workbook: bool = True

    def shown(self) -> list[list[str]]:
        return [
            [column.shown(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows
        ]


class Figure(NamedTuple):
    """A headline number. `key` is its name in the JSON result, if it has one."""

    label: str
    value: float
    measure: str = ""
    key: str = ""

    def shown(self) -> str:
        return f"{self.value:,}" if isinstance(self.value, int) else amount(self.value)


@dataclass
class Figures:
    items: list[Figure]


Part = str | Figures | Table | Chart


@dataclass
class Section:
    title: str
    parts: list[Part]


@dataclass
class Report:
    title: str
    subtitle: str
    sections: list[Section] = field(default_factory=list)

    def parts(self) -> list[Part]:
        return [part for section in self.sections for part in section.parts]

    def warn(self, warnings: Iterable[str]) -> None:
        """Whoever is handed the page has not seen the terminal."""
        rows = [[_capitalised(text)] for text in dict.fromkeys(warnings)]
        self.add(
            "Warnings",
            [Table("Warnings", [Column("Mind this when reading the figures")], rows)] if rows else [],
        )

    def assume(self, assumptions: Iterable[str]) -> None:
        rows = [[text] for text in dict.fromkeys(assumptions)]
        self.add(
            "Assumptions", [Table("Assumptions", [Column("The files left these open")], rows)] if rows else []
        )

    def add(self, title: str, parts: Sequence[Part]) -> None:
        """A section with nothing in it is left out."""
        if parts:
            self.sections.append(Section(title, list(parts)))


def _capitalised(text: str) -> str:
    """A file's name is left as it is."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].isalpha() else text
