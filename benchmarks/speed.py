"""Whole-process time to a proof, beside the CP-SAT peers and the first release in the same run, and scale.

Name the parts to run, or none for all: peers, samples, scale, tabu.
"""

import compileall
import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from itertools import product
from pathlib import Path

from common import FAMILIES, assign_command, folder, header, objectives_met, optimum, row, timed

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "779169c"
SAMPLES = [f"sample/large-{n:02}" for n in range(1, 13)]
PEERS = {
    "cpsat.py": [name for names in FAMILIES.values() for name in names],
    "cpsat_real.py": [f"{kind}-{n}" for kind in ("pilot", "turns") for n in (1, 2, 3)]
    + ["works-1", "works-2"],
}


def median_run(command, cwd=None, **variables):
    return sorted((timed(command, cwd, **variables) for _ in range(3)), key=lambda run: run[1])[1]


def peers():
    header("case", "plantassign, s", "peer, s", "times faster")
    for peer, names in PEERS.items():
        for name in names:
            ours, ours_s, _ = median_run(assign_command(name))
            script = ROOT / "benchmarks" / "peers" / peer
            theirs, their_s, _ = timed([sys.executable, script, folder(name), "--time-limit", "600"])
            for result in ours, theirs:
                assert result["status"] == "optimal" and objectives_met(result, optimum(name)) == 3, name
            row(name, f"{ours_s:.2f}", f"{their_s:.1f}", f"{their_s / ours_s:.1f}")


def rewritten(name, scratch, change):
    """The command for a case whose recipe has been changed as text."""
    recipe = Path(scratch, "recipe.yaml")
    recipe.write_text(change((folder(name) / "recipe.yaml").read_text()))
    return [sys.executable, "-m", "plantassign", "assign", recipe, folder(name) / "plant.yaml", "--json"]


def samples():
    labels = "plantassign", "the first release", "without the kernel", "with max_parallel: 3"
    times = {label: [] for label in labels}
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "plantassign"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch, filter="data")
        compileall.compile_dir(scratch, quiet=1)
        for name in SAMPLES:
            runs = [
                median_run(assign_command(name)),
                # The release knows no `flow_through`. It is found in the working folder, ahead of our own package.
                median_run(
                    rewritten(name, scratch, lambda text: text.replace(", flow_through: false", "")), scratch
                ),
                median_run(assign_command(name), PLANTASSIGN_NO_KERNEL="1"),
                timed(rewritten(name, scratch, lambda text: f"max_parallel: 3\n{text}")),
            ]
            assert all(result["status"] == "optimal" for result, _, _ in runs), name
            assert objectives_met(runs[0][0], runs[1][0]) == objectives_met(runs[1][0], runs[0][0]) == 3, name
            for own, (_, seconds, _) in zip(times.values(), runs, strict=True):
                own.append(seconds)
    header(
        "twelve samples",
        "geometric mean, s",
        "median, s",
        "slowest, s",
        "times faster than the first release",
    )
    release_s = statistics.geometric_mean(times["the first release"])
    for label, own in times.items():
        figures = [figure(own) for figure in (statistics.geometric_mean, statistics.median, max)]
        row(
            label,
            *(f"{each:.2f}" for each in figures),
            "" if label == labels[-1] else f"{release_s / figures[0]:.1f}",
        )


def scale():
    header("case", "kernel", "took, s", "peak MiB", "status", "kg/h", "gap")
    for name, no_kernel in product(("site", "campus"), ("", "1")):
        result, seconds, peak = timed(assign_command(name), PLANTASSIGN_NO_KERNEL=no_kernel)
        figures = f"{result['throughput_kg_per_h']:.2f}", f"{result['gap']:.1%}"
        row(name, "no" if no_kernel else "yes", f"{seconds:.1f}", f"{peak:.0f}", result["status"], *figures)


def tabu():
    header("cases", "limit, s", "mean share of the best throughput", "runs that reach all three objectives")
    families = [(kind, [f"{kind}-{n}" for n in (1, 2, 3)], 5, 3) for kind in ("pilot", "turns", "large")]
    for label, names, limit, seeds in [*families, ("samples", SAMPLES, 1.5, 5)]:
        shares, reached = [], 0
        for name in names:
            best = timed(assign_command(name))[0]
            for seed in range(seeds):
                result = timed(
                    assign_command(name, "--method", "tabu", "--time-limit", limit, "--seed", seed)
                )[0]
                shares.append((result["throughput_kg_per_h"] or 0) / best["throughput_kg_per_h"])
                reached += objectives_met(result, best) == 3
        row(label, limit, f"{statistics.mean(shares):.1%}", f"{reached} of {len(shares)}")


if __name__ == "__main__":
    compileall.compile_dir(ROOT / "plantassign", quiet=1)  # as an install does
    parts = {part.__name__: part for part in (peers, samples, scale, tabu)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
