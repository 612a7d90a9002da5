"""A portfolio from tables. Its sheets and columns follow from the fields of its model."""

from typing import Any

from plantassign.files.fields import Field, cell_fields, fields_of
from plantassign.files.limits import MAX_ROWS
from plantassign.files.tables.log import ReadLog, RowValues, TableDocument
from plantassign.files.tables.parsing.finder import SheetFinder
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.sources import open_book
from plantassign.model.base import Model, Place, shown
from plantassign.model.studies import Portfolio, Site

_OWNER = "plant"


def _required(model: type[Model]) -> tuple[str, ...]:
    return tuple(info.alias or name for name, info in model.model_fields.items() if info.is_required())


def _list_spec(field: Field, *more: Field, **options: Any) -> TableSpec:
    assert field.item
    return TableSpec(
        field.name, (*more, *cell_fields(field.item)), _required(field.item), MAX_ROWS, **options
    )


def _nested_spec(field: Field) -> TableSpec:
    """What no cell of a plant's row can hold has a sheet of its own: a list, or a value for each pair of recipes."""
    owner = Field(_OWNER, "id", meaning="Its name or its file. With one plant, it may be left out.")
    if field.item:
        return _list_spec(field, owner)
    pair = (
        Field("from", "id", meaning="The recipe that ends in a unit."),
        Field("to", "id", meaning="The recipe that follows it there."),
        Field("hours", "measure", field.measure, meaning="The cleaning between the two, or never."),
    )
    return TableSpec(field.name, (owner, *pair), ("from", "to", "hours"), MAX_ROWS)


NESTED = {
    field: _nested_spec(field) for field in fields_of(Site).values() if field.kind in ("rows", "section")
}


def open_portfolio(source: Any, log: ReadLog) -> TableDocument:
    recipes, plants = (fields_of(Portfolio)[key] for key in ("recipes", "plants"))
    sites = _list_spec(plants)
    orders = _list_spec(
        recipes, settings=TableSpec("portfolio", cell_fields(Portfolio)), sides=(sites, *NESTED.values())
    )
    finder = SheetFinder(open_book(source, "portfolio", log.mapping.encoding), log, orders)
    table = finder.main_table()
    data = finder.settings(table)
    data["recipes"] = [log.entry(("recipes", n), record) for n, record in enumerate(table.records)]
    records = [record for side in finder.side_tables(sites) for record in side.records]
    data["plants"] = [log.entry(("plants", n), record) for n, record in enumerate(records)]
    if not records:
        log.fault(table.sheet.at(), "has no plants. Add a sheet Plants, with a row and a file for each.")
        log.covered.add(("plants",))
    for field, spec in NESTED.items():
        for record in (record for side in finder.side_tables(spec) for record in side.records):
            for n in _owners(record, records, log):
                _add(field, record, records[n].values, ("plants", n, field.name), log)
    finder.warn_of_unread()
    return log.document(finder.book.name, data)


def _owners(record: RowValues, plants: list[RowValues], log: ReadLog) -> list[int]:
    """The plant that a row names, by its name or its file. With one plant, it need not."""
    name = record.values.pop(_OWNER, None)
    if name is None and len(plants) == 1:
        return [0]
    found = [n for n, plant in enumerate(plants) if name and name in map(plant.values.get, ("name", "file"))]
    if not found:
        problem = "is missing" if name is None else f"{shown(name)} is not on the sheet Plants"
        log.refuse(record, _OWNER, f"{_OWNER} {problem}. Give its name or its file, as written there.")
    return found


def _add(field: Field, record: RowValues, plant: dict[str, Any], place: Place, log: ReadLog) -> None:
    if field.item:
        rows = plant.setdefault(field.name, [])
        rows.append(log.entry((*place, len(rows)), record))
    elif missing := [key for key in ("from", "to", "hours") if key not in record.values]:
        if not record.failed:
            log.refuse(record, missing[0], f"{missing[0]} is missing. Give it a value.")
    else:
        first, second, hours = (record.values[key] for key in ("from", "to", "hours"))
        log.places[(*place, first, second)] = record.at("hours")
        if plant.setdefault(field.name, {}).setdefault(first, {}).setdefault(second, hours) != hours:
            log.refuse(record, "hours", f"{first} to {second} is already in a row above. Keep one.")
