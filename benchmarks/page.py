"""How long the live page takes from an edit to its answer, beside the command that asks the same question.

    python benchmarks/page.py

Times run from the key or click, in Chromium, to the figures and to the last chart. Processor time is that of the
server, its workers and the browser together; unlike wall time, it hardly depends on what else the machine does.
"""

import statistics
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from common import header, row
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.page import ROOT, Tab, chromium, serving

EXAMPLES = {
    "Intermediate": ("intermediate.yaml", "pilot-hall.yaml"),
    "Aspirin": ("aspirin.xlsx", "production.xlsx"),
    "Pale ale": ("pale-ale.yaml", "brewery.yaml"),
    "A recipe that does not fit": ("benzocaine.yaml", "stainless.yaml"),
}
# Clicks or presses Enter, and gives the seconds until the frames that have the figures and all the charts.
TIMED = """async (target) => {
  const frame = () => new Promise((resume) => requestAnimationFrame(resume));
  const until = async (test) => { do await frame(); while (!test()); return (performance.now() - start) / 1000; };
  const start = performance.now();
  if (target.type === "text") target.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter"}));
  else target.click();
  const figures = await until(() => document.querySelector(".answer[aria-busy=false]"));
  return [figures, await until(() => !document.querySelector("figure:not([data-drawn])"))];
}"""


def processor_s():
    total = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += (
                0 if "node" in process.name() else sum(process.cpu_times()[:2])
            )  # not Playwright's driver
    return total


def edits(tab):
    """The control that makes each edit: every unit out and resized, three durations, and reuse."""
    page = tab.page
    for unit in page.locator(".units b").all_inner_texts():
        tab.unit(unit)
        yield tab.button("Take it out")
        tab.unit(unit)
        volume = page.get_by_label("Working volume")
        volume.fill(f"{float(volume.input_value().split()[0]) * 1.5:g}")
        yield tab.button("Resize")
    for duration in page.locator(".tasks input").all()[-3:]:
        duration.fill("3.3 h")
        yield duration
    yield page.get_by_label("Reuse of units")


def measure(tab):
    for control in edits(tab):
        handle, before = control.element_handle(), processor_s()
        figures_s, charts_s = handle.evaluate(TIMED)
        yield bool(tab.figures()), figures_s, charts_s, processor_s() - before
        tab.click("Undo")
        tab.settle()


def command_s(recipe, plant):
    start = time.perf_counter()
    command = [sys.executable, "-m", "plantassign", "assign", f"recipes/{recipe}", f"plants/{plant}"]
    subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    return time.perf_counter() - start


def main():
    print("Seconds: median (worst).\n")
    header("example", "edits", "to the answer", "to the last chart", "processor", "answer / `assign`")
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium(), args=["--disable-background-networking"]
        )
        tab = Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.address)
        for title, files in EXAMPLES.items():
            tab.example(title)
            tab.click("Answer")
            tab.settle()
            measured, peer_s = list(measure(tab)), command_s(*files)
            for fits, words in (True, "with a design"), (False, "with a diagnosis"):
                if columns := list(zip(*(each[1:] for each in measured if each[0] == fits), strict=True)):
                    times = (f"{statistics.median(own):.2f} ({max(own):.2f})" for own in columns)
                    row(
                        files[0],
                        f"{len(columns[0])} {words}",
                        *times,
                        f"{statistics.median(columns[0]) / peer_s:.2f}",
                    )


if __name__ == "__main__":
    main()
