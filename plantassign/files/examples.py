"""Copies the example files into a user's folder."""

from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.atomic import write_atomically

# Each is also listed under force-include in pyproject.toml, which puts it into the wheel.
FOLDERS = ("recipes", "plants", "simulators", "studies")

_PACKAGE = Path(__file__).resolve().parents[1]


def write_examples(folder: str | Path) -> list[Path]:
    """Copies the examples into `folder`, and returns the paths of them all.

    Raises `InputError`, before anything is written, if that would overwrite a file with other contents.
    """
    examples = {Path(folder) / name: data for name, data in _read_examples().items()}
    try:
        faults = [fault for path, data in examples.items() if (fault := _obstacle(path, data))]
        if faults:
            raise InputError(*dict.fromkeys(faults))
        for path, data in examples.items():
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, data)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror}. Choose another folder.") from error
    return list(examples)


def _read_examples() -> dict[Path, bytes]:
    # A wheel carries the examples inside the package; a checkout has them beside it.
    packaged = _PACKAGE / "_examples"
    root = packaged if packaged.is_dir() else _PACKAGE.parent
    names = [path.relative_to(root) for folder in FOLDERS for path in sorted((root / folder).rglob("*"))]
    return {
        name: (root / name).read_bytes() for name in names if (root / name).is_file() and not _is_litter(name)
    }


def _is_litter(name: Path) -> bool:
    """Hidden files, and the bytecode that installers make of any Python file."""
    return any(part.startswith(".") or part == "__pycache__" for part in name.parts)


def _obstacle(path: Path, data: bytes) -> str | None:
    for parent in path.parents:
        if _is_taken(parent) and not parent.is_dir():
            return f"{parent}: is not a folder. Move it, or choose another folder."
    if _is_taken(path) and not (path.is_file() and path.read_bytes() == data):
        return f"{path}: already exists, and differs from the example. Move it, or choose another folder."
    return None


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()
