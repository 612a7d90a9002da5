import os
from pathlib import Path

import pytest

from plantassign.errors import InputError
from plantassign.files.atomic import write_atomically


def test_writes_text_and_replaces_with_bytes(tmp_path):
    path = tmp_path / "out"
    write_atomically(path, "4 m³")
    assert path.read_bytes() == b"4 m\xc2\xb3"
    write_atomically(str(path), b"\x00")
    assert path.read_bytes() == b"\x00"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_permissions_and_links_are_those_of_an_ordinary_write(tmp_path):
    plain, ours, link = (tmp_path / name for name in ("plain", "ours", "link"))
    plain.write_text("")
    write_atomically(ours, "")
    assert ours.stat().st_mode == plain.stat().st_mode
    ours.chmod(0o640)
    link.symlink_to(ours)
    write_atomically(link, "new")
    assert (ours.read_text(), ours.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_failure_keeps_the_old_file(tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert [Path(entry).read_text() for entry in tmp_path.iterdir()] == ["old"]


def test_a_missing_folder(tmp_path):
    with pytest.raises(InputError, match="There is no folder"):
        write_atomically(tmp_path / "no" / "out", "")
