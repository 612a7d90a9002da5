"""A user's own names for headers and values."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from plantassign.files.document import Source, open_document
from plantassign.files.tables.layout import key_of
from plantassign.files.validate import validate
from plantassign.model.base import FORMAT_VERSION, Model, Text, Version

IGNORE = "ignore"


def _code_page(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError("is no code page. Write one such as cp1250, cp1251 or cp932.") from None
    return name


class ColumnMapping(Model):
    """`values` holds replacements, or under a field's name those for that field alone."""

    format_version: Version = FORMAT_VERSION
    columns: dict[Text, Text] = Field(default_factory=dict)
    values: dict[Text, Text | dict[Text, Text]] = Field(default_factory=dict)
    sheets: dict[Text, Text] = Field(default_factory=dict)
    decimal: Literal["point", "comma"] | None = None
    encoding: Annotated[Text, AfterValidator(_code_page)] | None = None

    @cached_property
    def headers(self) -> dict[str, str]:
        return {key_of(theirs): ours for theirs, ours in self.columns.items()}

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
