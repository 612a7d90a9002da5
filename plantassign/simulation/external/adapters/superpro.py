"""Drives SuperPro Designer through COM. It has run only against a stand-in, never the real program."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from plantassign.errors import suggest
from plantassign.model.base import Faults, Violation, raise_any
from plantassign.model.measures import Measure
from plantassign.simulation.external.adapters.calculator import Calculator, ModelOutputs, ModelRun
from plantassign.simulation.external.adapters.errors import ModelError
from plantassign.simulation.external.adapters.quantities import ModelValue


class _Accessors(NamedTuple):
    owners: int  # the names that come before the variable's id
    setter: str
    getter: str


_KINDS = {
    "equipment": _Accessors(1, "SetEquipVarVal", "GetEquipVarVal"),
    "procedure": _Accessors(1, "SetUPVarVal", "GetUPVarVal"),
    "operation": _Accessors(2, "SetOperVarVal", "GetOperVarVal"),
    "flowsheet": _Accessors(0, "ScaleUpThroughput", "GetFlowsheetVarVal"),
}
_SCALE = "flowsheet/scaleUpFactor_VID"
_COUNT = re.compile(r"/\s*(no|numberOf)[A-Z]\w*$")
_FORMS = "equipment/NAME/ID, procedure/NAME/ID, operation/PROCEDURE/NAME/ID or flowsheet/ID"
_SI = {"time": "s", "temperature": "K", "pressure": "Pa"}


class SuperProCalculator(Calculator):
    """All calls must come from one thread, as COM demands."""

    _application: Any = None

    def check(self) -> None:
        self.require("comtypes", ", on Windows with SuperPro Designer")
        raise_any(list(self._name_faults()))

    def default_unit(self, measure: Measure) -> str:
        return _SI.get(measure.name, measure.base)

    def calculate(self, cases: Sequence[ModelRun]) -> list[ModelOutputs]:
        import comtypes.client

        if self._application is None:
            shutil.copyfile(self.model, self.scratch / self.model.name)
            self._application = comtypes.client.CreateObject(self._library.Application)
        return [self._run(case) for case in cases]

    def close(self) -> None:
        # Released, not closed: CloseApp would discard the unsaved work in any document of the user's.
        self._application = None
        super().close()

    @cached_property
    def _library(self) -> Any:
        import comtypes.client

        remedy = "Give the path of Designer.tlb, in SuperPro Designer's program folder."
        if self.mapping.program is None:
            raise Faults([Violation(("adapter",), f"program is missing. {remedy}")])
        try:
            return comtypes.client.GetModule(str(self.folder / self.mapping.program))
        except OSError as error:
            message = f"program '{self.mapping.program}' cannot be loaded ({error}). {remedy}"
            raise Faults([Violation(("program",), message)]) from None

    def _run(self, case: ModelRun) -> ModelOutputs:
        """The document is opened afresh for each case, since scaling up builds on its present size."""
        document = self._application.OpenDoc(str(self.scratch / self.model.name))
        if not document:
            raise ModelError(
                f"SuperPro Designer did not open {self.model.name}. Check the file and the licence."
            )
        try:
            for name, value in case.values.items():
                kind, address = self._address(name)
                typed = self._typed(document, name, value)
                _call(document, kind.setter, *address, typed, about=f"set {name} to {typed}")
            _call(document, "IsCOMSimDataComplete", about=f"accept {case.inputs}")
            _call(document, "DoMEBalances", _out()[1], about="solve the balances")
            each = case.calculation
            if each.infeasible and (flag := self._get(document, each.infeasible)):
                return ModelOutputs(None, flag)
            return ModelOutputs(self._get(document, each.duration.name))
        finally:
            document.CloseDoc(False)

    def _typed(self, document: Any, name: str, value: ModelValue) -> ModelValue:
        """COM tells a count from an amount by its type, and wants a double for an amount even if it is whole."""
        if type(value) is not int or _COUNT.search(name):
            return value
        with suppress(ModelError):
            if isinstance(present := self._get(document, name), int):
                return type(present)(value)
        return float(value)

    def _get(self, document: Any, name: str) -> object:
        kind, address = self._address(name)
        out, reference = _out()
        _call(document, kind.getter, *address, reference, about=f"read {name}")
        return out.value

    def _address(self, name: str) -> tuple[_Accessors, list[str | int]]:
        """The calls for a variable, and their first arguments."""
        first, *rest = (part.strip() for part in name.split("/"))
        kind = _KINDS.get(first)
        if kind is None or len(rest) != kind.owners + 1 or not all(rest):
            raise ValueError(f"is no variable. Write {_FORMS}.")
        *owners, variable = rest
        if variable.isdecimal():
            return kind, [*owners, int(variable)]
        known = [key for key in dir(self._library) if key.endswith("_VID")]
        if variable not in known:
            raise ValueError(f"has an id that the type library lacks. {suggest(variable, known)}")
        return kind, [*owners, int(getattr(self._library, variable))]

    def _name_faults(self) -> Iterator[Violation]:
        _ = self._library  # if it cannot be loaded, that is one fault and not one for each name
        for names, is_set in ((self.mapping.written(), True), (self.mapping.read(), False)):
            for place, name, _ in names:
                try:
                    kind = self._address(name)[0]
                except ValueError as error:
                    yield Violation(place, f"'{name}' {error}")
                    continue
                if is_set and kind is _KINDS["flowsheet"] and name != _SCALE:
                    yield Violation(place, f"'{name}' cannot be set. Of the flowsheet, only {_SCALE} can.")


def _out() -> tuple[Any, Any]:
    """A variable for a call to fill, and the reference to pass for it."""
    from ctypes import byref

    from comtypes.automation import VARIANT

    out = VARIANT()
    return out, byref(out)


def _call(document: Any, method: str, *arguments: object, about: str) -> None:
    if not getattr(document, method)(*arguments):
        out, reference = _out()
        reason = out.value if document.GetCOMErrorMsg(reference) else None
        raise ModelError(f"SuperPro Designer could not {about}: {reason or 'it gives no reason.'}")
