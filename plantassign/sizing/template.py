"""The template and the schema of a sizing case."""

from dataclasses import replace

from plantassign.files.fields import Field
from plantassign.files.writing.meanings import Meanings, columns_of
from plantassign.files.writing.schemas import Schema, schema_of
from plantassign.files.writing.sheets import OutputSheet
from plantassign.sizing.case import Case, Product, Stage
from plantassign.sizing.tables import as_column

_MEANINGS: Meanings = {
    Case: {
        "name": "Shown in results.",
        "horizon": "The hours in which all demands must be made.",
        "products": "What is to be made.",
        "stages": "The stages, in process order. A list has one entry for each product.",
    },
    Product: {
        "id": "The product's name.",
        "demand": "How much is to be made within the horizon.",
        "price": "What a kg sells for (nsga2 only).",
        "cost_per_kg": "What a kg costs to make (nsga2 only).",
        "min_demand": "The least that may be made (nsga2 only). Default: the demand.",
        "max_demand": "The most that may be made (nsga2 only). Default: the demand.",
    },
    Stage: {
        "id": "The stage's name.",
        "kind": "A batch stage, a semicontinuous one such as a pump, or a tank.",
        "cost_factor": "A unit costs cost_factor × size ^ cost_exponent, with its size in L or L/h.",
        "cost_exponent": "See cost_factor.",
        "min_size": "The smallest unit, in L; for a semicontinuous stage, in L/h.",
        "max_size": "The largest unit, in L; for a semicontinuous stage, in L/h.",
        "sizes": "The only sizes on offer; in a table, parted by semicolons.",
        "min_out_of_phase": "Fewest units that take batches in turn. Default: 1.",
        "max_out_of_phase": "Most units that take batches in turn. Default: 1.",
        "min_in_phase": "Fewest units that share a batch. Default: 1.",
        "max_in_phase": "Most units that share a batch. Default: 1.",
        "size_factor": "Litres of a batch stage or tank for each kg of product; 0 skips the stage.",
        "duty": "Litres through a semicontinuous stage for each kg of product; 0 skips the stage.",
        "time": "The constant part of a batch's time.",
        "time_factor": "The time grows by time_factor × (kg in one unit) ^ time_exponent. Default: 0.",
        "time_exponent": "See time_factor.",
        "cost_per_batch": "What each batch costs in this stage (nsga2 only).",
        "optional": "Whether a tank, or the pump after it, may be left out.",
    },
}
_STAGES = {"reactor": (900, (4.5, 8), (6, 11)), "crystallizer": (700, (5.5, 16), (7.5, 14))}
_DEMANDS = {"ester": 200_000, "amide": 120_000}


def case_schema() -> Schema:
    schema = schema_of("sizing", Case, _MEANINGS)
    stage = schema["properties"]["stages"]["items"]["properties"]
    for key in "min_size", "max_size", "sizes":  # the model reads their units by the kind of stage
        one = {"type": ["number", "string", "null"]}
        form = {"anyOf": [one, {"type": "array", "items": one}]} if key == "sizes" else one
        stage[key] = {"description": stage[key]["description"], **form}
    return schema


def case_sheets() -> list[OutputSheet]:
    """A small invented case to type over. Each stage has a row for each product."""
    rows = []
    for stage, (cost, *by_product) in _STAGES.items():
        own = {"kind": "batch", "cost_factor": cost, "cost_exponent": 0.6, "min_size": 500, "max_size": 6300}
        for product, (size_factor, time) in zip(_DEMANDS, by_product, strict=True):
            row = {"stage": stage, "product": product, "size_factor": size_factor, "time": time}
            rows.append(row | own | {"max_out_of_phase": 3} if product == "ester" else row)
    stages, products, case = (
        {key: as_column(field) for key, field in columns_of(model, _MEANINGS).items()}
        for model in (Stage, Product, Case)
    )
    # A size is in L or in L/h, so its header names no unit.
    stages |= {key: replace(stages[key], measure=None) for key in ("min_size", "max_size", "sizes")}
    product_column = Field("product", "id", meaning="The product that the row is about. Default: all.")
    settings = [("Name", "My line", case["name"]), ("Horizon", "6000 h", case["horizon"])]
    return [
        OutputSheet(
            "Stages", {"stage": stages.pop("id"), "product": product_column, **stages}, rows, list(settings)
        ),
        OutputSheet(
            "Products",
            {"product": products.pop("id"), **products},
            [{"product": name, "demand": demand} for name, demand in _DEMANDS.items()],
        ),
    ]
