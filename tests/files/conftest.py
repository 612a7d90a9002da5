from pathlib import Path

import pytest
import yaml

from plantassign.errors import InputError


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes into the working folder, so that messages start with the bare file name."""
    monkeypatch.chdir(tmp_path)

    def write(content, name="plant.yaml"):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def faults():
    def faults(read, *sources):
        with pytest.raises(InputError) as caught:
            read(*sources)
        return list(caught.value.faults)

    return faults


@pytest.fixture(params=["C parser", "Python parser"])
def either_parser(request, monkeypatch):
    if request.param == "Python parser":
        monkeypatch.delattr(yaml, "CBaseLoader", raising=False)
