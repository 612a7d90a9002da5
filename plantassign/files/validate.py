"""Data into a model, with every fault reported at its place in the user's file."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError

from plantassign.errors import InputError
from plantassign.files.document import Document, Source, open_document
from plantassign.files.keys import KeyCheck
from plantassign.files.limits import MAX_FAULTS
from plantassign.files.wording import faults_of
from plantassign.model.base import MAX_TEXT, Model, Place, Violation

M = TypeVar("M", bound=Model)

Where = Callable[[Place], str]
"""Turns a path into the data, such as ("units", 3, "volume"), into "plant.yaml, line 14"."""


def read_model(model: type[M], source: Source | M, kind: str) -> M:
    """Read a YAML or JSON file, or a mapping. `kind` is what messages call it, such as "design"."""
    if isinstance(source, model):
        return source
    return validate_document(model, open_document(source, kind))  # type: ignore[arg-type]


def validate_document(
    model: type[M],
    document: Document,
    data: Mapping[str, Any] | None = None,
    placed: Iterable[Violation] = (),
) -> M:
    """`data` is what has been made of the document's own, and `placed` the faults found in doing so."""
    data = document.data if data is None else data
    return validate(model, data, document.where, document.faults, document.covered, placed, document.note)


def validate(
    model: type[M],
    data: Mapping[str, Any],
    where: Where,
    earlier: Sequence[str] = (),
    covered: Iterable[Place] = (),
    placed: Iterable[Violation] = (),
    note: Callable[[Violation], None] = lambda _: None,
) -> M:
    """Build the model, or raise `InputError`, after telling `note` of each fault.

    The reader itself may have found some: `earlier` as finished messages, and `placed` with their place in the data.
    """
    keys = KeyCheck()
    keys.faults.extend(placed)
    keys.covered.update(covered)
    tidied = keys.tidy(data, model)
    try:
        result = model.model_validate(tidied)
    except ValidationError as error:
        found = [*faults_of(error), *model.naming_faults(tidied)]
        faults = keys.faults + [fault for fault in found if not _is_covered(fault.place, keys.covered)]
    else:
        if not keys.faults and not earlier:
            return result
        faults = keys.faults
    # A file from a later release may be right in all that this one does not know.
    faults = [fault for fault in faults if _is_newer_version(fault)] or list(dict.fromkeys(faults))
    faults.sort(key=lambda fault: _order(model, fault.place))
    for fault in faults:
        note(fault)
    lines = [*earlier, *(_message(fault, tidied, where) for fault in faults[:MAX_FAULTS])][:MAX_FAULTS]
    if more := len(earlier) + len(faults) - len(lines):
        lines.append(f"{where(())}: and {more:,} more. Correct these first.")
    raise InputError(*(_one_line(line) for line in lines))


def _is_covered(place: Place, covered: set[Place]) -> bool:
    return any(place[:length] in covered for length in range(1, len(place) + 1))


def _is_newer_version(fault: Violation) -> bool:
    return fault.place == ("format_version",) and "newer" in fault.message


def _order(model: type[Model], place: Place) -> tuple[int, int]:
    """Section by section, and row by row."""
    sections = list(model.model_fields)
    section = sections.index(place[0]) if place and place[0] in sections else -1
    return section, place[1] if len(place) > 1 and isinstance(place[1], int) else -1


def _message(fault: Violation, data: Any, where: Where) -> str:
    owner = _owner(data, fault.place)
    return f"{where(fault.place)}{f' ({owner})' if owner else ''}: {fault.message}"


def _owner(data: Any, place: Place) -> str:
    """The id or name of the innermost entry that `place` lies in."""
    owner = ""
    for depth, step in enumerate(place):
        try:
            data = data[step]
        except (LookupError, TypeError):
            break
        if isinstance(data, Mapping):
            name = data.get("id", data.get("name")) if isinstance(step, int) else step if depth else None
            owner = str(name)[:MAX_TEXT] if isinstance(name, str | int) else owner
    return owner


def _one_line(message: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in message).rstrip()
