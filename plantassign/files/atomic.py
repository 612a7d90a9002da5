"""Writing a file so that a reader, or a crash, never leaves half of it."""

import contextlib
import errno
import os
import shutil
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.in_use import check_not_input


def write_atomically(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Write `data` (text as UTF-8) to `path`. On failure, a file already there is left as it was.

    Every file is written here, so this is where one that the run has read is refused.
    """
    content = data.encode() if isinstance(data, str) else data
    target = Path(path)
    if os.path.isfile(target):  # noqa: PTH113 (Path.is_file raises for some bad names)
        check_not_input(target)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a pipe or a device must be written to, not replaced
        else:
            _replace(Path(os.path.realpath(target)), content)
    except (OSError, ValueError) as error:
        raise InputError(f"{target}: cannot be written. {_remedy(target, error)}") from None


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):  # a rename would pay this no heed
        raise PermissionError(errno.EACCES, "It is read-only")
    # Opened by name, because `tempfile` would make the file private whatever the umask says.
    draft = target.with_name(f".{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _remedy(target: Path, error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return f"There is no folder {target.parent}. Create it first."
    if isinstance(error, IsADirectoryError):
        return "It is a folder. Name a file in it."
    reason = getattr(error, "strerror", None) or "That is no file name"
    return f"{reason}. Close any program that has it open, or choose another place."
