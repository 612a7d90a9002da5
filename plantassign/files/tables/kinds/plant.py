"""A plant from tables."""

from typing import Any

from plantassign.files.findings import assume
from plantassign.files.tables import specs
from plantassign.files.tables.kinds.equipment import Equipment
from plantassign.files.tables.kinds.pipes import Pipes
from plantassign.files.tables.kinds.ranges import Ranges
from plantassign.files.tables.log import ReadLog, RowValues, TableDocument
from plantassign.files.tables.parsing.finder import SheetFinder
from plantassign.files.tables.sources import open_book
from plantassign.model.base import shown


def open_plant(source: Any, log: ReadLog) -> tuple[TableDocument, dict[str, list[str]]]:
    """Also returns the units that each row's id stands for, where that is not one unit of the same name."""
    finder = SheetFinder(open_book(source, "plant", log.mapping.encoding), log, specs.UNITS, specs.TASKS)
    table = finder.main_table()
    ranges = Ranges(finder, table)
    data = finder.settings(table)
    equipment = Equipment(table, log, data)
    for record in equipment.rows:
        ranges.apply(record)
    pipes = Pipes(finder.book.name, log, equipment.ids, equipment.aliases)
    pipes.take_units(equipment.rows)
    pipes.take_sheets(finder)
    data["units"] = [log.entry(("units", n), record) for n, record in enumerate(equipment.units())]
    for name in () if pipes.stated else ("pipes_to", "pipes_from"):
        if (position := table.columns.position(name)) is not None:
            log.warn(table.sheet.at(None, position), "names no unit, so it does not restrict the pipes.")
    if pipes.stated and "connect" in table.header("pipes_to").casefold():
        assume(
            f"The column {shown(table.header('pipes_to'))} was taken to list one-way pipes from the row's unit."
        )
    if pipes.stated:
        if data.get("connections") is not None:
            log.fault(table.sheet.at(), "connections are given twice. Keep one of the two.")
        data["connections"] = pipes.connections()
    if (utilities := finder.keyed(specs.UTILITIES, "utilities")) is not None:
        data["utilities"] = {name: _capacity(name, record, log) for name, record in utilities.items()}
    if shifts := [record for side in finder.side_tables(specs.SHIFTS) for record in side.records]:
        data["shifts"] = [log.entry(("shifts", n), record) for n, record in enumerate(shifts)]
    finder.warn_of_unread()
    return log.document(finder.book.name, data), equipment.aliases


def _capacity(name: str, record: RowValues, log: ReadLog) -> Any:
    log.places["utilities", name] = record.at("capacity")
    if "capacity" not in record.values and not record.failed:
        log.refuse(record, "capacity", "capacity is missing. Give it a value.")
    return record.values.get("capacity")
