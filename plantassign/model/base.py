"""What all models share: frozen data, strict keys, and faults that know their place."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict

FORMAT_VERSION = 1
MAX_TEXT = 200
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Place = tuple[str | int, ...]


class Fault(NamedTuple):
    """Something wrong, at a path of keys and list positions below the model that found it."""

    place: Place
    message: str


class Faults(ValueError):
    """Raised by checks that span fields, so that a reader can still point at each one's row."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(" ".join(fault.message for fault in faults))
        self.faults = tuple(faults)


def raise_any(faults: Sequence[Fault]) -> None:
    if faults:
        raise Faults(faults)


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)


def repeated_ids(key: str, ids: Sequence[str]) -> list[Fault]:
    first: dict[str, int] = {}
    return [
        Fault(
            (key, row, "id"), f"id '{name}' is already that of entry {first[name] + 1}. Rename one of them."
        )
        for row, name in enumerate(ids)
        if first.setdefault(name, row) != row
    ]


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("must be a piece of text.")
    text = " ".join(str(value).split())
    if not text:
        raise ValueError("is empty. Give it a value.")
    if len(text) > MAX_TEXT:
        raise ValueError(f"is longer than {MAX_TEXT} characters. Shorten it.")
    if _CONTROL.search(text):
        raise ValueError("contains a control character. Retype it.")
    return text


def _word(value: Any) -> str:
    """A term of the vocabulary, in which letter case and the kind of gap mean nothing."""
    return re.sub(r"[ _-]+", "_", _text(value).casefold())


def as_list(value: Any) -> Any:
    """People write a list of one without its brackets."""
    return value if isinstance(value, list | tuple | set | frozenset | Mapping) else [value]


def _version(value: Any) -> int:
    text = str(value).strip().removesuffix(".0")
    if not (text.isascii() and text.isdecimal() and len(text) < 9 and int(text) >= 1):
        raise ValueError(f"is not a format version. Write {FORMAT_VERSION}, or leave it out.")
    if int(text) > FORMAT_VERSION:
        raise ValueError(f"is newer than this release reads ({FORMAT_VERSION}). Upgrade plantassign.")
    return int(text)


Text = Annotated[str, BeforeValidator(_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(as_list)]
Word = Annotated[str, BeforeValidator(_word)]
Words = Annotated[tuple[Word, ...], BeforeValidator(as_list)]
Version = Annotated[int, BeforeValidator(_version)]
