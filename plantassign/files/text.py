"""From a path to clean text, however an editor saved it."""

import codecs
import os
import re
from difflib import get_close_matches
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.findings import warn
from plantassign.files.in_use import note_input
from plantassign.files.limits import MAX_BYTES

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]")
_LINE_END = re.compile(r"\r\r?\n|[\r\x0b\x0c\x85\u2028\u2029]")
_ODD_SPACE = re.compile(r"[\xa0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile(r"[\xad\u200b\u200e\u200f\u2060\ufeff]")


def read_bytes(path: Path) -> bytes:
    note_input(path)
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {_why_unreadable(path, error)}") from None
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{path}: is above the limit of {MAX_BYTES >> 20} MiB. Check that it is the right file."
        )
    return content


def read_text(path: Path, code_page: str | None = None) -> str:
    """The file's text, with plain line ends and spaces, and without invisible characters."""
    text = _decode(read_bytes(path), str(path), code_page).rstrip("\x1a")
    text = _LINE_END.sub("\n", text)
    if not text.isascii():
        text = _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{path}, line {line}: has the control character U+{ord(found[0]):04X}. Retype the line."
        )
    return text


def _why_unreadable(path: Path, error: Exception) -> str:
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises for a name that is too long
        return "is a folder. Name a file in it."
    if not isinstance(error, FileNotFoundError):
        return f"cannot be read ({getattr(error, 'strerror', error)}). Check the path and its permissions."
    try:
        near = get_close_matches(path.name, [entry.name for entry in path.parent.iterdir()], n=1, cutoff=0.75)
    except OSError:
        near = []
    return "no such file. " + (f"Did you mean '{path.with_name(near[0])}'?" if near else "Check the path.")


def _decode(content: bytes, name: str, code_page: str | None) -> str:
    marked = _evident_encoding(content)
    not_text = InputError(
        f"{name}: is not a text file, or is damaged. Save it as YAML, JSON or CSV, in UTF-8."
    )
    if not marked and b"\0" in content:
        raise not_text
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if code_page and not marked:
            try:
                return content.decode(code_page)
            except ValueError:
                raise InputError(f"{name}: is neither UTF-8 nor {code_page}. Save it as UTF-8.") from None
        text = content.decode("cp1252", errors="replace")
        if marked or "\ufffd" in text or _CONTROL.search(text.rstrip("\x1a")):
            raise not_text from None
        if not content.decode(errors="ignore").isascii():
            line = text.count("\n", 0, error.start) + 1
            message = "has a character that is not UTF-8, though others are. Retype it, and save as UTF-8."
            raise InputError(f"{name}, line {line}: {message}") from None
        _warn_of_code_page(name, text, error.start)
        return text


def _evident_encoding(content: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero that goes with each plain letter.
    if re.match(rb"(?:[\t-~]\0){4}", content):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[\t-~]){4}", content) else None


def _warn_of_code_page(name: str, text: str, position: int) -> None:
    """A file does not say which code page it is in, so the guess is shown."""
    line = text.count("\n", 0, position) + 1
    message = (
        f"{name}, line {line}: is not UTF-8, and was read as Western European (Windows-1252), "
        f"which gives '{text[position]}' here. If that is wrong, save the file as UTF-8."
    )
    warn(message)
