"""Designs to ask about, and a simulator to misbehave on them."""

import json
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import psutil

from plantassign.files.load import read_design
from plantassign.rules.designs import wire_design
from plantassign.simulation.external.opening import open_service
from plantassign.simulation.shortcut import ShortcutSimulator
from tests.support.problems import case_folder, every_flowsheet, load_case

ROOT = Path(__file__).parents[2]
MINIMAL = str(ROOT / "simulators/minimal.py")
DESIGNS = list(every_flowsheet(load_case("worked")))
ESTIMATES = [ShortcutSimulator().simulate(design) for design in DESIGNS]


def optimum_of(case):
    rows = json.loads((case_folder(case) / "optimum.json").read_text())["design"]
    return wire_design(load_case(case), read_design({"design": rows}))


def moody(folder: Path, *moods: str) -> list[str]:
    return [sys.executable, "-S", str(ROOT / "tests/support/moody.py"), str(folder / "calls.txt"), *moods]


def pids(folder: Path, suffix: str = "") -> list[int]:
    """The process that took each call, or with ".children" those that it started."""
    path = folder / f"calls.txt{suffix}"
    return [int(word) for word in path.read_text().split()] if path.exists() else []


def survivors(folder: Path) -> list[int]:
    return [pid for pid in pids(folder) + pids(folder, ".children") if is_alive(pid)]


def is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def replies(simulator=None, command=None, designs=DESIGNS, **options):
    with closing(open_service(simulator, command, **options)) as service:
        return [future.result(60) for future in [service.submit(design) for design in designs]]


def answers(*arguments, **options):
    return [reply.answer for reply in replies(*arguments, **options)]
