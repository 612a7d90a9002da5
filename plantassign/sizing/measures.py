"""The numbers of a sizing case."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from plantassign.model.base import shown
from plantassign.model.measures import FLOW, MASS, VOLUME

_LITRES = 1000


def _plain(value: Any) -> float:
    """Any measure reads a bare number as it stands, with the same care for commas."""
    if isinstance(value, str) and not re.fullmatch(r"[\d\s.,eE+−-]*\d\.?\s*", value):
        raise ValueError("is not a plain number. Write it without a unit.")
    try:
        return MASS.read(value)
    except ValueError as error:
        raise ValueError(
            str(error) if "ambiguous" in str(error) else "must be a number from 0 to 1e9."
        ) from None


def _positive(value: Any) -> float:
    if (number := _plain(value)) == 0:
        raise ValueError("must be above 0.")
    return number


def read_size(value: Any, is_rate: bool) -> float:
    """In L or L/h, which is also what a bare number means."""
    try:
        if (isinstance(value, str) and not value.strip()[-1:].isdecimal()) or str(value).strip().endswith(
            "m3"
        ):
            return round((FLOW if is_rate else VOLUME).read_positive(value) * _LITRES, 9)
        return _positive(value)
    except ValueError as error:
        raise ValueError(f"{shown(value)} {error}") from None


Amount = Annotated[float, BeforeValidator(_plain)]
Positive = Annotated[float, BeforeValidator(_positive)]
