"""Decimal commas and thousands separators, settled by the other numbers of the file or not at all."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_NUMBER = re.compile(r"[.,]?\d(?:[\d.,]|[ '’\xa0\u202f](?=\d{3}(?!\d)))*", re.ASCII)
AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '’\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_DECIMAL = re.compile(r"\d*([.,])\d+", re.ASCII)


@dataclass(frozen=True)
class Separators:
    """The marks that a file has been seen to use for decimals, and for thousands."""

    decimals: frozenset[str] = frozenset()
    thousands: frozenset[str] = frozenset()
    delimiter: str = ""
    certain: bool = False

    @classmethod
    def seen_in(cls, texts: Iterable[str], delimiter: str = "") -> "Separators":
        decimals, thousands = set(), set()
        for text in texts:
            for number in _NUMBER.findall(text[:200]) if "," in text or "." in text else ():
                if AMBIGUOUS.fullmatch(number):
                    continue
                if grouped := _GROUPED.fullmatch(number):
                    thousands.add(grouped[1])
                    decimals.add(grouped[2] or {",": ".", ".": ","}.get(grouped[1], ""))
                elif plain := _DECIMAL.fullmatch(number):
                    decimals.add(plain[1])
        return cls(frozenset(decimals - {""}), frozenset(thousands), delimiter)

    @classmethod
    def stated(cls, decimal: str) -> "Separators":
        marks = ".," if decimal == "point" else ",."
        return cls(frozenset(marks[0]), frozenset(marks[1]), certain=True)

    def plain(self, text: str, alone: bool = False, small_unit: bool = False) -> str:
        """The text with a decimal point and no thousands separators. Raises `ValueError` if in doubt.

        A number `alone` in its cell may have been copied as a spreadsheet showed it, with points for thousands.
        In a `small_unit`, such as litres, thousands are likelier than thousandths.
        """
        wary = small_unit or self.delimiter == ";" or (alone and self.delimiter != ",")
        if len(text) > 200:
            return text
        return _NUMBER.sub(lambda found: self._number(found[0], wary, small_unit), text)

    def _number(self, number: str, wary: bool, small_unit: bool) -> str:
        if (doubtful := AMBIGUOUS.fullmatch(number)) and self._is_decimal(
            doubtful[1], number, wary, small_unit
        ):
            return number.replace(",", ".")
        if grouped := _GROUPED.fullmatch(number):
            return number.replace(grouped[1], "").replace(",", ".")
        return number.replace(",", ".") if _DECIMAL.fullmatch(number) else number

    def _is_decimal(self, mark: str, number: str, wary: bool, small_unit: bool) -> bool:
        if self.decimals == {mark} or (mark == "." and not self.decimals and not wary):
            return True
        if mark not in self.decimals and (mark in self.thousands or (self.decimals and small_unit)):
            return False
        whole, fraction = number.split(mark)
        decimal = (
            f"{whole}.{fraction}0" if fraction[-1] != "0" else f"{whole}.{fraction}".rstrip("0").rstrip(".")
        )
        raise ValueError(
            f"is ambiguous: the '{mark}' could mark thousands or decimals. Write {whole}{fraction} or {decimal}, "
            "or state 'decimal: point' or 'decimal: comma' in the column mapping."
        )
