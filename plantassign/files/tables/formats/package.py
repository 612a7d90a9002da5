"""The zip archive and XML of a workbook, opened within the limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from xml.parsers import expat

from plantassign.errors import InputError
from plantassign.files.limits import MAX_CELLS, MAX_TAGS, MAX_UNPACKED
from plantassign.files.tables.sheet import too_many

_CHUNK = 2**14
_MAX_LISTED = 200_000  # tags in a part that only lists sheets or styles
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, KeyError)

Attributes = dict[str, str]


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        except _UNREADABLE:
            raise self.damaged() from None
        self._entries = {
            entry.filename.replace("\\", "/").casefold(): entry for entry in self._archive.filelist
        }
        if sum(entry.file_size for entry in self._archive.filelist) > MAX_UNPACKED:
            raise InputError(
                f"{name}: unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB. "
                "Copy the tables into a new workbook."
            )
        self._tags = self._cells = 0

    def damaged(self) -> InputError:
        return InputError(
            f"{self.name}: is not a workbook, or is damaged. Save it again as an Excel workbook (.xlsx)."
        )

    def has(self, part: str) -> bool:
        return part.casefold() in self._entries

    def read(self, part: str) -> bytes:
        """The part's XML. Its cost is counted from its bytes, which takes far less time than parsing."""
        try:
            entry = self._entries[part.casefold()]
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise self.damaged()
            with self._archive.open(entry) as stream:
                xml = stream.read(entry.file_size)  # no more than it declared
            if xml.startswith((b"\xff\xfe", b"\xfe\xff")):
                xml = xml.decode("utf-16").encode()
        except _UNREADABLE:
            raise self.damaged() from None
        if b"<!DOCTYPE" in xml:
            raise InputError(f"{self.name}: declares XML entities, which no workbook needs. Save it again.")
        if b"\0" in xml:
            raise self.damaged()
        self._tags += xml.count(b"<")
        self._cells += xml.count(b"</c>") + xml.count(b":c>") + xml.count(b":table-cell>")
        if self._cells > MAX_CELLS:
            raise too_many(self.name, "cells", MAX_CELLS)
        if self._tags > MAX_TAGS:
            raise too_many(self.name, "XML tags", MAX_TAGS)
        return xml

    def walk(
        self,
        xml: bytes,
        start: Callable[[str, Attributes], object],
        end: Callable[[str], object] | None = None,
        text: Callable[[str], object] | None = None,
    ) -> Iterator[None]:
        """Parses a piece at each step, so that the caller can stop early."""
        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        position = 0
        try:
            while position < len(xml):
                # Pieces end between tags, or expat would read a long one again with each piece.
                stop = xml.find(b"<", position + _CHUNK)
                stop = len(xml) if stop < 0 else stop
                parser.Parse(xml[position:stop], stop == len(xml))
                position = stop
                yield
        except InputError:
            raise
        except (expat.ExpatError, ValueError, LookupError, OverflowError):
            raise self.damaged() from None

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        """The tags of a small part, without their prefixes."""
        xml = self.read(part)
        if xml.count(b"<") > _MAX_LISTED:
            raise too_many(self.name, "styles or names", _MAX_LISTED)
        found: list[tuple[str, Attributes]] = []
        for _ in self.walk(xml, lambda tag, attributes: found.append((local(tag), attributes))):
            pass
        return found

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and name of each part that `part` refers to, by the id of the reference."""
        folder, _, name = part.rpartition("/")
        folder = folder and folder + "/"
        links = f"{folder}_rels/{name}.rels"
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                re.sub(r"^.*//|^/|[^/]+/\.\./", "", folder + link.get("Target", "")),
            )
            for _, link in (self.elements(links) if self.has(links) else ())
        }


def local(tag: str) -> str:
    return tag.rpartition(":")[2]
