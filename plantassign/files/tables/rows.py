"""Any table of entries into a model: the short way for a new kind of file."""

from typing import Any

from plantassign.files.document import Source
from plantassign.files.tables.book import Shelf
from plantassign.files.tables.layout import Layout
from plantassign.files.tables.mapping import read_mapping
from plantassign.files.tables.notes import ColumnNote
from plantassign.files.tables.reading import Reading
from plantassign.files.tables.sources import open_book
from plantassign.files.validate import M, validate


def read_rows(
    model: type[M],
    key: str,
    source: Any,
    layout: Layout,
    values: Layout | None = None,
    columns: Source | None = None,
    notes: list[ColumnNote] | None = None,
) -> M:
    """The rows of `layout` become the model's list `key`, and the name-value rows `values` its other fields."""
    reading = Reading(read_mapping(columns), [] if notes is None else notes)
    shelf = Shelf(open_book(source, layout.what, reading.mapping.encoding), reading)
    table = shelf.main_table(layout)
    data = shelf.values(values, table) if values else {}
    data[key] = [reading.entry((key, n), record) for n, record in enumerate(table.records)]
    document = reading.document(shelf.book.name, data)
    return validate(model, data, document.where, document.faults, document.covered)
