#!/usr/bin/env python3
"""Runs plantassign from a checkout, and sets up .venv when that is needed.

    python run.py assign recipes/aspirin.yaml plants/production.yaml
    python run.py test [pytest arguments]

Annotations such as "list[str]" are quoted, so that an old Python gets as far as saying that it is too old.
"""

import hashlib
import importlib.util
import os
import signal
import subprocess
import sys
from pathlib import Path

OLDEST_PYTHON = (3, 11)
INTERRUPTED = 130
SET_UP_FAILED = 2  # not 1, which plantassign keeps for "no feasible design"

WINDOWS = os.name == "nt"
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if WINDOWS else "bin")
PYTHON = SCRIPTS / ("python.exe" if WINDOWS else "python")
COMMAND = SCRIPTS / ("plantassign.exe" if WINDOWS else "plantassign")
STAMP = VENV / "plantassign-installed.txt"
NEED_EXTRAS = ("size", "--report", "--scheduler", "--simulator")


class SetUpError(Exception):
    """The environment cannot be made ready. The message says what to do."""


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        needed, found = (".".join(map(str, version[:2])) for version in (OLDEST_PYTHON, sys.version_info))
        raise SetUpError(f"plantassign needs Python {needed} or newer, and this is {found}. Use a newer one.")


def fingerprint() -> str:
    """Covers the checkout's place too, because an editable install points at it."""
    return hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()


def is_ready(extras: "list[str]") -> bool:
    if not (STAMP.exists() and PYTHON.exists() and COMMAND.exists()):
        return False
    return {fingerprint(), *extras} <= set(STAMP.read_text().split())


def run_quietly(*command: "str | Path") -> None:
    """Shows the output only on failure, and never on standard output, which may be a user's JSON."""
    done = subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if done.returncode:
        sys.stderr.write((done.stdout + done.stderr).decode(errors="replace"))
        raise SetUpError(f"the set-up failed, as shown above. Try again, or delete {VENV} to start afresh.")


def make_venv() -> None:
    if not all(importlib.util.find_spec(module) for module in ("venv", "ensurepip")):
        raise SetUpError(
            "this Python cannot make virtual environments: its venv or ensurepip module is missing. "
            "On Debian or Ubuntu, install the package python3-venv."
        )
    if not PYTHON.exists():
        # An environment whose Python was uninstalled keeps dead links, which venv does not replace.
        clear = ["--clear"] if (VENV / "pyvenv.cfg").exists() else []
        run_quietly(sys.executable, "-m", "venv", "--without-pip", *clear, VENV)
    run_quietly(PYTHON, "-m", "ensurepip", "--default-pip")


def set_up(extras: "list[str]") -> None:
    print(f"Installing plantassign into {VENV}, which may take a minute ...", file=sys.stderr, flush=True)
    # The stamp is written last, so a set-up that was cut short is done again.
    STAMP.unlink(missing_ok=True)
    make_venv()
    project = f".[{','.join(extras)}]" if extras else "."
    run_quietly(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", project)
    STAMP.write_text(" ".join([fingerprint(), *extras]))


def hand_over(command: "list[str]") -> int:
    """Runs the command so that Ctrl-C is its own to handle, and its exit status is ours."""
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows has no true exec. Its console sends Ctrl-C to both processes, so this one sits it out.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: "list[str]") -> int:
    testing = arguments[:1] == ["test"]
    # The main job needs no extras, and its first run is much quicker without them.
    wants_more = any(word.split("=")[0] in NEED_EXTRAS for word in sys.argv[1:])
    extras = ["all", "test"] if testing else ["all"] if wants_more else []
    try:
        check_python()
        if not is_ready(extras):
            set_up(extras)
        if not testing:
            return hand_over([str(COMMAND), *arguments])
        os.chdir(ROOT)
        return hand_over([str(PYTHON), "-m", "pytest", "-n", "auto", "-m", "not slow", *arguments[1:]])
    except (SetUpError, OSError) as error:
        print(f"run.py: {error}", file=sys.stderr)
        return SET_UP_FAILED
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
