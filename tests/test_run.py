import runpy
import tomllib

import pytest

from tests.support.command import ROOT


@pytest.mark.parametrize(
    ("line", "extras"),
    [
        ("assign r.yaml p.yaml --simulator simpy --output r.xlsx", set()),
        ("assign r.yaml p.yaml --simulator simulators/workbook/mapping.yaml", set()),
        ("assign r.yaml p.yaml --simulator=simulators/fmu/mapping.yaml", {"fmu"}),
        ("assign r.yaml p.yaml --scheduler tcp://localhost:8786 --output R.HTML", {"dask", "report"}),
        ("plan portfolio.yaml", {"plan"}),
        ("size case.yaml", {"sizing"}),
        ("serve", {"web"}),
        ("test", {"all", "test"}),
    ],
)
def test_only_the_extras_that_a_command_needs_are_installed(monkeypatch, line, extras):
    monkeypatch.chdir(ROOT)
    assert runpy.run_path("run.py")["needed_extras"](line.split()) == extras


def test_every_dependency_for_users_states_its_lowest_version_and_no_pin():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    names = extras["all"][0].removeprefix("plantassign[").removesuffix("]").replace(" ", "").split(",")
    for requirement in project["dependencies"] + [each for name in names for each in extras[name]]:
        assert ">=" in requirement or requirement.startswith("plantassign["), requirement
