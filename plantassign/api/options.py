"""Checks of the options that several calls share."""

import math
import warnings
from collections.abc import Callable, Iterable
from typing import Any

from plantassign.analysis.doubts import doubts
from plantassign.analysis.problem import Problem
from plantassign.errors import InputError, InputWarning, suggest
from plantassign.model.measures import MASS


def one_of(name: str, value: str, known: Iterable[str]) -> str:
    known = list(known)
    if value not in known:
        raise InputError(f"{name} '{value}' is unknown. {suggest(str(value), known)}")
    return value


def whole(name: str, value: int | None, least: int, most: float = math.inf) -> None:
    if value is not None and (not hasattr(value, "__index__") or not least <= value <= most):
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} is {value!r}. Give a whole number {span}.")


def seconds(name: str, value: float | None) -> None:
    if value is not None and (isinstance(value, str) or not value > 0):
        raise InputError(f"{name} is {value!r}. Give a number of seconds above 0.")


def demand_kg(demand: float | str | None) -> float | None:
    try:
        return (
            None
            if demand is None
            else MASS.read_positive(demand if isinstance(demand, str) else float(demand))
        )
    except ValueError as error:
        raise InputError(f"demand '{demand}' {error}") from None


def each(*readers: Callable[[], Any]) -> list[Any]:
    """What each reader returns, or one `InputError` with the faults of them all."""
    read, faults = [], []
    for reader in readers:
        try:
            read.append(reader())
        except InputError as error:
            faults += [*error.faults]
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return read


def warn_of_doubts(problem: Problem) -> None:
    for doubt in doubts(problem):
        warnings.warn(doubt, InputWarning, stacklevel=4)
