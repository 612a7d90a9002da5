"""JSON to a tree with lines. Numbers stay as they were written, so that they can be ids."""

import json
import re

from plantassign.files.tree import Builder, UnreadableError

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}]|\n\s*|[^\s,:\[\]{}]+')


def parse_json(text: str) -> Builder:
    _check_syntax(text)
    builder, line = Builder(), 1
    # The standard parser gives no positions, but text that it accepts is easy to walk.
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
    except RecursionError:
        pass  # the builder refuses this depth, and knows the line
