"""A recipe, or an operation library, from tables."""

import re
from collections.abc import Container
from typing import Any

from plantassign.errors import InputError
from plantassign.files.tables import specs
from plantassign.files.tables.log import ReadLog, RowValues, TableDocument
from plantassign.files.tables.parsing.finder import SheetFinder
from plantassign.files.tables.sources import open_book


def open_recipe(source: Any, log: ReadLog) -> TableDocument:
    finder = SheetFinder(open_book(source, "recipe", log.mapping.encoding), log, specs.TASKS, specs.UNITS)
    table = finder.main_table()
    data = finder.settings(table)
    ids = {record.values.get("id") for record in table.records}
    for record in table.records:
        _lift_scale(record, data, log)
        _join_ends(record, "temperature", "t", log)
        _join_ends(record, "pressure", "p", log)
        if "after" in record.values:
            record.values["after"] = split_unknown(record.values["after"], ids)
    data["tasks"] = [log.entry(("tasks", n), record) for n, record in enumerate(table.records)]
    if operations := finder.keyed(specs.OPERATIONS, "operations"):
        data["operations"] = {name: record.values for name, record in operations.items()}
    if "batch_size" not in data and ("batch_size",) not in log.covered:
        remedy = "Add a row such as 'Batch size, 500 kg' above the header"
        if not table.sheet.delimiter and not table.sheet.tab:
            remedy = "Set frame.attrs['batch_size']"
        log.fault(table.sheet.at(), f"batch_size is missing. {remedy}.")
        log.covered.add(("batch_size",))
    finder.warn_of_unread()
    return log.document(finder.book.name, data)


def open_library(source: Any, log: ReadLog) -> TableDocument:
    finder = SheetFinder(open_book(source, "operation library"), log, specs.OPERATIONS)
    if len(finder.unread) == 1 and not finder.unread[0].tab:
        finder.unread[0].title = specs.OPERATIONS.title
    if (operations := finder.keyed(specs.OPERATIONS, "operations")) is None and not log.lines("fault"):
        raise InputError(f"{finder.book.name}: has no sheet named Operations. Add or rename one.")
    data = {"operations": {name: record.values for name, record in (operations or {}).items()}}
    return log.document(finder.book.name, data)


def split_unknown(names: list[str], known: Container[object]) -> list[str]:
    """Semicolons part names too, unless one is part of an id. So do "/", "and" or a space between known names."""
    found = []
    for name in names:
        ways = [
            [name],
            *(re.split(marks, name) for marks in (r"\s*(?:[;/&+]|\b(?:and|or|und)\b)\s*", r"\s+")),
        ]
        parts = next((parts for parts in ways if all(part in known for part in parts)), name.split(";"))
        found += [part.strip() for part in parts if part.strip()]
    return found


def _lift_scale(record: RowValues, data: dict[str, Any], log: ReadLog) -> None:
    for name in (field.name for field in specs.SCALE):
        if name in record.failed:
            log.covered.add((name,))
        elif (value := record.values.pop(name, None)) is not None:
            log.places.setdefault((name,), record.at(name))
            if data.setdefault(name, value) != value:
                log.refuse(record, name, f"{name} differs from the one given before. A recipe has only one.")


def _join_ends(record: RowValues, name: str, prefix: str, log: ReadLog) -> None:
    """Columns such as T min and T max give the range that the task needs."""
    given = [key for key in (f"{prefix}_min", f"{prefix}_max") if key in record.values]
    ends = [record.values.pop(key) for key in given]
    if ends and name in record.values:
        log.refuse(record, given[0], f"{given[0]} is given beside {name}. Keep one of the two.")
    elif ends:
        record.values[name] = ends
        record.columns = {**record.columns, name: record.columns[given[0]]}
