"""How each column of a table was read."""

from typing import Literal

from plantassign.model.base import Model

Use = Literal["read", "remark", "ignored", "unknown"]


class CellMessage(Model):
    """A fault or a warning about one cell of a column, which may be its header."""

    row: int
    kind: Literal["fault", "warning"]
    text: str


class ColumnNote(Model):
    """`source` is the file and sheet, and `column` the letter. In a table on its side it is a row's number.

    `field` is None for a column that is not used: one that is a `remark` to us, `ignored` at the user's wish, or
    `unknown`. `key` names the column in a column mapping. `row` is set for a single cell outside the table.
    """

    source: str
    column: str
    header: str
    field: str | None = None
    unit: str | None = None
    use: Use = "read"
    key: str = ""
    row: int | None = None
    messages: tuple[CellMessage, ...] = ()
