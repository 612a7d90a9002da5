"""The kind of value that each key takes, as its model's annotation says.

Tables, templates and schemas all start from this, so a new key of a model needs no new code in them.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from plantassign.model.base import Model, as_word
from plantassign.model.measures import Measure

FieldKind = Literal[
    "id", "word", "names", "words", "switch", "number", "whole", "share", "amounts", "measure", "range", "clock",
    "date", "rows", "section",
]  # fmt: skip
NUMERIC = ("number", "whole", "share", "amounts", "measure", "range", "clock")
TEXT = ("id", "word", "names", "words")


@dataclass(frozen=True)
class Field:
    """An id keeps its letter case and a word does not; names and words are lists of them.

    `choices` are suggestions, unless `closed`. For a number, they are the words that may stand for one.
    `many` marks a list of numbers. No cell can hold a section, or rows, each of which is an `item`.
    """

    name: str
    kind: FieldKind
    measure: Measure | None = None
    choices: tuple[str, ...] = ()
    closed: bool = False
    many: bool = False
    item: type[Model] | None = None
    meaning: str = ""


@cache
def fields_of(model: type[BaseModel]) -> dict[str, Field]:
    """By the key that files use."""
    keys = {info.alias or name: info for name, info in model.model_fields.items()}
    return {key: _field(key, info.annotation, info.metadata) for key, info in keys.items()}


def cell_fields(model: type[Model]) -> tuple[Field, ...]:
    """Those that fit into one cell."""
    return tuple(field for field in fields_of(model).values() if field.kind not in ("rows", "section"))


def _field(name: str, annotation: Any, marks: Iterable[Any] = ()) -> Field:
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _field(name, inner[0], [*marks, *inner[1:]])
    if origin in (Union, UnionType):
        first, *others = (option for option in inner if option is not NoneType)
        words = (word for option in others if get_origin(option) is Literal for word in get_args(option))
        field = _field(name, first, marks)
        return replace(field, choices=(*field.choices, *(word for word in words if isinstance(word, str))))
    readers = [getattr(mark, "func", mark) for mark in marks]
    owners = (getattr(reader, "__self__", reader) for reader in readers)
    measure = next((owner for owner in owners if isinstance(owner, Measure)), None)
    if stated := next((mark for mark in readers if mark in get_args(FieldKind)), None):
        return Field(name, stated, measure)
    if measure:
        return Field(name, "range" if origin is tuple else "measure", measure)
    if origin is Literal:
        return Field(name, "word", choices=inner, closed=True)
    if origin is tuple:
        return _list(name, inner[0])
    if origin is dict:
        value = _field(name, inner[1])
        kind: FieldKind = "amounts" if value.kind in ("number", "measure") else "section"
        return Field(name, kind, value.measure, value.choices)
    plain: dict[Any, FieldKind] = {bool: "switch", int: "whole", float: "number"}
    plain[str] = "word" if as_word in readers else "id"
    return Field(name, plain.get(annotation, "section"))


def _list(name: str, annotation: Any) -> Field:
    if isinstance(annotation, type) and issubclass(annotation, Model):
        return Field(name, "rows", item=annotation)
    item = _field(name, annotation)
    if item.kind in ("id", "word"):
        return replace(item, kind="names" if item.kind == "id" else "words")
    return replace(item, many=True)
