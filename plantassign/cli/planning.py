"""The command `plan`."""

from argparse import Namespace
from functools import partial

import plantassign
from plantassign.cli.output import check_targets, emit, exit_status, given
from plantassign.cli.progress import ProgressLine
from plantassign.report import words
from plantassign.studies.planning.planner import PlanProgress


def plan(args: Namespace) -> int:
    check_targets(args)
    with ProgressLine() as line:
        options = given(args, "columns seed time_limit workers")
        result = plantassign.plan(args.portfolio, **options, progress=partial(_show, line))
    emit(result, args, "planning.report:print_plan")
    return exit_status(bool(result.campaigns), result.interrupted)


def _show(line: ProgressLine, progress: PlanProgress) -> None:
    best = "no plan yet" if progress.finish_h is None else f"best finish {words.amount(progress.finish_h)} h"
    late = f", {words.amount(progress.lateness_h)} h late in all" if progress.lateness_h else ""
    line.show(f"{progress.seconds:.0f} s: {best}{late}")
