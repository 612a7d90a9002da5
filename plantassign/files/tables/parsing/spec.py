"""What a kind of table holds: its fields, and the names that people give them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from plantassign.files.fields import Field
from plantassign.files.tables.words import expanded, key_of, keys_in, section, words_of
from plantassign.model.words import entries, squeezed


class Name(NamedTuple):
    """A name for a field. A clear one has rank 0."""

    field: Field
    rank: int
    text: str


@dataclass(frozen=True, eq=False)
class TableSpec:
    """`what` names its entry in words.yaml, and `required` has the fields that mark its header.

    `settings` are the values that hold for the whole file, and `sides` the tables that may go with it. If its
    second required field has a vocabulary, `recognises` tells whether a text is in it.
    """

    what: str
    fields: tuple[Field, ...]
    required: tuple[str, ...] = ()
    max_rows: int = 0
    settings: "TableSpec | None" = None
    sides: tuple["TableSpec", ...] = ()
    recognises: Callable[[str], object] | None = None

    def words(self, key: str) -> str:
        listed: str = section("tables").get(self.what, {}).get(key, "")
        return listed

    def field(self, name: str) -> Field | None:
        return next((field for field in self.fields if field.name == name), None)

    @property
    def title(self) -> str:
        return self.words("titles").partition(",")[0] or self.what

    def has_title(self, title: str) -> bool:
        return key_of(title) in keys_in(self.words("titles") or self.what)

    def _names_of(self, field: Field) -> Iterator[Name]:
        clear, _, vague = self.words(field.name).partition(";")
        own = [] if key_of(field.name) in keys_in(vague) else [field.name]
        for rank, entry in [*((0, entry) for entry in own + entries(clear)), *enumerate(entries(vague), 1)]:
            yield from (Name(field, rank, text) for text in expanded(entry))

    @cached_property
    def names(self) -> list[Name]:
        """The clearest last, so that they win in a dictionary."""
        found = (name for field in self.fields for name in self._names_of(field))
        return sorted(found, key=lambda name: -name.rank)

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {squeezed(name.text): name.text for name in self.names if len(squeezed(name.text)) > 3}

    @cached_property
    def _index(self) -> dict[str, Name]:
        index = {" ".join(sorted(words_of(name.text))): name for name in self.names}
        for name in self.names:  # for "MaxTemp", whose words cannot be sorted
            *others, last = words_of(name.text)
            if last in ("max", "min"):
                index[last + "".join(others)] = name
            elif others[:1] in (["max"], ["min"]):
                index["".join(others[1:]) + last + others[0]] = name
        return index | {key_of(name.text): name for name in self.names}

    def named(self, words: tuple[str, ...]) -> Name | None:
        return self._index.get("".join(words)) or self._index.get(" ".join(sorted(words)))
