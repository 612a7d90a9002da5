"""A user's own names for headers and values."""

import re
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from plantassign.files.document import Source, open_document
from plantassign.files.tables.words import key_of
from plantassign.files.validate import validate
from plantassign.model.base import FORMAT_VERSION, MAX_TEXT, Model, Text, Version

IGNORE = "ignore"


def _code_page(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError("is no code page. Write one such as cp1250, cp1251 or cp932.") from None
    return name


class ColumnUse(Model):
    """Without `field`, the column keeps the one that its header names."""

    field: Text | None = None
    unit: Text | None = None


def _column_use(value: Any) -> Any:
    """ "volume [L]" is short for a field and a unit."""
    if not isinstance(value, str):
        return value
    parts = re.fullmatch(r"(.*?)\s*\[(.+)\]", value.strip()[:MAX_TEXT])
    return {"field": parts[1] or None, "unit": parts[2]} if parts else {"field": value}


class ColumnMapping(Model):
    """`values` holds replacements, or under a field's name those for that field alone."""

    format_version: Version = FORMAT_VERSION
    columns: dict[Text, Annotated[ColumnUse, BeforeValidator(_column_use)]] = Field(default_factory=dict)
    values: dict[Text, Text | dict[Text, Text]] = Field(default_factory=dict)
    sheets: dict[Text, Text] = Field(default_factory=dict)
    decimal: Literal["point", "comma"] | None = None
    encoding: Annotated[Text, AfterValidator(_code_page)] | None = None

    @cached_property
    def _by_key(self) -> dict[str, ColumnUse]:
        return {key_of(theirs): ours for theirs, ours in self.columns.items()}

    def use_of(self, header: str) -> ColumnUse | None:
        return self._by_key.get(key_of(header)) if self.columns else None

    def title(self, title: str) -> str:
        return next((ours for theirs, ours in self.sheets.items() if key_of(theirs) == key_of(title)), title)

    def replacements(self, field: str) -> dict[str, str]:
        own = self.values.get(field)
        pairs = {**self.values, **(own if isinstance(own, dict) else {})}
        return {theirs.casefold(): ours for theirs, ours in pairs.items() if isinstance(ours, str)}


def read_mapping(source: Source | None) -> ColumnMapping:
    if source is None:
        return ColumnMapping()
    document = open_document(source, "column mapping")
    data = document.data
    if not {"columns", "values", "sheets", "decimal", "encoding"} & set(data) and all(
        isinstance(value, str) for value in data.values()
    ):
        data = {"columns": data}  # headers alone need no key above them
    return validate(ColumnMapping, data, document.where, document.faults)
