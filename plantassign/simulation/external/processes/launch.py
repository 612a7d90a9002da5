"""What to start for each worker. It is sent to a cluster as it is, and resolved on the machine that runs it."""

import os
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from plantassign.children import python_command
from plantassign.errors import InputError
from plantassign.model.base import shown
from plantassign.simulation.external.processes.host import is_mapping


@dataclass(frozen=True)
class Launch:
    """`words` are a command or, if `hosted`, the arguments of `host.main`."""

    words: tuple[str, ...]
    hosted: bool
    home: str

    @property
    def folder(self) -> str | None:
        """The user's folder, which a cluster's machine may lack."""
        return self.home if Path(self.home).is_dir() else None

    @property
    def is_adapter(self) -> bool:
        return self.hosted and is_mapping(self.words[0])

    def arguments(self) -> list[str]:
        if self.hosted:
            return python_command(f"{__package__}.host", *self.words)
        name = self.words[0]
        local = Path(self.folder or "", name).absolute()
        if found := shutil.which(name if Path(name).name == name else str(local)):
            return [str(Path(found).absolute()), *self.words[1:]]
        if local.is_file():
            remedy = f'Name its interpreter, as in "python {name}", or make it executable and give its path.'
            raise InputError(f"simulator command: '{name}' cannot be run by itself. {remedy}")
        remedy = "Check the name, or give its full path, in quotes if it has spaces."
        raise InputError(f"simulator command: the program '{name}' was not found. {remedy}")


def split_command(command: str | Sequence[str], windows: bool = os.name == "nt") -> tuple[str, ...]:
    if isinstance(command, str):
        words = _split(command, windows)
    elif isinstance(command, Sequence) and all(isinstance(word, str | os.PathLike) for word in command):
        words = [os.fspath(word) for word in command]
    else:
        raise InputError(f"simulator command is {shown(command)}. Give a piece of text, or a list of them.")
    if not words or not words[0]:
        raise InputError("simulator command is empty. Give the program and its arguments.")
    if any("\0" in word for word in words):
        raise InputError("simulator command contains a null character. Retype it.")
    return tuple(words)


def _split(command: str, windows: bool) -> list[str]:
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if windows:
        lexer.escape, lexer.quotes = "", '"'  # backslashes and apostrophes belong to paths there
    try:
        return [str(Path.home() / word[2:]) if word.startswith("~/") else word for word in lexer]
    except ValueError as error:
        raise InputError(f"simulator command {shown(command)}: {error}. Check its quotes.") from None
