"""The shortcut simulator: the model's rules, with no events."""

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.timetable import Timetable, best_timetable
from plantassign.simulation.protocol import Performance


class ShortcutSimulator:
    def simulate(self, flowsheet: Flowsheet) -> Performance:
        return performance(best_timetable(flowsheet))


def performance(timetable: Timetable) -> Performance:
    ids = timetable.flowsheet.problem.unit_ids
    held_h = {ids[unit]: hours for unit, hours in timetable.held_h.items()}
    return Performance(timetable.batch_size_kg, timetable.cycle_h, held_h)
