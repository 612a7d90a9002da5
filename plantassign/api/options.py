"""Checks of the options that several calls share."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from plantassign.errors import InputError, suggest
from plantassign.model.measures import MASS, TIME
from plantassign.rules.objective import MOST_THROUGHPUT, Objective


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


def objective(at_least: float | str | None) -> Objective:
    """A rate is in kg/h, or is a mass over a time, such as `2 t/d` or `500 kg / 8 h`."""
    if at_least is None:
        return MOST_THROUGHPUT
    mass, _, per = (
        at_least.replace(" per ", "/").partition("/") if isinstance(at_least, str) else (at_least, "", "")
    )
    per = per.strip() or "h"
    try:
        if (
            isinstance(mass, str)
            and "/" not in str(at_least).replace(" per ", "/")
            and mass.strip()[-1:].isalpha()
        ):
            raise ValueError("is not a rate. Add the time, as in 50 kg/h or 2 t/d.")
        return Objective(
            MASS.read_positive(mass) / TIME.read_positive(per if per[0].isdigit() else f"1 {per}")
        )
    except ValueError as error:
        raise InputError(f"at_least '{at_least}' {error}") from None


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
