"""A sizing case from one table, with a row for each stage and product."""

from typing import Any

from plantassign.errors import suggest
from plantassign.files.document import Source
from plantassign.files.tables.book import Shelf
from plantassign.files.tables.layout import Field, Layout
from plantassign.files.tables.mapping import read_mapping
from plantassign.files.tables.reading import Reading, Record
from plantassign.files.tables.sources import open_book
from plantassign.files.validate import validate
from plantassign.model.measures import MASS, TIME, VOLUME
from plantassign.sizing.case import MAX_PRODUCTS, MAX_STAGES, Case

_OF_STAGE = (
    Field("kind", "word", "stage kind,stage type", "type"),
    Field("cost_factor", "number", "cost coefficient"),
    Field("cost_exponent", "number"),
    Field("min_size", "measure", "size min", "", VOLUME),
    Field("max_size", "measure", "size max", "", VOLUME),
    Field("sizes", "id", "catalogue sizes,catalog sizes,standard sizes"),
    Field("min_out_of_phase", "whole"),
    Field("max_out_of_phase", "whole"),
    Field("min_in_phase", "whole"),
    Field("max_in_phase", "whole"),
    Field("optional", "switch"),
)
_OF_BOTH = (
    Field("size_factor", "number"),
    Field("duty", "number", "duty factor"),
    Field("time", "measure", "processing time", "", TIME),
    Field("time_factor", "number"),
    Field("time_exponent", "number"),
    Field("cost_per_batch", "number"),
)
_OF_PRODUCT = (
    Field("demand", "measure", "", "", MASS),
    Field("min_demand", "measure", "demand min", "", MASS),
    Field("max_demand", "measure", "demand max", "", MASS),
    Field("price", "number"),
    Field("cost_per_kg", "number"),
)
_STAGES = Layout(
    "stages",
    "stages,line",
    (Field("stage", "id", "stage id", "id,tag"), Field("product", "id"), *_OF_STAGE, *_OF_BOTH, *_OF_PRODUCT),
    ("stage", "kind"),
    MAX_STAGES * (MAX_PRODUCTS + 1),
)
_PRODUCTS = Layout(
    "products",
    "products,demands",
    (Field("product", "id", "", "id,name"), *_OF_PRODUCT),
    ("product", "demand"),
    2 * MAX_PRODUCTS,
)
_VALUES = Layout(
    "case",
    "case,settings,general",
    (Field("name", "id"), Field("horizon", "measure", "", "", TIME), Field("format_version", "whole")),
    (),
    0,
)


def read_case_table(source: Any, columns: Source | None) -> Case:
    reading = Reading(read_mapping(columns))
    shelf = Shelf(open_book(source, "case", reading.mapping.encoding), reading)
    listed = [record for table in shelf.side_tables(_PRODUCTS) for record in table.records]
    table = shelf.main_table(_STAGES)
    data = shelf.values(_VALUES, table)
    products = _products([*listed, *table.records], reading)
    data["products"] = list(products.values())
    data["stages"] = _stages(table.records, list(products), reading)
    document = reading.document(shelf.book.name, data)
    return validate(Case, data, document.where, document.faults, document.covered)


def _merge(
    entry: dict[str, Any], record: Record, fields: tuple[Field, ...], place: tuple[str, int], reading: Reading
) -> None:
    """A value that holds for several rows may stand in any or all of them."""
    reading.places.setdefault(place, record)
    for name in (field.name for field in fields):
        if name in record.failed:
            reading.covered.add((*place, name))
        elif name in record.values:
            reading.places.setdefault((*place, name), (record, name))
            if entry.setdefault(name, record.values[name]) != record.values[name]:
                reading.refuse(
                    record, name, f"{name} differs from that of {entry['id']} above. Give it once."
                )


def _products(records: list[Record], reading: Reading) -> dict[str, dict[str, Any]]:
    products: dict[str, dict[str, Any]] = {}
    for record in records:
        name = record.values.get("product")
        if given := [field.name for field in _OF_PRODUCT if field.name in {*record.values, *record.failed}]:
            if name is None:
                reading.refuse(record, given[0], f"{given[0]} has no product in its row. Name one.")
            else:
                entry = products.setdefault(name, {"id": name})
                _merge(entry, record, _OF_PRODUCT, ("products", list(products).index(name)), reading)
    return products


def _stages(records: list[Record], products: list[str], reading: Reading) -> list[dict[str, Any]]:
    rows: dict[str, list[Record]] = {}
    name = None
    for record in records:
        if (name := record.values.get("stage", name)) is not None:
            rows.setdefault(name, []).append(record)
        elif any(field.name in record.values for field in (*_OF_STAGE, *_OF_BOTH)):
            reading.refuse(record, "stage", "stage is missing. Name it.")
    stages = []
    for number, (name, own) in enumerate(rows.items()):
        stage: dict[str, Any] = {"id": name}
        for record in own:
            _merge(stage, record, _OF_STAGE, ("stages", number), reading)
        if "sizes" in stage:
            stage["sizes"] = [size.strip() for size in stage["sizes"].replace(", ", ";").split(";")]
        for field in _OF_BOTH:
            stage |= _by_product(own, field.name, products, ("stages", number, field.name), reading)
        stages.append(stage)
    return stages


def _by_product(
    records: list[Record], key: str, products: list[str], place: tuple[str, int, str], reading: Reading
) -> dict[str, Any]:
    """A row that names no product holds for all of them."""
    given: dict[str, Any] = {}
    if any(key in record.failed for record in records):
        reading.covered.add(place)
    for record in (record for record in records if key in record.values):
        product = record.values.get("product")
        if product is not None and product not in products:
            reading.refuse(
                record, "product", f"product '{product}' has no demand. {suggest(product, products)}"
            )
            continue
        for name in products if product is None else [product]:
            if name in given:
                reading.refuse(record, key, f"{key} for {name} is already in a row above. Keep one.")
            given[name] = record.values[key]
            reading.places[(*place, products.index(name))] = record, key
    if (
        given
        and place not in reading.covered
        and (missing := [name for name in products if name not in given])
    ):
        reading.refuse(
            records[0], key, f"{key} is missing for {', '.join(missing)}. Give it, or 0 to skip the stage."
        )
    return {key: [given.get(name, 0) for name in products]} if given else {}
