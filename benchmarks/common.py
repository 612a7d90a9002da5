"""What the benchmarks share: the cases' names and optima, whole-process timing, and Markdown tables."""

import json
import os
import subprocess
import sys
import time

import psutil
from variations import CASES

FAMILIES = {family: [f"{family}-{n}" for n in (1, 2, 3)] for family in ("small", "flat", "large")}


def folder(name):
    return CASES / name if (CASES / name).exists() else CASES.with_name("real-cases") / name


def optimum(name):
    return json.loads((folder(name) / "optimum.json").read_text())


def objectives_met(found, best):
    """How many of the three objectives, in order, a result shares with the optimum."""
    if (found.get("throughput_kg_per_h") or 0) < best["throughput_kg_per_h"] * (1 - 1e-9):
        return 0
    return 1 if found["units"] > best["units"] else 2 if found["floors"] > best["floors"] else 3


def assign_command(name, *options):
    files = [str(folder(name) / f"{kind}.yaml") for kind in ("recipe", "plant")]
    return [sys.executable, "-m", "plantassign", "assign", *files, "--json", *map(str, options)]


def timed(command, cwd=None, **variables):
    """A command's JSON output, its seconds, and the peak MiB of it and its children together."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=cwd, env=os.environ | variables
    ) as process:
        while True:
            try:
                output, _ = process.communicate(timeout=0.1)
                return json.loads(output), time.perf_counter() - start, peak / 2**20
            except subprocess.TimeoutExpired:
                peak = max(peak, _memory(process))


def _memory(process):
    try:
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.Error:
        return 0


def header(*names):
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
