"""The model's timetable, for tasks whose durations come from elsewhere."""

from collections.abc import Mapping

from plantassign.rules.flowsheet import Flowsheet
from plantassign.rules.timetable import Timetable, timetable

Durations = Mapping[tuple[int, str], float]
"""Hours by a step's index and a task's id; in a loads step, those of one load."""


def retimed(flowsheet: Flowsheet, batch_size_kg: float, durations: Durations) -> Timetable | None:
    """None if there is no timetable with these durations."""
    network, times = flowsheet.network, list(flowsheet.times)
    for number, (activity, step) in enumerate(zip(network.activities, network.owner, strict=True)):
        if activity.tasks:
            own = {work.task.id: work.time for work in flowsheet.steps[step].work}
            times[number] = sum((durations.get((step, task.id), own[task.id]) for task in activity.tasks), 0j)
    return timetable(flowsheet, batch_size_kg / flowsheet.problem.recipe.batch_size, times)
