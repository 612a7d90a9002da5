"""The spellings of units of measure, each with its factor and offset to the base unit."""

import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from plantassign.model.words import entries, word_file

Conversion = tuple[Decimal, Decimal]

_ZERO = Decimal(0)
_ATMOSPHERE = Decimal("1.01325")
_IGNORED = str.maketrans("", "", " ^.")


@lru_cache(maxsize=4096)
def spelling(unit: str) -> str:
    """The form in which units are compared: "Hrs." is "hrs", and "m^3" is "m3"."""
    plain = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°").replace("⁰", "°"))
    return plain.casefold().replace(" per ", "/").translate(_IGNORED)


def _rows(quantity: str) -> Iterator[tuple[Conversion, list[str]]]:
    for numbers, names in word_file()["units"][quantity].items():
        factor, offset, *_ = (_quotient(*number.split("/")) for number in (*numbers.split(), "0"))
        yield (factor, offset), [spelling(name) for name in entries(names)]


def _quotient(numerator: str, denominator: str = "1") -> Decimal:
    return Decimal(numerator) / Decimal(denominator)


def listed(quantity: str) -> dict[str, Conversion]:
    return {name: conversion for conversion, names in _rows(quantity) for name in names}


def pressures(quantity: str) -> dict[str, Conversion]:
    absolute, gauge = (entries(word_file()[key]) for key in ("absolute", "gauge"))
    endings = dict.fromkeys(["", *absolute], _ZERO) | dict.fromkeys(gauge, _ATMOSPHERE)
    return {
        name + ending: (factor, offset)
        for name, (factor, _) in listed(quantity).items()
        for ending, offset in endings.items()
        if name + ending != "psi"
    }


def flow_rates(quantity: str) -> dict[str, Conversion]:
    return _volumes_per("time", 1) | listed(quantity)


def specific_volumes(quantity: str) -> dict[str, Conversion]:
    return _volumes_per("mass", 1000) | listed(quantity)


def _volumes_per(quantity: str, scale: int) -> dict[str, Conversion]:
    found: dict[str, Conversion] = {}
    for (volume, _), above in _rows("volume"):
        for (divisor, _), below in _rows(quantity):
            found |= dict.fromkeys(
                (f"{a}/{b}" for a in above for b in below), (volume * scale / divisor, _ZERO)
            )
    return found
