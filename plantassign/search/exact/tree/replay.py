"""A given design's figures by the search's own arithmetic, so that they can be compared with the evaluator's."""

from plantassign.analysis.masks import members
from plantassign.rules.modes import Layout
from plantassign.rules.objective import cost
from plantassign.rules.pipes import share_between
from plantassign.search.exact.query import Prediction
from plantassign.search.exact.tree.layouts import SetClimbs
from plantassign.search.exact.tree.options import StepOptions, Successors
from plantassign.search.exact.tree.states import HoldTime, carried_hold, hold_after, hours_held, new_hold


def replay(options: StepOptions, layout: Layout, climbs: SetClimbs) -> Prediction | None:
    """`options` has only the steps of this design."""
    stays: list[tuple[int, float, int]] = []  # each unit with its hours and its turns
    floors = 0
    # Each line waits here with the overhang on it, and the units and turns of the step that it is tied to.
    lines = [(options.start, 0.0, 0, 1)]
    for first, overhang_h, here, turns in lines:
        holds: dict[int, HoldTime] = {}
        successors: Successors | None = first
        while successors:
            if len(successors.options) != 1:
                return None
            (option,) = successors.options
            mask = layout[option.block.index].groups[option.stage].mask
            ends = (mask, here) if successors.backward else (here, mask)
            if (climb := climbs[*ends, option.turns == turns]) is None:
                return None
            floors += climb
            move_h = successors.move_h * share_between(here, mask)
            for unit in members(here & ~mask) if holds else ():
                stays.append((unit, hours_held(holds[unit], move_h + option.entry_h), turns))
            holds = {
                unit: hold_after(
                    carried_hold(holds[unit], move_h) if unit in holds else new_hold(move_h, overhang_h),
                    option,
                )
                for unit in members(mask)
            }
            here, turns, overhang_h, successors = mask, option.turns, option.exit_h, option.onward
            lines += [(branch, branch_h, here, turns) for branch, branch_h in option.branches]
        stays += [(unit, hours_held(hold, 0.0), turns) for unit, hold in holds.items()]
    units = options.problem.units
    cycle_h = max((hours + units[unit].turnaround) / turns for unit, hours, turns in stays)
    return Prediction(cycle_h, cost(len(stays), floors))
