"""The pass before validation: empty values are left out, and misspelt keys are found."""

from collections.abc import Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from plantassign.files.fields import fields_of
from plantassign.files.limits import MAX_FAULTS
from plantassign.files.spelling import is_foreign, near_names
from plantassign.model.base import NeverBlank, Place, Violation, shown
from plantassign.model.measures import unit_after

OWN_KEY_PREFIX = "x-"


class KeyCheck:
    """Walks data along a model's fields.

    A misspelt key is reported and then read as the key that was meant, so that this one is not missed
    as well. `covered` has the places where any further fault would only follow from one found here.
    """

    def __init__(self) -> None:
        self.faults: list[Violation] = []
        self.covered: set[Place] = set()

    def tidy(self, value: Any, annotation: Any, place: Place = ()) -> Any:
        if isinstance(value, str | float | int):  # most values, and taking a type apart is slow
            return value
        container, inner = _shape(annotation)
        if container is BaseModel and isinstance(value, Mapping):
            return self._model(value, inner, place)
        if container is dict and isinstance(value, Mapping):
            return {
                key: self.tidy(item, inner, (*place, key))
                for key, item in value.items()
                if not is_blank(item)
            }
        if container is list and isinstance(value, list | tuple) and _shape(inner)[0]:
            return [self.tidy(item, inner, (*place, row)) for row, item in enumerate(value)]
        return value

    def _model(self, data: Mapping[Any, Any], model: type[BaseModel], place: Place) -> dict[str, Any]:
        fields = _fields(model)
        tidied = {}
        for written, value in data.items():
            key = written if written in fields else self._meant(written, data, model, place)
            if key is None:
                continue
            if limit := _limit_passed(value, fields[key]):
                message = f"{key} has {len(value):,} entries, above the limit of {limit:,}. Remove some."
                self.faults.append(Violation((*place, key), message))
                self.covered.add((*place, key))
            elif not is_blank(value):
                tidied[key] = self.tidy(value, fields[key].annotation, (*place, key))
            elif value is not None and key == written:
                self.faults += [
                    Violation((*place, key), f"{key} has no value. {mark.remedy}")
                    for mark in fields[key].metadata
                    if isinstance(mark, NeverBlank)
                ]
        return tidied

    def _meant(self, key: Any, data: Mapping[Any, Any], model: type[BaseModel], place: Place) -> str | None:
        if str(key).startswith(OWN_KEY_PREFIX):
            return None
        fields = _fields(model)
        own_field = model.model_fields.get(key)
        if own_field and own_field.alias and own_field.alias not in data:
            return own_field.alias
        lenient = model.model_config.get("extra") != "forbid"
        absent = [name for name in fields if name not in data and (fields[name].is_required() or not lenient)]
        # Comparing words is slow, and faults past the cap are only counted.
        helpful = len(self.faults) < MAX_FAULTS
        near = _likely(key, data[key], absent, model) if helpful else None
        if near or not lenient:
            remedy = (
                f"Did you mean '{near}'?" if near else f"Use one of: {', '.join(fields)}." if helpful else ""
            )
            self.faults.append(Violation((*place, key), f"key {shown(key)} is unknown. {remedy}"))
        if near:
            self.covered.add((*place, near))
        return near


def _likely(key: Any, value: Any, names: list[str], model: type[BaseModel]) -> str | None:
    """A key that is spelt much the same, and whose quantity is that of the value."""
    unit = unit_after(value) if isinstance(value, str) else None
    near = near_names(str(key), names, 0.7) + [
        name for name in names if len(str(key)) > 2 and name.startswith(str(key))
    ]
    return next((name for name in near if not is_foreign(unit, fields_of(model)[name].measure)), None)


def _limit_passed(value: Any, field: FieldInfo) -> int | None:
    """Pydantic would validate every entry of a list before it looked at the length."""
    if not isinstance(value, list | tuple):
        return None
    limits = (mark.max_length for mark in field.metadata if hasattr(mark, "max_length"))
    return next((limit for limit in limits if len(value) > limit), None)


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


@cache
def _fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields under the names that files use."""
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _shape(annotation: Any) -> tuple[type | None, Any]:
    """Whether a type is a model, a mapping or a list, and of what. Anything else is left to the model."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is None:
        is_model = isinstance(annotation, type) and issubclass(annotation, BaseModel)
        return (BaseModel, annotation) if is_model else (None, None)
    if origin is Annotated or (origin in (Union, UnionType) and arguments[1:] == (NoneType,)):
        return _shape(arguments[0])
    if origin in (dict, Mapping):
        return dict, arguments[1]
    if origin is list or (origin is tuple and arguments[-1] is ...):
        return list, arguments[0]
    return None, None
