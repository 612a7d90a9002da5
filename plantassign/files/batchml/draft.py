"""A YAML file under construction, which knows the line of each value that is missing."""

import json
import re
from dataclasses import dataclass, field

MARK = "TODO"
# These take any text, and would take the mark for a name. A list is refused there.
_FREE_TEXT = ("id", "class")
_MAX_ID = 60


@dataclass(frozen=True)
class Missing:
    """A marked value. `item` is the id of its task or unit, and empty for a value of the whole file."""

    file: str
    line: int
    item: str
    field: str
    hint: str

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}{f' ({self.item})' if self.item else ''}: {self.field}: {self.hint}"


@dataclass
class Draft:
    file: str
    lines: list[str] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    item: str = ""

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def comment(self, remark: str) -> None:
        self.lines.append(f"{self._indent}# {remark}")

    def start(self, item: str) -> None:
        self.item = item
        self.lines += ["", f"  - id: {quoted(item)}"]

    def put(self, key: str, value: str | None, hint: str = "") -> None:
        """`value` is YAML. Without one, the field is marked, and `hint` says what belongs there."""
        if value is None:
            value = f"{f'[{MARK}]' if key in _FREE_TEXT else MARK}  # {hint}"
            self.missing.append(Missing(self.file, len(self.lines) + 1, self.item, key, hint))
        self.lines.append(f"{self._indent}{key}: {value}".rstrip())

    @property
    def _indent(self) -> str:
        return "    " if self.item else ""


def quoted(name: str) -> str:
    is_plain = re.fullmatch(r"\w[\w.-]*", name) and name.casefold() != "null"
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def listed(names: list[str]) -> str:
    return f"[{', '.join(map(quoted, names))}]"


def distinct_ids(names: list[str]) -> list[str]:
    """Short ids from descriptions, numbered where they repeat. None is the mark, which is in capitals."""
    taken: dict[str, None] = {}
    counts: dict[str, int] = {}
    for name in names:
        stem = candidate = re.sub(r"[\W_]+", "-", name.casefold())[:_MAX_ID].strip("-") or "task"
        while candidate in taken:
            counts[stem] = counts.get(stem, 1) + 1
            candidate = f"{stem}-{counts[stem]}"
        taken[candidate] = None
    return list(taken)
