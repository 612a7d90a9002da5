"""The NSGA-II front of investment against hours, beside the one that the exact method traces.

python benchmarks/sizing_front.py [CASE] [--horizons N] [--seeds N]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from common import header, row

from plantassign.files.validate import read_model
from plantassign.model.preferences import Criterion
from plantassign.sizing.case import Case
from plantassign.sizing.front.solve import solve_nsga2
from plantassign.sizing.line import Data

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT))
from tests.support.fronts import corner_of, exact_front, excess_costs, hypervolume, points  # noqa: E402


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="kocis-grossmann-5x6")
    parser.add_argument("--horizons", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    data = Data.of(read_model(Case, ROOT / "tests" / "sizing" / "cases" / f"{options.case}.yaml", "case"))
    exact, proven = exact_front(data, options.horizons)
    corner = corner_of(exact)
    # No plant that is faster than one traced design costs less than it, which bounds the front between them.
    ideal = np.vstack([exact[:1], np.column_stack([exact[1:, 0], exact[:-1, 1]])])
    print(f"{options.case}: {proven} of {options.horizons} horizons proven\n")
    header("seed", "designs", "of the traced front", "of its upper bound", "median excess cost", "CPU s")
    for seed in range(options.seeds):
        start = time.process_time()
        outcome = solve_nsga2(data, {"investment": Criterion(), "hours": Criterion()}, seed, 600)
        seconds, front = time.process_time() - start, points(data, outcome.designs)
        shares = [hypervolume(front, corner) / hypervolume(other, corner) for other in (exact, ideal)]
        shares.append(np.median(excess_costs(front, exact)))
        row(seed, len(front), *(f"{share:.2%}" for share in shares), f"{seconds:.0f}")


if __name__ == "__main__":
    main()
