"""A design with some of its choices changed, judged by the rules alone. No simulator is asked."""

from typing import NamedTuple

from plantassign.rules.explain import explain
from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.modes import Choice
from plantassign.rules.timetable import Timetable, best_timetable
from plantassign.rules.wiring import Broken, Rules


class Relief(NamedTuple):
    """`gain` is a share of the original design's throughput, both by the shortcut model."""

    timetable: Timetable
    gain: float


def vary(rules: Rules, own: Timetable, choices: dict[int, Choice]) -> Relief | str:
    """The design with these choices, by block, or the rule that it would break."""
    layout = tuple(choices.get(block, choice) for block, choice in enumerate(own.flowsheet.layout))
    wired = rules.wire(layout)
    if isinstance(wired, Broken):
        return explain(rules.problem, layout, wired)
    found = best_timetable(wired)
    return Relief(found, found.x / found.cycle_h / (own.x / own.cycle_h) - 1)


def blocks_of(flowsheet: Flowsheet, unit: int) -> list[int]:
    return [block for block, choice in enumerate(flowsheet.layout) if choice.mask >> unit & 1]


def percent(share: float) -> str:
    """A small change is never rounded to nothing."""
    return "under 0.1%" if share < 0.001 else f"{share:.{1 if share < 0.1 else 0}%}"
