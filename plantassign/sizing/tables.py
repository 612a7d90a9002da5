"""A sizing case from one table, with a row for each stage and product."""

from dataclasses import replace
from typing import Any

from plantassign.errors import suggest
from plantassign.files.document import Source
from plantassign.files.fields import Field, cell_fields
from plantassign.files.findings import assume
from plantassign.files.load import table_logs
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.parsing.finder import SheetFinder
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.files.tables.parsing.table import SheetTable
from plantassign.files.tables.sources import open_book
from plantassign.files.validate import validate_document
from plantassign.model.base import shown
from plantassign.model.measures import FLOW, MASS, SPECIFIC_VOLUME, VOLUME, Measure, is_bare
from plantassign.model.units import Conversion
from plantassign.sizing.case import MAX_PRODUCTS, MAX_STAGES, PER_PRODUCT, Case, Product, Stage


def _prices(_: str) -> dict[str, Conversion]:
    currencies = "", "1", "$", "€", "£", "usd", "eur"
    return {
        f"{sign}/{unit}": (1 / kg, zero) for unit, (kg, zero) in MASS.units.items() for sign in currencies
    }


# The model itself reads a size, as a volume or a rate by the kind of stage. This only knows their units.
SIZE = Measure(
    "volume", "L", "L, m³ or gal, or L/h or m³/h for a rate", lambda _: {**VOLUME.units, **FLOW.units}
)
_PRICE = Measure("price", "$/kg", "$/kg or $/t", _prices)
# The model has these as plain numbers, in the measure's base unit.
_CONVERTED = {"size_factor": SPECIFIC_VOLUME, "duty": SPECIFIC_VOLUME, "price": _PRICE, "cost_per_kg": _PRICE}
MEASURES = _CONVERTED | dict.fromkeys(("min_size", "max_size", "sizes"), SIZE)


def as_column(field: Field) -> Field:
    if field.name not in MEASURES:
        return field
    return replace(field, kind="id" if field.name == "sizes" else "measure", measure=MEASURES[field.name])


_OF_PRODUCT = tuple(as_column(field) for field in cell_fields(Product) if field.name != "id")
_OF_BOTH = tuple(
    as_column(field) for field in cell_fields(Stage) if field.name in (*PER_PRODUCT, "cost_per_batch")
)
_OF_STAGE = tuple(
    field for field in map(as_column, cell_fields(Stage)) if field not in _OF_BOTH and field.name != "id"
)
_PRODUCTS = TableSpec(
    "products", (Field("product", "id"), *_OF_PRODUCT), ("product", "demand"), 2 * MAX_PRODUCTS
)
_STAGES = TableSpec(
    "stages",
    (Field("stage", "id"), Field("product", "id"), *_OF_STAGE, *_OF_BOTH, *_OF_PRODUCT),
    ("stage", "kind"),
    MAX_STAGES * (MAX_PRODUCTS + 1),
    settings=TableSpec("case", cell_fields(Case)),
    sides=(_PRODUCTS,),
)


def read_case_table(source: Any, columns: Source | None) -> Case:
    with table_logs(columns) as new_log:
        log = new_log()
        finder = SheetFinder(open_book(source, "case", log.mapping.encoding), log, _STAGES)
        table = finder.main_table()
        tables = [*finder.side_tables(_PRODUCTS), table]
        data = finder.settings(table)
        for part in tables:
            _convert(part, log)
        products = _products([record for part in tables for record in part.records], log)
        data["products"] = list(products.values())
        data["stages"] = _stages(table.records, list(products), log)
        finder.warn_of_unread()
        return validate_document(Case, log.document(finder.book.name, data))


def _convert(table: SheetTable, log: ReadLog) -> None:
    bare = {}
    for record in table.records:
        if sizes := record.values.get("sizes"):
            listed = (size.strip() for size in sizes.replace(", ", ";").split(";"))
            record.values["sizes"] = [
                f"{s} {table.unit('sizes')}".strip() if is_bare(s) else s for s in listed
            ]
        for name, value in list(record.values.items()):
            measure = (_STAGES.field(name) or Field(name, "id")).measure
            if measure and is_bare(str(value)):
                bare[name] = measure.base
            elif name in _CONVERTED:
                try:
                    record.values[name] = _CONVERTED[name].read(value)
                except ValueError as error:
                    log.refuse(record, name, f"{name} {shown(record.values.pop(name))} {error}")
    if bare:
        assume(
            f"Numbers without a unit were taken as follows: {', '.join(f'{k} in {v}' for k, v in bare.items())}."
        )


def _merge(
    entry: dict[str, Any], record: RowValues, fields: tuple[Field, ...], place: tuple[str, int], log: ReadLog
) -> None:
    """A value that holds for several rows may stand in any or all of them."""
    log.places.setdefault(place, record)
    for name in (field.name for field in fields):
        if name in record.failed:
            log.covered.add((*place, name))
        elif name in record.values:
            log.places.setdefault((*place, name), record.at(name))
            if entry.setdefault(name, record.values[name]) != record.values[name]:
                log.refuse(record, name, f"{name} differs from that of {entry['id']} above. Give it once.")


def _products(records: list[RowValues], log: ReadLog) -> dict[str, dict[str, Any]]:
    products: dict[str, dict[str, Any]] = {}
    for record in records:
        name = record.values.get("product")
        if given := [field.name for field in _OF_PRODUCT if field.name in {*record.values, *record.failed}]:
            if name is None:
                log.refuse(record, given[0], f"{given[0]} has no product in its row. Name one.")
            else:
                entry = products.setdefault(name, {"id": name})
                _merge(entry, record, _OF_PRODUCT, ("products", list(products).index(name)), log)
    return products


def _stages(records: list[RowValues], products: list[str], log: ReadLog) -> list[dict[str, Any]]:
    rows: dict[str, list[RowValues]] = {}
    name = None
    for record in records:
        if (name := record.values.get("stage", name)) is not None:
            rows.setdefault(name, []).append(record)
        elif any(field.name in record.values for field in (*_OF_STAGE, *_OF_BOTH)):
            log.refuse(record, "stage", "stage is missing. Name it.")
    stages = []
    for number, (name, own) in enumerate(rows.items()):
        stage: dict[str, Any] = {"id": name}
        for record in own:
            _merge(stage, record, _OF_STAGE, ("stages", number), log)
        for field in _OF_BOTH:
            stage |= _by_product(own, field.name, products, ("stages", number, field.name), log)
        stages.append(stage)
    return stages


def _by_product(
    records: list[RowValues], key: str, products: list[str], place: tuple[str, int, str], log: ReadLog
) -> dict[str, Any]:
    """A row that names no product holds for all of them."""
    given: dict[str, Any] = {}
    if any(key in record.failed for record in records):
        log.covered.add(place)
    for record in (record for record in records if key in record.values):
        product = record.values.get("product")
        if product is not None and product not in products:
            log.refuse(record, "product", f"product '{product}' has no demand. {suggest(product, products)}")
            continue
        for name in products if product is None else [product]:
            if name in given:
                log.refuse(record, key, f"{key} for {name} is already in a row above. Keep one.")
            given[name] = record.values[key]
            log.places[(*place, products.index(name))] = record.at(key)
    if given and place not in log.covered and (missing := [name for name in products if name not in given]):
        log.refuse(
            records[0], key, f"{key} is missing for {', '.join(missing)}. Give it, or 0 to skip the stage."
        )
    return {key: [given.get(name, 0) for name in products]} if given else {}
