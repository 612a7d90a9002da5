"""What a kind of table holds: its fields, and the names that people give them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

from plantassign.model.measures import Measure

Kind = Literal[
    "id", "word", "names", "words", "switch", "number", "whole", "share", "amounts", "measure", "range"
]
NUMERIC = ("number", "whole", "share", "amounts", "measure", "range")

_SHORT = {"maximum": "max", "minimum": "min", "temperature": "temp", "volume": "vol", "press": "pressure"}


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """A name without its letter case, gaps and punctuation, and with the usual words shortened."""
    words = re.findall(r"[^\W_]+|#", unicodedata.normalize("NFKC", text[:200]).casefold())
    joined = "".join(_SHORT.get(word, word) for word in words)
    return re.sub("maximum|minimum|temperature|volume", lambda found: _SHORT[found[0]], joined)


@dataclass(frozen=True)
class Field:
    """`names` and `vague` are comma-separated. A vague name counts only if no column has a better one."""

    name: str
    kind: Kind
    names: str = ""
    vague: str = ""
    measure: Measure | None = None


@dataclass(frozen=True)
class Layout:
    """`titles` are the usual names of its sheet, and `required` the fields that mark its header."""

    what: str
    titles: str
    fields: tuple[Field, ...]
    required: tuple[str, ...]
    max_rows: int

    @cached_property
    def by_key(self) -> dict[str, tuple[Field, int]]:
        """The field for each name, and the name's rank: 0 for a clear one."""
        found: dict[str, tuple[Field, int]] = {}
        for field in self.fields:
            found |= {key_of(name): (field, rank) for rank, name in enumerate(field.vague.split(","), 1)}
        for field in self.fields:
            found |= {key_of(name): (field, 0) for name in (field.name, *field.names.split(","))}
        found.pop("", None)
        return found

    def has_title(self, title: str) -> bool:
        return bool(title) and key_of(title) in map(key_of, self.titles.split(","))
