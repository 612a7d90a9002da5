"""Pydantic's errors in a user's words."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from plantassign.model.base import Faults, Place, Violation, shown

_LIST = "must be a list. Start each entry with '- ', or write [a, b]."
_MAPPING = "must be a set of 'key: value' entries. Check the indentation, and the space after each colon."
_PROBLEMS = {
    "bool": "must be true or false.",
    "int": "must be a whole number.",
    "float": "must be a number.",
    "finite": "must be a finite number.",
    "string": "must be a piece of text.",
    "list": _LIST,
    "tuple": _LIST,
    "dict": _MAPPING,
    "model": _MAPPING,
    "literal_error": "must be {expected}.",
    "enum": "must be {expected}.",
    "greater_than": "must be above {gt}.",
    "greater_than_equal": "must be at least {ge}.",
    "less_than": "must be below {lt}.",
    "less_than_equal": "must be at most {le}.",
    "too_long": "has more entries than the limit of {max_length:,}. Remove some.",
    "too_short": "has too few entries. Give at least {min_length}.",
}


def faults_of(error: ValidationError) -> Iterator[Violation]:
    for detail in error.errors(include_url=False):
        place, context = detail["loc"], detail.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, Faults):
            yield from (Violation((*place, *fault.place), fault.message) for fault in cause.faults)
        elif detail["type"] == "missing":
            yield Violation(place, f"{_field(place)} is missing. Give it a value.")
        else:
            problem = str(cause) if cause else _problem(detail["type"], context)
            yield Violation(place, f"{_subject(place, detail['input'])} {problem}")


def _problem(kind: str, context: Mapping[str, Any]) -> str:
    template = _PROBLEMS.get(kind) or _PROBLEMS.get(kind.partition("_")[0])
    return template.format_map(context) if template else "is not allowed here. Correct it, or leave it out."


def _field(place: Place) -> str:
    if not place:
        return "the content"
    if place[-1] == "[key]":
        return "key"
    if isinstance(place[-1], int):
        return f"{_field(place[:-1])} entry {place[-1] + 1}"
    return place[-1]


def _subject(place: Place, value: Any) -> str:
    """The field and its value, unless the value is a whole section, or nothing."""
    nested = isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value)
    if nested or isinstance(value, Mapping) or value is None or (isinstance(value, str) and not value):
        return _field(place)
    return f"{_field(place)} {shown(value)}"
