import errno
import io
import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest

from plantassign.cli.streams import Stream
from tests.support.command import PLANTASSIGN, files, run


@pytest.mark.parametrize(("case", "code", "status"), [("worked", 0, "optimal"), ("no-fit", 1, "infeasible")])
def test_a_closed_pipe_costs_neither_the_files_nor_the_status(tmp_path, case, code, status):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PLANTASSIGN, "assign", *files(case), "--store", "unused", "--output", tmp_path / "out.json"]
    assert subprocess.call(command, stdout=writer, stderr=writer) == code
    os.close(writer)
    assert json.loads((tmp_path / "out.json").read_text())["status"] == status


@pytest.mark.parametrize(("number", "reported"), [(errno.EINVAL, False), (errno.ENOSPC, True)])
def test_a_closed_pipe_on_windows_is_no_failure_but_a_full_disk_is(tmp_path, number, reported):
    class Failing(io.TextIOWrapper):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    with Failing(Path(tmp_path, "out").open("wb")) as file:
        stream = Stream(file)
        print("result", file=stream, flush=True)
    assert bool(stream.failure) == reported


def test_only_the_letters_that_a_code_page_lacks_are_spelt_out():
    file = io.TextIOWrapper(io.BytesIO(), "cp1252")
    print("René → 4 m³", end="", file=Stream(file), flush=True)
    assert file.buffer.getvalue() == "René -> 4 m³".encode("cp1252")


def test_workbooks_are_written_whatever_the_temporary_folder_is_called(tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "a 100% b").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert run(capsys, "assign", *files("worked"), "--output", tmp_path / "out.xlsx").code == 0
    assert run(capsys, "template", "plant", tmp_path / "plant.xlsx").code == 0
    assert tempfile.gettempdir() == str(folder)
