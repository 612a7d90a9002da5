import os
import shutil
import subprocess
import sys

import pytest

from plantassign.simulation.external.adapters.libreoffice import find_libreoffice
from tests.support.command import ROOT


@pytest.fixture(scope="session")
def built_fmu(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    source = ROOT / "simulators/fmu/jacketed_vessel.py"
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", source, "-d", folder], check=True)
    return folder / "JacketedVessel.fmu"


@pytest.fixture
def fmu_mapping(built_fmu, tmp_path):
    shutil.copy(built_fmu, tmp_path)
    return shutil.copyfile(ROOT / "simulators/fmu/mapping.yaml", tmp_path / "mapping.yaml")


@pytest.fixture
def workbook_mapping(tmp_path):
    if not find_libreoffice():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("LibreOffice Calc is not installed")
    shutil.copy(ROOT / "simulators/workbook/isolation.xlsx", tmp_path)
    return shutil.copyfile(ROOT / "simulators/workbook/mapping.yaml", tmp_path / "mapping.yaml")
