"""The server's private folder: copies of the user's files, and the answers that were found."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from plantassign.errors import InputError
from plantassign.files.limits import MAX_BYTES

MAX_STORED = 100 * MAX_BYTES
_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w|conin\$|conout\$) *(\.|$)", re.IGNORECASE)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def too_large(name: str) -> InputError:
    return InputError(
        f"{name}: is larger than the limit of {MAX_BYTES >> 20} MiB. Check that it is the right file."
    )


def plain_name(name: str) -> str:
    """A name that is one ordinary file on every system. Its end is kept, since that tells the format."""
    last = re.split(r"[/\\]", name)[-1].encode(errors="replace")[-200:].decode(errors="ignore")
    plain = re.sub(r'[\x00-\x1f:*?"<>|]', "_", last).strip(" .") or "file"
    return f"_{plain}" if _DEVICE.match(plain) else plain


class Storage:
    """A file is known by a digest of its name and content, so no tab can change what another has."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._stored = folder, 0
        for part in "files", "sets", "answers":
            (folder / part).mkdir(exist_ok=True)

    def add(self, name: str, content: bytes) -> dict[str, str]:
        name = plain_name(name)
        if len(content) > MAX_BYTES:
            raise too_large(name)
        key = digest(name.encode() + b"/" + content)
        if not (home := self.folder / "files" / key).exists():
            if self._stored + len(content) > MAX_STORED:
                raise InputError(
                    f"{name}: the page holds too many files already. Start plantassign serve again."
                )
            self._stored += len(content)
            draft = Path(tempfile.mkdtemp(dir=self.folder))
            (draft / name).write_bytes(content)
            _publish(draft, home)
        return {"id": key, "name": name}

    def file(self, key: str) -> Path:
        for path in (self.folder / "files" / key).glob("*"):
            return path
        raise InputError("A file is no longer on the server. Drop it in again.")

    def together(self, keys: Iterable[str]) -> Path:
        """A folder with just these files, as the readers would find them on the user's disk."""
        keys = sorted(set(keys))
        if not (home := self.folder / "sets" / digest(" ".join(keys).encode())).exists():
            paths = list(map(self.file, keys))
            if len({path.name.casefold() for path in paths}) < len(paths):
                raise InputError("Two files have the same name. Rename one of them.")
            draft = Path(tempfile.mkdtemp(dir=self.folder))
            for path in paths:
                shutil.copyfile(path, draft / path.name)
            _publish(draft, home)
        return home

    def answer(self, job: str, suffix: str) -> Path:
        return self.folder / "answers" / f"{job}{suffix}"

    def keep(self, job: str, suffix: str, content: bytes) -> None:
        draft = self.answer(job, f".{os.getpid()}.tmp")
        draft.write_bytes(content)
        draft.replace(self.answer(job, suffix))


def _publish(draft: Path, home: Path) -> None:
    with suppress(OSError):  # another process has just made the same folder
        draft.rename(home)
    shutil.rmtree(draft, ignore_errors=True)
