"""What all models share: frozen data, strict keys, and faults that know their place."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, WrapValidator

FORMAT_VERSION = 1
MAX_TEXT = 200
MAX_SUGGESTIONS = 20  # each one compares a name with every other
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

Place = tuple[str | int, ...]


class Violation(NamedTuple):
    """Something wrong, at a path of keys and list positions below the model that found it."""

    place: Place
    message: str


class Faults(ValueError):
    """Raised by checks that span fields, so that a reader can still point at each one's row."""

    def __init__(self, faults: Sequence[Violation]) -> None:
        super().__init__(" ".join(fault.message for fault in faults))
        self.faults = tuple(faults)


def raise_any(faults: Sequence[Violation]) -> None:
    if faults:
        raise Faults(faults)


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    @classmethod
    def model_rebuild(cls, **options: Any) -> bool | None:
        """On first use pydantic would read its caller's variables, which can crash Python 3.13.0. None are needed."""
        options["_types_namespace"] = {}
        return super().model_rebuild(**options)

    @classmethod
    def naming_faults(cls, data: Mapping[str, Any]) -> list[Violation]:
        """Repeated and unknown names in data that failed validation, so that one run reports them too."""
        return []


class Outline(Model):
    """The names in a file, read without its other values."""

    model_config = ConfigDict(extra="ignore")


@dataclass(frozen=True)
class NeverBlank:
    """Marks a field for which "left out" and "empty" differ, so that a key with no value is refused."""

    remedy: str


def shown(value: Any) -> str:
    """A value as a message quotes it: short, and a number as it was written."""
    if isinstance(value, list | tuple):
        items = ["…" if isinstance(item, list | tuple | Mapping) else shown(item) for item in value[:6]]
        return f"[{', '.join(items)}{', …' if len(value) > 6 else ''}]"
    text = " ".join(str(value)[:61].split())
    text = text if len(text) <= 60 else f"{text[:59]}…"
    return text if not isinstance(value, str) or re.match(r"[-+]?\d", text) else f"'{text}'"


def empty_lists(model: Model, *keys: str) -> list[Violation]:
    """Pydantic's own check would also call a list too short whose only entry has a fault."""
    return [
        Violation((key,), f"{key} is empty. List at least one.") for key in keys if not getattr(model, key)
    ]


def repeated_ids(key: str, ids: Sequence[str]) -> list[Violation]:
    first: dict[str, int] = {}
    return [
        Violation(
            (key, row, "id"), f"id '{name}' is already that of entry {first[name] + 1}. Rename one of them."
        )
        for row, name in enumerate(ids)
        if first.setdefault(name, row) != row
    ]


def with_every_id(data: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """Stand-ins for missing ids, so that one of them does not hide the faults in all other names."""
    if not isinstance(entries := data.get(key), list | tuple):
        return data
    named = [
        {"id": f"(entry {row + 1})", **entry} if isinstance(entry, Mapping) else entry
        for row, entry in enumerate(entries)
    ]
    return {**data, key: named}


def _text(value: Any) -> str:
    if type(value) is str and value.isalnum() and len(value) <= MAX_TEXT:
        return value  # most ids, of which a plant's pipes name tens of thousands
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise ValueError("must be a piece of text.")
    text = " ".join(str(value).split())
    if not text:
        raise ValueError("is empty. Give it a value.")
    if len(text) > MAX_TEXT:
        raise ValueError(f"is longer than {MAX_TEXT} characters. Shorten it.")
    if _CONTROL.search(text):
        raise ValueError("contains a control character. Retype it.")
    return text


def as_word(value: Any) -> str:
    """A term of the vocabulary, in which letter case and the kind of gap mean nothing."""
    # Curly quotes come from word processors, and YAML does not take them for quotes.
    text = _text(unicodedata.normalize("NFKC", _text(value)).strip("“”„‘’"))
    return re.sub(r"[ _–‐-]+", "_", text.casefold())


def _word_list(value: Any) -> Any:
    if isinstance(value, str) and re.search("[,;]", value):
        raise ValueError("is several names in one. Write a list, such as [a, b].")
    return as_list(value)


def _distinct_keys(value: Any, read: Callable[[Any], Any]) -> Any:
    result = read(value)
    if len(result) < len(value):
        first: dict[str, Any] = {}
        raise_any(
            [
                Violation((key,), f"key '{key}' means the same as '{first[name]}'. Keep one of the two.")
                for key, item in value.items()
                for name in read({key: item})
                if first.setdefault(name, key) != key
            ]
        )
    return result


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
Word = Annotated[str, BeforeValidator(as_word)]
Words = Annotated[tuple[Word, ...], BeforeValidator(_word_list)]
DistinctKeys = WrapValidator(_distinct_keys)
Version = Annotated[int, BeforeValidator(_version)]
