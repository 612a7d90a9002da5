"""One cell as the value that a YAML file would hold. What cannot be read raises `ValueError`."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as default
from decimal import Decimal
from typing import Any

from plantassign.files.tables.header import is_unit
from plantassign.files.tables.layout import Field
from plantassign.files.tables.numbers import Notation
from plantassign.files.tables.sheet import Broken, Cell, Number
from plantassign.model.measures import TIME, read_number

YES = frozenset({"true", "yes", "y", "on", "1", "x", "×", "✓", "✔", "ja", "wahr", "oui", "vrai"})
NO = frozenset({"false", "no", "n", "off", "0", "nein", "falsch", "non", "faux"})
DASHES = frozenset({"-", "–", "—", "--", "n/a", "n.a."})
_NEW_LINE = DASHES - {"n/a", "n.a."} | {"none", "new line"}
_ERROR = re.compile(r"#(?:N/A|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|WERT|BEZUG)!|NAME\?|NV|#{2,})")
_BARE = re.compile(r"[-+−]?[\d.]+(?:[eE][-+]?\d+)?")
_RANGE = re.compile(r"([-+−]?[\d.][^;…–]*?)\s*(?:\bto\b|\.{2,3}|…|;|,\s|–|(?<![eE])-|/)\s*([-+−]?[\d.].*)")
_DATE = "is a date, which Excel may have made of what was typed. Format the cell as text, and retype it."


@dataclass(frozen=True)
class CellReader:
    """Reads the cells of one field. `unit` is that of the header, and yields to one in the cell."""

    field: Field
    unit: str = ""
    notation: Notation = default(default_factory=Notation)
    replacements: Mapping[str, str] = default(default_factory=dict)

    def read(self, cell: Cell) -> Any:
        """None stands for a cell that says "nothing", such as a dash."""
        if isinstance(cell, Broken):
            raise ValueError(cell.problem)
        if isinstance(cell, Number):
            if cell.style == "date":
                raise ValueError(_DATE)
            if str(cell) not in self.replacements:
                return self._number(cell)
        text = self._own(str(cell))
        if _ERROR.fullmatch(text):
            raise ValueError("is a spreadsheet's error. Correct its formula.")
        if self.field.name == "after" and text.casefold() in _NEW_LINE:
            return []
        if text.casefold() in DASHES and self.field.name not in ("id", "name"):
            if self.field.kind == "switch" and self.field.name != "both_ways":
                raise ValueError("could mean no, or left out. Write yes or no, or empty the cell.")
            return None
        return self._text(text)

    def _own(self, text: str) -> str:
        return self.replacements.get(" ".join(text.split()).casefold(), text) if self.replacements else text

    def _text(self, text: str) -> Any:
        kind = self.field.kind
        if kind in ("id", "word"):
            return text
        if kind in ("names", "words"):
            return self._list(text)
        if kind == "switch":
            if text.casefold() not in YES | NO:
                raise ValueError("must be yes or no.")
            return text.casefold() in YES
        if kind == "amounts":
            return self._amounts(text)
        if kind == "range":
            return self.read_range(text)
        return self._quantity(self.notation.plain(text, alone=kind == "measure"), self.unit)

    def _number(self, cell: Number) -> Any:
        kind, text = self.field.kind, str(cell)
        if cell.style in ("time", "seconds"):
            if self.field.measure is not TIME:
                raise ValueError("is a time. Format the cell as a number or as text, and retype it.")
            if cell.style == "time":
                self._check_clock(self.unit)
            return cell.value
        if cell.style == "percent":
            if kind != "share":
                raise ValueError("is a percentage. Format the cell as a number, and check it.")
            return cell.value
        if kind in ("id", "word", "names", "words"):
            if cell.style == "scientific" or not abs(cell.value) < 1e15:
                raise ValueError("has become a number. Format the cell as text, and retype it.")
            return self._text(text.zfill(cell.digits))
        if kind in ("switch", "amounts"):
            return self._text(text)
        if cell.unit and is_unit(cell.unit, self.field):
            return self._quantity(text, cell.unit)
        if self.field.measure and not self.unit and any(map(str.isalpha, cell.unit)):
            return self._quantity(text, cell.unit)  # an unknown unit, which the model refuses
        return self._quantity(text, self.unit)

    def _check_clock(self, unit: str) -> None:
        if unit and TIME.conversion(unit)[0] != 1:
            raise ValueError(f"could be h:mm or mm:ss in a column of {unit}. Write a number, or h:mm:ss.")

    def _quantity(self, text: str, unit: str) -> Any:
        if self.field.kind == "share":
            return self._share(text, unit)
        if self.field.kind == "whole":
            return text.replace("−", "-")
        if self.field.measure is TIME and text.count(":") == 1 and text[-1].isdigit():
            self._check_clock(unit)
        return f"{text} {unit}" if unit and self.field.kind != "number" and _BARE.fullmatch(text) else text

    def _share(self, text: str, unit: str) -> float:
        amount = read_number(text.removesuffix("%"))
        if unit and "%" not in text and 0 < amount < 1 and self.field.name != "spread":
            raise ValueError("could be a fraction or a percentage. Write it with a % sign.")
        return float(Decimal(repr(amount)) / 100) if unit or text.endswith("%") else amount

    def read_range(self, text: str) -> Any:
        """One value, or two ends. A unit after the second end holds for both."""
        if text.startswith("[") and text.endswith("]"):
            text = re.sub(r"\s*,\s*", " to ", text[1:-1].replace('"', "").strip(), count=1)
        text = self.notation.plain(re.sub(r"(?<=\d)\.{2,3}(?=[-+\d ])", " to ", text[:201]))
        if not (ends := _RANGE.fullmatch(text)):
            return self._quantity(text, self.unit)
        low, high = ends[1].strip(), ends[2].strip()
        unit = _BARE.sub("", high, count=1).strip() or self.unit
        return [self._quantity(low, unit), self._quantity(high, unit)]

    def _list(self, text: str) -> list[str] | None:
        if self.field.name == "lining" and text.casefold() in ("any", "all"):
            return None
        items = _json(text) if text.startswith("[") else None
        if not isinstance(items, list):
            inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
            marks = r"[,\n]" if self.field.kind == "names" else r"[,;\n|]| or "
            items = [item.strip() for item in re.split(marks, inner) if item.strip()]
            if self.field.name == "lining":  # but 316/316L is one material
                items = [part.strip() for item in items for part in re.split(r"/(?! ?\d)", self._own(item))]
        if not all(isinstance(item, str) for item in items):
            raise ValueError("is not a list of names. Write a, b.")
        return [self._own(item) for item in items]

    def _amounts(self, text: str) -> Any:
        if text.startswith("{") and isinstance(given := _json(text), dict):
            return {name: self._amount(v) if isinstance(v, str) else v for name, v in given.items()}
        amounts = {}
        for entry in re.split(r"[;\n]|(?<!\d),|,(?!\d)", text.strip("{}")):
            name, _, amount = (part.strip() for part in entry.replace("=", ":").partition(":"))
            if entry.strip() and (not name or not amount or name in amounts):
                example = "R1: 3, R2: 4.5" if self.field.measure else "steam: 40, power: 2"
                raise ValueError(f"is not a list of amounts, each named once. Write {example}.")
            if name:
                amounts[self._own(name)] = self._amount(self.notation.plain(amount))
        return amounts

    def _amount(self, text: str) -> Any:
        return self._quantity(text, self.unit) if self.field.measure else text


def _json(text: str) -> Any:
    try:
        return json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError):
        return None
