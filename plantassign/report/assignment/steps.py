"""The table of steps, the same in the terminal, on the page and in the workbook."""

from itertools import groupby
from typing import NamedTuple

from plantassign.report.words import FEW_UNITS, counted
from plantassign.search.result import Result, UnitUse


class StepRow(NamedTuple):
    """`units` is empty for a store, and has several only where staggered units share a row."""

    step: int
    line: str
    tasks: tuple[str, ...]
    units: tuple[str, ...]
    mode: str
    floor: int | None = None
    litres: float | None = None
    fill: float | None = None
    lowest_fill: float | None = None
    min_fill: float | None = None
    loads: int | None = None
    own_h: float | None = None
    wait_h: float | None = None
    held_h: float | None = None


def step_rows(result: Result, grouped: bool) -> list[StepRow]:
    """With `grouped`, a long run of staggered units with the same figures gets one row."""
    rows = [
        StepRow(
            use.step,
            use.line,
            use.tasks,
            (),
            "stored",
            litres=use.litres,
            own_h=use.own_h,
            wait_h=use.wait_h or None,
        )
        for use in result.stores
    ]
    for row, alike in groupby(result.steps, _row):
        uses = list(alike)
        units = tuple(use.unit for use in uses)
        is_one_row = grouped and uses[0].turns > 1 and len(units) > FEW_UNITS
        rows += [row._replace(units=own) for own in ([units] if is_one_row else zip(units))]
    return sorted(rows, key=lambda row: row.step)


def _row(use: UnitUse) -> StepRow:
    mode = [
        use.mode,
        *[f"stay {use.stay}"] * (use.stay > 1),
        *[counted(use.loads or 0, "load")] * bool(use.loads),
    ]
    figures = use.model_dump(include={"floor", "litres", "fill", "lowest_fill", "loads", "own_h", "held_h"})
    return StepRow(
        use.step,
        use.line,
        use.tasks,
        (),
        ", ".join(mode),
        min_fill=use.min_fill or None,
        wait_h=use.wait_h or None,
        **figures,
    )
