"""A mapping file, opened as a simulator. `docs/adapters.md` describes the file."""

import hashlib
import os
from importlib import import_module
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.document import open_document
from plantassign.files.in_use import note_input
from plantassign.files.validate import validate
from plantassign.model.base import Faults, Violation
from plantassign.simulation.external.adapters.adapter import Adapter
from plantassign.simulation.external.adapters.calculator import Calculator
from plantassign.simulation.external.adapters.schema import MappingFile

_CALCULATORS = {"fmu": "FmuCalculator", "workbook": "WorkbookCalculator", "superpro": "SuperProCalculator"}


def open_adapter(path: str | os.PathLike[str]) -> Adapter:
    """Raises `InputError` if the mapping is wrong. No other program is started before the first call."""
    return Adapter(read_calculator(Path(path)))


def adapter_identity(path: str | os.PathLike[str]) -> str:
    """Checks the mapping, and names what its answers depend on: its settings and the model file."""
    calculator = read_calculator(Path(path))
    mapping = calculator.mapping
    # Comments and the places of files change no answer, so they must not empty a user's store.
    settings = mapping.model_dump_json(exclude={"model", "program"}, exclude_defaults=True)
    with calculator.model.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    digest.update(settings.encode() + b"+" * calculator.revision())
    return f"{mapping.adapter}:{digest.hexdigest()}"


def read_calculator(path: Path) -> Calculator:
    document = open_document(path, "mapping")
    mapping = validate(MappingFile, document.data, document.where, document.faults)
    module = import_module(f"{__package__}.{mapping.adapter}")  # late, as each has libraries of its own
    calculator: Calculator = getattr(module, _CALCULATORS[mapping.adapter])(mapping, path.absolute().parent)
    note_input(calculator.model)
    try:
        _check_readable(calculator)
        calculator.check()
    except Faults as error:
        lines = (f"{document.where(fault.place)}: {fault.message}" for fault in error.faults)
        raise InputError(*lines) from None
    return calculator


def _check_readable(calculator: Calculator) -> None:
    try:
        calculator.model.open("rb").close()
    except OSError as error:
        remedy = "Build or save it there, or correct the path, which starts at the mapping's folder."
        message = f"model '{calculator.mapping.model}' cannot be read ({error.strerror}). {remedy}"
        raise Faults([Violation(("model",), message)]) from None
