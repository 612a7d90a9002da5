"""The operation library: what each kind of task runs in, and how its time scales."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from plantassign.model.base import FORMAT_VERSION, DistinctKeys, Model, Version, Violation, Word, raise_any
from plantassign.model.vocabulary import UnitClasses

ANY_CLASS = "any"
TRANSFER = "transfer"
STORE = "store"
VESSELS = ("reactor", "tank", "crystallizer")

Scaling = Annotated[
    Literal["constant", "linear", "loads"],
    BeforeValidator(lambda value: value.strip().casefold() if isinstance(value, str) else value),
]


class Operation(Model):
    """A kind of task. A field left out keeps the value of the operation that this one overrides."""

    runs_in: UnitClasses | None = None
    needs: UnitClasses | None = None
    scaling: Scaling | None = None
    series: bool | None = None
    flow_through: bool | None = None

    def over(self, base: "Operation") -> "Operation":
        return base.model_copy(update=self.model_dump(exclude_none=True))


Operations = Annotated[dict[Word, Operation], DistinctKeys]


class Library(Model):
    """A user's own operations, kept in a file that many recipes share."""

    format_version: Version = FORMAT_VERSION
    operations: Operations

    @model_validator(mode="after")
    def _check(self) -> Self:
        raise_any(operation_faults(self.operations))
        return self


def operation_faults(operations: Mapping[str, Operation]) -> list[Violation]:
    faults = []
    for name, operation in operations.items():
        if name == TRANSFER and (operation.runs_in or operation.needs or operation.scaling == "loads"):
            message = "a transfer runs in no unit. Only its scaling can change, to linear or constant."
            faults.append(Violation(("operations", name), message))
        elif name == STORE and not operation.runs_in:
            if (
                operation.needs
                or operation.series
                or operation.flow_through
                or operation.scaling not in (None, "constant")
            ):
                message = "a store takes no unit, and its duration is constant. Remove this entry."
                faults.append(Violation(("operations", name), message))
        elif name != TRANSFER and (operation.runs_in == () or not (operation.runs_in or name in BUILT_IN)):
            message = f"operation '{name}' runs in nothing. List its unit classes under runs_in."
            faults.append(Violation(("operations", name), message))
    return faults


def _built_in(
    classes: tuple[str, ...], scaling: Scaling, series: bool, *needs: str, flow_through: bool = False
) -> Operation:
    return Operation.model_construct(
        runs_in=classes, needs=needs, scaling=scaling, series=series, flow_through=flow_through
    )


_JACKETED = ("reactor", "crystallizer")
_NEW = _built_in((), "constant", False)

BUILT_IN: Mapping[str, Operation] = {
    "charge": _built_in(VESSELS, "linear", False),
    "mix": _built_in(VESSELS, "constant", True),
    "hold": _built_in(VESSELS, "constant", True),
    "heat": _built_in(_JACKETED, "linear", False),
    "cool": _built_in(_JACKETED, "linear", False),
    "react": _built_in(("reactor",), "constant", True),
    "distill": _built_in(("reactor",), "linear", True, "condenser"),
    "extract": _built_in(("reactor", "extractor"), "constant", False),
    "crystallize": _built_in(_JACKETED, "constant", True),
    "filter": _built_in(("filter", "filter_dryer"), "linear", False, flow_through=True),
    "centrifuge": _built_in(("centrifuge",), "loads", False),
    "wash": _built_in(("filter", "filter_dryer", "centrifuge"), "linear", False),
    "dry": _built_in(("dryer", "filter_dryer"), "constant", False),
    "discharge": _built_in((ANY_CLASS,), "linear", False),
    TRANSFER: _built_in((), "linear", False),
    STORE: _built_in((), "constant", False),
}


def named_classes(library: Mapping[str, Operation]) -> dict[str, None]:
    """The classes that the operations run in or need, as an ordered set."""
    names = (name for entry in library.values() for name in (*(entry.runs_in or ()), *(entry.needs or ())))
    return dict.fromkeys(name for name in names if name != ANY_CLASS)


def in_any_class(library: Mapping[str, Operation], names: Iterable[str]) -> list[str]:
    """Those of the named operations that even a unit of an unknown class can run."""
    return [name for name in dict.fromkeys(names) if ANY_CLASS in (library[name].runs_in or ())]


def extended(own: Mapping[str, Operation]) -> dict[str, Operation]:
    """The built-in library with a user's operations laid over it, every field filled in."""
    return {**BUILT_IN, **{name: entry.over(BUILT_IN.get(name, _NEW)) for name, entry in own.items()}}
