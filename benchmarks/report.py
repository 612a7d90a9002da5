"""The whole-process time that a report adds to a run."""

import statistics
import tempfile
from pathlib import Path

from common import assign_command, header, row, timed

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        plain, with_page = (
            statistics.median(timed(assign_command("large-1", *options))[1] for _ in range(3))
            for options in ((), ("--report", Path(folder) / "report.html"))
        )
    header("case", "without a report, s", "with one, s", "ratio")
    row("large-1", f"{plain:.1f}", f"{with_page:.1f}", f"{with_page / plain:.1f}")
