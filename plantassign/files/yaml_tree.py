"""YAML to a tree with lines.

Only the parser's events are used. So no tag constructs anything, and every scalar stays text: YAML 1.1
would turn the ids NO and 010 into false and 8, and the time 2:30 into 150.
"""

import re
from typing import Any

import yaml

from plantassign.files.tree import TOO_DEEP, Builder, LimitError, LinedDict, UnreadableError
from plantassign.model.base import shown

_COLON = re.compile(" *:")
_NULLS = frozenset({"null", "Null", "NULL", "~"})
_PLAIN_TAGS = {"!"} | {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")}


def parse_yaml(text: str) -> Builder:
    lines = text.split("\n")
    if "\t" in text:
        lines = [_without_inner_tabs(line) for line in lines]
        text = "\n".join(lines)
    builder = _YamlBuilder(lines)
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
    try:
        while event := loader.get_event():
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        raise _explain(error, lines) from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise UnreadableError(builder.stack[-1].line, "is not valid YAML from here on. Retype it.") from None
    builder.settle_nulls()
    return builder


class _YamlBuilder(Builder):
    def __init__(self, lines: list[str]) -> None:
        super().__init__()
        self._lines = lines
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._opened: list[tuple[Any, int]] = []
        self._nulls: list[tuple[LinedDict, str]] = []
        self._null_ids: set[str] = set()
        self._previous: Any = None

    def take(self, event: Any) -> None:
        kind, line = type(event), event.start_mark.line + 1
        if kind is yaml.ScalarEvent and self.stack[-1].key is None and not (event.tag or event.anchor):
            self.add(event.value, line)  # a key or a list entry, as most events are
        elif getattr(event, "tag", None) and event.tag not in _PLAIN_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            raise UnreadableError(line, f"has the tag {shown(tag)}. Remove it, or put the value in quotes.")
        elif kind is yaml.ScalarEvent:
            self._scalar(event, line)
        elif kind is yaml.MappingStartEvent or kind is yaml.SequenceStartEvent:
            self._opened.append((event, self.size))
            self.open(kind is yaml.MappingStartEvent, line)
        elif kind is yaml.MappingEndEvent or kind is yaml.SequenceEndEvent:
            self._end()
        elif kind is yaml.AliasEvent:
            self._alias(event.anchor, line)
        self._previous = event

    def settle_nulls(self) -> None:
        """`null` means left out, unless this file has an id that is spelt so."""
        for node, key in self._nulls:
            if isinstance(node.get(key), str) and node[key] in _NULLS - self._null_ids:
                node[key] = None

    def _scalar(self, event: Any, line: int) -> None:
        frame, value = self.stack[-1], event.value
        if event.anchor:
            self._anchors[event.anchor] = value, 1
        if frame.key is not None and isinstance(frame.node, LinedDict):
            if value in _NULLS and frame.key == "id":
                self._null_ids.add(value)
            elif value in _NULLS and not event.style:
                self._nulls.append((frame.node, frame.key))
            elif not value and not event.style and self._lacks_colon(self._previous.end_mark):
                self.faults.append((frame.key_line, _stray_entry(frame.node, frame.key)))
                frame.key, self.size = None, self.size + 1
                return
        self.add(value, line)

    def _lacks_colon(self, key_end: Any) -> bool:
        in_braces = self._opened[-1][0].flow_style
        return bool(in_braces) and not _COLON.match(self._lines[key_end.line], key_end.column)

    def _end(self) -> None:
        start, size_before = self._opened.pop()
        node = self.stack[-1].node
        if isinstance(node, LinedDict) and "<<" in node:
            self._merge(node)
        self.close()
        if start.anchor:
            self._anchors[start.anchor] = node, self.size - size_before

    def _alias(self, anchor: str, line: int) -> None:
        if anchor not in self._anchors:
            message = f"{shown('*' + anchor)} names no anchor that ends above it. Define it, or use quotes."
            raise UnreadableError(line, message)
        value, size = self._anchors[anchor]
        self.add(value, line, size)

    def _merge(self, node: LinedDict) -> None:
        merged, line = node.pop("<<"), node.lines.pop("<<")
        for source in merged if isinstance(merged, list) else [merged]:
            if not isinstance(source, LinedDict):
                raise UnreadableError(line, "'<<' can merge only mappings. Write '<<: *name'.")
            for key, value in source.items():
                if key not in node:
                    node[key], node.lines[key] = value, source.lines[key]
                    if isinstance(value, str) and value in _NULLS:
                        self._nulls.append((node, key))


def _stray_entry(node: LinedDict, stray: str) -> str:
    """Explain an entry between braces that has no colon. Mostly, a comma has cut a value in two."""
    if ":" in stray:
        return f"{shown(stray)} lacks a space after its colon. Write {shown(stray.replace(':', ': ', 1))}."
    key, before = next(reversed(node.items()), ("", None))
    if not isinstance(before, str) or len(key + before + stray) > 80:
        return f"{shown(stray)} has no value. Write 'key: value'."
    start = " ".join(f"{key} {before},{stray} is cut in two by its comma, between braces.".split())
    if not (before[-1:].isdigit() and stray[:1].isdigit()):
        return f"{start} Put a list in [brackets] and text in quotes, or give {shown(stray)} a value."
    thousands = f" or {shown(before + stray)}" if re.match(r"\d{3}(?!\d)", stray) else ""
    return f"{start} Write {shown(f'{before}.{stray}')}{thousands}."


def _without_inner_tabs(line: str) -> str:
    """Tabs in the indentation stay, to be refused: their width would decide what belongs to what."""
    content = line.lstrip(" \t")
    if not content or content.startswith("#"):
        return content
    return line[: -len(content)] + content.replace("\t", " ")


def _explain(error: yaml.MarkedYAMLError, lines: list[str]) -> UnreadableError:
    context = error.context or ""
    mark = error.context_mark if "simple key" in context or "quoted" in context else error.problem_mark
    row = min(mark.line if mark else 0, len(lines) - 1)
    began = error.context_mark.line + 1 if error.context_mark else row + 1
    if "depth" in (error.problem or ""):  # some builds of the C parser look ahead to a limit of their own
        return LimitError(row + 1, TOO_DEEP)
    if re.match(r" *\t", lines[row]):
        return UnreadableError(row + 1, "is indented with a tab, which YAML forbids. Indent with spaces.")
    if "quoted" in context:
        remedy = "Close the quotes that open here. Text with a backslash goes in single quotes."
    elif "flow" in context:
        remedy = f"Check the commas, and close the bracket or brace that opens on line {began}."
    elif "simple key" in context:
        remedy = "Write 'key: value', with a space after the colon."
    else:
        remedy = (
            "Check the indentation and the space after each colon, here and on the line above. "
            "Text that contains ': ' or starts with a sign goes in quotes."
        )
    near = f"at {shown(lines[row].strip())}" if lines[row].strip() else "at its end"
    return UnreadableError(row + 1, f"is not valid YAML {near}. {remedy}")
