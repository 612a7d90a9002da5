"""What makes one command the same simulator as another."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from plantassign.errors import InputError
from plantassign.simulation.external.plugins import file_digest
from plantassign.simulation.external.processes.launch import Launch

_SCRIPTS = {".py", ".pyz", ".sh", ".bat", ".cmd", ".ps1", ".vbs", ".r", ".m", ".jl", ".js", ".rb", ".pl"}
_MODELS = {".jar", ".exe", ".dll", ".so", ".fmu", ".mo", ".gms"}
_LOGS = {".log", ".out", ".err", ".pid", ".lock"}


class Identity(NamedTuple):
    """`data` are named files that count unless the simulator proves to write them, by their names as given."""

    text: str
    data: tuple[tuple[str, Path], ...] = ()
    uses_our_timing: bool = (
        False  # it is built in or an adapter, so a correction to our rules changes its answers
    )


def command_identity(launch: Launch) -> Identity:
    files = dict(named_files(launch))
    code = {name: path for name, path in files.items() if path.suffix.lower() in _SCRIPTS | _MODELS}
    data = [(n, path) for n, path in files.items() if n not in code and path.suffix.lower() not in _LOGS]
    digests = {name: file_digest(path) for name, path in code.items()}
    return Identity(json.dumps([launch.words, _program_digest(launch), digests], sort_keys=True), tuple(data))


def _program_digest(launch: Launch) -> str:
    try:
        return file_digest(Path(launch.arguments()[0]))
    except InputError:
        return ""  # only a cluster's machines have it


def named_files(launch: Launch) -> Iterator[tuple[str, Path]]:
    """The files that a command's arguments name, each with its name as given."""
    home = Path(launch.home)
    for before, word in zip(launch.words, launch.words[1:], strict=False):
        names = [word, word.partition("=")[2]]
        if before == "-m" and all(part.isidentifier() for part in word.split(".")):
            module = word.replace(".", "/")
            names += [
                f"{module}.py",
                *(p.relative_to(home).as_posix() for p in home.glob(f"{module}/**/*.py")),
            ]
        yield from ((name, home / name) for name in names if _is_file(home / name))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False  # an argument may be too long for a file name
