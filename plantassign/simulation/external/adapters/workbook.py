"""Sets the input cells in copies of a workbook, has them recalculated, and reads the results."""

import io
import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import openpyxl

from plantassign.errors import InputWarning, listed, suggest
from plantassign.files.temporary import temp_files_for_openpyxl
from plantassign.model.base import Violation, raise_any
from plantassign.model.measures import TIME
from plantassign.simulation.external.adapters.calculator import Calculator, ModelOutputs, ModelRun
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.formulas import Address, Formulas, shown_address
from plantassign.simulation.external.adapters.libreoffice import SETTING, LibreOffice, find_libreoffice
from plantassign.simulation.external.adapters.quantities import MEASURES, from_unit, to_unit
from plantassign.simulation.external.adapters.workbook_trial import (
    as_days,
    changed_value,
    function_probe,
    missing_function,
    unknown_functions,
)

_ADDRESS = re.compile(r"(?:'(.+)'|([^!]+))!\$?([A-Za-z]{1,3})\$?([1-9]\d{0,5})")


class WorkbookCalculator(Calculator):
    _office: LibreOffice | None = None

    def check(self) -> None:
        raise_any([*self._program_faults(), *self._cell_faults(self._book)])
        for name in self._written_times():
            if any(each.constants.get(name, 0) >= 1 for each in self.mapping.calculations):
                message = (
                    f"'{name}' in {self.model.name} is formatted as a time, so its constant counts in days."
                )
                warnings.warn(message, InputWarning, stacklevel=2)

    def revision(self) -> int:
        return int(bool(self._written_times()))

    def calculate(self, cases: Sequence[ModelRun]) -> list[ModelOutputs]:
        for name in (
            name for case in cases for name in (case.calculation.duration.name, case.calculation.infeasible)
        ):
            if name and (doubt := self._doubts[name]):
                raise ModelError(f"{self.model.name}, {doubt}")
        results = self._recalculate(map(self._filled, cases))
        return [self._outputs(case, book) for case, book in zip(cases, results, strict=True)]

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

    @cached_property
    def _book(self) -> Any:
        """For looking at only."""
        try:
            return _open(self._content)
        except Exception as error:  # a damaged file fails in any of several libraries
            raise self.unreadable(error, "Save it as .xlsx, without a password.") from None

    @cached_property
    def _doubts(self) -> dict[str, str | None]:
        """For each result, why LibreOffice cannot be trusted with it. The untouched workbook is tried once."""
        formulas, saved = Formulas(self._book), _open(self._content, results=True)
        behind = {
            name: formulas.precedents(_address(_cell(self._book, name))) for _, name, _ in self.mapping.read()
        }
        functions = {name for cells in behind.values() for cell in cells for name in formulas.functions(cell)}
        again, probe = self._recalculate([_open(self._content), function_probe(sorted(functions))])
        unknown = unknown_functions(probe)
        return {
            name: missing_function(formulas, cells, unknown) or changed_value(formulas, cells, saved, again)
            for name, cells in behind.items()
        }

    def _written_times(self) -> list[str]:
        return [name for _, name, _ in self.mapping.written() if _cell(self._book, name).is_date]

    @temp_files_for_openpyxl()
    def _recalculate(self, books: Iterable[Any]) -> list[Any]:
        """The copies have neither macros nor stored results, so no stale value can come back."""
        if self._office is None:
            self._office = LibreOffice(str(self._program), self.scratch / "profile")
        with tempfile.TemporaryDirectory(dir=self.scratch, ignore_cleanup_errors=True) as folder:
            copies: list[Path] = []
            for book in books:
                copies.append(Path(folder, f"{len(copies)}.xlsx"))
                book.save(copies[-1])
            results = self._office.recalculate(copies, Path(folder) / "results")
            return [_open(result.read_bytes(), results=True) for result in results]

    def _filled(self, case: ModelRun) -> Any:
        book = _open(self._content)
        for name, value in case.values.items():
            cell, source = _cell(book, name), case.calculation.inputs.get(name)
            if cell.is_date and source and MEASURES.get(source.quantity) is TIME:
                value = from_unit(float(value), TIME, source.unit or TIME.base) / 24  # times are kept in days
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"  # an id that starts with = is no formula
        return book

    def _outputs(self, case: ModelRun, book: Any) -> ModelOutputs:
        each = case.calculation
        # A formula that gives "" is stored as an empty cell.
        if each.infeasible and (flag := self._result(book, each.infeasible, case)) and str(flag).strip():
            return ModelOutputs(None, flag)
        value = self._result(book, each.duration.name, case)
        days = as_days(value, book)
        return ModelOutputs(
            value if days is None else to_unit(24 * days, TIME, each.duration.unit or TIME.base)
        )

    def _result(self, book: Any, name: str, case: ModelRun) -> object:
        cell = _cell(book, name)
        if cell.data_type != "e":
            return cell.value
        place = f"{self.model.name}, {shown_address(_address(cell))}"
        if circle := ["!".join(address) for address in Formulas(self._book).circle(_address(cell))]:
            remedy = (
                f"Its iteration may not converge with {case.inputs}."
                if self._book.calculation.iterate
                else "Remove it, or enable iterative calculation in the workbook."
            )
            raise ModelError(
                f"{place}: gives {cell.value}, and has a circular reference in {listed(circle)}. {remedy}"
            )
        raise ModelError(f"{place}: gives {cell.value}. Check it with {case.inputs}.")

    def _program_faults(self) -> Iterator[Violation]:
        if self._program is None:
            remedy = f"Install LibreOffice Calc, and put soffice on PATH or its path in {SETTING}."
            yield Violation(("adapter",), f"adapter workbook finds no LibreOffice. {remedy}")

    def _cell_faults(self, book: Any) -> Iterator[Violation]:
        for names, is_result in ((self.mapping.written(), False), (self.mapping.read(), True)):
            for place, name, _ in names:
                try:
                    _check_role(_cell(book, name), is_result)
                except ValueError as error:
                    yield Violation(place, f"'{name}' in {self.model.name} {error}")


def _open(content: bytes, results: bool = False) -> Any:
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


def _address(cell: Any) -> Address:
    return cell.parent.title, cell.coordinate
