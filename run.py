#!/usr/bin/env python3
"""Runs plantassign from a checkout, and sets up .venv when that is needed.

    python run.py assign recipes/intermediate.yaml plants/pilot-hall.yaml
    python run.py test [pytest arguments]

Annotations such as "list[str]" are quoted, so that an old Python gets as far as saying that it is too old.
"""

import hashlib
import importlib.util
import os
import re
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


class SetUpError(Exception):
    """The environment cannot be made ready. The message says what to do."""


def check_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        needed, found = (".".join(map(str, version[:2])) for version in (OLDEST_PYTHON, sys.version_info))
        raise SetUpError(f"plantassign needs Python {needed} or newer, and this is {found}. Use a newer one.")


def fingerprint() -> str:
    """Covers the checkout's place, because an editable install points at it, and the C++ that an install compiles."""
    sources = [ROOT / "pyproject.toml", *sorted(ROOT.glob("plantassign/search/exact/tree/kernel/*.?pp"))]
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(path.read_bytes() for path in sources)).hexdigest()


def needed_extras(arguments: "list[str]") -> "set[str]":
    """Only these are installed, since each makes the first run slower and may have no wheel for this machine."""
    import tomllib

    if arguments[:1] == ["test"]:
        return {"all", "test"}
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    names = {*arguments[:1], *map(adapter_of, arguments, [*arguments[1:], ""])}
    for extra, pattern in settings["tool"]["run"]["extras"].items():
        if any(re.search(pattern, word, re.IGNORECASE) for word in arguments):
            names.add(extra)
    return names & set(settings["project"]["optional-dependencies"])


def adapter_of(word: str, following: str) -> str:
    """The adapter of the mapping file that this argument names as the simulator, if it does."""
    option, _, value = word.partition("=")
    path = Path(value or following)
    if option != "--simulator" or not path.is_file():
        return ""
    text = path.read_bytes().replace(b"\0", b"").decode("ascii", "ignore")  # UTF-16 too
    found = re.search(r"""\badapter["']?\s*:\s*["']?(\w+)""", re.sub(r"(?m)^\s*#.*", "", text), re.IGNORECASE)
    return found[1].lower() if found else ""


def installed_extras() -> "set[str] | None":
    """None if the environment must be set up."""
    words = STAMP.read_text().split() if STAMP.exists() and PYTHON.exists() and COMMAND.exists() else []
    return set(words[1:]) if words[:1] == [fingerprint()] else None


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
    print(
        f"Installing plantassign into {VENV}, which may take a minute or two ...", file=sys.stderr, flush=True
    )
    # The stamp is written last, so a set-up that was cut short is done again.
    STAMP.unlink(missing_ok=True)
    make_venv()
    project = f".[{','.join(extras)}]" if extras else "."
    run_quietly(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", project)
    # An editable install is not compiled by pip, and Python may be told to keep no bytecode of its own accord.
    run_quietly(PYTHON, "-m", "compileall", "-q", "plantassign")
    STAMP.write_text(" ".join([fingerprint(), *extras]))


def hand_over(command: "list[str]") -> int:
    """Runs the command so that Ctrl-C is its own to handle, and its exit status is ours."""
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows has no true exec. Its console sends Ctrl-C to both processes, so this one sits it out.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: "list[str]") -> int:
    try:
        check_python()
        needed, installed = needed_extras(arguments), installed_extras()
        if installed is None or not (needed <= installed or "all" in installed):
            set_up(sorted(needed | (installed or set())))
        if arguments[:1] != ["test"]:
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
