"""The numbers of a sizing case."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator

from plantassign.model.base import shown
from plantassign.model.measures import FLOW, VOLUME, read_number

_LITRES = 1000
_HAS_UNIT = re.compile(r"[\d.]\s*(?![eE][-+\d])[^\d\s.,]")


def _positive(value: Any) -> float:
    if (number := read_number(value)) == 0:
        raise ValueError("must be above 0.")
    return number


def read_size(value: Any, is_rate: bool) -> float:
    """In L or L/h, which is also what a bare number means."""
    try:
        if isinstance(value, str) and _HAS_UNIT.search(value[:100]):
            return round((FLOW if is_rate else VOLUME).read_positive(value) * _LITRES, 9)
        return _positive(value)
    except ValueError as error:
        raise ValueError(f"{shown(value)} {error}") from None


NonNegative = Annotated[float, BeforeValidator(read_number)]
Positive = Annotated[float, BeforeValidator(_positive)]
