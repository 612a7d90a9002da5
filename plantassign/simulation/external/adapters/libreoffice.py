"""LibreOffice without a window, as a recalculation engine."""

import contextlib
import os
import shutil
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

import psutil

from plantassign.simulation.external.adapters.errors import ModelError

SETTING = "PLANTASSIGN_SOFFICE"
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
_START_SECONDS = 30
_TRIAL_SECONDS = 10


def find_libreoffice() -> str | None:
    """The environment may name the program. A mapping file may not, or a data file could run anything."""
    names = [named] if (named := os.environ.get(SETTING)) else _USUAL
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
        self._may_stay = True

    def recalculate(self, files: Sequence[Path], folder: Path) -> list[Path]:
        """Saves each file into `folder`, with its results."""
        if self._may_stay and (self._resident is None or self._resident.poll() is not None):
            self._start()
        words = self._convert(files, folder)
        results = [folder / file.name for file in files]
        if not all(result.exists() for result in results):
            raise ModelError(f"LibreOffice did not recalculate the workbook. Is Calc installed? {words}")
        return results

    def close(self) -> None:
        resident, self._resident = self._resident, None
        if resident is None:
            return
        # It holds nothing worth saving, and a busy one ignores a polite request.
        for process in _family(resident):
            with contextlib.suppress(psutil.Error, OSError):
                sockets = process.net_connections("unix") if psutil.POSIX else []
                for path in {Path(str(socket.laddr)) for socket in sockets}:
                    if path.name.startswith("OSL_PIPE_"):  # it would stay in /tmp, whatever TMPDIR says
                        path.unlink()
            with contextlib.suppress(psutil.Error):
                process.kill()
        resident.wait()

    def _convert(self, files: Sequence[Path], folder: Path, seconds: float | None = None) -> str:
        """Returns LibreOffice's last words."""
        command = [*self._command, "--convert-to", "xlsx", "--outdir", str(folder), *map(str, files)]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds)
        return done.stderr.decode(errors="replace").strip()[-500:]

    def _start(self) -> None:
        """An open document keeps the instance from leaving. If a trial fails, each call starts its own."""
        from openpyxl import Workbook

        blank, trial = self._profile / "blank.xlsx", self._profile / "trial.xlsx"
        for path in blank, trial:
            Workbook().save(path)
        lock = self._profile / ".~lock.blank.xlsx#"
        lock.unlink(missing_ok=True)
        nothing = subprocess.DEVNULL
        # Its own temporary files then go when the profile does.
        env = os.environ | dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(self._profile))
        command = [*self._command, str(blank)]
        self._resident = subprocess.Popen(command, stdin=nothing, stdout=nothing, stderr=nothing, env=env)
        self._may_stay = False
        if _settles(self._resident, lock):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._convert([trial], self._profile / "tried", _TRIAL_SECONDS)
                self._may_stay = self._resident.poll() is None
        if not self._may_stay:
            self.close()


def _family(launcher: "subprocess.Popen[bytes]") -> list[psutil.Process]:
    """The real program, and then the launcher that started it."""
    with contextlib.suppress(psutil.Error):
        if launcher.poll() is None:
            process = psutil.Process(launcher.pid)
            return [*process.children(recursive=True), process]
    return []


def _settles(launcher: "subprocess.Popen[bytes]", lock: Path) -> bool:
    """Waits until the document is open and the program idle. A file handed over sooner can hang it."""
    deadline, before = time.monotonic() + _START_SECONDS, None
    while launcher.poll() is None and time.monotonic() < deadline:
        time.sleep(0.1)
        with contextlib.suppress(psutil.Error):
            family = _family(launcher) if lock.exists() else []
            asleep = family and (psutil.WINDOWS or all(p.status() == psutil.STATUS_SLEEPING for p in family))
            used = [process.cpu_times()[:2] for process in family] if asleep else None
            if used and used == before:
                return True
            before = used
    return False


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
