"""What the studies save by reusing what they know, against separate runs in the same process."""

import time

from common import header, row
from variations import case

import plantassign
from plantassign.analysis.changes import apply
from plantassign.model.changes import Changes


def seconds(call, *arguments, **options):
    start = time.perf_counter()
    return call(*arguments, **options), time.perf_counter() - start


if __name__ == "__main__":
    header("study", "s", "separate runs, s", "ratio")
    large = case("large-1")
    study, together = seconds(plantassign.what_if, *large, each_unit_out=True)
    problems = [large, *(apply(*large, Changes(**out.changes), out.name) for out in study.scenarios)]
    apart = sum(seconds(plantassign.assign, *problem)[1] for problem in problems)
    row("large-1, each unit out", f"{together:.1f}", f"{apart:.1f}", f"{together / apart:.2f}")
    row(
        "flat-1, best additions",
        f"{seconds(plantassign.what_if, *case('flat-1'), best_additions=True)[1]:.1f}",
        "",
        "",
    )
