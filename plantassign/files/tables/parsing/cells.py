"""One cell as the value that a YAML file would hold. What cannot be read raises `ValueError`."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as default
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from plantassign.files.fields import NUMERIC, TEXT, Field
from plantassign.files.tables.log import ReadLog, RowValues
from plantassign.files.tables.parsing.names import CLOCK, is_unit
from plantassign.files.tables.parsing.phrases import (
    bounded_value,
    count_in,
    floor_number,
    time_of_day,
    without_footnote,
)
from plantassign.files.tables.parsing.separators import AMBIGUOUS, Separators
from plantassign.files.tables.sheet import DAY_ZERO, Cell, ErrorCell, Number
from plantassign.files.tables.words import cell_words
from plantassign.model.base import shown
from plantassign.model.measures import FLOW, MASS, PRESSURE, TIME, VOLUME, is_bare, read_number, unit_after
from plantassign.model.vocabulary import usual_lining

_ERROR = re.compile(r"#(?:N/A|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|WERT|BEZUG)!|NAME\?|NV|#{2,})")
_SCIENTIFIC = re.compile(r"\d\.\d+[eE][+-]\d+", re.ASCII)
_DATE = "is a date, which Excel may have made of what was typed. Format the cell as text, and retype it."


@lru_cache(maxsize=256)
def _is_small(unit: str) -> bool:
    """Whether numbers in this unit run into thousands, as litres, minutes, millibars and kilograms do."""
    limits = {VOLUME: 0.02, TIME: 0.02, PRESSURE: 0.02, FLOW: 0.02, MASS: 2}
    return any(
        measure.knows(unit) and measure.conversion(unit)[0] < limit for measure, limit in limits.items()
    )


def read_cell(cell: Cell, reader: "CellReader", record: RowValues, log: ReadLog) -> None:
    name = reader.field.name
    unseen = isinstance(cell, ErrorCell) or (isinstance(cell, Number) and cell.style != "plain")
    try:
        if (value := reader.read(cell)) is not None:
            record.values[name] = value
    except ValueError as error:
        log.refuse(record, name, f"{name} {error}" if unseen else f"{name} {shown(str(cell))} {error}")
    while reader.doubts:
        doubt = reader.doubts.pop()
        log.doubt(record, name, f"{name} {doubt}" if unseen else f"{name} {shown(str(cell))} {doubt}")


@dataclass(frozen=True)
class CellReader:
    """Reads the cells of one field. `unit` is that of the header, and yields to one in the cell.

    What it reads with less than certainty, it adds to `doubts`.
    """

    field: Field
    unit: str = ""
    separators: Separators = default(default_factory=Separators)
    replacements: Mapping[str, str] = default(default_factory=dict)
    doubts: list[str] = default(default_factory=list)

    def read(self, cell: Cell) -> Any:
        """None stands for a cell that says "nothing", such as a dash."""
        if isinstance(cell, ErrorCell):
            raise ValueError(cell.problem)
        if isinstance(cell, Number):
            if cell.style == "date" and self.field.kind == "date" and 0 < cell.value < 1e6:
                return (DAY_ZERO + timedelta(minutes=round(cell.value * 1440))).isoformat(" ")
            if cell.style == "date":
                raise ValueError(_DATE)
            if str(cell) not in self.replacements:
                return self._number(cell)
        text, name = self._own(str(cell)), self.field.name
        if text.startswith("#") and _ERROR.fullmatch(text):
            raise ValueError("is a spreadsheet's error. Correct its formula.")
        word = text.casefold()
        if name == "after" and word in cell_words("dashes", "new line"):
            return []
        if name in ("id", "name") or word not in cell_words("dashes", "nothing", "undecided"):
            return self._text(text)
        if self.field.kind == "switch" and name != "both_ways":
            raise ValueError("could mean no, or left out. Write yes or no, or empty the cell.")
        if word in cell_words("undecided"):
            self.doubts.append("was taken as left out. Give it a value.")
        return None

    def _own(self, text: str) -> str:
        return self.replacements.get(" ".join(text.split()).casefold(), text) if self.replacements else text

    def _text(self, text: str) -> Any:
        kind = self.field.kind
        if kind in ("id", "word", "date"):
            return text
        if kind in ("names", "words"):
            return self._list(text)
        if kind == "switch":
            if text.casefold() not in cell_words("yes", "no"):
                raise ValueError("must be yes or no.")
            return text.casefold() in cell_words("yes")
        if kind == "amounts":
            return self._amounts(text)
        if (bare := without_footnote(text)) != text:
            self.doubts.append(f"has a footnote mark, and was read as {bare}. Check the note.")
        if self.field.measure and (bounded := bounded_value(bare)):
            bare = bounded
            self.doubts.append(f"is a limit, and was read as {bare}. Write the value to plan with.")
        if kind == "range":
            return self.read_range(bare)
        if self.field.name == "floor":
            return floor_number(bare) or bare
        phrase = count_in(bare) if kind == "whole" else time_of_day(bare) if kind == "clock" else None
        return phrase or self._quantity(self._plain(bare), self.unit)

    def _plain(self, text: str) -> str:
        if _SCIENTIFIC.fullmatch(text):
            return text
        if not (measure := self.field.measure) or not (found := AMBIGUOUS.search(text[:200])):
            return self.separators.plain(text)
        small = _is_small(unit_after(text) or self.unit or measure.base)
        plain = self.separators.plain(text, self.field.kind == "measure", small)
        is_whole_cell = text.startswith(found[0]) and not text[found.end() :][:1].isdigit()
        if (
            small
            and is_whole_cell
            and plain.startswith(found[0].replace(",", "."))
            and not self.separators.certain
        ):
            self.doubts.append(
                f"was read with '{found[1]}' as its decimal mark, like the other numbers. Check it."
            )
        return plain

    def _number(self, cell: Number) -> Any:
        kind, text = self.field.kind, str(cell)
        if cell.doubt and kind != "clock" and kind in NUMERIC:
            self.doubts.append(cell.doubt)
        if cell.style in ("time", "seconds"):
            if self.field.measure is not TIME or kind == "amounts":
                raise ValueError("is a time. Format the cell as a number or as text, and retype it.")
            if cell.style == "time":
                self._check_clock(self.unit)
            return f"{text} h"
        if cell.style == "percent":
            if kind != "share":
                raise ValueError("is a percentage. Format the cell as a number, and check it.")
            return cell.value
        if kind in TEXT:
            if cell.style == "scientific" or not abs(cell.value) < 1e15:
                raise ValueError("has become a number. Format the cell as text, and retype it.")
            return self._text(
                f"{text} {cell.unit}" if is_unit(cell.unit, self.field) else text.zfill(cell.digits)
            )
        if kind in ("switch", "amounts"):
            return self._text(text)
        if cell.unit and is_unit(cell.unit, self.field):
            return self._quantity(text, cell.unit)
        if self.field.measure and any(map(str.isalpha, cell.unit)):
            if not self.unit:
                return self._quantity(text, cell.unit)  # an unknown unit, which the model refuses
            self.doubts.append(
                f"is shown with {shown(cell.unit)}, but was read in {self.unit}, as its header says."
            )
        return self._quantity(text, self.unit)

    def _check_clock(self, unit: str) -> None:
        if unit and not CLOCK.fullmatch(unit) and TIME.conversion(unit)[0] != 1:
            raise ValueError(f"could be h:mm or mm:ss in a column of {unit}. Write a number, or h:mm:ss.")

    def _quantity(self, text: str, unit: str) -> Any:
        if self.field.kind == "share":
            return self._share(text, unit)
        if self.field.kind == "whole":
            return text.replace("−", "-")
        if self.field.measure is TIME:
            unit = self._time_unit(text, unit)
        return f"{text} {unit}" if unit and self.field.measure and _is_bare(text) else text

    def _time_unit(self, text: str, unit: str) -> str:
        """Many write half past one as 1.30."""
        if text.count(":") == 1 and text[-1].isdigit():
            self._check_clock(unit)
        is_clock = bool(CLOCK.fullmatch(unit))
        if is_clock and (parts := re.fullmatch(r"(\d*)\.(\d+)", text)) and parts[2] != "0" * len(parts[2]):
            if parts[2] not in ("5", "75"):
                raise ValueError(
                    f"is ambiguous in a column of {unit}: it could be hours and minutes, or decimal hours. "
                    f"Write {parts[1] or 0}:{parts[2][:2]:0<2} or '{text} h'."
                )
            self.doubts.append(f"is in a column of {unit}, but was read as decimal hours. Write it as h:mm.")
        elif re.match(r"\d+\.30(?!\d)", text) and not _is_small(unit_after(text) or unit or "h"):
            self.doubts.append("was read as decimal hours. If 30 minutes are meant, write it with a colon.")
        return "h" if is_clock else unit

    def _share(self, text: str, unit: str) -> float:
        amount = read_number(text.removesuffix("%"))
        if unit and "%" not in text and 0 < amount < 1 and self.field.name != "spread":
            raise ValueError("could be a fraction or a percentage. Write it with a % sign.")
        return float(Decimal(repr(amount)) / 100) if unit or text.endswith("%") else amount

    def read_range(self, text: str) -> Any:
        """One value, or a list of two ends."""
        if text.startswith("[") and text.endswith("]"):
            text = re.sub(r"\s*,\s*", " to ", text[1:-1].replace('"', "").strip(), count=1)
        text = self._plain(re.sub(r"(?<=\d)\.{2,3}(?=[-+\d ])", " to ", text[:201]))
        ends = self.field.measure.ends(text) if self.field.measure else [text]
        values = [self._quantity(end, self.unit) for end in ends]
        return values if len(values) > 1 else values[0]

    def _list(self, text: str) -> list[str] | None:
        is_lining = self.field.name == "lining"
        if is_lining and text.casefold() in cell_words("any"):
            return None
        items = _json(text) if text.startswith("[") else None
        if not isinstance(items, list):
            inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
            marks = r"[,\n]" if self.field.kind == "names" else r"[,;\n|]| or | oder "
            items = [item.strip() for item in re.split(marks, inner) if item.strip()]
            if is_lining:  # GL/SS is a choice, but G/L and 316/316L are one material each
                items = [self._own(item) for item in items]
                items = [
                    part.strip()
                    for item in items
                    for part in ([item] if usual_lining(item) else item.split("/"))
                ]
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
                amounts[self._own(name)] = self._amount(self.separators.plain(amount))
        return amounts

    def _amount(self, text: str) -> Any:
        return self._quantity(text, self.unit) if self.field.measure else text


def _is_bare(text: str) -> bool:
    """Also "about 40" and "1½", which must not lose their column's unit."""
    return is_bare(text) or unit_after(text) == ""


def _json(text: str) -> Any:
    try:
        return json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError):
        return None
