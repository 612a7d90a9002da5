"""`plan`."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from os import PathLike

from plantassign.analysis.extras import simpy_only
from plantassign.api.portfolio import read_with_files, refuse
from plantassign.api.simulator import Limits, SimulatorOptions
from plantassign.errors import InputError
from plantassign.files.document import Source
from plantassign.files.findings import collecting, warn
from plantassign.model.studies import Portfolio
from plantassign.search.local.background import cores
from plantassign.search.stopping import command_start
from plantassign.studies.planning.describe import describe, overruns
from plantassign.studies.planning.planner import Planner, PlanProgress
from plantassign.studies.planning.problem import PlanProblem, planning_faults
from plantassign.studies.planning.result import Plan


def plan(
    portfolio: Source,
    *,
    columns: Source | None = None,
    files: Iterable[str | PathLike[str]] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[PlanProgress], None] | None = None,
) -> Plan:
    """Choose each recipe's plant, design, batches and start together.

    - `files` are the only files that the portfolio may name. Each is found by its name, whatever folder is
      written before it.
    - `progress` gets an object with `seconds`, `lateness_h`, `finish_h` and, once there is one, `plan()` for the
      best plan so far.

    The result has `to_dict()` and `to_frame(table)`. See `docs/planning.md`.
    """
    limits = Limits(time_limit=time_limit).checked(SimulatorOptions(workers=workers, seed=seed))
    clock = limits.clock(command_start.get())
    if find_spec("ortools") is None:
        raise InputError('planning needs OR-Tools. Install it with pip install ".[plan]" in the clone.')
    read = read_with_files(portfolio, columns, files=files)
    refuse(planning_faults(read.portfolio, read.problems), read.where)
    clock.keep_time_for_writing()

    def report(now: PlanProgress) -> None:
        if progress:
            progress(replace(now, plan=partial(describe, planner)) if planner.best else now)

    planner: Planner = Planner(
        PlanProblem(read.portfolio, read.problems), clock, int(seed), (workers or cores()) > 1, report
    )
    with collecting(read.findings):
        if unused := _unused_keys(read.portfolio):
            warn(
                f"plan does not use {' or '.join(unused)}: each recipe is one campaign, and only time counts."
            )
        if ignored := dict.fromkeys(key for row in read.problems for own in row for key in simpy_only(own)):
            warn(f"plan times every campaign by the shortcut model, which ignores {', '.join(ignored)}.")
        planner.run()
        result = describe(planner)
        for warning in overruns(result, planner):
            warn(warning)
    result._origin = read.origin({"seed": seed, "time_limit": time_limit})
    return read.findings.added_to(result)


def _unused_keys(portfolio: Portfolio) -> list[str]:
    used = {
        "allow_split": portfolio.allow_split,
        "split": any(order.split for order in portfolio.recipes),
        "hourly_cost": portfolio.plants[0].hourly_cost is not None,
    }
    return [key for key, is_used in used.items() if is_used]
