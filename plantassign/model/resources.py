"""What batches share besides units: a crew of operators, and utilities such as steam."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from plantassign.model.base import DistinctKeys, Violation, Word, raise_any
from plantassign.model.measures import read_number

OPERATORS = "operators"
MAX_UTILITIES = 100

# In whatever measure the user likes, as needs are only ever compared with the plant's capacity.
Amount = Annotated[float, BeforeValidator(read_number)]


def _utilities(amounts: dict[str, float]) -> dict[str, float]:
    if len(amounts) > MAX_UTILITIES:
        raise ValueError(f"has {len(amounts):,} entries, above the limit of {MAX_UTILITIES}. Remove some.")
    if OPERATORS in amounts:
        message = f"'{OPERATORS}' is no utility. Write it as a key of its own, one level up."
        raise_any([Violation((OPERATORS,), message)])
    return amounts


Utilities = Annotated[dict[Word, Amount], DistinctKeys, AfterValidator(_utilities)]
