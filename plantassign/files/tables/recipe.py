"""A recipe, or an operation library, from tables."""

from collections.abc import Container
from typing import Any

from plantassign.errors import InputError
from plantassign.files.tables import layouts
from plantassign.files.tables.book import Shelf
from plantassign.files.tables.reading import Reading, Record, TableDocument
from plantassign.files.tables.sources import open_book


def open_recipe(source: Any, reading: Reading) -> TableDocument:
    shelf = Shelf(open_book(source, "recipe", reading.mapping.encoding), reading)
    table = shelf.main_table(layouts.TASKS, layouts.UNITS)
    data = shelf.values(layouts.RECIPE_VALUES, table)
    ids = {record.values.get("id") for record in table.records}
    for record in table.records:
        _lift_scale(record, data, reading)
        _join_ends(record, "temperature", "t", reading)
        _join_ends(record, "pressure", "p", reading)
        if "after" in record.values:
            record.values["after"] = split_unknown(record.values["after"], ids)
    data["tasks"] = [reading.entry(("tasks", n), record) for n, record in enumerate(table.records)]
    if operations := shelf.keyed(layouts.OPERATIONS, "operations"):
        data["operations"] = {name: record.values for name, record in operations.items()}
    if "batch_size" not in data and ("batch_size",) not in reading.covered:
        remedy = "Add a row such as 'Batch size, 500 kg' above the header"
        if not table.sheet.delimiter and not table.sheet.in_workbook:
            remedy = "Set frame.attrs['batch_size']"
        reading.faults.append(f"{table.sheet.name}: batch_size is missing. {remedy}.")
        reading.covered.add(("batch_size",))
    return reading.document(shelf.book.name, data)


def open_library(source: Any, reading: Reading) -> TableDocument:
    shelf = Shelf(open_book(source, "operation library"), reading)
    if len(shelf.sheets) == 1:
        shelf.sheets[0].title = shelf.sheets[0].title if shelf.sheets[0].in_workbook else "operations"
    if (operations := shelf.keyed(layouts.OPERATIONS, "operations")) is None and not reading.faults:
        raise InputError(f"{shelf.book.name}: has no sheet named Operations. Add or rename one.")
    data = {"operations": {name: record.values for name, record in (operations or {}).items()}}
    return reading.document(shelf.book.name, data)


def split_unknown(names: list[str], known: Container[object]) -> list[str]:
    """Semicolons part names too, unless one is part of an id."""
    return [
        part.strip()
        for name in names
        for part in ([name] if name in known else name.split(";"))
        if part.strip()
    ]


def _lift_scale(record: Record, data: dict[str, Any], reading: Reading) -> None:
    for name in (field.name for field in layouts.SCALE):
        if name in record.failed:
            reading.covered.add((name,))
        elif (value := record.values.pop(name, None)) is not None:
            reading.places.setdefault((name,), record.where(name))
            if data.setdefault(name, value) != value:
                reading.refuse(
                    record, name, f"{name} differs from the one given before. A recipe has only one."
                )


def _join_ends(record: Record, name: str, prefix: str, reading: Reading) -> None:
    """Columns such as T min and T max give the range that the task needs."""
    given = [key for key in (f"{prefix}_min", f"{prefix}_max") if key in record.values]
    ends = [record.values.pop(key) for key in given]
    if ends and name in record.values:
        reading.refuse(record, given[0], f"{given[0]} is given beside {name}. Keep one of the two.")
    elif ends:
        record.values[name] = ends
        record.columns = {**record.columns, name: record.columns[given[0]]}
