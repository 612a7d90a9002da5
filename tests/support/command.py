"""Running the command line in tests."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from plantassign.cli.main import main
from tests.support.problems import case_folder

ROOT = Path(__file__).parents[2]
PLANTASSIGN = [sys.executable, "-m", "plantassign"]


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(capsys, *arguments):
    code = main([str(argument) for argument in arguments])
    return Ran(code, *capsys.readouterr())


def files(case):
    return [str(case_folder(case) / "recipe.yaml"), str(case_folder(case) / "plant.yaml")]


def optimum(case):
    return json.loads((case_folder(case) / "optimum.json").read_text())


def kept_whole(saved, opened):
    """Whether all that was saved is still there. A later release may have added fields."""
    if isinstance(saved, dict):
        return all(key in opened and kept_whole(value, opened[key]) for key, value in saved.items())
    if isinstance(saved, list):
        return len(saved) == len(opened) and all(map(kept_whole, saved, opened))
    return saved == opened
