"""`plan` on its cases, and on 50 recipes in three plants, as whole commands. Every plan is checked.

Usage: planning.py [SECONDS [SEEDS]], by default 60 s and one seed.
"""

import json
import sys
import tempfile
from pathlib import Path
from random import Random

from common import header, row, timed

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from tests.support.plan_checker import Portfolio, check  # noqa: E402
from tests.support.portfolios import fifty_recipes  # noqa: E402


def measure(name, path, known_h, seconds, seed):
    options = ["--json", "--time-limit", str(seconds), "--seed", str(seed)]
    plan, taken, mib = timed([sys.executable, "-m", "plantassign", "plan", str(path), *options])
    check(Portfolio(path), plan)
    finish, serial = plan["finish_h"], plan["one_at_a_time_h"]
    ratios = (f"{finish / other:.3f}" if other else "" for other in (known_h, serial))
    row(
        name,
        seed,
        plan["status"],
        f"{finish:.2f}",
        *ratios,
        f"{plan['gap']:.1%}",
        f"{taken:.1f}",
        f"{mib:.0f}",
    )


if __name__ == "__main__":
    seconds, seeds = (int(word) for word in [*sys.argv[1:], *["60", "1"][len(sys.argv) - 1 :]])
    header(
        "case", "seed", "status", "finish, h", "to reference", "to one at a time", "gap to bound", "s", "MiB"
    )
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(seeds):
            for name in "four-by-four", "dunn", "cerda", "building-4", "building-12":
                case = ROOT / "tests/plan-cases" / name
                known_h = json.loads((case / "expected.json").read_text())["finish_h"]
                measure(name, case / "portfolio.yaml", known_h, seconds, seed)
            measure("50 recipes, 3 plants", fifty_recipes(Path(folder), Random(0)), None, seconds, seed)
