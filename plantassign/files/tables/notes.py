"""How each column of a table was read."""

from plantassign.model.base import Model


class ColumnNote(Model):
    """`source` is the file and sheet, `column` the letter, and `field` None for a column that was ignored."""

    source: str
    column: str
    header: str
    field: str | None = None
    unit: str | None = None
