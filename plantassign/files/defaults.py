"""The sentences that say which units of measure were assumed in reading a file."""

from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

from plantassign.errors import listed
from plantassign.files.fields import Field
from plantassign.files.findings import assume
from plantassign.model.measures import PRESSURE, VOLUME, is_bare, unit_after
from plantassign.model.units import spelling
from plantassign.model.words import entries, word_file


def assume_units(kind: str, data: Mapping[str, Any], fields: Iterable[Field]) -> None:
    """`fields` are those of the data and of its rows. `kind` is what the sentence calls the file."""
    measures = {field.name: field.measure for field in fields if field.measure}
    written = {(measures[key], unit) for key, unit in _units(data, measures)}
    if bare := [m.base for m in dict.fromkeys(measures.values()) if (m, "") in written]:
        assume(f"Numbers without a unit in the {kind} were taken as {listed(bare)}.")
    marks = tuple(entries(word_file()["absolute"]) + entries(word_file()["gauge"]))
    if any(m is PRESSURE and not spelling(unit).endswith(marks) for m, unit in written):
        assume("Pressures that are not marked as gauge were taken as absolute.")
    if any(m is VOLUME and unit.casefold().startswith(("bbl", "barrel")) for m, unit in written):
        assume("A barrel was taken as a beer barrel, of 31 US gallons.")


def _units(data: Mapping[str, Any], keys: Mapping[str, object], depth: int = 0) -> Iterator[tuple[str, str]]:
    """Each of the keys' values as its key and unit, which is "" for a bare number."""
    for key, value in data.items():
        items = value if isinstance(value, list | tuple) else [value]
        for item in value.values() if isinstance(value, Mapping) else items:
            if isinstance(item, Mapping) and not depth:
                yield from _units(item, keys, 1)
            elif key in keys and (isinstance(item, Real) or (isinstance(item, str) and is_bare(item))):
                yield key, ""
            elif key in keys and isinstance(item, str) and (unit := unit_after(item)):
                yield key, unit
