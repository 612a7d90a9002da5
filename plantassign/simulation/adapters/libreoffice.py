"""LibreOffice without a window, as a recalculation engine."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from plantassign.simulation.adapters.calculator import ModelError

# The installers for Windows and macOS leave PATH alone.
_USUAL = (
    "soffice",
    "libreoffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
)
_SETTINGS = (
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Calc/Formula/Load", "OOXMLRecalcMode", "0"),  # always recalculate
    ("Calc/Content/Update", "Link", "1"),  # never follow links to other files
)
_START_SECONDS = 60
_EXIT_SECONDS = 5


def find_libreoffice(program: str | None, folder: Path) -> str | None:
    names = (os.fspath(folder / program), program) if program else _USUAL
    return next(filter(None, map(shutil.which, names)), None)


class LibreOffice:
    """Starting takes most of a call, so one instance stays, and later commands hand their files to it.

    It has a profile of its own, so it never meets the user's open documents or another worker.
    """

    def __init__(self, program: str, profile: Path) -> None:
        _write_settings(profile)
        self._profile = profile
        self._command = [program, f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"]
        self._resident: subprocess.Popen[bytes] | None = None

    def recalculate(self, files: Sequence[Path], folder: Path) -> list[Path]:
        """Saves each file into `folder`, with its results."""
        if self._resident is None or self._resident.poll() is not None:
            self._start()
        command = [*self._command, "--convert-to", "xlsx", "--outdir", str(folder), *map(str, files)]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        results = [folder / file.name for file in files]
        if not all(result.exists() for result in results):
            words = done.stderr.decode(errors="replace").strip()[-500:]
            raise ModelError(f"LibreOffice did not recalculate the workbook. Is Calc installed? {words}")
        return results

    def close(self) -> None:
        resident, self._resident = self._resident, None
        if resident is None or resident.poll() is not None:
            return
        if sys.platform == "win32":
            subprocess.run(
                ["taskkill", "/T", "/F", "/PID", str(resident.pid)], capture_output=True, check=False
            )
        else:
            resident.terminate()  # the launcher passes it on to the real program
        try:
            resident.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            resident.kill()
            resident.wait()

    def _start(self) -> None:
        """An open document keeps the instance from leaving, and its lock file shows that it is ready."""
        from openpyxl import Workbook

        blank, lock = self._profile / "blank.xlsx", self._profile / ".~lock.blank.xlsx#"
        Workbook().save(blank)
        lock.unlink(missing_ok=True)
        nothing = subprocess.DEVNULL
        command = [*self._command, str(blank)]
        # Its own temporary files then go when the profile does.
        env = os.environ | dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(self._profile))
        self._resident = subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing, env=env)
        deadline = time.monotonic() + _START_SECONDS
        while not lock.exists() and self._resident.poll() is None and time.monotonic() < deadline:
            time.sleep(0.02)


def _write_settings(profile: Path) -> None:
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}">'
        f'<prop oor:name="{name}" oor:op="fuse"><value>{value}</value></prop></item>'
        for path, name, value in _SETTINGS
    )
    (profile / "user").mkdir(parents=True, exist_ok=True)
    (profile / "user" / "registrymodifications.xcu").write_text(
        f'<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>',
        encoding="utf-8",
    )
