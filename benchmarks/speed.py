"""Whole-process time to a proof, beside a peer solver in the same run, and what a time limit gives at scale.

The peer is any script that takes a case folder and prints a JSON result.
"""

import argparse
import statistics
import sys

from common import FAMILIES, assign_command, header, objectives_met, optimum, row, timed
from variations import CASES


def against(peer):
    header("case", "plantassign, s", "peer, s", "times faster")
    for name in [name for names in FAMILIES.values() for name in names]:
        runs = [timed(assign_command(name)) for _ in range(3)]
        theirs, their_s, _ = timed([sys.executable, peer, str(CASES / name), "--time-limit", "600"])
        for result in runs[0][0], theirs:
            assert result["status"] == "optimal" and objectives_met(result, optimum(name)) == 3, name
        ours_s = statistics.median(seconds for _, seconds, _ in runs)
        row(name, f"{ours_s:.2f}", f"{their_s:.1f}", f"{their_s / ours_s:.1f}")


def at_scale():
    header("case", "limit, s", "took, s", "peak MiB", "status", "kg/h", "gap")
    for name in "site", "campus":
        for limit in 20, 60:
            result, seconds, peak = timed(assign_command(name, "--time-limit", limit))
            figures = f"{result['throughput_kg_per_h']:.2f}", f"{result['gap']:.1%}"
            row(name, limit, f"{seconds:.1f}", f"{peak:.0f}", result["status"], *figures)


def tabu_alone():
    header("family", "runs that reach all three objectives in 5 s")
    for family, names in FAMILIES.items():
        met = [
            objectives_met(
                timed(assign_command(name, "--method", "tabu", "--time-limit", 5, "--seed", seed))[0],
                optimum(name),
            )
            == 3
            for name in names
            for seed in range(10)
        ]
        row(family, f"{sum(met)} of {len(met)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="SCRIPT", help="without it, the comparison is left out")
    if peer := parser.parse_args().peer:
        against(peer)
    at_scale()
    tabu_alone()
