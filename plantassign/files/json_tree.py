"""JSON to a tree with lines. Numbers stay as they were written, so that they can be ids."""

import json
import re

from plantassign.files.tree import Builder, LimitError, UnreadableError

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]|\n\s*|[^\s,:\[\]{}]+')


def parse_json(text: str) -> Builder:
    """The walk comes before the syntax check, because only the walk can stop early at a limit."""
    try:
        builder = _walk(text)
    except (UnreadableError, IndexError, ValueError) as error:
        if not isinstance(error, LimitError):
            _check_syntax(text)
        raise
    _check_syntax(text)
    return builder


def _walk(text: str) -> Builder:
    """The standard parser gives no positions, so the tree is built from the tokens."""
    builder, line = Builder(), 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "\n":
            line += token.count("\n")
        elif token[0] == '"':
            builder.add(json.loads(token) if "\\" in token else token[1:-1], line)
        elif token in "[{":
            builder.open(token == "{", line)
        elif token in "]}":
            builder.close()
        else:
            builder.add(None if token == "null" else token, line)
    return builder


def _check_syntax(text: str) -> None:
    try:
        json.loads(text, parse_int=len, parse_float=len, object_pairs_hook=len)
    except json.JSONDecodeError as error:
        message = (
            f"is not valid JSON at column {error.colno} ({error.msg.removesuffix(' at').lower()}). Check the "
            "commas, brackets and double quotes; JSON allows no comments and no comma after the last entry."
        )
        raise UnreadableError(error.lineno, message) from None
