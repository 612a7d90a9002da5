"""XML to a tree of local names, because each version of BatchML has a namespace of its own."""

import codecs
import re
from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from plantassign.errors import InputError
from plantassign.files.limits import MAX_DEPTH
from plantassign.files.text import read_bytes

MAX_ELEMENTS = 150_000
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{1,80}?encoding\s*=\s*["']([\w.-]{1,40})["']""")


def read_xml(path: Path) -> Element:
    content = read_bytes(path)
    reader = _Reader(path)
    try:
        reader.parser.Parse(_decoded(content), True)
    except InputError:
        raise
    except expat.ExpatError as error:
        reader.refuse(
            f"is not valid XML at column {error.offset + 1} ({expat.ErrorString(error.code)}). "
            "Check that the file is whole, and saved in the encoding that its first line names."
        )
    except (LookupError, ValueError):
        reader.refuse("cannot be read in the encoding that it names. Export it as UTF-8.")
    return reader.builder.close()


def _decoded(content: bytes) -> bytes | str:
    """The parser knows no East Asian code pages, and allows no empty line above the declaration."""
    declared = _DECLARATION.match(content)
    if not declared:
        return content
    encoding = codecs.lookup(declared[1].decode()).name
    if encoding in ("idna", "punycode"):  # no character sets, and slow on a large file
        raise LookupError(encoding)
    return content.lstrip() if encoding == "utf-8" else content.lstrip().decode(encoding)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.depth, self.count = path, 0, 0
        self.builder = TreeBuilder()
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = self.parser.ordered_attributes = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.builder.data
        # Entities can only be declared in a DOCTYPE, so none is ever expanded or fetched.
        self.parser.StartDoctypeDeclHandler = lambda *_: self.refuse(
            "has a DOCTYPE, which can declare entities and which BatchML does not use. Remove it."
        )

    def refuse(self, message: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self.parser.CurrentLineNumber}: {message}") from None

    def _start(self, name: str, _: object) -> None:
        self.depth += 1
        self.count += 1
        if self.depth > MAX_DEPTH:
            self.refuse(f"is nested above the limit of {MAX_DEPTH} levels. Check that it is the right file.")
        if self.count > MAX_ELEMENTS:
            self.refuse(f"passes the limit of {MAX_ELEMENTS:,} elements. Export one recipe at a time.")
        self.builder.start(name.rpartition(":")[2], {})

    def _end(self, name: str) -> None:
        self.depth -= 1
        self.builder.end(name.rpartition(":")[2])


def texts(element: Element, path: str) -> list[str]:
    """The texts at `path` that are not empty, each on one line."""
    found = [element]
    for name in path.split("/"):  # many times faster than the library's own paths
        found = [child for parent in found for child in parent.findall(name)]
    return [line for child in found if (line := one_line(child))]


def one_line(element: Element) -> str:
    line = " ".join((element.text or "").split())
    return line if line.isprintable() else "".join(filter(str.isprintable, line))


def text(element: Element, *paths: str) -> str:
    """The first text that is not empty. Exports often repeat an element, and leave one empty."""
    for path in paths:
        if found := texts(element, path):
            return found[0]
    return ""
