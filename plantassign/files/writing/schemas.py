"""JSON Schemas for editors. They describe what people write, which is looser than the models' own types."""

import re
from dataclasses import replace
from typing import Any

from plantassign.files import shorthand
from plantassign.files.fields import Field
from plantassign.files.writing.meanings import MEANINGS, Meanings, described
from plantassign.model.base import FORMAT_VERSION, Model
from plantassign.model.design import Design
from plantassign.model.measures import PRESSURE, TEMPERATURE, VOLUME
from plantassign.model.operations import Library, Operation
from plantassign.model.plant import Plant, Unit
from plantassign.model.recipe import Recipe
from plantassign.model.studies import Portfolio
from plantassign.model.words import entries, word_file

Schema = dict[str, Any]

MODELS: dict[str, type[Model]] = {
    "recipe": Recipe,
    "plant": Plant,
    "design": Design,
    "operations": Library,
    "portfolio": Portfolio,
}
_SHORTHAND: dict[type[Model], tuple[Field, ...]] = {
    Recipe: (shorthand.BASIS,),
    Plant: (shorthand.FILL,),
    Unit: (Field("working_volume", "measure", VOLUME), *shorthand.OF_UNIT),
}

# An editor's YAML parser makes a number or a switch of an id such as 101 or NO.
_NAME: Schema = {"type": ["string", "number", "boolean", "null"]}
_NUMBER = r"^\s*[-+−]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+)?"
_VERSION = {
    "description": "The version of the file format.",
    "enum": [FORMAT_VERSION, str(FORMAT_VERSION), None],
}


def schema_of(kind: str, model: type[Model], meanings: Meanings = MEANINGS) -> Schema:
    # Draft 7 is the newest that editors support in full.
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"plantassign {kind}"}
    return head | _object(model, meanings)


def _object(model: type[Model], meanings: Meanings) -> Schema:
    fields = described(model, meanings, *_SHORTHAND.get(model, ()))
    properties = {key: _value(field, meanings) for key, field in fields.items()}
    required = []
    for name, info in model.model_fields.items():
        key = info.alias or name
        for mark in info.metadata:
            for limit, word in ("ge", "minimum"), ("le", "maximum"):
                if hasattr(mark, limit):
                    properties[key][word] = getattr(mark, limit)
        if info.is_required():
            required.append(key)
        if info.is_required() and fields[key].kind == "rows":
            properties[key] |= {"type": "array", "minItems": 1}
    return {
        "type": "object",
        "properties": properties,
        "required": required,
        "patternProperties": {"^x-": {}},
        "additionalProperties": model.model_config.get("extra") != "forbid",
    }


def _one_or_list(item: Schema, **limits: int) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item, **limits}]}


def _value(field: Field, meanings: Meanings) -> Schema:
    if field.name == "format_version":
        return dict(_VERSION)
    measure = field.measure
    unit = f" A bare number is in {measure.base}; text may use {measure.usual}." if measure else ""
    form = _one_or_list(_form(field, meanings)) if field.many else _form(field, meanings)
    return {"description": (field.meaning + unit).strip(), **form}


def _form(field: Field, meanings: Meanings) -> Schema:
    match field.kind:
        case "rows" if field.item:
            return {"type": ["array", "null"], "items": _object(field.item, meanings)}
        case "section" if field.name == "connections":
            return {"type": "object", "additionalProperties": _one_or_list(_NAME)}
        case "section":
            entry = _object(Operation, meanings) if field.name == "operations" else {}
            return {"type": ["object", "null"], "additionalProperties": entry}
        case "id" | "word" | "date":
            return _name(field)
        case "names" | "words":
            return _one_or_list(_name(field))
        case "range":
            return _one_or_list(_number(field), minItems=1, maxItems=2)
        case "whole":
            return {"type": ["integer", "string", "null"], "pattern": r"^[-+]?[0-9]+$"}
        case "switch":
            spelt = {
                "type": "string",
                "pattern": _any_case("true", "false", "yes", "no", "on", "off", "1", "0"),
            }
            return {"anyOf": [{"type": ["boolean", "null"]}, {"enum": [0, 1]}, spelt]}
        case "amounts":
            return {"type": ["object", "null"], "additionalProperties": _number(field)}
        case _ if field.choices:
            return {"anyOf": [_number(field), _name(replace(field, closed=True))]}
        case _:
            return _number(field)


def _number(field: Field) -> Schema:
    pattern = _NUMBER + ("" if field.measure else r"\s*%?$" if field.kind == "share" else r"\s*$")
    if field.measure in (TEMPERATURE, PRESSURE):  # RT, or FV to 6 barg
        words = entries(",".join(word_file()["values"][field.measure.name].values()))
        pattern += "|" + _any_case(*words).removesuffix("$")
    return {"type": ["number", "string", "null"], "pattern": pattern}


def _name(field: Field) -> Schema:
    """The `enum` gives completion, and the other branch lets further spellings through."""
    if not field.choices:
        return dict(_NAME)
    other = {"type": ["string", "null"], "pattern": _any_case(*field.choices)} if field.closed else _NAME
    return {"anyOf": [{"enum": list(field.choices)}, other]}


def _any_case(*words: str) -> str:
    letters = re.sub("[a-z]", lambda found: f"[{found[0]}{found[0].upper()}]", "|".join(words).casefold())
    return f"^({letters})$"
