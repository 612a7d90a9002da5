"""The commands `what-if` and `allocate`."""

from argparse import Namespace
from functools import partial

import plantassign
from plantassign.cli.output import FILES, SEARCH, SIMULATOR, check_targets, emit, exit_status, given
from plantassign.cli.progress import ProgressLine
from plantassign.studies.runner import StudyProgress


def what_if(args: Namespace) -> int:
    check_targets(args)
    options = given(args, f"each_unit_out best_additions catalogue shorten top {FILES} {SEARCH} {SIMULATOR}")
    with ProgressLine() as line:
        result = plantassign.what_if(
            args.recipe, args.plant, args.scenarios, **options, progress=partial(_show, line)
        )
    emit(result, args, "studies.what_if:print_what_if")
    return exit_status(
        any(row.design for row in (result.base, *result.scenarios)), result.interrupted, result.error
    )


def allocate(args: Namespace) -> int:
    check_targets(args)
    with ProgressLine() as line:
        result = plantassign.allocate(
            args.portfolio, **given(args, f"columns {SEARCH} {SIMULATOR}"), progress=partial(_show, line)
        )
    emit(result, args, "studies.allocation:print_allocation")
    return exit_status(bool(result.campaigns), result.interrupted, result.error)


def _show(line: ProgressLine, progress: StudyProgress) -> None:
    line.show(
        f"{progress.done}{f' of {progress.total}' if progress.total else ''} done; solving {progress.solving}"
    )
