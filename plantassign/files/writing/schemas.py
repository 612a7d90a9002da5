"""JSON Schemas for editors. They describe what people write, which is looser than the models' own types."""

import re
from collections.abc import Mapping
from typing import Any

from plantassign.files.writing import fields
from plantassign.files.writing.fields import Field
from plantassign.model.base import FORMAT_VERSION, Model
from plantassign.model.design import Assignment, Design
from plantassign.model.operations import Library, Operation
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.shifts import Shift
from plantassign.model.task import Task

Schema = dict[str, Any]

KINDS = ("recipe", "plant", "design", "operations")

# An editor's YAML parser makes a number or a switch of an id such as 101 or NO.
_NAME: Schema = {"type": ["string", "number", "boolean", "null"]}
_NUMBER = r"^\s*[-+−]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+)?"
_VERSION = {
    "description": "The version of the file format.",
    "enum": [FORMAT_VERSION, str(FORMAT_VERSION), None],
}


def schema_of(kind: str) -> Schema:
    operations = _mapping(
        "Your own operations, and changes to built-in ones.", _object(Operation, fields.OPERATION)
    )
    match kind:
        case "recipe":
            tasks = _rows("The tasks, in process order.", _object(Task, fields.TASK))
            body = _object(Recipe, fields.RECIPE, format_version=_VERSION, operations=operations, tasks=tasks)
        case "plant":
            body = _object(Plant, fields.PLANT, format_version=_VERSION, **_plant_sections())
        case "design":
            rows = _rows(
                "A row for each block but the transfers and stores.", _object(Assignment, fields.ASSIGNMENT)
            )
            body = _object(Design, {}, format_version=_VERSION, design=rows)
        case _:
            body = _object(Library, {}, format_version=_VERSION, operations=operations)
    # Draft 7 is the newest that editors support in full.
    return {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"plantassign {kind}", **body}


def _plant_sections() -> dict[str, Schema]:
    pipes = "One-way pipes, from each sender to its receivers. Left out, every unit reaches every other."
    shifts = _rows("When attended tasks may run (simpy only).", _object(Shift, fields.SHIFT))
    return {
        "units": _rows("The equipment.", _object(Unit, fields.UNIT)),
        "connections": _mapping(pipes, _one_or_list(_NAME)) | {"type": "object"},
        "utilities": _value(Field("amounts", "The capacity of each utility (simpy only).")),
        "shifts": shifts | {"type": ["array", "null"]},
    }


def _object(model: type[Model], known: Mapping[str, Field], **sections: Schema) -> Schema:
    """The keys and limits are the model's, so a new field without a description fails here."""
    properties, required = {}, []
    for name, info in model.model_fields.items():
        key = info.alias or name
        properties[key] = sections[key] if key in sections else _value(known[key])
        for mark in info.metadata:
            for limit, word in ("ge", "minimum"), ("le", "maximum"):
                if hasattr(mark, limit):
                    properties[key][word] = getattr(mark, limit)
        if info.is_required():
            required.append(key)
    return {
        "type": "object",
        "properties": properties,
        "required": required,
        "patternProperties": {"^x-": {}},
        "additionalProperties": model.model_config.get("extra") != "forbid",
    }


def _rows(description: str, row: Schema) -> Schema:
    return {"description": description, "type": "array", "minItems": 1, "items": row}


def _mapping(description: str, entry: Schema) -> Schema:
    return {"description": description, "type": ["object", "null"], "additionalProperties": entry}


def _one_or_list(item: Schema, **limits: int) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, **limits}]}


def _value(kind: Field) -> Schema:
    unit = (
        f" A bare number is in {kind.measure.base}; text may use {kind.measure.usual}."
        if kind.measure
        else ""
    )
    return {"description": kind.meaning + unit, **_form(kind)}


def _form(kind: Field) -> Schema:
    match kind.form:
        case "text":
            return _name(kind)
        case "list":
            return _one_or_list(_name(kind))
        case "range":
            return _one_or_list(_number(""), minItems=1, maxItems=2)
        case "whole":
            return {"type": ["integer", "string", "null"], "pattern": r"^[-+]?[0-9]+$"}
        case "switch":
            spelt = {"type": "string", "pattern": _any_case("true false yes no on off 1 0")}
            return {"anyOf": [{"type": ["boolean", "null"]}, {"enum": [0, 1]}, spelt]}
        case "amounts":
            return {
                "type": ["object", "null"],
                "additionalProperties": _number("" if kind.measure else r"\s*$"),
            }
        case _ if kind.choices:
            return {"anyOf": [_number(""), _name(kind._replace(closed=True))]}
        case _:
            return _number("" if kind.measure else r"\s*%?$" if kind.form == "share" else r"\s*$")


def _number(tail: str) -> Schema:
    return {"type": ["number", "string", "null"], "pattern": _NUMBER + tail}


def _name(kind: Field) -> Schema:
    """The `enum` gives completion, and the other branch lets further spellings through."""
    if not kind.choices:
        return dict(_NAME)
    other = (
        {"type": ["string", "null"], "pattern": _any_case(" ".join(kind.choices))} if kind.closed else _NAME
    )
    return {"anyOf": [{"enum": list(kind.choices)}, other]}


def _any_case(words: str) -> str:
    letters = re.sub("[a-z]", lambda found: f"[{found[0]}{found[0].upper()}]", words)
    return f"^({letters.replace(' ', '|')})$"
