"""What the cells of a column say about it, where its header leaves room for doubt."""

import re
from collections.abc import Sequence

from plantassign.files.fields import NUMERIC, Field
from plantassign.files.tables.parsing.phrases import bounded_value, floor_number
from plantassign.files.tables.parsing.spec import TableSpec
from plantassign.model.measures import MEASURES

_LARGEST_M3 = 150
_SMALLEST_L = 10


def suits(values: Sequence[str], field: Field, spec: TableSpec) -> bool:
    """Whether they look like values of the field."""
    if field.name == "id":
        return len(set(values)) == len(values)
    if spec.recognises and field.name == spec.required[1]:
        return any(map(spec.recognises, values))
    if field.kind in NUMERIC and field.kind != "amounts" and values:
        return any(_is_number(text, field) for text in values)
    return True


def _is_number(text: str, field: Field) -> bool:
    if field.name == "floor":
        return floor_number(text) is not None
    if field.measure and (bounded_value(text) or "" in map(field.measure.unit_of, (text, *text.split("/")))):
        return True
    return bool(re.match(r"\W{0,2}(?:[a-z]+\.? ?)?\d", text))


def shown_by(values: Sequence[str], spec: TableSpec) -> Field | None:
    """A column called Location may well hold "1st floor"."""
    are_floors = all(len(text) > 3 and not text.isdecimal() and floor_number(text) for text in values)
    return spec.field("floor") if are_floors else None


def is_count(values: Sequence[str]) -> bool:
    """Whether they are running numbers, from 0 or 1."""
    return list(values) == [str(n + (values[0] == "1")) for n in range(len(values))]


def is_label(values: Sequence[str], spec: TableSpec) -> bool:
    """Whether they only name their rows. "No." may also count units, and "Unit" may hold litres."""
    if all(text.isdecimal() and len(text) < 3 for text in values):
        numbers = [int(text) for text in values]
        return not spec.field("quantity") or (numbers == sorted(set(numbers)) and min(numbers, default=0) < 2)
    return not all(any(measure.knows(text) for measure in MEASURES) for text in values)


def litres_or_m3(values: Sequence[str]) -> str:
    """The likelier unit of these volumes. Separators are not settled yet, so 4,000 counts as thousands."""
    bare = (text for text in values if re.fullmatch(r"\d[\d ]{0,9}(?:[.,]\d{1,20})?", text, re.ASCII))
    numbers = [float(re.sub(r" |,(?=\d{3}$)", "", text).replace(",", ".")) for text in bare]
    are_whole = all(number.is_integer() and not 0 < number < _SMALLEST_L for number in numbers)
    return "L" if are_whole or max(numbers) > _LARGEST_M3 else "m³"
