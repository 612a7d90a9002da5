"""XML to a tree of local names, because each version of BatchML has a namespace of its own."""

from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from plantassign.errors import InputError
from plantassign.files.limits import MAX_DEPTH
from plantassign.files.text import read_bytes

MAX_ELEMENTS = 250_000


def read_xml(path: Path) -> Element:
    content = read_bytes(path)
    reader = _Reader(path)
    try:
        reader.parser.Parse(content.lstrip() if content.lstrip().startswith(b"<?") else content, True)
    except InputError:
        raise
    except expat.ExpatError as error:
        reader.refuse(
            f"is not valid XML at column {error.offset + 1} ({expat.ErrorString(error.code)}). "
            "Check that the file is whole, and saved in the encoding that its first line names."
        )
    except (LookupError, ValueError):
        reader.refuse("names an encoding that cannot be read. Export it as UTF-8.")
    return reader.builder.close()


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
    found = (" ".join((child.text or "").split()) for child in element.iterfind(path))
    return ["".join(filter(str.isprintable, line)) for line in found if line]


def text(element: Element, *paths: str) -> str:
    """The first text that is not empty. Exports often repeat an element, and leave one empty."""
    return next((found for path in paths for found in texts(element, path)), "")
