"""The commands `size` and `rank`."""

from argparse import Namespace
from functools import partial

import plantassign
from plantassign.cli.output import check_targets, emit, exit_status, given
from plantassign.cli.progress import ProgressLine

_OPTIONS = "columns design method seed time_limit"
_SETTINGS = "preset horizon_handling max_evaluations preferences population generations"


def size(args: Namespace) -> int:
    check_targets(args)
    with ProgressLine() as line:
        result = plantassign.size(
            args.case, **given(args, f"{_OPTIONS} {_SETTINGS}"), progress=partial(_show, line)
        )
    emit(result, args, "sizing.report:print_sizing")
    return exit_status(result.status in ("optimal", "feasible"), result.interrupted)


def rank(args: Namespace) -> int:
    ranking = plantassign.rank(args.result, args.preferences)
    emit(ranking, args, "sizing.report:print_ranking")
    return exit_status(bool(ranking.ranking))


def _show(line: ProgressLine, best: float | None, bound: float | None) -> None:
    found = "searching" if best is None else f"least investment so far {best:,.0f}"
    line.show(found + ("" if bound is None else f", and none is below {bound:,.0f}"))
