"""Whether LibreOffice can be trusted with a workbook that another program made.

It lacks some of Excel's functions, and inside IFERROR that gives another value and no error.
"""

import math
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import Any

from openpyxl import Workbook
from openpyxl.utils.datetime import to_excel

from plantassign.simulation.external.adapters.formulas import Address, Formulas, shown_address

_CLOSE, _CLOSE_IF_ITERATED = 1e-6, 1e-3
_RANDOM = {"RAND", "RANDBETWEEN", "NOW", "TODAY"}


def function_probe(functions: Iterable[str]) -> Workbook:
    """Calls each function with no arguments. Only an unknown one then gives #NAME?."""
    book = Workbook()
    for name in functions:
        book.worksheets[0].append([name, f"={name}()"])
    return book


def unknown_functions(recalculated_probe: Any) -> set[str]:
    return {row[0] for row in recalculated_probe.worksheets[0].values if row[1:] == ("#NAME?",)}


def missing_function(formulas: Formulas, cells: list[Address], unknown: set[str]) -> str | None:
    for address in cells:
        for name in sorted(formulas.functions(address) & unknown):
            return (
                f"{shown_address(address)}: this LibreOffice lacks the function {name.rpartition('.')[2]}. "
                "Install a newer LibreOffice, or write the formula without it."
            )
    return None


def changed_value(formulas: Formulas, cells: list[Address], saved: Any, recalculated: Any) -> str | None:
    """The first of the cells in which the untouched workbook does not give its saved number again."""
    # Scripts save no results, or 0 for every one.
    if not any(_number(saved, address) for address in formulas.cells):
        return None
    if any(formulas.functions(address) & _RANDOM for address in cells):
        return None
    close = _CLOSE_IF_ITERATED if saved.calculation.iterate else _CLOSE
    for address in cells:
        old, new = _number(saved, address), _number(recalculated, address)
        if old is not None and (
            new is None or not math.isclose(old, new, rel_tol=close, abs_tol=close * 1e-3)
        ):
            now = recalculated[address[0]][address[1]].value if new is None else f"{new:.7g}"
            return (
                f"{shown_address(address)}: was saved as {old:.7g}, but LibreOffice works out {now} from the same "
                "inputs. Recalculate and save the workbook. If they still differ, write the formula another way."
            )
    return None


def as_days(value: object, book: Any) -> float | None:
    """The number behind a cell that is formatted as a time or a date. None for any other cell."""
    if not isinstance(value, date | time | timedelta):
        return None
    return float(to_excel(value, book.epoch))  # type: ignore[no-untyped-call]


def _number(book: Any, address: Address) -> float | None:
    value = book[address[0]][address[1]].value
    return float(value) if isinstance(value, int | float) else as_days(value, book)
