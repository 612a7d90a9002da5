"""Sets the input cells in copies of a workbook, has them recalculated, and reads the results."""

import io
import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from datetime import time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from plantassign.errors import suggest
from plantassign.model.base import Fault, raise_any
from plantassign.model.measures import TIME
from plantassign.simulation.external.adapters.calculator import Calculator, Case, ModelError, Reading
from plantassign.simulation.external.adapters.libreoffice import SETTING, LibreOffice, find_libreoffice
from plantassign.simulation.external.adapters.quantities import to_unit

_ADDRESS = re.compile(r"(?:'(.+)'|([^!]+))!\$?([A-Za-z]{1,3})\$?([1-9]\d{0,5})")


class WorkbookCalculator(Calculator):
    _office: LibreOffice | None = None

    def check(self) -> None:
        try:
            book = _open(self._content)
        except Exception as error:  # a damaged file fails in any of several libraries
            raise self.unreadable(error, "Save it as .xlsx, without a password.") from None
        raise_any([*self._program_faults(), *self._cell_faults(book)])

    def calculate(self, cases: Sequence[Case]) -> list[Reading]:
        if self._office is None:
            self._office = LibreOffice(str(self._program), self.scratch / "profile")
        with tempfile.TemporaryDirectory(dir=self.scratch, ignore_cleanup_errors=True) as folder:
            copies = [self._fill(case, Path(folder) / f"{n}.xlsx") for n, case in enumerate(cases)]
            results = self._office.recalculate(copies, Path(folder) / "results")
            return [self._reading(case, result) for case, result in zip(cases, results, strict=True)]

    def close(self) -> None:
        office, self._office = self._office, None
        if office:
            office.close()
        super().close()

    @cached_property
    def _content(self) -> bytes:
        return self.model.read_bytes()

    @cached_property
    def _program(self) -> str | None:
        return find_libreoffice()

    def _fill(self, case: Case, path: Path) -> Path:
        """The copy has neither macros nor stored results, so no stale value can come back."""
        book = _open(self._content)
        for name, value in case.values.items():
            cell = _cell(book, name)
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"  # an id that starts with = is no formula
        book.save(path)
        return path

    def _reading(self, case: Case, path: Path) -> Reading:
        book, each = _open(path.read_bytes(), results=True), case.calculation
        # A formula that gives "" is stored as an empty cell.
        if each.infeasible and (flag := self._result(book, each.infeasible, case)) and str(flag).strip():
            return Reading(None, flag)
        value = self._result(book, each.duration.name, case)
        if isinstance(value, time):
            value = timedelta(0, value.second, value.microsecond, minutes=value.minute, hours=value.hour)
        if isinstance(value, timedelta):
            value = to_unit(value / timedelta(hours=1), TIME, each.duration.unit or TIME.base)
        return Reading(value)

    def _result(self, book: Any, name: str, case: Case) -> object:
        cell = _cell(book, name)
        if cell.data_type == "e":
            inputs = ", ".join(f"{key} = {value}" for key, value in case.values.items())
            raise ModelError(
                f"{self.model.name}, {_place(cell)}: gives {cell.value}. Check it with {inputs}."
            )
        return cell.value

    def _program_faults(self) -> Iterator[Fault]:
        if self._program is None:
            remedy = f"Install LibreOffice Calc, and put soffice on PATH or its path in {SETTING}."
            yield Fault(("adapter",), f"adapter workbook finds no LibreOffice. {remedy}")

    def _cell_faults(self, book: Any) -> Iterator[Fault]:
        for names, is_result in ((self.mapping.written(), False), (self.mapping.read(), True)):
            for place, name, _ in names:
                try:
                    _check_role(_cell(book, name), is_result)
                except ValueError as error:
                    yield Fault(place, f"'{name}' in {self.model.name} {error}")


def _open(content: bytes, results: bool = False) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        # openpyxl warns of the drawings and formats that it drops, which only the copy loses.
        warnings.simplefilter("ignore", UserWarning)
        return openpyxl.load_workbook(io.BytesIO(content), data_only=results)


def _cell(book: Any, name: str) -> Any:
    """The cell with this defined name, or at this address."""
    defined = {key.casefold(): value.attr_text for key, value in book.defined_names.items()}
    match = _ADDRESS.fullmatch(defined.get(name.casefold(), name))
    if match is None:
        if name.casefold() in defined or "!" in name:
            raise ValueError("is not one cell. Name a single cell, such as Sheet1!B2.")
        raise ValueError(
            f"is no defined name, nor a cell such as Sheet1!B2. {suggest(name, book.defined_names)}"
        )
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    title = match[2] or match[1].replace("''", "'")
    if title not in sheets:
        raise ValueError(f"is on sheet '{title}', which does not exist. {suggest(title, sheets)}")
    return sheets[title][f"{match[3]}{match[4]}"]


def _check_role(cell: Any, is_result: bool) -> None:
    """A slip in an address would otherwise give the same answer for every design."""
    if is_result and cell.data_type != "f":
        raise ValueError("holds no formula. Name the cell that works out the result.")
    if not is_result and cell.data_type == "f":
        raise ValueError("holds a formula, which would be overwritten. Name an input cell.")
    if cell.value is None:
        raise ValueError("is empty. Correct the address, or put a sample value in the cell.")


def _place(cell: Any) -> str:
    return f"sheet {cell.parent.title}, cell {cell.coordinate}"
