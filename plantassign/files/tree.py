"""Lists and mappings that remember their lines, and the builder that YAML and JSON both feed."""

from dataclasses import dataclass
from typing import Any

from plantassign.files.limits import MAX_COLLECTIONS, MAX_DEPTH, MAX_VALUES
from plantassign.model.base import Place, shown

TOO_DEEP = f"is nested deeper than the limit of {MAX_DEPTH}. Check the brackets."


class LinedDict(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


class LinedList(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


class UnreadableError(Exception):
    """A fault after which the rest of the file cannot be understood."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(line, message)
        self.line, self.message = line, message


class LimitError(UnreadableError):
    """The file is past a limit."""


def line_of(data: Any, place: Place) -> int | None:
    """The line of `place`, or of the nearest thing around it that is in the file."""
    line = None
    for step in place:
        try:
            line, data = data.lines[step], data[step]
        except (AttributeError, LookupError, TypeError):
            break
    return line


@dataclass(slots=True)
class Frame:
    """A list or mapping that is still being read. In a mapping, `key` waits for its value."""

    node: LinedDict | LinedList
    line: int
    key: str | None = None
    key_line: int = 0


class Builder:
    """Builds a tree from a parser's events, within the limits. `faults` are those that it can read past."""

    def __init__(self) -> None:
        self.documents = LinedList()
        self.documents.lines = []
        self.stack = [Frame(self.documents, 1)]
        self.faults: list[tuple[int, str]] = []
        self.size = 0
        self._collections = 0

    def open(self, mapping: bool, line: int) -> None:
        if len(self.stack) > MAX_DEPTH:
            raise LimitError(line, TOO_DEEP)
        self._collections += 1
        if self._collections > MAX_COLLECTIONS:
            message = f"passes the limit of {MAX_COLLECTIONS:,} lists and mappings. Make the file smaller."
            raise LimitError(line, message)
        node: Any = LinedDict() if mapping else LinedList()
        node.lines = {} if mapping else []
        self.stack.append(Frame(node, line))

    def close(self) -> None:
        frame = self.stack.pop()
        self.add(frame.node, frame.line)

    def add(self, value: Any, line: int, size: int = 1) -> None:
        self.size += size
        if self.size > MAX_VALUES:
            message = f"passes the limit of {MAX_VALUES:,} values, aliases included. Make the file smaller."
            raise LimitError(line, message)
        frame = self.stack[-1]
        node = frame.node
        if isinstance(node, LinedList):
            node.append(value)
            node.lines.append(line)
        elif frame.key is None:
            if not isinstance(value, str):
                raise UnreadableError(line, "has a list or a mapping in place of a key. Write 'key: value'.")
            frame.key, frame.key_line = value.strip(), line
        else:
            self._set(node, frame.key, value, frame.key_line)
            frame.key = None

    def _set(self, node: LinedDict, key: str, value: Any, line: int) -> None:
        if key in node:
            message = f"key {shown(key)} is already given on line {node.lines[key]}. Keep one of the two."
            self.faults.append((line, message))
        else:
            node[key], node.lines[key] = value, line
