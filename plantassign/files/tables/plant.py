"""A plant from tables."""

from decimal import Decimal
from typing import Any

from plantassign.files.tables import layouts
from plantassign.files.tables.book import Shelf
from plantassign.files.tables.pipes import Pipes
from plantassign.files.tables.ranges import Ranges
from plantassign.files.tables.reading import Reading, Record, TableDocument
from plantassign.files.tables.sources import open_book
from plantassign.model.base import shown
from plantassign.model.measures import VOLUME


def open_plant(source: Any, reading: Reading) -> TableDocument:
    shelf = Shelf(open_book(source, "plant", reading.mapping.encoding), reading)
    table = shelf.main_table(layouts.UNITS, layouts.TASKS)
    pipes = Pipes(
        shelf.book.name, reading, [record.values["id"] for record in table.records if "id" in record.values]
    )
    pipes.take_units(table.records)
    pipes.take_sheets(shelf)
    ranges = Ranges(shelf, table)
    data = shelf.values(layouts.PLANT_VALUES, table)
    fill = data.pop("fill_fraction", None)
    for record in table.records:
        ranges.apply(record)
        _working_volumes(record, fill, reading)
    data["units"] = [reading.entry(("units", n), record) for n, record in enumerate(table.records)]
    if pipes.stated:
        if data.get("connections") is not None:
            reading.faults.append(f"{shelf.book.name}: connections are given twice. Keep one of the two.")
        data["connections"] = pipes.connections()
    if (utilities := shelf.keyed(layouts.UTILITIES, "utilities")) is not None:
        data["utilities"] = {name: _capacity(name, record, reading) for name, record in utilities.items()}
    if shifts := [record for side in shelf.side_tables(layouts.SHIFTS) for record in side.records]:
        data["shifts"] = [reading.entry(("shifts", n), record) for n, record in enumerate(shifts)]
    return reading.document(shelf.book.name, data)


def _capacity(name: str, record: Record, reading: Reading) -> Any:
    reading.places["utilities", name] = record, "capacity"
    if "capacity" not in record.values and not record.failed:
        reading.refuse(record, "capacity", "capacity is missing. Give it a value.")
    return record.values.get("capacity")


def _working_volumes(record: Record, usual_fill: Any, reading: Reading) -> None:
    """A nominal volume times a fill fraction stands in for a working volume that is not given."""
    values = record.values
    nominal = values.pop("nominal_volume", None)
    for name, share_name, usual in (
        ("volume", "fill_fraction", usual_fill),
        ("min_volume", "min_fill", None),
    ):
        share = values.pop(share_name, None)
        if record.failed & {name, share_name, "nominal_volume"}:
            record.failed.add(name)
        elif nominal is None:
            if share is not None and "nominal_volume" not in record.columns:
                message = (
                    f"{share_name} needs a nominal volume. Name that column 'Nominal volume', or remove this."
                )
                reading.refuse(record, share_name, message)
        elif name not in values and (name == "volume" or share is not None):
            _multiply(record, name, nominal, share_name, usual if share is None else share, reading)


def _multiply(record: Record, name: str, nominal: Any, share_name: str, share: Any, reading: Reading) -> None:
    if share is None:
        message = "a nominal volume needs a fill fraction. Give one, or the working volume."
        reading.refuse(record, "nominal_volume", message)
    elif not isinstance(share, int | float) or not 0 <= share <= 1:
        reading.refuse(
            record, share_name, f"{share_name} {shown(share)} is not a fraction. Write 0.8 or 80%."
        )
    else:
        try:
            record.values[name] = float(Decimal(repr(VOLUME.read(nominal))) * Decimal(str(float(share))))
            record.columns = {**record.columns, name: record.columns["nominal_volume"]}
            return
        except ValueError as error:
            reading.refuse(record, "nominal_volume", f"nominal_volume {shown(nominal)} {error}")
    record.failed.add(name)
