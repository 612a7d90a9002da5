import pytest

from tests.support.tables import write_workbook


@pytest.fixture
def csv(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return name

    return write


@pytest.fixture
def xlsx(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda change=None, **sheets: write_workbook("a.xlsx", change, **sheets)
