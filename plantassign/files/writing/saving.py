"""Writing a set of files without overwriting any by accident."""

from collections.abc import Mapping
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.atomic import write_atomically
from plantassign.files.in_use import check_not_input


def save(files: Mapping[Path, bytes], force: bool) -> list[Path]:
    """Every name is checked before the first file is written."""
    try:
        faults = [fault for path in files if (fault := _obstacle(path, force))]
        if faults:
            raise InputError(*faults)
        for path in files:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Choose another place.") from None
    for path, content in files.items():
        write_atomically(path, content)
    return list(files)


def _obstacle(path: Path, force: bool) -> str | None:
    if path.is_dir():
        return f"{path}: is a folder. Name a file."
    if path.exists():
        check_not_input(path)
    if not force and (path.exists() or path.is_symlink()):
        return f"{path}: already exists. Choose another name, or overwrite it with --force."
    return None
